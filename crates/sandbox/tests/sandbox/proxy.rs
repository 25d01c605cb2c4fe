//! The proxy, used from inside real sandboxes. Every server is the test's own, and `.invalid` names never resolve.

use std::process::Stdio;

use darn_model::address::{is_local_address, is_private_address};
use darn_model::launch::{Launch, MODEL_URL};
use darn_sandbox::{Access, ModelRoute, Network, Policy, Proxy, Rules, Sandbox};
use tokio::{
    io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader},
    net::{TcpListener, TcpStream},
    sync::mpsc,
    time::timeout,
};

use crate::support::{Machine, PATIENCE, run};

const OK: &str = "HTTP/1.1 200 OK\r\nContent-Length: 5\r\nConnection: close\r\n\r\nhello";
/// Fetches each URL through the proxy; one with `tunnel:` before it goes by `CONNECT`.
const FETCH: &str = "
import http.client, os, sys, urllib.parse
for url in sys.argv[1:]:
    connection = http.client.HTTPConnection(urllib.parse.urlsplit(os.environ['https_proxy']).netloc)
    if url.startswith('tunnel:'):
        connection.set_tunnel(url[7:])
        url = '/tunnelled'
    try:
        connection.request('GET', url, headers={'Host': 'claimed.invalid'})
        response = connection.getresponse()
        print(response.read().decode() if response.status == 200 else response.status)
    except OSError as error:
        print(str(error).removeprefix('Tunnel connection failed: ')[:3])";

struct Rig {
    sandbox: Sandbox,
    proxy: Proxy,
    refused: mpsc::Receiver<String>,
    policy: Policy,
}

impl Rig {
    async fn new(machine: &Machine, rules: Rules) -> Self {
        let sandbox = machine.sandbox().await;
        let dir = machine.path("apps/darn/data").join("longer than a socket's address ".repeat(5));
        let (proxy, refused) = Proxy::start(&dir, sandbox.host(), rules).await.unwrap();
        let policy = Policy { network: Network::Proxy(proxy.dir().to_owned()), ..Policy::default() };
        Self { sandbox, proxy, refused, policy }
    }

    async fn fetch(&self, urls: &[&str]) -> String {
        let launch = Launch::new(["python3", "-c", FETCH].iter().chain(urls));
        run(&self.sandbox, &self.policy, launch).await.1.replace('\n', " ")
    }

    fn refused(&mut self) -> Vec<String> {
        std::iter::from_fn(|| self.refused.try_recv().ok()).collect()
    }
}

fn rules(access: Access) -> Rules {
    Rules { access, allow_local: Vec::new(), model: None }
}

fn to_model(base_url: String) -> Rules {
    let headers = vec![("x-api-key".to_owned(), "real-key\n".to_owned())];
    Rules {
        model: Some(ModelRoute { base_url, headers, placeholder: Some("placeholder".into()) }),
        ..rules(Access::Allow(Vec::new()))
    }
}

async fn read_head(stream: &mut TcpStream) -> String {
    let mut head = Vec::new();
    while !head.ends_with(b"\r\n\r\n") {
        head.push(stream.read_u8().await.unwrap());
    }
    String::from_utf8(head).unwrap()
}

/// A server that gives every request one answer, and also plays a proxy. Returns its port and the requests' heads.
async fn server(answer: &'static str) -> (u16, mpsc::UnboundedReceiver<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let port = listener.local_addr().unwrap().port();
    let (heads, receiver) = mpsc::unbounded_channel();
    tokio::spawn(async move {
        while let Ok((mut stream, _)) = listener.accept().await {
            let head = read_head(&mut stream).await;
            if head.starts_with("CONNECT") {
                stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n").await.unwrap();
                read_head(&mut stream).await;
            }
            _ = heads.send(head);
            stream.write_all(answer.as_bytes()).await.unwrap();
        }
    });
    (port, receiver)
}

#[test]
fn local_addresses_are_known_in_every_form() {
    let local = "127.0.0.1 127.9.9.9 0.0.0.0 0.1.2.3 169.254.1.1 224.0.0.1 ::1 :: fe80::1 ::ffff:127.0.0.1 \
                 ::ffff:169.254.1.1 fd00:ec2::254 64:ff9b::127.0.0.1 2002:7f00:1::";
    for (addresses, expected) in [(local, true), ("10.0.0.1 192.168.1.1 198.51.100.7 2001:db8::1 fd00::1", false)] {
        for address in addresses.split(' ') {
            assert_eq!(is_local_address(address.parse().unwrap()), expected, "{address}");
        }
    }
}

