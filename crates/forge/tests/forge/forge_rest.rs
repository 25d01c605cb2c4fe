//! The stand-in's accounts, issues, statuses and manners. Every reply is also checked against the schema.

use darn_demo::forge::{Fault, NewIssue, Settings};
use darn_forge::Tracker;
use darn_model::IssueId::Number;
use serde_json::{Value::Null, json};

use crate::{
    schema::assert_conforms,
    world::{REPO, World, column, issue},
};

#[tokio::test]
async fn accounts_and_repositories() {
    let world = World::new().await;
    let visitor = world.forge.visitor_token();
    assert_eq!(world.get("/api/v3/user").await["login"], "contributor");
    assert_eq!(world.maintainer("GET /api/v3/user", Null).await.expect(200)["login"], "maintainer");
    assert_eq!(world.call(None, "GET /api/v3/user", Null).await.expect(401)["message"], "Requires authentication");
    assert_eq!(world.call(Some("wrong"), "GET", Null).await.expect(401)["message"], "Bad credentials");
    world.call(None, "POST /issues", json!({"title": "No"})).await.expect(401);
    world.call(None, "POST /api/graphql", json!({"query": "{viewer{login}}"})).await.expect(401);
    let viewer = world.contributor("POST /api/graphql", json!({"query": "{viewer{login}}"})).await.expect(200);
    assert_eq!(viewer, json!({"data": {"viewer": {"login": "contributor"}}}));

    let repo = world.get("/api/v3/repos/ACME/Shop").await;
    assert_eq!((&repo["default_branch"], &repo["permissions"]["push"]), (&json!("trunk"), &json!(true)));
    assert_eq!(repo["clone_url"], world.forge.plain_clone_url(REPO));
    assert!(world.call(None, "GET", Null).await.expect(200).get("permissions").is_none());
    world.contributor("GET /api/v3/repos/acme/absent", Null).await.expect(404);

    world.forge.rename_repo(REPO, "acme-labs/store").unwrap();
    let moved = world.contributor("GET /issues?state=all", Null).await;
    assert_eq!(moved.header("location"), format!("{}/repositories/1/issues?state=all", world.forge.api_url()));
    moved.expect(301);
    world.contributor("POST /issues", json!({"title": "Moved"})).await.expect(307);
    assert_eq!(world.get("/api/v3/repositories/1").await["full_name"], "acme-labs/store");
    assert_eq!(world.get("/api/v3/repositories/1/issues").await, json!([]));

    world.forge.configure(REPO, Settings { private: true, archived: true, ..Settings::default() });
    world.call(Some(&visitor), "GET /api/v3/repositories/1", Null).await.expect(404);
    world.contributor("POST /api/v3/repositories/1/issues", json!({"title": "No"})).await.expect(403);
    assert_conforms(&world).await;
}

#[tokio::test]
async fn issues_and_comments() {
    let world = World::new().await;
    let visitor = world.forge.visitor_token();
    world.forge.add_issue(REPO, NewIssue { author: String::new(), age_minutes: 90, ..issue("Old") });
    let new = json!({"title": "New", "body": "Text", "labels": ["good first issue"], "assignees": ["contributor"]});
    let made = world.maintainer("POST /issues", new).await.expect(201);
    assert_eq!((&made["number"], &made["author_association"]), (&json!(2), &json!("COLLABORATOR")));
    assert_eq!(column(&made["labels"], "name"), json!(["good first issue"]));
    assert_eq!(world.maintainer("POST /issues", json!({})).await.expect(422)["errors"][0]["field"], "title");
    world.open_pull("fix", "cart.txt", "").await;

    let listed = world.get("/issues").await;
    assert_eq!(column(&listed, "number"), json!([3, 2, 1]));
    assert!(listed[0]["pull_request"].is_object() && listed[1].get("pull_request").is_none());
    assert_eq!((&listed[2]["user"], &listed[2]["body"]), (&Null, &Null));
    assert_eq!(column(&world.get("/issues?labels=good+first+issue").await, "number"), json!([2]));
    let recent = format!("/issues?since={}", made["created_at"].as_str().unwrap());
    assert_eq!(column(&world.get(&recent).await, "number"), json!([3, 2]));

    world.call(Some(&visitor), "PATCH /issues/2", json!({"state": "closed"})).await.expect(403);
    world.contributor("PATCH /issues/2", json!({"title": "Lost", "state": "shut"})).await.expect(422);
    world.contributor("PATCH /issues/2", json!({"state": "closed"})).await.expect(200);
    assert_eq!(column(&world.get("/issues?state=closed").await, "title"), json!(["New"]));
    assert_eq!(world.contributor("PATCH /issues/2", json!({"state": "open"})).await.expect(200)["closed_at"], Null);

    world.call(Some(&visitor), "POST /issues/2/comments", json!({"body": "Me too"})).await.expect(201);
    world.forge.add_comment(REPO, 2, "checks[bot]", "Noted");
    world.contributor("POST /issues/2/comments", json!({"body": "é".repeat(65_537)})).await.expect(422);
    world.contributor("POST /issues/9/comments", json!({"body": "Nowhere"})).await.expect(404);
    assert_eq!(column(&world.get("/issues/2/comments").await, "body"), json!(["Me too", "Noted"]));
    assert_eq!(world.get("/issues/2").await["comments"], 2);
    assert_conforms(&world).await;
}

