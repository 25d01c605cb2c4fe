//! git's own HTTP backend on loopback, behind two tokens.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    path::Path,
    process::{Command, Stdio},
};

use crate::world::World;

pub const WRITER: &str = "writer+secret";
pub const READER: &str = "reader-secret";
/// `x-access-token:TOKEN` in Base64.
const WRITER_HEADER: &str = "Basic eC1hY2Nlc3MtdG9rZW46d3JpdGVyK3NlY3JldA==";
const READER_HEADER: &str = "Basic eC1hY2Nlc3MtdG9rZW46cmVhZGVyLXNlY3JldA==";

/// Returns `HOST:PORT`.
pub fn serve(world: &World) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, root) = (listener.local_addr().unwrap().to_string(), world.path(""));
    std::thread::spawn(move || listener.incoming().for_each(|stream| answer(&stream.unwrap(), &root)));
    address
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
        READER_HEADER if request[1].contains("receive-pack") => {
            ("403 Forbidden", format!("Content-Type: text/plain\r\n\r\n{READER} may not push\n").into_bytes())
        }
        READER_HEADER | WRITER_HEADER if !path.starts_with("/origin/") => ("404 Not Found", b"\r\n".to_vec()),
        READER_HEADER | WRITER_HEADER => {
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
