//! The proxy, which allows no host, on requests that have been tampered with.

use std::{
    collections::BTreeMap,
    io::{Read, Write},
    net::{Shutdown, TcpListener},
    os::unix::net::UnixStream,
    time::Duration,
};

use darn_sandbox::{Access, Host, Proxy, Rules};
use darn_tests::block_on;

use super::{mutate, rounds};

#[test]
fn the_proxy() {
    // Whatever the proxy let through by mistake would come here, as its way to the network.
    let (outside, scratch) = (TcpListener::bind("127.0.0.1:0").unwrap(), tempfile::tempdir().unwrap());
    let (address, home) = (outside.local_addr().unwrap(), scratch.path().display().to_string());
    let upstream = ["HTTP_PROXY", "HTTPS_PROXY"].map(|name| (name.to_owned(), format!("http://{address}")));
    let env: BTreeMap<_, _> =
        upstream.into_iter().chain([("HOME".into(), home), ("SHELL".into(), "/bin/sh".into())]).collect();
    let rules = Rules { access: Access::Allow(Vec::new()), allow_local: Vec::new(), model: None };
    let start = async { Proxy::start(&scratch.path().join("net"), &Host::discover(&env).await, rules).await };
    let (proxy, _refused) = block_on(start).unwrap();
    let sockets: Vec<_> = std::fs::read_dir(proxy.dir()).unwrap().map(|file| file.unwrap().path()).collect();

    let own = format!("GET http://{address}/a HTTP/1.1\r\nHost: {address}\r\n\r\n");
    let corpus = [
        "CONNECT one.invalid:443 HTTP/1.1\r\nHost: one.invalid:443\r\n\r\n",
        "GET http://user:word@two.invalid:80/a?b#c HTTP/1.1\r\nHost: other.invalid\r\nConnection: upgrade\r\n\r\n",
        "POST /v1/messages HTTP/1.1\r\nHost: three.invalid\r\nTransfer-Encoding: chunked\r\n\r\n2\r\n{}\r\n0\r\n\r\n",
        &own,
    ];
    let mut refusals = 0;
    for mut rng in rounds(600) {
        let (request, mut stream) =
            (mutate(&mut rng, &corpus), UnixStream::connect(rng.choice(&sockets).unwrap()).unwrap());
        let (mut answer, _) = (Vec::new(), stream.write_all(&request));
        // A request that lacks its end gets no answer.
        stream.set_read_timeout(Some(Duration::from_millis(30))).unwrap();
        answer.resize(12, 0);
        let _ = (stream.read_exact(&mut answer), stream.shutdown(Shutdown::Both));
        assert!(
            matches!(answer[9], 0 | b'4'),
            "{:?}: {}",
            String::from_utf8_lossy(&request),
            String::from_utf8_lossy(&answer)
        );
        refusals += usize::from(answer.ends_with(b"403"));
    }
    outside.set_nonblocking(true).unwrap();
    assert!(outside.accept().is_err() && proxy.used_hosts().is_empty());
    assert!(refusals > 10, "only {refusals} were refused");
}
