use std::net::TcpListener;

use darn_git::{Auth, Source};
use darn_model::Code;

use crate::{
    server::{LONG, READER, WRITER, serve, token},
    world::{World, code},
};

#[tokio::test]
async fn fetches_the_fresh_branch_and_outlives_the_clone() {
    let world = World::new("echo old > a").await;
    let fresh = world.sh("git clone -q origin other; cd other; echo new > a; git commit -qam New; git tag v1
        git push -q origin trunk v1; git rev-parse HEAD");
    let clone = world.checkout("clone").await;
    assert_eq!(*world.mirror.fetch_branch(&world.origin(), "trunk", Some(&clone)).await.unwrap(), *fresh);
    assert_eq!(world.sh(&format!("rm -rf clone; cd mirror; git fsck >&2; git show {fresh}~:a v1:a")), "old\nnew");
    assert_eq!(code(world.mirror.fetch_branch(&world.origin(), "main", None).await), "no_such_branch");
}

#[tokio::test]
async fn takes_objects_from_the_clone_before_the_network() {
    let world = World::new("echo a > a").await;
    let hangs_up = TcpListener::bind("127.0.0.1:0").unwrap();
    let source = Source::new(format!("http://{}/origin", hangs_up.local_addr().unwrap()));
    std::thread::spawn(move || hangs_up.incoming().for_each(drop));
    let clone = world.checkout("clone").await;
    assert_eq!(code(world.mirror.fetch_branch(&source, "trunk", Some(&clone)).await), "network");
    assert_eq!(world.mirror.list_files(&clone.head().await.unwrap().commit).await.unwrap(), ["a"]);
}

#[tokio::test]
async fn a_shallow_seed_leaves_the_history_whole() {
    let world = World::new("echo old > a; git add .; git commit -qm Old; echo a > a").await;
    world.sh("git clone -q --depth 1 file://$PWD/origin shallow");
    let seed = world.checkout("shallow").await;
    let commit = world.mirror.fetch_branch(&world.origin(), "trunk", Some(&seed)).await.unwrap();
    assert_eq!(world.sh(&format!("git -C mirror rev-list --count {commit}")), "2");
}

#[tokio::test]
async fn locks_left_by_a_crash_do_not_block() {
    let world = World::new("echo a > a").await;
    let first = world.mirror.fetch_branch(&world.origin(), "trunk", None).await.unwrap();
    world.mirror.pin("kept", &first).await.unwrap();
    world.sh("find mirror/refs -type f | while read ref; do touch $ref.lock; done
        cd clone; git commit -qm Second --allow-empty; git push -q origin trunk");
    let second = world.mirror.fetch_branch(&world.origin(), "trunk", None).await.unwrap();
    assert_ne!(second, first);
    world.mirror.pin("kept", &second).await.unwrap();
    assert_eq!(world.sh("git -C mirror rev-parse refs/darn/kept"), *second);
}

#[tokio::test]
async fn pushes_only_new_branches() {
    let world = World::new("echo a > a").await;
    let (origin, first, second) = (world.origin(), world.head().await, world.next("echo b > a").await);
    world.sh(
        "git config --global push.followTags true; git -C mirror tag -a -m Tag private $(git -C clone rev-parse @)",
    );
    for _ in 0..2 {
        world.mirror.push_new_branch(&origin, "fix/a", &second).await.unwrap();
    }
    for (branch, commit) in [("trunk", &second), ("fix/a", &first), ("fix", &second)] {
        assert_eq!(code(world.mirror.push_new_branch(&origin, branch, commit).await), "branch_exists", "{branch}");
    }
    assert_eq!(world.sh("git -C origin show-ref"), format!("{second} refs/heads/fix/a\n{first} refs/heads/trunk"));
    assert_eq!(world.mirror.remote_branches(&origin).await.unwrap(), ["fix/a", "trunk"]);

    world.sh(
        "printf '#!/bin/sh\necho no new branches\nexit 1\n' > origin/hooks/pre-receive; chmod +x origin/hooks/pre-r*",
    );
    let refused = world.mirror.push_new_branch(&origin, "other", &second).await.unwrap_err();
    assert!(refused.is(Code::PushDenied) && refused.message.contains("no new branches"), "{refused}");
}

#[tokio::test]
async fn tokens_reach_the_server_and_nothing_else() {
    let world = World::new("echo a > a").await;
    world.sh("git config --global credential.helper store; git config --global trace2.normalTarget $PWD/arguments");
    let host = serve(&world);
    let with =
        |secret: Option<&str>| Source { url: format!("http://{host}/origin"), auth: secret.map_or(Auth::User, token) };
    let in_url = Source::new(format!("http://x-access-token:{WRITER}@{host}/origin"));
    let mirror = &world.mirror;

    assert_eq!(code(mirror.fetch_branch(&with(None), "trunk", None).await), "git_auth");
    assert_eq!(code(mirror.remote_branches(&with(Some("wrong-secret"))).await), "git_auth");
    let absent = Source { url: format!("http://{host}/absent"), ..with(Some(READER)) };
    assert_eq!(code(mirror.remote_branches(&absent).await), "repo_not_found");
    mirror.fetch_branch(&with(Some(READER)), "trunk", None).await.unwrap();

    let commit = world.next("echo b > a").await;
    let denied = mirror.push_new_branch(&with(Some(READER)), "fix", &commit).await.unwrap_err();
    assert!(denied.is(Code::PushDenied) && denied.message.contains("[masked] may not push"), "{denied}");
    mirror.push_new_branch(&with(Some(WRITER)), "fix", &commit).await.unwrap();
    assert_eq!(mirror.remote_branches(&in_url).await.unwrap(), ["fix", "trunk"]);
    // A token in place of the user name goes as the password too.
    let as_user = Source::new(format!("http://{LONG}@{host}/origin"));
    assert_eq!(mirror.remote_branches(&as_user).await.unwrap(), ["fix", "trunk"]);

    assert_eq!(world.sh("grep -q ls-remote arguments; grep -rlE '(writer.|reader-|wrong-|long-)secret' . || true"), "");
}
