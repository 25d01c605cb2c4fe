//! Against a real GNOME Keyring, on a session bus of the test's own.

use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    time::Duration,
};

use darn_config::{Secret, Secrets};
use darn_model::{Code, Places};

const INSIDE: &str = "DARN_TEST_PRIVATE_BUS";

struct Keyring(Child);

impl Keyring {
    fn start() -> Self {
        let mut daemon = Command::new("gnome-keyring-daemon")
            .args(["--foreground", "--unlock", "--components=secrets"])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        daemon.stdin.take().unwrap().write_all(b"password").unwrap();
        let keyring = Self(daemon);
        gdbus(&["wait", "--session", "--timeout", "120", "org.freedesktop.secrets"]);
        keyring
    }

    fn lock(&self) {
        let service = ["call", "--session", "-d", "org.freedesktop.secrets", "-o", "/org/freedesktop/secrets"];
        let method =
            ["-m", "org.freedesktop.Secret.Service.Lock", "[objectpath '/org/freedesktop/secrets/collection/login']"];
        gdbus(&[&service[..], &method].concat());
    }
}

impl Drop for Keyring {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn gdbus(args: &[&str]) {
    let output = Command::new("gdbus").args(args).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

/// Runs the named test again, in a process whose bus starts no service by itself.
fn on_a_private_bus(test: &str) {
    let home = tempfile::tempdir().unwrap();
    let config = home.path().join("bus.conf");
    let policy = r#"<policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy>"#;
    let listen = format!("<listen>unix:dir={}</listen>", home.path().display());
    fs::write(&config, format!("<busconfig><type>session</type>{listen}{policy}</busconfig>")).unwrap();
    let output = Command::new("dbus-run-session")
        .arg("--config-file")
        .args([config, "--".into(), std::env::current_exe().unwrap()])
        .args(["--exact", test])
        .env_clear()
        .env("PATH", std::env::var_os("PATH").unwrap())
        .envs([INSIDE, "HOME", "XDG_RUNTIME_DIR"].map(|name| (name, home.path())))
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && said.contains("1 passed"), "{said}{}", String::from_utf8_lossy(&output.stderr));
}

/// A daemon owns its name on the bus a moment before its collection is open.
async fn until_usable(secrets: &Secrets) {
    for _ in 0..600 {
        if secrets.probe().await.is_ok() {
            return;
        }
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    secrets.probe().await.unwrap();
}

fn holds(folder: &Path, text: &str) -> bool {
    Command::new("grep").args(["-rqF", "--devices=skip", text]).arg(folder).status().unwrap().success()
}

#[tokio::test]
async fn secrets_follow_a_keyring_that_comes_locks_and_restarts() {
    let Some(home) = std::env::var_os(INSIDE).map(PathBuf::from) else {
        return on_a_private_bus("secrets::secrets_follow_a_keyring_that_comes_locks_and_restarts");
    };
    let secrets = Secrets::new(&Places::under(&home.join("one")));
    let token = Secret::GitHub("github.com".into());

    let absent = secrets.set(&token, "first-value").await.unwrap_err();
    assert!(absent.is(Code::NoKeyring) && absent.hint.contains("GH_TOKEN"), "{absent}");
    assert_eq!(secrets.probe().await.unwrap_err().code, Code::NoKeyring);

    let keyring = Keyring::start();
    until_usable(&secrets).await;
    assert_eq!(secrets.get(&token).await, Ok(None));
    secrets.set(&token, "first-value").await.unwrap();
    secrets.set(&token, "second-value").await.unwrap();
    assert_eq!(secrets.get(&token).await, Ok(Some("second-value".into())));
    assert_eq!(secrets.get(&Secret::Agent("github.com".into())).await, Ok(None));
    assert_eq!(Secrets::new(&Places::under(&home.join("two"))).get(&token).await, Ok(None));
    assert!(!holds(&home, "second-value"));

    keyring.lock();
    assert_eq!(secrets.get(&token).await.unwrap_err().code, Code::NoKeyring);
    assert_eq!(secrets.probe().await.unwrap_err().code, Code::NoKeyring);

    drop(keyring);
    let _keyring = Keyring::start();
    until_usable(&secrets).await;
    assert_eq!(secrets.get(&token).await, Ok(Some("second-value".into())));
    secrets.remove(&token).await.unwrap();
    secrets.remove(&token).await.unwrap();
    assert_eq!(secrets.get(&token).await, Ok(None));
}
