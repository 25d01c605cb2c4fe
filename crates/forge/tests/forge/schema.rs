//! The stand-in and the client against GitHub's published schemas.

use std::process::Stdio;

use darn_demo::forge::Fault;
use darn_forge::{Forge, Tracker};
use darn_model::{IssueId::Number, PullId};
use serde_json::{Value, json};
use tokio::{io::AsyncWriteExt, process::Command};

use crate::{
    client_activity::on_line,
    client_checks::job,
    world::{REPO, World, project_file},
};

/// Each exchange's problems.
async fn check(exchanges: &[Value]) -> Vec<Vec<String>> {
    let mut node = Command::new("node");
    node.arg(project_file("tests/tools/check-github-schema.js")).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = node.spawn().unwrap();
    child.stdin.take().unwrap().write_all(json!(exchanges).to_string().as_bytes()).await.unwrap();
    let output = child.wait_with_output().await.unwrap();
    let problems: Vec<Vec<String>> = serde_json::from_slice(&output.stdout).expect("the checker runs");
    assert_eq!(problems.len(), exchanges.len());
    assert_eq!(output.status.success(), problems.iter().all(Vec::is_empty));
    problems
}

/// Checks every call that a test has made through `world`.
pub async fn assert_conforms(world: &World) {
    let exchanges = world.exchanges.lock().unwrap().clone();
    assert!(!exchanges.is_empty());
    for (exchange, mut problems) in exchanges.iter().zip(check(&exchanges).await) {
        // The checker expects an error's body wherever the schema lists none.
        if (exchange["status"] == 204 || exchange["status"] == 302) && exchange["reply"].is_null() {
            problems.retain(|problem| problem != "reply must be object");
        }
        assert!(
            problems.is_empty(),
            "{} {} {}: {problems:?}",
            exchange["method"],
            exchange["path"],
            exchange["status"]
        );
    }
}

/// Sends again what the client sent, to record it with its reply.
async fn replay(world: &World) {
    for request in world.forge.requests().iter().filter(|request| request.path.starts_with("/api/")) {
        let line = format!("{} {}?{}", request.method, request.path, request.query);
        world.contributor(&line, serde_json::from_str(&request.body).unwrap_or_default()).await;
    }
}

#[tokio::test]
async fn what_the_client_sends_and_gets_fits_the_schemas() {
    let world = World::new().await;
    let (github, repo) = (world.client(), world.repo());
    world.add_issues(1);
    world.forge.add_comment(REPO, 1, "maintainer", "Seen here too.");
    world.push("fix", "cart.txt", "mended\n").await;
    world.forge.clear_requests();
    // Refused, so that the replay is the one that opens it.
    world.forge.fail_next("POST", "/pulls", Fault::Status(503));
    github.open_pull(&world.spec("fix", "Fixes #1")).await.unwrap_err();
    github.login().await.unwrap();
    github.open_issues(&repo, &[], &drop).await.unwrap();
    github.issue(&repo, &Number(1)).await.unwrap();
    github.comments(&repo, &Number(1)).await.unwrap();
    github.pull(&repo, PullId(2)).await.unwrap_err();
    github.open_pulls_for_issue(&repo, &Number(1)).await.unwrap();
    github.open_pulls_for_issue(&repo, &Number(9)).await.unwrap_err();
    replay(&world).await;

    let exchanges = world.exchanges.lock().unwrap().clone();
    assert!(exchanges.iter().all(|exchange| exchange["status"] == 200 || exchange["status"] == 201));
    let [.., found, missing] = &exchanges[..] else { panic!("too few requests") };
    assert_eq!(found["reply"]["data"]["repository"]["issue"]["pulls"]["nodes"][0]["number"], 2);
    assert_eq!(missing["reply"]["errors"][0]["path"], json!(["repository", "issue"]));
    assert_conforms(&world).await;
}

/// The supervisor spawns these calls.
fn sendable<T: Send>(calls: T) -> T {
    calls
}

