//! The stand-in as a git server, and its life.

use darn_demo::forge::{Forge, Settings};
use darn_forge::{Forge as _, Tracker};
use darn_model::Code;
use darn_model::IssueId::Number;
use serde_json::json;

use crate::world::{REPO, World, issue};

async fn refusal(world: &World, args: &[&str]) -> String {
    let output = world.try_git(args).await;
    assert!(!output.status.success(), "git {args:?} was allowed");
    String::from_utf8_lossy(&output.stderr).into_owned()
}

#[tokio::test]
async fn anyone_reads_and_only_collaborators_push() {
    let world = World::new().await;
    let (forge, plain) = (&world.forge, world.forge.plain_clone_url(REPO));
    let with = |token: &str| plain.replace("http://", &format!("http://x-access-token:{token}@"));
    world.git(&["clone", "-q", "--depth=1", &plain, "../copy"]).await;
    assert_eq!(world.git(&["-C", "../copy", "branch", "--show-current"]).await, "trunk");

    let commit = world.commit("cart.txt", "changed\n").await;
    assert!(refusal(&world, &["push", &plain, "HEAD:topic"]).await.contains("could not read Username"));
    assert!(refusal(&world, &["push", &with("wrong"), "HEAD:topic"]).await.contains("Authentication failed"));
    let denied = refusal(&world, &["push", &with(&forge.visitor_token()), "HEAD:topic"]).await;
    assert!(denied.contains("denied to visitor"), "{denied}");
    assert_eq!(world.forge_git(&["branch", "--list", "topic"]).await, "");
    world.git(&["push", &with(&forge.reviewer_token()), "HEAD:topic"]).await;
    assert_eq!(world.forge_git(&["rev-parse", "topic"]).await, commit);
    assert!(refusal(&world, &["push", &forge.clone_url(REPO), "HEAD:refs/pull/1/head"]).await.contains("hidden ref"));

    forge.configure(REPO, Settings { private: true, archived: true, ..Settings::default() });
    assert!(refusal(&world, &["ls-remote", &plain]).await.contains("could not read Username"));
    assert!(refusal(&world, &["ls-remote", &with(&forge.visitor_token())]).await.contains("not found"));
    assert!(refusal(&world, &["push", &forge.clone_url(REPO), "HEAD:other"]).await.contains("archived"));
}

#[tokio::test]
async fn a_push_too_large_for_one_buffer_comes_back_whole() {
    let world = World::new().await;
    let mut seed = 1_u64;
    let mut next = || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        format!("{:08x}", seed >> 32)
    };
    let noise: String = (0..400_000).map(|_| next()).collect();
    world.push("large", "noise.txt", &noise).await;
    world.git(&["clone", "-q", "-b", "large", &world.forge.plain_clone_url(REPO), "../copy"]).await;
    assert!(std::fs::read_to_string(world.dir.path().join("copy/noise.txt")).unwrap() == noise);
}

#[tokio::test]
async fn a_pull_request_follows_its_branch() {
    let world = World::new().await;
    world.open_pull("fix", "cart.txt", "").await;
    let forced = world.push("fix", "cart.txt", "rewritten\n").await;
    assert_eq!(world.forge.pulls(REPO)[0].head_commit, forced);
    let listed = world.git(&["ls-remote", &world.forge.plain_clone_url(REPO), "refs/pull/1/head"]).await;
    assert!(listed.starts_with(&forced));

    world.git(&["push", &world.forge.clone_url(REPO), ":fix"]).await;
    let pull = &world.forge.pulls(REPO)[0];
    assert_eq!((pull.open, pull.merged), (false, false));
}

#[tokio::test]
async fn everything_survives_a_restart_on_the_same_port() {
    let world = World::new().await;
    world.forge.add_issue(REPO, issue("Kept"));
    world.open_pull("fix", "cart.txt", "Fixes #1").await;
    world.maintainer("POST /issues/1/comments", json!({"body": "Kept too"})).await.expect(201);
    world.push("fix", "cart.txt", "later\n").await;
    let (github, repo, url) = (world.client(), world.repo(), world.forge.clone_url(REPO));
    let (port, pulls) = (world.forge.port(), world.forge.pulls(REPO));
    github.login().await.unwrap();

    let World { forge, dir, .. } = world;
    drop(forge);
    let forge = Forge::start(&dir.path().join("forge"), port).await.unwrap();
    assert!(forge.has_repo(REPO) && !forge.has_repo("acme/other"));
    assert_eq!((forge.clone_url(REPO), forge.pulls(REPO)), (url, pulls));
    let github_again = darn_forge::github::GitHub::new(&forge.host(), &forge.api_url(), Some(&forge.token())).unwrap();
    assert_eq!(github_again.comments(&repo, &Number(1)).await.unwrap()[0].body, "Kept too");
    assert_eq!(forge.add_issue(REPO, issue("Next")), 3);
}

#[tokio::test]
async fn bad_set_up_is_refused_and_loses_nothing() {
    let world = World::new().await;
    for name in ["shop", "acme/../shop", "../shop", "acme/", "ACME/Shop"] {
        assert!(world.forge.create_repo(name, &world.clone_dir()).await.unwrap_err().is(Code::Forge), "{name}");
    }
    assert!(world.forge.create_repo("acme/none", &world.dir.path().join("absent")).await.is_err());
    assert!(!world.forge.has_repo("acme/none"));
    assert_eq!(world.forge_git(&["show", "trunk:cart.txt"]).await, "one\ntwo\nthree");

    let other = world.dir.path().join("other");
    assert!(Forge::start(&other, world.forge.port()).await.err().unwrap().is(Code::PortInUse));
    std::fs::write(other.join("forge.json"), "{").unwrap();
    assert!(Forge::start(&other, 0).await.err().unwrap().message.contains("damaged"));
    assert_eq!(std::fs::read_to_string(other.join("forge.json")).unwrap(), "{");
}

#[tokio::test]
async fn pages_are_labelled_and_keep_text_as_text() {
    let world = World::new().await;
    let markup = "<script>alert(1)</script>";
    world.forge.add_issue(REPO, issue(markup));
    world.forge.add_comment(REPO, 1, markup, markup);
    let pull = world.open_pull("fix", "<script>.txt", markup).await;
    let (issue, repo) = (world.get("/issues/1").await, world.get("").await);
    for (record, expected) in [(&pull, "+three"), (&issue, "commented"), (&repo, "/acme/shop/pull/2")] {
        let response = world.http.get(record["html_url"].as_str().unwrap()).send().await.unwrap();
        assert_eq!(response.status(), 200);
        let page = response.text().await.unwrap();
        assert!(page.contains("stand-in for GitHub") && page.contains(expected), "{page}");
        assert!(page.contains("&lt;script&gt;alert(1)") && !page.contains("<script"), "{page}");
    }
}
