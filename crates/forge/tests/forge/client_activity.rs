//! Following a pull request: its state, its feedback, and what a poll costs.

use darn_demo::forge::{Fault, NewCheck, NewLineComment, Settings};
use darn_forge::{Depth, Forge};
use darn_model::{
    Code, CommitId,
    FeedbackKind::{Comment, Line, Review},
    IssueId::Number,
    PullId, PullStatus, ReviewState, Role,
};
use serde_json::{Value::Null, json};

use crate::{
    schema::assert_conforms,
    world::{REPO, World, answer},
};

const MARKER: &str = "<!-- darn:reply -->";

pub fn on_line(line: u64, body: &str) -> NewLineComment {
    NewLineComment { path: "cart.txt".into(), line, start_line: None, body: body.into() }
}

#[tokio::test]
async fn a_moving_base_shows_as_behind() {
    let world = World::new().await;
    let (github, repo, base) = (world.client(), world.repo(), "release/#1+é");
    let first = world.git(&["rev-parse", "trunk"]).await;
    world.git(&["push", &world.forge.clone_url(REPO), &format!("trunk:refs/heads/{base}")]).await;
    world.open_pull("fix", "cart.txt", "").await;
    let stale = world.contributor("PATCH /pulls/1", json!({"base": base})).await.expect(200);
    let state = || async {
        let detail = github.pull_detail(&repo, PullId(1)).await.unwrap();
        (detail.base_commit.to_string(), detail.behind)
    };
    assert_eq!(state().await, (first, false));
    let second = world.push(base, "other.txt", "elsewhere\n").await;
    // GitHub goes on naming the old commit of the base.
    world.forge.fail_next("GET", "/pulls/1", answer(200, &[], stale));
    assert_eq!(state().await, (second, true));
    let third = world.push(base, "cart.txt", "one\nrival\nthree\n").await;
    assert_eq!(state().await, (third, true));
}

#[tokio::test]
async fn closes_has_every_keyword_and_what_github_links() {
    let world = World::new().await;
    let (github, repo) = (world.client(), world.repo());
    world.add_issues(14);
    let keywords = ["close", "Closes", "closed:", "FIX", "fixes", "**Fixed**", "resolve", "resolves", "resolved"];
    let mut body: String = keywords.iter().zip(1..).map(|(word, number)| format!("{word} #{number}.\r\n")).collect();
    body += &format!("Fixes http://{}/{REPO}/issues/10, fixes acme/shop#11, ", world.forge.host());
    body += "prefixes #12, see #12, fixes other/shop#12, `fixes #12`, fixes #15, fixes #99";
    world.open_pull("fix", "cart.txt", &body).await;
    let expected: Vec<_> = (1..=11).map(Number).collect();
    assert_eq!(world.client_with(None).pull_detail(&repo, PullId(15)).await.unwrap().closes, expected);

    let node = |number, name| json!({"number": number, "repository": {"nameWithOwner": name}});
    let nodes = json!([node(14, REPO), node(12, "other/shop"), null, node(1, REPO)]);
    let linked = json!({"data": {"repository": {"pullRequest": {"issues": {"nodes": nodes}}}}});
    world.forge.fail_next("POST", "/graphql", answer(200, &[], linked));
    assert_eq!(github.pull_detail(&repo, PullId(15)).await.unwrap().closes, [&[Number(14)], &expected[..]].concat());
    github.edit_pull(&repo, PullId(15), "Fix #13", "No more").await.unwrap();
    assert_eq!(github.pull_detail(&repo, PullId(15)).await.unwrap().closes, [Number(13)]);
}