#[test]
fn private_addresses_are_known_in_every_form() {
    let private = "10.0.0.1 172.16.0.1 172.31.255.255 192.168.1.1 100.64.0.1 100.127.255.255 240.0.0.1 fc00::1 fd7a::1 \
                   fec0::1 ::ffff:10.0.0.1 ::ffff:100.64.0.1 64:ff9b::192.168.1.1 64:ff9b:1::1 2002:a00:1::1";
    let public = "172.32.0.1 100.63.255.255 100.128.0.1 198.51.100.7 2001:db8::1 64:ff9b::198.51.100.7";
    for (addresses, expected) in [(private, true), (public, false)] {
        for address in addresses.split(' ') {
            assert_eq!(is_private_address(address.parse().unwrap()), expected, "{address}");
        }
    }
}

#[tokio::test]
async fn loopback_is_refused_in_any_spelling_unless_a_setting_names_it() {
    let machine = Machine::new();
    let ((named, mut heads), (other, mut unasked)) = (server(OK).await, server(OK).await);
    let allow_local = vec![format!("127.0.0.1:{named}"), "localhost:mistyped".to_owned()];
    let mut rig = Rig::new(&machine, Rules { allow_local, ..rules(Access::Record) }).await;
    rig.proxy.allow("localhost");

    let spellings = ["127.0.0.1", "LocalHost.", "127.1", "2130706433", "[::ffff:127.0.0.1]"];
    let mut urls = spellings.map(|host| format!("http://{host}:{other}/")).to_vec();
    urls.push(format!("tunnel:localhost:{other}"));
    assert_eq!(rig.fetch(&urls.iter().map(String::as_str).collect::<Vec<_>>()).await, ["403"; 6].join(" "));
    assert!(unasked.try_recv().is_err());
    assert_eq!(rig.refused(), ["127.0.0.1", "localhost", "[::ffff:7f00:1]"].map(|host| format!("{host}:{other}")));

    let urls = [&format!("http://127.0.0.1:{named}/a?b"), &format!("tunnel:127.0.0.1:{named}"), "/no-host"];
    assert_eq!(rig.fetch(&urls).await, "hello hello 400");
    let head = heads.try_recv().unwrap();
    assert!(head.starts_with("GET /a?b ") && head.contains(&format!("host: 127.0.0.1:{named}\r")), "{head}");
    let direct = format!("import urllib.request as u; print(u.urlopen('http://localhost:{named}').read().decode())");
    assert_eq!(run(&rig.sandbox, &rig.policy, Launch::new(["python3", "-c", &direct])).await.1, "hello");
    assert_eq!(rig.proxy.used_hosts(), [format!("127.0.0.1:{named}")]);
}

#[tokio::test]
async fn hosts_are_recorded_on_their_way_through_the_users_proxy() {
    let mut machine = Machine::new();
    let (port, mut heads) = server(OK).await;
    machine.set("HTTPS_PROXY", format!("http://user:pass@127.0.0.1:{port}"));
    machine.set("http_proxy", format!("127.0.0.1:{port}"));
    machine.set("no_proxy", "direct.invalid");
    let mut rig = Rig::new(&machine, rules(Access::Record)).await;

    let urls = ["tunnel:Index.invalid:443", "http://files.invalid/a", "http://direct.invalid/"];
    assert_eq!(rig.fetch(&urls).await, "hello hello 502");
    let tunnel = heads.try_recv().unwrap();
    assert!(tunnel.starts_with("CONNECT index.invalid:443 ") && tunnel.contains("Basic dXNlcjpwYXNz"), "{tunnel}");
    assert!(heads.try_recv().unwrap().starts_with("GET http://files.invalid/a "));
    assert_eq!(rig.proxy.used_hosts(), ["files.invalid:80", "index.invalid:443"]);
    assert!(rig.refused().is_empty());
    assert!(!run(&rig.sandbox, &rig.policy, Launch::new(["env"])).await.1.contains("user:pass"));
}

