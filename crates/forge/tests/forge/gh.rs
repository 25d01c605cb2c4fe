//! Taking a token from `gh`, played by a script.

use std::{collections::BTreeMap, path::Path, process::Command};

use darn_forge::{Host, connect};

async fn gh_token(gh: &Path, host: &str, env: &BTreeMap<String, String>) -> Option<String> {
    let host = Host { name: host.to_owned(), api_url: None, time_limit: None };
    connect(&host, None).unwrap().forge.cli_token(gh, env).await
}

async fn token_from(script: &str) -> Option<String> {
    let dir = tempfile::tempdir().unwrap();
    let gh = dir.path().join("gh");
    // Written by another process: a file that this one held open could be busy when a parallel test forks.
    let write = Command::new("sh")
        .args(["-c", r#"printf '#!/bin/sh\n%s\n' "$1" > "$0"; chmod +x "$0""#])
        .arg(&gh)
        .arg(script)
        .status();
    assert!(write.unwrap().success());
    let env = BTreeMap::from([("GIVEN".into(), "given".into()), ("PATH".into(), std::env::var("PATH").unwrap())]);
    gh_token(&gh, "git.example", &env).await
}

#[tokio::test]
async fn gh_is_asked_about_the_host_with_only_the_given_environment() {
    let token =
        token_from(r#"echo warning >&2; printf '%s\r\n' "$1,$2,$3,$4,$GIVEN,${CARGO_MANIFEST_DIR-absent}""#).await;
    assert_eq!(token.as_deref(), Some("auth,token,--hostname,git.example,given,absent"));
}

#[tokio::test]
async fn anything_but_a_token_is_none() {
    for script in ["echo token; exit 1", "true", "echo no token found", r"printf '\377'"] {
        assert_eq!(token_from(script).await, None, "{script}");
    }
    assert_eq!(gh_token(Path::new("/absent/gh"), "git.example", &BTreeMap::new()).await, None);
}

#[tokio::test]
async fn a_gh_that_hangs_is_given_up() {
    assert_eq!(token_from("echo token; exec sleep 120").await, None);
}