#[tokio::test]
async fn an_idle_pull_request_costs_nothing_even_under_a_former_name() {
    let world = World::new().await;
    let (github, repo) = (world.client(), world.repo());
    world.add_issues(1);
    let pull = world.open_pull("fix", "cart.txt", "Fixes #1").await;
    world.forge.add_check(REPO, pull["head"]["sha"].as_str().unwrap(), NewCheck::default());
    world.forge.add_line_comment(REPO, 2, "maintainer", on_line(2, "Why?")).unwrap();
    world.forge.rename_repo(REPO, "acme-labs/store").unwrap();
    let first = github.pull_activity(&repo, PullId(2)).await.unwrap();
    assert_eq!((first.detail.repo.name.as_str(), first.checks.len(), first.feedback.len()), ("store", 1, 1));
    github.pull_activity(&repo, PullId(2)).await.unwrap();
    world.forge.clear_requests();
    assert_eq!(github.clone().pull_activity(&repo, PullId(2)).await.unwrap(), first);
    assert_eq!(world.take_statuses(), [304; 7]);

    world.forge.add_comment(REPO, 2, "maintainer", "News");
    for (fault, code) in [(Fault::Status(502), "github"), (Fault::DropReply, "network")] {
        world.forge.fail_next("GET", "/reviews", fault);
        assert_eq!(github.pull_activity(&repo, PullId(2)).await.unwrap_err().code.to_string(), code);
    }
    assert_eq!(github.pull_activity(&repo, PullId(2)).await.unwrap().feedback[1].body, "News");

    world.forge.configure(REPO, Settings { hidden_checks: true, ..Settings::default() });
    assert!(github.pull_activity(&repo, PullId(2)).await.unwrap().checks_hidden);
    world.forge.clear_requests();
    assert!(github.pull_activity(&repo, PullId(2)).await.unwrap().checks_hidden);
    assert_eq!(world.take_statuses(), [304; 5]);
    world.forge.fail_next("GET", "", Fault::RateLimit { seconds: 600 });
    assert!(github.pull_activity(&repo, PullId(2)).await.unwrap_err().is(Code::RateLimited));
}

#[tokio::test]
async fn feedback_says_who_wrote_it_and_where_its_lines_are() {
    let world = World::new().await;
    let (github, repo, forge) = (world.client(), world.repo(), &world.forge);
    let first = world.open_pull("fix", "cart.txt", "").await["head"]["sha"].as_str().unwrap().to_owned();
    forge.set_role(REPO, "regular", "member");
    forge.add_comment(REPO, 1, "regular", "Thanks");
    let range = NewLineComment { start_line: Some(1), ..on_line(2, "```suggestion\nboth\n```") };
    let thread = forge.add_line_comment(REPO, 1, "lint[bot]", range).unwrap();
    forge.add_reply(REPO, 1, "stranger", thread, "Agreed").unwrap();
    forge.add_line_comment(REPO, 1, "maintainer", on_line(3, "And this")).unwrap();
    forge.add_review(REPO, 1, "maintainer", "APPROVE", "").unwrap();
    let unsent = json!({"body": "Unsent", "comments": [{"path": "cart.txt", "line": 1, "body": "Unsent"}]});
    world.contributor("POST /pulls/1/reviews", unsent).await.expect(200);

    let feedback = github.pull_activity(&repo, PullId(1)).await.unwrap().feedback;
    let who: Vec<_> = feedback.iter().map(|it| (it.kind, it.bot, it.role, it.in_reply_to)).collect();
    let expected = [
        (Comment, false, Role::Member, None),
        (Line, true, Role::None, None),
        (Line, false, Role::None, Some(thread)),
        (Line, false, Role::Collaborator, None),
        (Review, false, Role::Collaborator, None),
    ];
    assert_eq!(who, expected);
    assert_eq!(
        (feedback[4].review_state, feedback[1].path.as_deref()),
        (Some(ReviewState::Approved), Some("cart.txt"))
    );
    assert!(feedback.iter().all(|it| it.created_at > 0 && it.url.ends_with(&it.id.to_string())));

    let second = world.push("fix", "cart.txt", "one\nchanged\nlonger\nthree\n").await;
    let feedback = github.pull_activity(&repo, PullId(1)).await.unwrap().feedback;
    let place =
        |at: usize| (feedback[at].start_line, feedback[at].line, feedback[at].commit.clone(), feedback[at].outdated);
    assert_eq!(
        [place(1), place(3)],
        [(Some(1), Some(2), Some(CommitId::new(first)), true), (None, Some(4), Some(CommitId::new(second)), false)]
    );
    world.get("/pulls/1/comments").await;
    assert_conforms(&world).await;
}