#[tokio::test]
async fn assignees_and_locks() {
    let world = World::new().await;
    let visitor = world.forge.visitor_token();
    world.add_issues(1);
    world.forge.triage(REPO, 1, &["maintainer"], None);
    world.maintainer("POST /issues/1/assignees", json!({"assignees": ["contributor"]})).await.expect(201);
    world.maintainer("DELETE /issues/1/assignees", json!({"assignees": ["maintainer"]})).await.expect(200);
    world.call(Some(&visitor), "PUT /issues/1/lock", json!({})).await.expect(403);
    world.maintainer("PUT /issues/1/lock", json!({})).await.expect(204);
    let issue = world.client().issue(&world.repo(), &Number(1)).await.unwrap();
    assert_eq!((issue.locked, issue.assignees), (true, vec!["contributor".to_owned()]));
    world.call(Some(&visitor), "POST /issues/1/comments", json!({"body": "Me too"})).await.expect(403);
    world.maintainer("DELETE /issues/1/lock", Null).await.expect(204);
    world.call(Some(&visitor), "POST /issues/1/comments", json!({"body": "Me too"})).await.expect(201);
    assert_conforms(&world).await;
}

#[tokio::test]
async fn paging_etags_quota_and_faults() {
    let world = World::new().await;
    world.add_issues(5);
    let (token, line) = (world.forge.token(), "GET /issues?direction=asc&per_page=2&page=2");
    let page = world.contributor(line, Null).await;
    assert_eq!(column(&page.json, "number"), json!([3, 4]));
    assert!(page.header("link").contains("/issues?direction=asc&per_page=2&page=3>; rel=\"next\""));
    assert_eq!(page.header("x-ratelimit-remaining"), "4999");

    let known = [("if-none-match", page.header("etag"))];
    let same = world.call_with(Some(&token), line, Null, &known).await;
    assert_eq!((same.status, same.header("x-ratelimit-remaining")), (304, "4999"));
    world.forge.add_comment(REPO, 3, "maintainer", "This changes the page.");
    world.call_with(Some(&token), line, Null, &known).await.expect(200);
    assert!(!world.contributor("GET /issues?per_page=2&page=3", Null).await.header("link").contains("next"));
    assert_eq!(world.get("/issues?page=9").await, json!([]));

    world.forge.clear_requests();
    world.forge.fail_next("GET", "/issues/2", Fault::Status(502));
    world.forge.fail_next("GET", "/issues/3", Fault::SecondaryRateLimit { seconds: 7 });
    world.forge.fail_next("GET", "/issues/4", Fault::RateLimit { seconds: 600 });
    for number in [1, 2, 2, 3, 4, 5] {
        world.contributor(&format!("GET /issues/{number}"), Null).await;
    }
    world.maintainer("GET /issues/5", Null).await;
    assert_eq!(world.take_statuses(), [200, 502, 200, 429, 403, 403, 200]);
    assert_conforms(&world).await;
}

#[tokio::test]
async fn statuses_combine_by_the_latest_of_each_context() {
    let world = World::new().await;
    let commit = world.push("fix/total", "cart.txt", "mended\n").await;
    let (post, get) = (format!("POST /statuses/{commit}"), format!("/commits/{commit}/status"));
    assert_eq!(world.get(&get).await["state"], "pending");
    for (context, state, combined) in [
        ("lint", "success", "success"),
        ("test", "pending", "pending"),
        ("test", "error", "failure"),
        ("test", "success", "success"),
    ] {
        world.maintainer(&post, json!({"context": context, "state": state})).await.expect(201);
        assert_eq!(world.get(&get).await["state"], combined);
    }
    assert_eq!(world.get("/commits/fix%2Ftotal/status").await["total_count"], 2);
    assert_eq!(world.get("/commits/trunk/status").await["total_count"], 0);
    assert_eq!(world.get(&format!("/commits/{commit}/statuses")).await.as_array().unwrap().len(), 4);
    assert_eq!(world.get(&format!("/commits/{commit}/check-runs")).await["total_count"], 0);
    world.contributor("GET /commits/--all/status", Null).await.expect(404);
    world.call(Some(&world.forge.visitor_token()), &post, json!({"state": "success"})).await.expect(403);
    assert_conforms(&world).await;
    // The schema lists no refusals for this route.
    world.maintainer(&post, json!({"state": "green"})).await.expect(422);
    world.maintainer(&format!("POST /statuses/{}", "0".repeat(40)), json!({"state": "success"})).await.expect(422);
}
