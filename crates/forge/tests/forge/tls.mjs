// An HTTPS API on loopback, and a proxy in front of it. It prints both ports, and ends with its standard input.
// The login that it reports says whether the request came through the proxy.

import { readFileSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import net from "node:net";

const tunnels = new Set();
const api = https.createServer({ key: readFileSync("key.pem"), cert: readFileSync("cert.pem") }, (request, reply) => {
  reply.end(JSON.stringify({ login: tunnels.has(request.socket.remotePort) ? "proxied" : "direct" }));
});
const proxy = http.createServer().on("connect", (_request, client) => {
  const tunnel = net.connect(api.address().port, "127.0.0.1", () => {
    tunnels.add(tunnel.localPort);
    client.write("HTTP/1.1 200 OK\r\n\r\n");
    client.pipe(tunnel).pipe(client);
  });
  for (const socket of [client, tunnel]) socket.on("error", () => socket.destroy());
});

for (const server of [api, proxy]) await new Promise((done) => server.listen(0, "127.0.0.1", done));
console.log(api.address().port, proxy.address().port);
process.stdin.on("end", () => process.exit()).resume();