#[tokio::test]
async fn replies_and_resolutions_happen_once() {
    let world = World::new().await;
    let (github, repo, forge) = (world.client(), world.repo(), &world.forge);
    world.open_pull("fix", "cart.txt", "").await;
    forge.add_line_comment(REPO, 1, "maintainer", on_line(1, "Left open")).unwrap();
    let thread = forge.add_line_comment(REPO, 1, "maintainer", on_line(2, "Why?")).unwrap();
    let echo = forge.add_reply(REPO, 1, "echo[bot]", thread, MARKER).unwrap();
    let review = forge.add_review(REPO, 1, "maintainer", "REQUEST_CHANGES", "Nearly").unwrap();
    forge.clear_requests();

    forge.fail_next("POST", "/replies", Fault::DropReply);
    let id = github.reply(&repo, PullId(1), echo, MARKER, "Because").await.unwrap();
    assert_eq!(world.client().reply(&repo, PullId(1), echo, MARKER, "Because").await.unwrap(), id);
    assert!(forge.requests().iter().any(|request| request.path.ends_with(&format!("/{thread}/replies"))));
    assert_eq!(github.resolved_comments(&repo, PullId(1)).await.unwrap(), [0; 0]);
    for _ in 0..2 {
        github.reply(&repo, PullId(1), review, "<!-- darn:review -->", "Done").await.unwrap();
        github.resolve_thread(&repo, PullId(1), echo).await.unwrap();
    }
    assert_eq!(world.writes(), ["POST replies", "POST comments", "POST graphql"]);
    assert_eq!(github.resolved_comments(&repo, PullId(1)).await.unwrap(), [thread, echo, id]);
    assert!(github.reply(&repo, PullId(1), 7, "<!-- darn:lost -->", "Lost").await.unwrap_err().is(Code::NotFound));
    assert!(github.resolve_thread(&repo, PullId(1), review).await.unwrap_err().is(Code::NotFound));

    let threads = json!({"nodes": [null], "pageInfo": {"hasNextPage": true, "endCursor": "1"}});
    forge.fail_next(
        "POST",
        "/graphql",
        answer(200, &[], json!({"data": {"repository": {"pullRequest": {"threads": threads}}}})),
    );
    assert_eq!(github.resolved_comments(&repo, PullId(1)).await.unwrap(), [thread, echo, id]);
    assert_eq!(world.contributor("GET /issues/1", Null).await.expect(200)["comments"], 1);
}

fn unread() -> PullStatus {
    PullStatus {
        title: String::new(),
        head_repo: None,
        head_branch: String::new(),
        base_branch: "trunk".into(),
        base_tip: CommitId::new("trunk"),
        conflicts: Vec::new(),
        checks: Vec::new(),
        checks_hidden: false,
        etags: Default::default(),
    }
}

#[tokio::test]
async fn fifty_idle_pull_requests_cost_nothing_and_a_glance_sees_the_one_that_changes() {
    let world = World::new().await;
    let (github, repo) = (world.client(), world.repo());
    world.push("fix", "cart.txt", "new\n").await;
    let branches: Vec<_> = (1..=50).map(|number| format!("fix-{number}")).collect();
    let specs: Vec<_> = branches.iter().map(|branch| format!("HEAD:refs/heads/{branch}")).collect();
    let url = world.forge.clone_url(REPO);
    world.git(&["push", &url].into_iter().chain(specs.iter().map(String::as_str)).collect::<Vec<_>>()).await;
    let mut watched = Vec::new();
    for (number, branch) in (1..).zip(&branches) {
        let fields = json!({"title": "Fix", "head": branch, "base": "trunk"});
        world.forge.call_as("contributor", "POST", &format!("/repos/{REPO}/pulls"), fields).unwrap();
        let (pull, mut seen) = (github.pull(&repo, PullId(number)).await.unwrap(), unread());
        seen.etags = github.probe_pull(&repo, &pull, &seen, Depth::Thorough).await.unwrap();
        watched.push((pull, seen));
    }
    let changed = async |depth| {
        let mut numbers = Vec::new();
        for (pull, seen) in &watched {
            if github.probe_pull(&repo, pull, seen, depth).await.unwrap() != seen.etags {
                numbers.push(pull.number.0);
            }
        }
        numbers
    };
    world.forge.clear_requests();
    assert_eq!(changed(Depth::Thorough).await, [] as [u64; 0]);
    assert_eq!(world.forge.requests().iter().map(|request| request.status).collect::<Vec<_>>(), [304; 300]);
    world.forge.add_comment(REPO, 17, "maintainer", "Why?");
    assert_eq!(changed(Depth::Glance).await, [17]);
}
