//! Opening a pull request exactly once, and finding those of an issue.

use darn_demo::forge::{Fault, Settings};
use darn_forge::{Forge, Tracker};
use darn_model::{Code, IssueId::Number, PullId, PullSpec, PullState};
use serde_json::{Value, json};

use crate::world::{REPO, World, answer};

fn posts(world: &World) -> Vec<u16> {
    let requests = world.forge.requests().into_iter();
    requests
        .filter(|request| request.method == "POST" && request.path.ends_with("/pulls"))
        .map(|it| it.status)
        .collect()
}

#[tokio::test]
async fn opening_twice_gives_one_pull_request() {
    let world = World::new().await;
    let spec = world.spec("fix/#1+é&100%", "Fixes #1\n\n\"quoted\"");
    let commit = world.push(&spec.head, "cart.txt", "mended\n").await;
    let (github, sent) = (world.client(), spec.clone());
    let pull = tokio::spawn(async move { github.open_pull(&sent).await }).await.unwrap().unwrap();
    assert_eq!((pull.state, pull.draft, &*pull.head_commit), (PullState::Open, true, &*commit));
    assert_eq!(world.client().open_pull(&spec).await.unwrap(), pull);
    assert_eq!(world.client().pull(&world.repo(), pull.number).await.unwrap(), pull);
    assert_eq!(posts(&world), [201]);
    let [record] = &world.forge.pulls(REPO)[..] else { panic!("expected one pull request") };
    assert_eq!(
        [&record.title, &record.body, &record.head, &record.url],
        [&spec.title, &spec.body, &spec.head, &pull.url]
    );
}

#[tokio::test]
async fn a_lost_reply_is_made_good_without_a_second_write() {
    let world = World::new().await;
    for (branch, fault) in [("dropped", Fault::DropReply), ("gateway", Fault::StatusAfterwards(502))] {
        let commit = world.push(branch, "cart.txt", branch).await;
        world.forge.fail_next("POST", "/pulls", fault);
        assert_eq!(world.client().open_pull(&world.spec(branch, "")).await.unwrap().head_commit.to_string(), commit);
    }
    assert_eq!(posts(&world), [0, 502]);
    assert_eq!(world.forge.pulls(REPO).len(), 2);
}

#[tokio::test]
async fn a_retry_adopts_what_an_outage_hid() {
    let world = World::new().await;
    world.push("fix", "cart.txt", "mended\n").await;
    world.forge.fail_next("GET", "/pulls", answer(200, &[], "[]"));
    world.forge.fail_next("POST", "/pulls", Fault::DropReply);
    world.forge.fail_next("GET", "/pulls", Fault::Status(503));
    assert!(world.client().open_pull(&world.spec("fix", "")).await.unwrap_err().is(Code::Network));
    // The first look misses it, as when two requests race.
    world.forge.fail_next("GET", "/pulls", answer(200, &[], "[]"));
    assert_eq!(world.client().open_pull(&world.spec("fix", "")).await.unwrap().number, PullId(1));
    assert_eq!((posts(&world), world.forge.pulls(REPO).len()), (vec![0, 422], 1));
}

#[tokio::test]
async fn only_an_open_pull_request_of_the_same_head_is_adopted() {
    let world = World::new().await;
    let mut from_a_fork = world.open_pull("fix", "cart.txt", "").await;
    from_a_fork["head"]["label"] = json!("stranger:fix");
    world.maintainer("PATCH /pulls/1", json!({"state": "closed"})).await.expect(200);
    assert_eq!(world.client().pull(&world.repo(), PullId(1)).await.unwrap().state, PullState::Closed);
    let other = world.open_pull("other", "cart.txt", "").await;
    world.forge.fail_next("GET", "/pulls", answer(200, &[], json!([from_a_fork, other])));
    assert_eq!(world.client().open_pull(&world.spec("fix", "")).await.unwrap().number, PullId(3));
}

