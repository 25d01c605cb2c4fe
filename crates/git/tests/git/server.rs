//! git's own HTTP backend and a small LFS server on loopback, behind tokens.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    path::Path,
    process::{Command, Stdio},
};

use darn_git::{Auth, Source};
use serde_json::{Value, json};

use crate::world::World;

pub const WRITER: &str = "writer+secret";
pub const READER: &str = "reader-secret";
/// `x-access-token:TOKEN` in Base64.
const WRITER_HEADER: &str = "Basic eC1hY2Nlc3MtdG9rZW46d3JpdGVyK3NlY3JldA==";
pub const READER_HEADER: &str = "Basic eC1hY2Nlc3MtdG9rZW46cmVhZGVyLXNlY3JldA==";
pub const LONG: &str = "long-secret-of-more-than-thirty-nine-characters";
/// `LONG:LONG` in Base64.
const LONG_HEADER: &str = "Basic bG9uZy1zZWNyZXQtb2YtbW9yZS10aGFuLXRoaXJ0eS1uaW5lLWNoYXJhY3RlcnM6bG9uZy1zZWNyZXQtb2YtbW9yZS10aGFuLXRoaXJ0eS1uaW5lLWNoYXJhY3RlcnM=";

/// Returns `HOST:PORT`.
pub fn serve(world: &World) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, root) = (listener.local_addr().unwrap().to_string(), world.path(""));
    std::thread::spawn(move || listener.incoming().for_each(|stream| answer(&stream.unwrap(), &root)));
    address
}

/// `origin` on a new server, with the token that may write.
pub fn served(world: &World) -> Source {
    Source { url: format!("http://{}/origin", serve(world)), auth: token(WRITER) }
}

pub fn token(token: &str) -> Auth {
    Auth::Token { user: "x-access-token".to_owned(), token: token.to_owned() }
}

/// Keeps every object as a file in `store`.
fn lfs(method: &str, url: &str, body: &[u8], store: &Path) -> Vec<u8> {
    let (folder, name) = url.rsplit_once('/').unwrap();
    std::fs::create_dir_all(store).unwrap();
    let reply = match method {
        "GET" => std::fs::read(store.join(name)).unwrap(),
        "PUT" => std::fs::write(store.join(name), body).map(|()| Vec::new()).unwrap(),
        _ => {
            let mut batch: Value = serde_json::from_slice(body).unwrap();
            let operation = batch["operation"].as_str().unwrap().to_owned();
            for object in batch["objects"].as_array_mut().unwrap() {
                let oid = object["oid"].as_str().unwrap().to_owned();
                match (operation.as_str(), store.join(&oid).exists()) {
                    ("download", false) => object["error"] = json!({"code": 404, "message": "No such object"}),
                    ("upload", true) => {}
                    _ => object["actions"] = json!({&operation: {"href": format!("{folder}/{oid}")}}),
                }
            }
            json!({"objects": batch["objects"]}).to_string().into_bytes()
        }
    };
    let head = format!("Content-Type: application/vnd.git-lfs+json\r\nContent-Length: {}\r\n\r\n", reply.len());
    [head.into_bytes(), reply].concat()
}

fn answer(mut stream: &TcpStream, root: &Path) {
    let mut reader = BufReader::new(stream);
    let head: Vec<_> = reader.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
    let header = |name: &str| head.iter().find_map(|line| line.strip_prefix(name)?.strip_prefix(": ")).unwrap_or("");
    let mut body = vec![0; header("Content-Length").parse().unwrap_or(0)];
    reader.read_exact(&mut body).unwrap();
    let request: Vec<_> = head[0].split(' ').collect();
    let (path, query) = request[1].split_once('?').unwrap_or((request[1], ""));

    let (status, rest) = match header("Authorization") {
        READER_HEADER if request[1].contains("receive-pack") || request[0] == "PUT" => {
            ("403 Forbidden", format!("Content-Type: text/plain\r\n\r\n{READER} may not push\n").into_bytes())
        }
        READER_HEADER | WRITER_HEADER if path.contains("/info/lfs/") => {
            ("200 OK", lfs(request[0], &format!("http://{}{path}", header("Host")), &body, &root.join("lfs-server")))
        }
        READER_HEADER | WRITER_HEADER if !root.join(path.split('/').nth(1).unwrap()).exists() => {
            ("404 Not Found", b"\r\n".to_vec())
        }
        READER_HEADER | WRITER_HEADER | LONG_HEADER => {
            let mut backend = Command::new("git")
                .arg("http-backend")
                .env_clear()
                .env("PATH", std::env::var("PATH").unwrap())
                .env("GIT_PROJECT_ROOT", root)
                .envs([("GIT_HTTP_EXPORT_ALL", "1"), ("REMOTE_USER", "contributor"), ("REQUEST_METHOD", request[0])])
                .envs([("PATH_INFO", path), ("QUERY_STRING", query), ("CONTENT_TYPE", header("Content-Type"))])
                .env("GIT_PROTOCOL", header("Git-Protocol"))
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()
                .unwrap();
            backend.stdin.take().unwrap().write_all(&body).unwrap();
            ("200 OK", backend.wait_with_output().unwrap().stdout)
        }
        _ => ("401 Unauthorized", b"WWW-Authenticate: Basic realm=\"git\"\r\n\r\n".to_vec()),
    };
    stream.write_all(&[format!("HTTP/1.1 {status}\r\nConnection: close\r\n").as_bytes(), &rest].concat()).unwrap();
}