#[tokio::test]
async fn other_hosts_are_refused_once_and_can_be_allowed() {
    let mut machine = Machine::new();
    machine.set("ALL_PROXY", format!("http://127.0.0.1:{}", server(OK).await.0));
    let mut rig = Rig::new(&machine, rules(Access::Allow(vec!["Index.invalid".into()]))).await;

    let urls = ["tunnel:index.invalid:443", "tunnel:new.invalid:443", "http://new.invalid/", "http://a.index.invalid/"];
    assert_eq!(rig.fetch(&urls).await, "hello 403 403 403");
    assert_eq!(rig.refused(), ["new.invalid", "a.index.invalid"]);
    rig.proxy.allow("new.invalid");
    assert_eq!(rig.fetch(&urls).await, "hello hello hello 403");

    let Rig { sandbox, proxy, mut refused, policy } = rig;
    drop(proxy);
    assert_eq!(timeout(PATIENCE, refused.recv()).await.unwrap(), None);
    let (_, output) = run(&sandbox, &policy, Launch::new(["python3", "-c", FETCH, "http://index.invalid/"])).await;
    assert!(!output.contains("hello"), "{output}");
}

#[tokio::test]
async fn a_host_is_open_only_on_the_ports_that_were_allowed() {
    let mut machine = Machine::new();
    machine.set("ALL_PROXY", format!("http://127.0.0.1:{}", server(OK).await.0));
    let allowed = vec!["docs.invalid".into(), "index.invalid:443".into()];
    let mut rig = Rig::new(&machine, rules(Access::Allow(allowed))).await;

    let web = ["http://docs.invalid/", "tunnel:docs.invalid:443", "tunnel:index.invalid:443"];
    assert_eq!(rig.fetch(&web).await, "hello hello hello");
    let others = ["tunnel:docs.invalid:22", "http://index.invalid/", "tunnel:index.invalid:8443"];
    assert_eq!(rig.fetch(&others).await, "403 403 403");
    assert_eq!(rig.refused(), ["docs.invalid:22", "index.invalid", "index.invalid:8443"]);
    rig.proxy.allow("docs.invalid:22");
    assert_eq!(rig.fetch(&others).await, "hello 403 403");
}

#[tokio::test]
async fn a_tunnel_to_an_allowed_host_reaches_no_other_site_at_its_address() {
    let mut machine = Machine::new();
    let upstream = TcpListener::bind("127.0.0.1:0").await.unwrap();
    machine.set("ALL_PROXY", format!("http://{}", upstream.local_addr().unwrap()));
    let mut rig = Rig::new(&machine, rules(Access::Allow(vec!["index.invalid:443".into()]))).await;
    let client = "
import http.client, os, ssl, sys
connection = http.client.HTTPConnection(os.environ['https_proxy'][7:])
connection.set_tunnel('index.invalid', 443)
connection.connect()
ssl.create_default_context().wrap_socket(connection.sock, server_hostname=sys.argv[1])";

    for (site, arrives) in [("index.invalid", true), ("other.invalid", false)] {
        let first_byte = async {
            let (mut stream, _) = upstream.accept().await.unwrap();
            read_head(&mut stream).await;
            stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n").await.unwrap();
            stream.read_u8().await.ok()
        };
        let launch = Launch::new(["python3", "-c", client, site]);
        let (first_byte, _) = tokio::join!(timeout(PATIENCE, first_byte), run(&rig.sandbox, &rig.policy, launch));
        const HANDSHAKE: u8 = 22;
        assert_eq!(first_byte.unwrap(), arrives.then_some(HANDSHAKE), "{site}");
    }
    assert_eq!(rig.refused(), ["other.invalid"]);
}

