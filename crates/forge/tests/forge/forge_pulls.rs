//! The stand-in's pull requests, reviews and merges. Every reply is also checked against the schema.

use darn_forge::Forge;
use serde_json::{Value::Null, json};

use crate::{
    schema::assert_conforms,
    world::{REPO, World, column},
};

#[tokio::test]
async fn opening_listing_and_closing() {
    let world = World::new().await;
    assert_eq!(world.get("/pulls").await, json!([]));
    let pull = world.open_pull("fix", "cart.txt", "Text").await;
    let counts = ["additions", "deletions", "changed_files", "commits"].map(|field| pull[field].clone());
    assert_eq!((json!(counts), &pull["mergeable"]), (json!([1, 1, 1, 1]), &json!(true)));
    for (head, base, expected) in [
        ("acme:fix", "trunk", "A pull request already exists for acme:fix."),
        ("absent", "trunk", "\"field\":\"head\""),
        ("stranger:fix", "trunk", "\"field\":\"head\""),
        ("fix", "absent", "\"field\":\"base\""),
        ("trunk", "fix", "No commits between fix and trunk"),
    ] {
        let refusal = world.contributor("POST /pulls", json!({"title": "Again", "head": head, "base": base})).await;
        assert!(refusal.expect(422).to_string().contains(expected), "{head} into {base}");
    }
    world.open_pull("other", "other.txt", "").await;
    world.maintainer("PATCH /issues/1", json!({"labels": ["bug"]})).await.expect(200);
    assert_eq!(column(&world.get("/pulls?head=acme:fix").await, "number"), json!([1]));

    world.maintainer("PATCH /pulls/1", json!({"state": "closed", "title": "Dropped"})).await.expect(200);
    assert_eq!(column(&world.get("/pulls").await, "number"), json!([2]));
    assert_eq!(column(&world.get("/pulls?state=all").await, "title"), json!(["Fix the total", "Dropped"]));
    world.maintainer("PUT /pulls/1/merge", json!({})).await.expect(405);
    world.maintainer("PATCH /pulls/1", json!({"state": "open", "base": "other"})).await.expect(200);
    let record = &world.forge.pulls(REPO)[0];
    assert_eq!((record.open, record.base.as_str()), (true, "other"));
    world.contributor("GET /pulls/9", Null).await.expect(404);
    assert_conforms(&world).await;
}

#[tokio::test]
async fn reviews_with_comments_on_lines() {
    let world = World::new().await;
    world.open_pull("fix", "cart.txt", "").await;
    let post = "POST /pulls/1/reviews";
    let review = |comments| json!({"event": "REQUEST_CHANGES", "body": "Nearly", "comments": comments});
    let comments = json!([
        {"path": "cart.txt", "line": 2, "body": "New"},
        {"path": "cart.txt", "line": 2, "side": "LEFT", "body": "Old"},
        {"path": "cart.txt", "position": 4, "body": "By position"},
    ]);
    let id = world.maintainer(post, review(comments)).await.expect(200)["id"].clone();
    world.maintainer(post, review(json!([{"path": "absent", "line": 1, "body": "No"}]))).await.expect(422);
    world.maintainer(post, review(json!([{"path": "cart.txt", "line": 4, "body": "No"}]))).await.expect(422);
    world.contributor(post, json!({"event": "APPROVE"})).await.expect(422);
    world.maintainer(post, json!({"event": "APPROVE"})).await.expect(200);
    world.maintainer(post, json!({"body": "Not yet sent"})).await.expect(200);
    assert_eq!(column(&world.get("/pulls/1/reviews").await, "state"), json!(["CHANGES_REQUESTED", "APPROVED"]));

    let lines = world.get(&format!("/pulls/1/reviews/{id}/comments")).await;
    assert_eq!(column(&lines, "line"), json!([2, 2, 3]));
    assert_eq!(lines[0]["diff_hunk"], "@@ -1,3 +1,3 @@\n one\n-two\n+fix");
    assert_eq!(lines[1]["diff_hunk"], "@@ -1,3 +1,3 @@\n one\n-two");
    let reply = format!("POST /pulls/1/comments/{}/replies", lines[0]["id"]);
    assert_eq!(world.contributor(&reply, json!({"body": "Done"})).await.expect(201)["in_reply_to_id"], lines[0]["id"]);
    let alone = json!({"body": "Alone", "path": "cart.txt", "line": 1, "commit_id": lines[0]["commit_id"]});
    world.maintainer("POST /pulls/1/comments", alone).await.expect(201);
    let bodies = column(&world.get("/pulls/1/comments").await, "body");
    assert_eq!(bodies, json!(["New", "Old", "By position", "Done", "Alone"]));
    assert_conforms(&world).await;
}

#[tokio::test]
async fn merging_is_real_and_closes_the_linked_issues() {
    let world = World::new().await;
    world.add_issues(4);
    let body = "Fixes #1, closes: acme/shop#2. See #3; fixes other/shop#4, prefixes #4, fixes #44";
    let head = world.open_pull("fix", "cart.txt", body).await["head"]["sha"].clone();
    world.open_pull("rival", "cart.txt", "Fixes #3").await;
    world.open_pull("extra", "extra.txt", "").await;

    world.maintainer("PUT /pulls/7/merge", json!({"merge_method": "squash"})).await.expect(200);
    assert_eq!(world.forge_git(&["log", "-1", "--format=%s", "trunk"]).await, "Fix the total (#7)");
    world.call(Some(&world.forge.visitor_token()), "PUT /pulls/5/merge", Null).await.expect(403);
    world.maintainer("PUT /pulls/5/merge", json!({"sha": "0".repeat(40)})).await.expect(409);
    let merged = world.maintainer("PUT /pulls/5/merge", Null).await.expect(200);
    assert_eq!(merged["sha"], world.forge_git(&["rev-parse", "trunk"]).await);
    assert_eq!(head, world.forge_git(&["rev-parse", "trunk^2"]).await);
    let files = world.forge_git(&["show", "trunk:cart.txt", "trunk:extra.txt"]).await;
    assert_eq!(files, "one\nfix\nthree\none\nextra\nthree");
    assert_eq!(column(&world.get("/issues").await, "number"), json!([6, 4, 3]));
    assert_eq!(world.get("/pulls/5").await["merged_by"]["login"], "maintainer");
    world.maintainer("PATCH /pulls/5", json!({"state": "open"})).await.expect(422);

    assert_eq!(world.get("/pulls/6").await["mergeable"], false);
    world.maintainer("PUT /pulls/6/merge", Null).await.expect(405);
    world.push("draft", "draft.txt", "draft\n").await;
    world.client().open_pull(&world.spec("draft", "")).await.unwrap();
    world.maintainer("PUT /pulls/8/merge", Null).await.expect(200);
    assert_eq!(world.forge.pulls(REPO).iter().map(|pull| pull.merged).collect::<Vec<_>>(), [true, false, true, true]);
    assert_conforms(&world).await;
}
