//! Comments, issues and edits happen once, whatever becomes of the reply.

use darn_demo::forge::{Fault, NewIssue};
use darn_forge::{Forge, Tracker};
use darn_model::{Code, IssueId::Number, PullId};
use serde_json::json;

use crate::world::{REPO, World, issue};

const MARKER: &str = "<!-- darn:log -->";

#[tokio::test]
async fn a_marked_comment_is_made_once_and_then_updated() {
    let world = World::new().await;
    let (github, repo) = (world.client(), world.repo());
    world.add_issues(1);
    world.forge.add_comment(REPO, 1, "stranger", &format!("Planted {MARKER}"));
    world.forge.add_comment(REPO, 1, "contributor", &format!("> {MARKER}\r\n\r\nA quotation"));

    let first = format!("{MARKER}\nFirst");
    world.forge.fail_next("POST", "/comments", Fault::DropReply);
    let put = || github.put_comment(&repo, &Number(1), MARKER, &first);
    let (id, again) = tokio::try_join!(put(), put()).unwrap();
    assert_eq!((again, world.client().put_comment(&repo, &Number(1), MARKER, &first).await.unwrap()), (id, id));
    world.forge.fail_next("PATCH", "", Fault::StatusAfterwards(502));
    assert_eq!(github.put_comment(&repo, &Number(1), MARKER, "Second").await.unwrap(), id);
    assert_eq!(world.writes(), ["POST comments".to_owned(), format!("PATCH {id}")]);
    assert_eq!(github.comments(&repo, &Number(1)).await.unwrap()[2].body, format!("Second\n\n{MARKER}"));
    assert_eq!(github.comments(&repo, &Number(1)).await.unwrap().len(), 3);

    world.forge.fail_next("PATCH", "", Fault::Status(502));
    assert!(github.put_comment(&repo, &Number(1), MARKER, "Third").await.unwrap_err().is(Code::Github));
    assert!(github.put_comment(&repo, &Number(1), "", "Third").await.unwrap_err().is(Code::Internal));
    world.forge.set_locked(REPO, 1, true);
    let error = world.visitor().put_comment(&repo, &Number(1), MARKER, &first).await.unwrap_err();
    assert!(error.is(Code::Forbidden) && error.message.contains("locked"), "{error}");
}

#[tokio::test]
async fn a_comment_after_a_full_cached_page_is_found() {
    let world = World::new().await;
    let (github, repo) = (world.client(), world.repo());
    world.add_issues(1);
    (0..100).for_each(|_| world.forge.add_comment(REPO, 1, "reporter", "Me too"));
    let id = github.put_comment(&repo, &Number(1), MARKER, MARKER).await.unwrap();
    assert_eq!(github.put_comment(&repo, &Number(1), MARKER, MARKER).await.unwrap(), id);
    assert_eq!(github.comments(&repo, &Number(1)).await.unwrap().len(), 101);
}

#[tokio::test]
async fn an_issue_is_opened_once_and_closed_once() {
    let world = World::new().await;
    let (github, repo) = (world.client(), world.repo());
    world.forge.add_issue(REPO, NewIssue { body: MARKER.into(), ..issue("Planted") });
    world.open_pull("fix", "cart.txt", MARKER).await;
    world.forge.clear_requests();
    world.forge.fail_next("POST", "/issues", Fault::DropReply);
    let made = github.open_issue(&repo, MARKER, "Follow up", MARKER).await.unwrap();
    assert_eq!((made.id, made.title.as_str(), made.open), (Number(3), "Follow up", true));

    assert!(world.visitor().close_issue(&repo, &Number(3)).await.unwrap_err().is(Code::Forbidden));
    assert!(github.close_issue(&repo, &Number(2)).await.unwrap_err().is(Code::IsPullRequest));
    world.forge.fail_next("PATCH", "", Fault::DropReply);
    github.close_issue(&repo, &Number(3)).await.unwrap();
    github.close_issue(&repo, &Number(3)).await.unwrap();
    let found = world.client().open_issue(&repo, MARKER, "Follow up", MARKER).await.unwrap();
    assert_eq!((found.id, found.open), (Number(3), false));
    assert_eq!(world.writes(), ["POST issues", "PATCH 3", "PATCH 3"]);
}

#[tokio::test]
async fn a_pull_request_is_edited_and_readied_once_after_a_rename() {
    let world = World::new().await;
    let (github, repo) = (world.client(), world.repo());
    for branch in ["fix", "dropped"] {
        world.push(branch, "cart.txt", branch).await;
        github.open_pull(&world.spec(branch, "Old")).await.unwrap();
    }
    world.maintainer("PATCH /pulls/2", json!({"state": "closed"})).await.expect(200);
    assert!(github.mark_ready(&repo, PullId(2)).await.unwrap_err().is(Code::PullClosed));
    assert!(world.visitor().mark_ready(&repo, PullId(1)).await.unwrap_err().is(Code::Forbidden));
    world.contributor("POST /pulls/1/requested_reviewers", json!({"reviewers": ["maintainer"]})).await.expect(201);
    world.forge.rename_repo(REPO, "acme-labs/store").unwrap();
    world.forge.clear_requests();

    world.forge.fail_next("PATCH", "/repositories/1/pulls/1", Fault::DropReply);
    world.forge.fail_next("POST", "/graphql", Fault::DropReply);
    for _ in 0..2 {
        assert_eq!(github.edit_pull(&repo, PullId(1), "New", "Text\n").await.unwrap().number, PullId(1));
        github.mark_ready(&repo, PullId(1)).await.unwrap();
    }
    assert_eq!(world.writes(), ["PATCH 1", "POST graphql"]);
    let detail = github.pull_detail(&repo, PullId(1)).await.unwrap();
    assert_eq!((detail.title.as_str(), detail.body.as_str(), detail.pull.draft), ("New", "Text\n", false));
    assert_eq!(detail.requested_reviewers, ["maintainer"]);
}