#[tokio::test]
async fn the_key_is_added_outside_and_the_answer_streams() {
    let machine = Machine::new();
    let model = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let rig = Rig::new(&machine, to_model(format!("http://{}/base/", model.local_addr().unwrap()))).await;
    let client = format!(
        "import urllib.request as u
headers = {{'x-api-key': 'placeholder', 'Authorization': 'Bearer placeholder', 'x-version': '1'}}
for line in u.urlopen(u.Request('{MODEL_URL}/v1/messages?beta=true', b'q' * 300000, headers)):
    print(line.decode().strip(), flush=True)"
    );
    let command = rig.sandbox.launcher(rig.policy.clone()).command(Launch::new(["python3", "-c", &client])).unwrap();
    let mut child = tokio::process::Command::from(command).stdout(Stdio::piped()).kill_on_drop(true).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();

    let (mut stream, _) = timeout(PATIENCE, model.accept()).await.unwrap().unwrap();
    let head = read_head(&mut stream).await;
    assert!(head.starts_with("POST /base/v1/messages?beta=true ") && !head.contains("placeholder"), "{head}");
    for header in ["x-api-key: real-key\r", "x-version: 1\r", &format!("host: {}\r", model.local_addr().unwrap())] {
        assert!(head.contains(header), "{head}");
    }
    let mut body = vec![0; 300_000];
    stream.read_exact(&mut body).await.unwrap();
    assert!(body.iter().all(|&byte| byte == b'q'));

    stream.write_all(b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n").await.unwrap();
    for word in ["one", "two"] {
        stream.write_all(format!("4\r\n{word}\n\r\n").as_bytes()).await.unwrap();
        assert_eq!(timeout(PATIENCE, lines.next_line()).await.unwrap().unwrap().unwrap(), word);
    }
    stream.write_all(b"0\r\n\r\n").await.unwrap();
    assert!(child.wait().await.unwrap().success());
    assert!(rig.proxy.used_hosts().is_empty());
}

#[tokio::test]
async fn the_key_signs_only_the_agents_requests_for_inference() {
    let machine = Machine::new();
    let (port, mut heads) = server("HTTP/1.1 307 Moved\r\nLocation: /moved\r\nConnection: close\r\n\r\n").await;
    let rig = Rig::new(&machine, to_model(format!("http://127.0.0.1:{port}/base"))).await;
    let client = format!(
        "import http.client, sys
for request in sys.argv[2:]:
    connection = http.client.HTTPConnection('{MODEL_URL}'[7:])
    connection.request(*request.split(), headers={{'x-api-key': sys.argv[1], 'X-HTTP-Method-Override': 'DELETE'}})
    print(connection.getresponse().status)"
    );
    let send = async |key: &str, requests: &[&str]| {
        run(&rig.sandbox, &rig.policy, Launch::new(["python3", "-c", &client, key].iter().chain(requests))).await.1
    };

    let inference = [
        "POST /v1/messages?beta=true",
        "POST /v1/messages/count_tokens",
        "POST /responses",
        "POST /responses/compact",
        "POST /chat/completions",
        "POST /v1beta/models/gemini-2.5-pro:streamGenerateContent?alt=sse",
        "GET /v1/models",
    ];
    assert_eq!(send("placeholder", &inference).await, vec!["307"; inference.len()].join("\n"));
    for request in inference {
        let head = heads.try_recv().unwrap();
        assert!(head.starts_with(&request.replacen(' ', " /base", 1)) && !head.contains("DELETE"), "{head}");
    }

    let others = [
        "GET /v1/files",
        "POST /v1/files",
        "POST /v1/messages/batches",
        "POST /v1/threads/1/messages",
        "POST /v1/organizations/api_keys/1",
        "GET /chat/completions",
        "GET /responses/1",
        "POST /api/pull",
        "POST /../v1/messages",
        "POST /%2e%2e/messages",
        "POST /v1/messages/../files",
        "POST /deployments/../embeddings",
        "TRACE /v1/messages",
    ];
    assert_eq!(send("placeholder", &others).await, vec!["403"; others.len()].join("\n"));
    assert_eq!(send("a-guess", &["POST /v1/messages"]).await, "403");
    assert!(heads.try_recv().is_err());
}

#[tokio::test]
async fn a_bad_route_is_refused_without_showing_the_key() {
    let machine = Machine::new();
    let host = machine.host().await;
    for (base_url, key, code) in
        [("model.invalid", "secret", "bad_base_url"), ("http://a.invalid", "secret\n2", "bad_key")]
    {
        let model = Some(ModelRoute {
            base_url: base_url.into(),
            headers: vec![("x-api-key".into(), key.into())],
            placeholder: None,
        });
        let rules = Rules { model, ..rules(Access::Record) };
        let error = Proxy::start(&machine.path("net"), &host, rules.clone()).await.err().unwrap();
        assert_eq!(error.code.to_string(), code);
        assert!(!format!("{error} {rules:?}").contains("secret"));
    }
}