#[tokio::test]
async fn so_do_the_calls_that_fork_and_follow_up() {
    let world = World::new().await;
    let (github, repo, forge, marker) = (world.client(), world.repo(), &world.forge, "<!-- darn -->");
    world.add_issues(1);
    let commit = world.push("fix", "cart.txt", "mended\n").await;
    github.open_pull(&world.spec("fix", "Fixes #1")).await.unwrap();
    let thread = forge.add_line_comment(REPO, 2, "lint[bot]", on_line(1, "Why?")).unwrap();
    forge.add_check(REPO, &commit, job("test", Some("failure"), "FAILED"));
    forge.clear_requests();
    sendable(async {
        github.fork(&repo).await.unwrap();
        github.edit_pull(&repo, PullId(2), "New", "Closes #1").await.unwrap();
        github.put_pull_comment(&repo, PullId(2), marker, "First").await.unwrap();
        github.put_pull_comment(&repo, PullId(2), marker, "Second").await.unwrap();
        github.open_issue(&repo, marker, "Follow up", "Text").await.unwrap();
        github.close_issue(&repo, &Number(3)).await.unwrap();
        github.reply(&repo, PullId(2), thread, marker, "Because").await.unwrap();
        github.resolve_thread(&repo, PullId(2), thread).await.unwrap();
        github.mark_ready(&repo, PullId(2)).await.unwrap();
        github.resolved_comments(&repo, PullId(2)).await.unwrap();
        github.my_open_pulls(&repo).await.unwrap();
        github.open_pulls_for_issues(&repo, &[Number(1), Number(3)]).await.unwrap();
        github.linked_issues(&repo, &["#2"], &Number(1)).await.unwrap();
        github.download_attachment(&repo, &forge.add_attachment("a.log", b"a"), 1).await.unwrap();
        let activity = github.pull_activity(&repo, PullId(2)).await.unwrap();
        github.check_log(&repo, &activity.checks[0]).await.unwrap();
        // Refused, so that the replay is the one that reruns it.
        forge.fail_next("POST", "/rerun-failed-jobs", Fault::Status(503));
        github.rerun_check(&repo, &activity.checks[0]).await.unwrap_err();
    })
    .await;
    replay(&world).await;

    for exchange in world.exchanges.lock().unwrap().iter() {
        assert!(exchange["status"].as_u64() <= Some(302) && exchange["reply"]["errors"].is_null(), "{exchange}");
    }
    assert_conforms(&world).await;
}

#[tokio::test]
async fn the_checker_refuses_what_github_would_not_send_or_take() {
    let world = World::new().await;
    world.add_issues(1);
    world.open_pull("fix", "cart.txt", "Fixes #1").await;
    world.forge.clear_requests();
    world.client().open_pulls_for_issue(&world.repo(), &Number(1)).await.unwrap();
    replay(&world).await;
    let exchanges = world.exchanges.lock().unwrap().clone();
    let [rest, graphql] = &exchanges[..] else { panic!("expected two exchanges") };

    let node = "/reply/data/repository/issue/pulls/nodes/0";
    let query = graphql["request"]["query"].as_str().unwrap();
    let mut with_extra = graphql.pointer(node).unwrap().clone();
    with_extra["title"] = json!("not asked for");
    let cases = [
        (rest, "/reply/number".to_owned(), json!("2"), "must be integer"),
        (rest, "/reply/title".to_owned(), Value::Null, "must be string"),
        (rest, "/reply/state".to_owned(), json!("merged"), "allowed values"),
        (rest, "/reply/created_at".to_owned(), json!("yesterday"), "date-time"),
        (rest, "/reply/head/repo/owner".to_owned(), json!({}), "required property 'login'"),
        (rest, "/reply/merged_by".to_owned(), json!("maintainer"), "must be object"),
        (rest, "/request/head".to_owned(), json!(1), "request/head must be string"),
        (rest, "/status".to_owned(), json!(200), "never answers 200"),
        (rest, "/status".to_owned(), json!(404), "required property 'message'"),
        (rest, "/path".to_owned(), json!("/api/v3/repos/acme/shop/patches"), "no such route"),
        (graphql, "/request/query".to_owned(), json!(query.replace("isDraft", "draft")), "Cannot query field"),
        (graphql, "/request/variables/number".to_owned(), json!("1"), "$number"),
        (graphql, format!("{node}/state"), json!("open"), "PullRequestState"),
        (graphql, format!("{node}/isDraft"), Value::Null, "non-nullable"),
        (graphql, format!("{node}/number"), json!("2"), "differ"),
        (graphql, node.to_owned(), with_extra, "differ"),
    ];
    let mut all = exchanges.clone();
    for (exchange, place, value, _) in &cases {
        let mut wrong = (*exchange).clone();
        *wrong.pointer_mut(place).unwrap() = value.clone();
        all.push(wrong);
    }
    let problems = check(&all).await;
    assert_eq!(problems[..2].concat(), [""; 0]);
    for ((_, place, _, expected), problems) in cases.iter().zip(&problems[2..]) {
        assert!(problems.join("\n").contains(expected), "{place}: {problems:?}");
    }
}
