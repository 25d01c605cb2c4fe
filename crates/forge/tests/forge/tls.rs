//! Certificates and proxies. The environment sets both, so the test runs itself again for each setting.

use std::{env, process::Stdio};

use darn_forge::{Forge, github::GitHub};
use tokio::{
    io::{AsyncBufReadExt, BufReader},
    process::Command,
};

use crate::world::World;

const NAME: &str = "tls::the_systems_authorities_and_proxy_are_used";
const CERTIFY: &str = "set -e
    new() { openssl req -x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:P-256 \"$@\"; }
    new -subj /CN=other -keyout other-key.pem -out other.pem
    new -subj /CN=authority -keyout authority-key.pem -out authority.pem
    new -subj /CN=api -keyout key.pem -out cert.pem -CA authority.pem -CAkey authority-key.pem \
        -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";

#[tokio::test]
async fn the_systems_authorities_and_proxy_are_used() {
    if let (Ok(url), Ok(token)) = (env::var("DARN_TEST_API"), env::var("DARN_TEST_TOKEN")) {
        let login = GitHub::new("127.0.0.1", &url, Some(&token)).unwrap().login().await;
        return println!("outcome: {}", login.unwrap_or_else(|error| error.hint));
    }
    let world = World::new().await;
    let dir = world.dir.path();
    let certified = Command::new("sh").args(["-c", CERTIFY]).current_dir(dir).output().await.unwrap();
    assert!(certified.status.success(), "{}", String::from_utf8_lossy(&certified.stderr));
    let mut node = Command::new("node");
    node.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/forge/tls.mjs")).current_dir(dir);
    let mut server = node.stdin(Stdio::piped()).stdout(Stdio::piped()).kill_on_drop(true).spawn().unwrap();
    let ports = BufReader::new(server.stdout.take().unwrap()).lines().next_line().await.unwrap().unwrap();
    let (api, proxy) = ports.split_once(' ').unwrap();
    let (secure, proxy) = (format!("https://127.0.0.1:{api}/api/v3"), format!("http://127.0.0.1:{proxy}"));

    for (url, authority, settings, expected) in [
        (&secure, "authority.pem", vec![], "direct"),
        (&secure, "other.pem", vec![], "Add the authority"),
        (&secure, "authority.pem", vec![("HTTPS_PROXY", proxy.as_str())], "proxied"),
        (&secure, "authority.pem", vec![("HTTPS_PROXY", &proxy), ("NO_PROXY", "127.0.0.1")], "direct"),
        (&world.forge.api_url(), "absent.pem", vec![("HTTP_PROXY", &proxy)], "contributor"),
    ] {
        let mut again = Command::new(env::current_exe().unwrap());
        again
            .args(["--exact", NAME, "--nocapture"])
            .env_clear()
            .envs(settings)
            .env("SSL_CERT_FILE", dir.join(authority));
        let output =
            again.env("DARN_TEST_API", url).env("DARN_TEST_TOKEN", world.forge.token()).output().await.unwrap();
        let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(printed.contains(&format!("outcome: {expected}")), "{expected}: {printed}");
    }
}
