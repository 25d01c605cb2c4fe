use darn_model::{Issue, IssueId, Project, RepoRef};
use darn_store::{Page, Store};

use crate::scratch;

const REPO: &str = "example.org/acme/shop";

fn issue(number: u64, title: &str) -> Issue {
    Issue {
        id: IssueId::Number(number),
        title: title.into(),
        body: String::new(),
        open: true,
        locked: false,
        author: None,
        assignees: vec![],
        labels: if number.is_multiple_of(2) { vec!["Bug".into()] } else { vec![] },
        milestone: None,
        comment_count: 0,
        created_at: 0,
        updated_at: 0,
        url: String::new(),
    }
}

fn page(etag: &str, issues: &[Issue]) -> Page {
    Page { etag: etag.into(), issues: Some(issues.to_vec()) }
}

async fn add(store: &Store) {
    let github = RepoRef { host: "example.org".into(), owner: "acme".into(), name: "shop".into() };
    store.add_repo(&Project { path: None, repo: Some(github) }).await.unwrap();
}

async fn found(store: &Store, words: &str, labels: &[String]) -> Vec<u64> {
    store
        .open_issues(REPO, words, labels)
        .await
        .unwrap()
        .iter()
        .map(|issue| issue.id.to_string().parse().unwrap())
        .collect()
}

#[tokio::test]
async fn an_unchanged_page_stays_and_a_vanished_one_goes() {
    let (_dir, store) = scratch().await;
    add(&store).await;
    let first = [
        page("a", &[issue(5, ""), issue(4, "")]),
        page("b", &[issue(3, ""), issue(2, "")]),
        page("c", &[issue(1, "")]),
    ];
    store.save_pages(REPO, &first, 1).await.unwrap();
    let second = [Page { etag: "a".into(), issues: None }, page("d", &[issue(2, "")])];
    store.save_pages(REPO, &second, 2).await.unwrap();

    assert_eq!(found(&store, "", &[]).await, [5, 4, 2]);
    assert_eq!(store.page_etags(REPO).await.unwrap(), ["a", "d"]);
    let repo = &store.repos().await.unwrap()[0];
    assert_eq!((repo.open_issues, repo.synced_at), (3, Some(2)));

    store.remove_repo(REPO).await.unwrap();
    store.save_pages(REPO, &first, 3).await.unwrap();
    assert!(found(&store, "", &[]).await.is_empty());
}

#[tokio::test]
async fn search_takes_words_as_text() {
    let (_dir, store) = scratch().await;
    add(&store).await;
    let issues = [issue(1, "GRÖSSE is 100% wrong"), issue(2, "It's wrong"), issue(12, "Other")];
    store.save_pages(REPO, &[page("a", &issues)], 1).await.unwrap();
    for (words, numbers) in
        [("wrong grösse", &[1][..]), ("%", &[1]), ("_", &[]), ("it's", &[2]), ("#2", &[2]), ("12", &[12])]
    {
        assert_eq!(found(&store, words, &[]).await, numbers, "{words}");
    }
    assert_eq!(found(&store, "wrong", &["bug".into()]).await, [2]);
}

#[tokio::test]
async fn an_issue_may_have_a_key_in_place_of_a_number() {
    let (_dir, store) = scratch().await;
    add(&store).await;
    let keyed = Issue { id: IssueId::Key("SHOP-12".into()), ..issue(0, "Keyed") };
    let mut issues: Vec<_> = (1..300).map(|number| issue(number, "Plain")).chain([keyed.clone()]).collect();
    store.save_pages(REPO, &[page("a", &issues)], 1).await.unwrap();
    assert_eq!(store.issue(REPO, &keyed.id).await.unwrap(), Some((keyed.clone(), None)));
    assert_eq!(store.open_issues(REPO, "shop-12", &[]).await.unwrap(), [keyed]);
    store
        .each_open_issue(REPO, |issue| {
            assert_eq!(Some(issue), issues.pop());
            Ok(())
        })
        .await
        .unwrap();
    assert!(issues.is_empty());
}
