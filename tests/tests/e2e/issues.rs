//! The cached list of issues.

use darn_tests::{NewIssue, Port, Repo, Text, Wire, World, sample};
use serde_json::json;

fn numbers(repo: &Repo, args: &[&str]) -> Vec<u64> {
    let issues = repo.darn(&[&["issues"], args].concat()).json();
    issues.items().iter().map(|issue| issue["number"].as_u64().unwrap()).collect()
}

#[test]
fn every_page_is_fetched_cached_and_refreshed_by_etag() {
    let world = World::new();
    let repo = world.repo("stats", sample::FILES);
    let issue =
        |number: i64| NewIssue { title: format!("Case {number}"), age_minutes: 300 - number, ..NewIssue::default() };
    world.forge.add_issues(&repo.name, (1..=230).map(issue));
    let statuses = || {
        let requests = world.forge.requests();
        world.forge.clear_requests();
        requests.iter().filter(|request| request.path.ends_with("/issues")).map(|page| page.status).collect::<Vec<_>>()
    };
    let all: Vec<_> = (1..=230).rev().collect();
    assert_eq!(numbers(&repo, &[]), all);
    assert_eq!(statuses(), [200; 3]);

    world.shutdown();
    assert_eq!(numbers(&repo, &["--sync"]), all);
    assert!(matches!(&statuses()[..], pages if pages.len() >= 3 && pages.iter().all(|status| *status == 304)));

    repo.issue("A new one", "");
    assert_eq!(numbers(&repo, &[]), all);
    assert_eq!(numbers(&repo, &["--sync"])[..2], [231, 230]);
    assert_eq!(statuses(), [304, 304, 200]);
}

#[test]
fn issues_are_found_by_words_and_labels_and_read_with_their_comments() {
    let world = World::new();
    let repo = world.repo("stats", sample::FILES);
    for (title, body, labels) in [
        ("Crash on empty input", "It divides by zero.", &["bug", "good first issue"][..]),
        ("Slow on large input", "It uses 100% of a core.", &["bug"]),
        ("Größe is misspelt \u{1b}[31m", "See the user's guide.", &["docs"]),
    ] {
        let labels = labels.iter().map(|&label| label.into()).collect();
        world
            .forge
            .add_issue(&repo.name, NewIssue { title: title.into(), body: body.into(), labels, ..NewIssue::default() });
    }
    world.forge.add_comment(&repo.name, 1, "maintainer", "Confirmed.");
    assert_eq!(repo.darn(&["repo", "add"]).json()["name"], repo.name);

    for (args, found) in [
        (&["INPUT"][..], &[2, 1][..]),
        (&["input", "zero"], &[1]),
        (&["100%"], &[2]),
        (&["user's"], &[3]),
        (&["größe"], &[3]),
        (&["nowhere"], &[]),
        (&["--label", "bug"], &[2, 1]),
        (&["--label", "bug", "--label", "good first issue"], &[1]),
        (&["slow", "--label", "docs"], &[]),
    ] {
        assert_eq!(numbers(&repo, args), found, "{args:?}");
    }
    let listed = world.darn(&["issues", "--repo", &repo.name]).printed();
    assert!(listed.contains("Größe") && !listed.contains('\u{1b}'), "{listed}");
    let issue = repo.darn(&["issue", "1"]).json();
    assert_eq!([issue["body"].text(), issue["comments"][0]["body"].text()], ["It divides by zero.", "Confirmed."]);
}

#[test]
fn all_repositories_are_searched_in_githubs_syntax_and_offline() {
    let world = World::new();
    let (stats, shop) = (world.sample(), world.repo("shop", sample::FILES));
    shop.issue("The basket forgets", "");
    shop.issue("The mean price is wrong", "");
    world.forge.triage(&shop.name, 1, &["contributor"], Some("Next release"));
    for repo in [&stats, &shop] {
        repo.darn(&["repo", "add"]).json();
    }
    world.darn(&["issues", "--all", "--sync"]).json();
    world.darn(&["settings", "set", "views.Mine", "assignee:@me"]).json();

    let nowhere = Port::reserve();
    world.shutdown();
    let file = world.path("darn/config.toml");
    let offline = darn_tests::read(&file).replace(&world.forge.api_url(), &format!("http://{}", nowhere.address()));
    darn_tests::write(&file, &offline);
    world.darn(&["issues", "--all", "--sync"]).fails("network");
    let found = |args: &[&str]| {
        let issues = world.darn(&[&["issues"], args].concat()).json();
        let mut names: Vec<_> =
            issues.items().iter().map(|it| format!("{}#{}", it["repo_name"].text(), it["number"])).collect();
        names.sort();
        names
    };
    assert_eq!(found(&["--all", "mean"]), ["acme/shop#2", "acme/stats#1"]);
    assert_eq!(found(&["--all", "milestone:\"next release\""]), ["acme/shop#1"]);
    assert_eq!(found(&["--all", "no:assignee", "repo:acme/shop"]), ["acme/shop#2"]);
    assert_eq!(found(&["--view", "mine"]), ["acme/shop#1"]);
    assert_eq!(stats.darn(&["issues", "assignee:@me"]).json(), json!([]));
    world.darn(&["issues", "--view", "theirs"]).fails("no_view");
}

#[test]
fn an_index_too_large_for_memory_is_searched_whole() {
    let world = World::new();
    let repo = world.repo("stats", sample::FILES);
    let issue = |number: i64| NewIssue {
        title: format!("Case {number}"),
        body: format!("{} größe-{}", "word ".repeat(4000), number % 3),
        labels: vec![if number % 10 == 0 { "bug" } else { "docs" }.into()],
        age_minutes: 300 - number,
        ..NewIssue::default()
    };
    world.forge.add_issues(&repo.name, (1..=90).map(issue));
    assert_eq!(numbers(&repo, &["GRÖßE-0 label:bug"]), [90, 60, 30]);

    let mut wire = Wire::connect(&world);
    for (query, first) in [("größe-1", [88, 85]), ("größe-1 sort:created-asc", [1, 4])] {
        let result = wire.call("search.issues", json!({"query": query, "limit": 2}))["result"].take();
        let listed: Vec<_> = result["issues"].items().iter().map(|issue| &issue["number"]).collect();
        assert_eq!(json!([listed, result["found"], result["total"]]), json!([first, 30, 90]), "{query}");
    }
    let labels = json!([{"name": "docs", "issues": 81}, {"name": "bug", "issues": 9}]);
    assert_eq!(wire.call("search.facets", json!({}))["result"]["label"], labels);
}