#[tokio::test]
async fn refusals_name_their_cause() {
    let world = World::new().await;
    let (github, spec) = (world.client(), world.spec("fix", ""));
    let error = github.open_pull(&spec).await.unwrap_err();
    assert!(error.is(Code::Github) && error.message.contains("head: invalid"), "{error}");
    world.push("fix", "cart.txt", "mended\n").await;
    assert!(world.client_with(None).open_pull(&spec).await.unwrap_err().is(Code::NotSignedIn));
    let error = github.open_pull(&world.spec("fix", &"x".repeat(65_537))).await.unwrap_err();
    assert!(error.message.contains("too long"), "{error}");

    world.forge.configure(REPO, Settings { archived: true, ..Settings::default() });
    assert!(github.repo(&spec.repo).await.unwrap().archived);
    let error = github.open_pull(&spec).await.unwrap_err();
    assert!(error.is(Code::Forbidden) && error.message.contains("archived"), "{error}");

    world.forge.configure(REPO, Settings { no_drafts: true, ..Settings::default() });
    assert!(github.open_pull(&spec).await.unwrap_err().is(Code::DraftsUnsupported));
    assert_eq!(world.forge.pulls(REPO), []);
    assert!(!github.open_pull(&PullSpec { draft: false, ..spec }).await.unwrap().draft);
}

#[tokio::test]
async fn everything_works_under_a_former_name() {
    let world = World::new().await;
    let (github, old) = (world.client(), world.repo());
    world.add_issues(1);
    world.forge.rename_repo(REPO, "acme-labs/store").unwrap();
    let info = github.repo(&old).await.unwrap();
    assert_eq!((info.repo.full_name().as_str(), info.can_push), ("acme-labs/store", Some(true)));
    assert!(github.issue(&old, &Number(1)).await.unwrap().url.ends_with("/acme-labs/store/issues/1"));
    let etags = [github.open_issues(&old, &[], &drop).await.unwrap().remove(0).cursor];
    assert_eq!(github.open_issues(&old, &etags, &drop).await.unwrap()[0].issues, None);

    world.push("fix", "cart.txt", "mended\n").await;
    // A second rename, between the look and the write.
    let moved = format!("{}/repositories/1/pulls", world.forge.api_url());
    world.forge.fail_next("POST", "/store/pulls", answer(307, &[("location", &moved)], "{}"));
    let pull = github.open_pull(&world.spec("fix", "Fixes #1")).await.unwrap();
    assert_eq!(github.open_pull(&world.spec("fix", "Fixes #1")).await.unwrap(), pull);
    assert_eq!(posts(&world), [307, 201]);
    assert_eq!(github.pull(&old, pull.number).await.unwrap(), pull);
    assert_eq!(github.open_pulls_for_issue(&old, &Number(1)).await.unwrap(), [pull]);
}

#[tokio::test]
async fn an_issue_lists_only_the_open_pull_requests_that_would_close_it() {
    let world = World::new().await;
    let (github, repo) = (world.client(), world.repo());
    world.add_issues(1);
    for (branch, body) in [("a", "Resolves #1"), ("b", "Like #1"), ("c", "Fixes #1"), ("d", "Fixes #1")] {
        world.open_pull(branch, branch, body).await;
    }
    world.maintainer("PATCH /pulls/4", json!({"state": "closed"})).await.expect(200);
    world.maintainer("PUT /pulls/5/merge", Value::Null).await.expect(200);
    assert_eq!(github.pull(&repo, PullId(5)).await.unwrap().state, PullState::Merged);
    let expected = [github.pull(&repo, PullId(2)).await.unwrap()];
    assert_eq!(github.open_pulls_for_issue(&repo, &Number(1)).await.unwrap(), expected);
    assert!(github.open_pulls_for_issue(&repo, &Number(9)).await.unwrap_err().is(Code::NotFound));
    let together = github.open_pulls_for_issues(&repo, &[9, 1, 2, u64::MAX].map(Number)).await.unwrap();
    assert_eq!(together, [(Number(1), expected.to_vec())].into(), "what is no issue is left out");

    // A first page that holds only a hidden entry, and leads on to the rest.
    let pulls = json!({"nodes": [null], "pageInfo": {"hasNextPage": true, "endCursor": "0"}});
    let page = json!({"data": {"repository": {"issue": {"pulls": pulls}}}});
    world.forge.fail_next("POST", "/graphql", answer(200, &[], page));
    assert_eq!(github.open_pulls_for_issue(&repo, &Number(1)).await.unwrap(), expected);
    assert!(world.forge.requests().last().unwrap().body.contains("\"after\":\"0\""));

    world.forge.clear_requests();
    assert_eq!(world.client_with(None).open_pulls_for_issue(&repo, &Number(1)).await.unwrap(), []);
    assert_eq!(world.forge.requests(), []);
}
