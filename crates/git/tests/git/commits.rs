use std::time::Duration;

use darn_git::Mirror;
use darn_model::{Code, CommitSpec};

use crate::world::{World, code};

async fn spec(world: &World, message: &str) -> CommitSpec {
    let parent = world.head().await;
    CommitSpec { tree: world.mirror.tree_of(&parent).await.unwrap(), parent, message: message.to_owned() }
}

#[tokio::test]
async fn commits_the_exact_message_as_the_clones_user_once() {
    let world = World::new("echo a > a; git config user.email work@example.com").await;
    let (clone, spec) = (world.path("clone"), spec(&world, "# Größe  \r\n\n\n-m $(body)").await);
    let commit = world.mirror.commit("runs/a/approved", &spec, Some(&clone)).await.unwrap();
    let raw = world.sh("git -C mirror cat-file commit refs/darn/runs/a/approved; echo '|'");
    assert!(
        raw.starts_with(&format!("tree {}\nparent {}\nauthor Contributor <work@", spec.tree, spec.parent)),
        "{raw}"
    );
    assert!(raw.ends_with(&format!("\n\n{}|", spec.message)), "{raw}");

    world.sh("git -C clone config user.name Renamed");
    let other = CommitSpec { message: "Other".to_owned(), ..spec.clone() };
    assert_ne!(world.mirror.commit("runs/a/approved", &other, None).await.unwrap(), commit);
    assert_eq!(world.mirror.commit("runs/a/approved", &spec, Some(&clone)).await.unwrap(), commit);
    assert_eq!(world.mirror.pinned("runs/a/approved").await.unwrap(), Some(commit));
}

#[tokio::test]
async fn an_identity_is_never_guessed() {
    let world = World::new("echo a > a").await;
    assert_eq!(world.git.identity(None).await.unwrap().email, "contributor@example.com");
    let spec = spec(&world, "Fix").await;
    for key in ["user.name", "user.email"] {
        world.sh(&format!("git config --global --unset {key}"));
        assert!(world.git.identity(None).await.unwrap_err().hint.contains("git config --global user.email"));
        assert_eq!(code(world.mirror.commit("run", &spec, Some(&world.path("clone"))).await), "no_identity");
    }
}

#[tokio::test]
async fn signs_or_fails_but_never_goes_unsigned() {
    let world = World::new("echo a > a").await;
    world.sh("ssh-keygen -q -t ed25519 -N passphrase -a 1 -f key; cd clone
        git config commit.gpgSign yes; git config gpg.format ssh; git config user.signingKey ../key");
    let (clone, spec) = (world.path("clone"), spec(&world, "Fix\n").await);
    let locked = world.mirror.commit("run", &spec, Some(&clone)).await.unwrap_err();
    assert!(locked.is(Code::Signing) && locked.message.contains("passphrase"), "{locked}");
    assert_eq!(world.mirror.pinned("run").await.unwrap(), None);

    world.sh("ssh-keygen -q -p -P passphrase -N '' -f key; echo \"* $(cat key.pub)\" > signers");
    let commit = world.mirror.commit("run", &spec, Some(&clone)).await.unwrap();
    world.sh(&format!("git -C mirror -c gpg.ssh.allowedSignersFile=../signers verify-commit {commit}"));
}

#[tokio::test]
async fn a_signer_that_never_answers_is_given_up_on() {
    let world = World::new("echo a > a").await;
    world.sh("printf '#!/bin/sh\nsleep 600\n' > signer; chmod +x signer
        git config --global commit.gpgSign true; git config --global gpg.program $PWD/signer");
    let git = world.git.clone().with_signing_limit(Duration::from_millis(300));
    let mirror = Mirror::open(&git, world.mirror.path()).await.unwrap();
    let error = mirror.commit("run", &spec(&world, "Fix").await, None).await.unwrap_err();
    assert!(error.is(Code::Signing) && error.message.contains("no answer"), "{error}");
}
