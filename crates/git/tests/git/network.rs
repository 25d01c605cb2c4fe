use std::{
    collections::BTreeMap,
    net::TcpListener,
    os::fd::OwnedFd,
    process::{Command, Stdio},
    sync::Mutex,
    time::Duration,
};

use darn_git::{Checkout, Git, Mirror, Source};
use tokio::{io::AsyncReadExt, time::timeout};

use crate::{
    server::served,
    world::{World, code},
};

const PATIENCE: Duration = Duration::from_secs(120);

fn assert_rises_to_the_end(seen: Mutex<Vec<u8>>) {
    let seen = seen.into_inner().unwrap();
    assert!(seen.is_sorted() && matches!(seen[..], [0, .., 80..100, 100]), "{seen:?}");
}

#[tokio::test]
async fn fetching_and_cloning_report_progress_and_keep_no_token() {
    let world = World::new("for n in $(seq 150); do echo $n > $n; done").await;
    let (source, dir, git) = (served(&world), world.path("new/shop"), &world.git);
    let seen = Mutex::new(Vec::new());
    let note = |percent| seen.lock().unwrap().push(percent);
    let commit = world.mirror.fetch_branch_with_progress(&source, "trunk", None, &note).await.unwrap();
    assert_rises_to_the_end(seen);

    let signed_out = Source::new(&source.url);
    assert_eq!(code(Checkout::clone_from(git, &signed_out, &dir, &|_| ()).await), "git_auth");
    assert_eq!(world.sh("ls -A new; mkdir new/shop new/.shop.darn-clone; touch new/.shop.darn-clone/half"), "");
    let seen = Mutex::new(Vec::new());
    let clone = Checkout::clone_from(git, &source, &dir, &|percent| seen.lock().unwrap().push(percent)).await.unwrap();
    assert_rises_to_the_end(seen);
    assert_eq!(clone.head().await.unwrap().commit, commit);
    assert_eq!(world.sh("ls -A new; grep -rlE 'writer.secret|helper' new/shop/.git/config home || true"), "shop");

    world.sh("echo mine > new/shop/1; mkdir new/shop/in; touch new/shop/in/file");
    let before = world.fingerprint("new");
    assert_eq!(Checkout::clone_from(git, &source, &dir, &|_| ()).await.unwrap().root(), dir);
    for taken in ["clone", "home", "new/shop/in", "new/shop/1"] {
        assert_eq!(code(Checkout::clone_from(git, &source, world.path(taken), &|_| ()).await), "folder_not_empty");
    }
    assert_eq!(world.fingerprint("new"), before);
}

/// Starts an sshd for each connection, and writes the client's settings, in which it is `work`.
fn serve_ssh(world: &World) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    // As root, sshd wants the empty folder that its service would make.
    world.sh(&format!(
        r#"[ $(id -u) != 0 ] || mkdir -p /run/sshd
        for key in host user stranger; do ssh-keygen -q -t ed25519 -N '' -f $key; done
        printf '%s\n' "HostKey $PWD/host" "AuthorizedKeysFile $PWD/user.pub" 'StrictModes no' 'PermitUserRC no' \
            'AuthenticationMethods publickey' "SetEnv HOME=$PWD/home" \
            "ForceCommand cd $PWD && git shell -c \"\$SSH_ORIGINAL_COMMAND\"" > sshd_config
        echo "[127.0.0.1]:{port} $(cat host.pub)" > known_hosts
        printf '%s\n' 'Host work' 'HostName 127.0.0.1' 'Port {port}' "User $(id -un)" 'IdentitiesOnly yes' \
            'IdentityAgent none' "UserKnownHostsFile $PWD/known_hosts" > ssh_config"#
    ));
    let config = world.path("sshd_config");
    std::thread::spawn(move || {
        for stream in listener.incoming() {
            let socket = OwnedFd::from(stream.unwrap());
            let mut sshd = Command::new("/usr/sbin/sshd");
            sshd.arg("-if").arg(&config).stdin(socket.try_clone().unwrap()).stdout(socket).status().unwrap();
        }
    });
}

#[tokio::test]
async fn fetches_and_pushes_over_ssh_with_the_clones_own_key() {
    let world = World::new("echo a > a").await;
    serve_ssh(&world);
    world.sh("mkdir acme; mv origin acme/shop.git; git -C clone remote set-url origin work:acme/shop.git");
    let clone = world.checkout("clone").await;
    let with_key = async |key: &str| {
        world.sh(&format!(r#"git -C clone config core.sshCommand "ssh -F $PWD/ssh_config -i $PWD/{key}""#));
        world.mirror.with_ssh_of(&clone).await.unwrap()
    };
    let (stranger, mirror) = (with_key("stranger").await, with_key("user").await);
    let remote = clone.remotes().await.unwrap().remove(0);
    assert_eq!((remote.repo.to_string().as_str(), remote.over_ssh), ("127.0.0.1/acme/shop", true));
    let source = Source::new(remote.url);

    let base = mirror.fetch_branch(&source, "trunk", None).await.unwrap();
    let next = world.next("echo b > a").await;
    assert_eq!(code(stranger.push_new_branch(&source, "fix", &base).await), "git_auth");
    mirror.push_new_branch(&source, "fix", &base).await.unwrap();
    mirror.push_branch(&source, "fix", &next, &base).await.unwrap();
    assert_eq!(world.sh("git -C acme/shop.git show fix:a; : > known_hosts"), "b");
    assert_eq!(code(mirror.fetch_branch(&source, "trunk", None).await), "git_auth");
}

/// The test starts itself again as the process to kill, which fetches from a server that never answers.
#[tokio::test]
async fn git_dies_with_the_process_that_started_it() {
    if let (Ok(url), Ok(dir)) = (std::env::var("STALLED_URL"), std::env::var("STALLED_MIRROR")) {
        let env = [("PATH", std::env::var("PATH").unwrap()), ("GIT_CONFIG_NOSYSTEM", "1".to_owned())];
        let git = Git::new(BTreeMap::from(env.map(|(name, value)| (name.to_owned(), value))));
        Mirror::open(&git, dir).await.unwrap().fetch_branch(&Source::new(url), "trunk", None).await.unwrap();
    }
    let (dir, server) = (tempfile::tempdir().unwrap(), tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap());
    let mut child = tokio::process::Command::new(std::env::current_exe().unwrap())
        .args(["--exact", "network::git_dies_with_the_process_that_started_it"])
        .env("STALLED_URL", format!("git://{}/origin", server.local_addr().unwrap()))
        .env("STALLED_MIRROR", dir.path())
        .stdout(Stdio::null())
        .kill_on_drop(true)
        .spawn()
        .unwrap();
    let (mut connection, _) = timeout(PATIENCE, server.accept()).await.unwrap().unwrap();
    connection.read_u8().await.unwrap();
    child.kill().await.unwrap();
    assert!(timeout(PATIENCE, connection.read_to_end(&mut Vec::new())).await.is_ok(), "git is still connected");
}
