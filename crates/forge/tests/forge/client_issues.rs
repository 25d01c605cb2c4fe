//! Reading accounts, repositories, issues and comments.

use darn_demo::forge::NewIssue;
use darn_forge::{Forge, Tracker, github::GitHub};
use darn_model::{Code, Issue, IssueId::Number, RepoRef, Role};
use serde_json::json;

use crate::world::{REPO, World, answer, issue};

/// Keeps pages between calls, as the supervisor does.
struct Cache {
    github: GitHub,
    etags: Vec<String>,
    pages: Vec<Vec<Issue>>,
}

impl Cache {
    fn new(world: &World) -> Self {
        Self { github: world.client(), etags: Vec::new(), pages: Vec::new() }
    }

    /// The open issues' numbers, and the statuses that it took to learn them.
    async fn refresh(&mut self, world: &World) -> (Vec<u64>, Vec<u16>) {
        world.forge.clear_requests();
        let fresh = self.github.open_issues(&world.repo(), &self.etags, &drop).await.unwrap();
        self.etags = fresh.iter().map(|page| page.cursor.clone()).collect();
        let pages = fresh.into_iter().enumerate();
        self.pages = pages.map(|(at, page)| page.issues.unwrap_or_else(|| self.pages[at].clone())).collect();
        (
            self.pages.iter().flatten().map(|issue| issue.id.to_string().parse().unwrap()).collect(),
            world.take_statuses(),
        )
    }
}

fn upto(last: u64) -> Vec<u64> {
    (1..=last).collect()
}

#[tokio::test]
async fn the_list_is_right_as_later_pages_come_and_go() {
    let world = World::new().await;
    let mut cache = Cache::new(&world);
    assert_eq!(cache.refresh(&world).await, (vec![], vec![200]));
    world.add_issues(100);
    assert_eq!(cache.refresh(&world).await, (upto(100), vec![200, 200]));
    assert_eq!(cache.refresh(&world).await, (upto(100), vec![304, 304]));
    world.add_issues(101);
    assert_eq!(cache.refresh(&world).await, (upto(201), vec![304, 200, 200]));
    assert_eq!(cache.refresh(&world).await, (upto(201), vec![304, 304, 304]));
    world.maintainer("PATCH /issues/201", json!({"state": "closed"})).await.expect(200);
    assert_eq!(cache.refresh(&world).await, (upto(200), vec![304, 304, 200]));
    world.maintainer("PATCH /issues/200", json!({"state": "closed"})).await.expect(200);
    assert_eq!(cache.refresh(&world).await, (upto(199), vec![304, 200]));
    world.maintainer("PATCH /issues/1", json!({"state": "closed"})).await.expect(200);
    assert_eq!(cache.refresh(&world).await, (upto(199)[1..].to_vec(), vec![200, 200]));
    cache.etags = vec!["damaged".into(), "|\n".into(), "spare".into()];
    assert_eq!(cache.refresh(&world).await, (upto(199)[1..].to_vec(), vec![200, 200]));
}

#[tokio::test]
async fn pull_requests_are_left_out_but_still_fill_a_page() {
    let world = World::new().await;
    world.add_issues(99);
    world.open_pull("fix", "cart.txt", "").await;
    let mut cache = Cache::new(&world);
    assert_eq!(cache.refresh(&world).await.0, upto(99));
    world.add_issues(1);
    assert_eq!(cache.refresh(&world).await, ([upto(99), vec![101]].concat(), vec![304, 200]));
    assert!(world.client().issue(&world.repo(), &Number(100)).await.unwrap_err().is(Code::IsPullRequest));
}

#[tokio::test]
async fn issues_and_comments_are_read_without_a_token() {
    let world = World::new().await;
    let (github, repo) = (world.client_with(None), world.repo());
    let body = "Line\r\n<b>é🧶</b>";
    let new = NewIssue { body: body.into(), labels: vec!["bug".into()], age_minutes: 60, ..issue("Total") };
    world.forge.add_issue(REPO, new);
    world.forge.add_issue(REPO, NewIssue { author: String::new(), ..issue("Bare") });
    world.maintainer("PATCH /issues/1", json!({"assignees": ["maintainer"], "state": "closed"})).await.expect(200);
    for number in 0..101 {
        world.forge.add_comment(REPO, 1, if number == 0 { "maintainer" } else { "" }, &number.to_string());
    }

    let found = github.issue(&repo, &Number(1)).await.unwrap();
    assert!((3_600_000..7_200_000).contains(&(found.updated_at - found.created_at)));
    let expected = Issue {
        id: Number(1),
        title: "Total".into(),
        body: body.into(),
        open: false,
        locked: false,
        author: Some("reporter".into()),
        assignees: vec!["maintainer".into()],
        labels: vec!["bug".into()],
        milestone: None,
        comment_count: 101,
        url: format!("http://{}/acme/shop/issues/1", repo.host),
        ..found.clone()
    };
    assert_eq!(found, expected);
    let bare = github.issue(&repo, &Number(2)).await.unwrap();
    assert_eq!((bare.body.as_str(), bare.author, bare.open), ("", None, true));

    let comments = github.comments(&repo, &Number(1)).await.unwrap();
    assert!(comments.iter().map(|comment| comment.body.clone()).eq((0..101).map(|number| number.to_string())));
    assert_eq!((comments[0].author.as_deref(), comments[0].role), (Some("maintainer"), Role::Collaborator));
    assert_eq!((comments[100].author.as_deref(), comments[100].role), (None, Role::None));
}

#[tokio::test]
async fn a_repository_says_who_can_push() {
    let world = World::new().await;
    assert_eq!(world.client().login().await.unwrap(), "contributor");
    let info = world.client().repo(&world.repo()).await.unwrap();
    assert_eq!((info.repo, info.default_branch.as_str(), info.can_push), (world.repo(), "trunk", Some(true)));
    assert_eq!(info.clone_url, world.forge.plain_clone_url(REPO));
    for (token, can_push) in [(Some(world.forge.visitor_token()), Some(false)), (None, None)] {
        assert_eq!(world.client_with(token.as_deref()).repo(&world.repo()).await.unwrap().can_push, can_push);
    }
}

#[tokio::test]
async fn an_issue_that_moved_is_not_taken_for_the_one_asked_for() {
    let world = World::new().await;
    world.forge.create_repo("acme/docs", &world.clone_dir()).await.unwrap();
    world.forge.add_issue("acme/docs", issue("Moved here"));
    let there = format!("{}/repos/acme/docs/issues/1", world.forge.api_url());
    world.forge.fail_next("GET", "/shop/issues/1", answer(301, &[("location", &there)], "{}"));
    let error = world.client().issue(&world.repo(), &Number(1)).await.unwrap_err();
    assert!(error.is(Code::NotFound) && error.message.contains("/acme/docs/issues/1"), "{error}");
    assert!(world.client().issue(&RepoRef { name: "docs".into(), ..world.repo() }, &Number(1)).await.is_ok());
}
