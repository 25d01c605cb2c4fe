//! Forks, and pull requests from them.

use std::time::Duration;

use darn_demo::forge::{Fault, Settings};
use darn_forge::{Forge, Tracker};
use darn_model::{Code, IssueId::Number, PullId, PullState};
use serde_json::{Value::Null, json};

use crate::{
    schema::assert_conforms,
    world::{REPO, World, answer, column},
};

#[tokio::test]
async fn a_fork_is_made_once_and_git_reaches_it_at_once() {
    let world = World::new().await;
    let (github, repo) = (world.visitor(), world.repo());
    assert_eq!(github.own_fork(&repo).await.unwrap(), None);
    world.client().fork(&repo).await.unwrap();
    world.forge.create_repo("visitor/shop", &world.clone_dir()).await.unwrap();
    world.forge.clear_requests();

    world.forge.fail_next("POST", "/forks", Fault::DropReply);
    world.forge.fail_next("GET", "/info/refs", answer(200, &[], "0000"));
    let fork = github.fork(&repo).await.unwrap();
    assert_eq!((fork.repo.full_name().as_str(), fork.can_push), ("visitor/shop-1", Some(true)));
    assert!(world.git(&["ls-remote", &fork.clone_url]).await.contains("refs/heads/trunk"));
    assert!(world.forge.requests().iter().filter(|request| request.path.ends_with("/info/refs")).count() >= 2);

    world.forge.rename_repo("visitor/shop-1", "visitor/mine").unwrap();
    assert_eq!(github.fork(&repo).await.unwrap().repo.name, "mine");
    assert_eq!(world.writes(), ["POST forks"]);
    assert_eq!(column(&world.get("/forks").await, "full_name"), json!(["visitor/mine", "contributor/shop"]));
    assert_conforms(&world).await;
}

#[tokio::test]
async fn a_fork_that_is_refused_or_slow_says_so() {
    let world = World::new().await;
    let (github, repo) = (world.visitor().with_fork_limit(Duration::ZERO), world.repo());
    assert!(world.client_with(None).fork(&repo).await.unwrap_err().is(Code::NotSignedIn));
    world.forge.configure(REPO, Settings { no_forks: true, ..Settings::default() });
    let error = github.fork(&repo).await.unwrap_err();
    assert!(error.is(Code::CannotFork) && error.message.contains("forking is disabled"), "{error}");

    world.forge.configure(REPO, Settings { fork_delay_ms: Some(3_600_000), ..Settings::default() });
    for _ in 0..2 {
        assert!(github.fork(&repo).await.unwrap_err().is(Code::ForkNotReady));
    }
    assert_eq!(column(&world.get("/forks").await, "full_name"), json!(["visitor/shop"]));
}

#[tokio::test]
async fn a_pull_request_from_a_fork_is_adopted_followed_and_merged() {
    let world = World::new().await;
    let (github, repo) = (world.visitor(), world.repo());
    world.add_issues(1);
    let fork = github.fork(&repo).await.unwrap();
    world.open_pull("fix", "other.txt", "The same branch name, upstream").await;
    let own = fork.clone_url.replace("://", &format!("://visitor:{}@", world.forge.visitor_token()));
    let colleague = world.forge.clone_url("visitor/shop");
    world.git(&["checkout", "-q", "--detach", "trunk"]).await;
    let first = world.commit("cart.txt", "mended\n").await;
    assert!(!world.try_git(&["push", &colleague, "HEAD:refs/heads/fix"]).await.status.success());
    world.git(&["push", &own, "HEAD:refs/heads/fix"]).await;

    let spec = world.spec("visitor:fix", "Fixes #1");
    let refusal = json!({"message": "Validation Failed", "errors": [{"field": "fork_collab", "code": "custom"}]});
    world.forge.fail_next("POST", "/pulls", answer(422, &[], refusal));
    world.forge.fail_next("POST", "/pulls", Fault::DropReply);
    let pull = github.open_pull(&spec).await.unwrap();
    assert_eq!((pull.number, &*pull.head_commit), (PullId(3), &*first));
    assert!(world.forge.requests().iter().any(|request| request.body.contains("\"maintainer_can_modify\":false")));
    assert_eq!(github.open_pull(&spec).await.unwrap(), pull);
    assert_eq!(world.forge.pulls(REPO)[1].head_repo, "visitor/shop");

    let second = world.commit("more.txt", "from a colleague\n").await;
    world.git(&["push", &colleague, "HEAD:refs/heads/fix"]).await;
    assert_eq!(world.forge_git(&["rev-parse", "refs/pull/3/head"]).await, second);
    let [detail] = &github.my_open_pulls(&repo).await.unwrap()[..] else { panic!("expected one pull request") };
    assert_eq!((&*detail.pull.head_commit, &detail.closes), (&*second, &vec![Number(1)]));
    assert_eq!((&detail.head_repo.as_ref().unwrap().repo, detail.head_branch.as_str()), (&fork.repo, "fix"));

    github.mark_ready(&repo, PullId(3)).await.unwrap();
    world.maintainer("PUT /pulls/3/merge", Null).await.expect(200);
    assert_eq!(world.forge_git(&["show", "trunk:more.txt"]).await, "from a colleague");
    assert_eq!(github.pull_detail(&repo, PullId(3)).await.unwrap().pull.state, PullState::Merged);
    assert!(!github.issue(&repo, &Number(1)).await.unwrap().open);
    assert_eq!(github.my_open_pulls(&repo).await.unwrap(), []);

    let mut orphan = world.get("/pulls/3").await;
    orphan["head"]["repo"] = Null;
    world.forge.fail_next("GET", "/pulls/3", answer(200, &[], orphan));
    assert_eq!(github.pull_detail(&repo, PullId(3)).await.unwrap().head_repo, None);
    assert_conforms(&world).await;
}
