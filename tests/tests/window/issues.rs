//! Finding issues, and the links that lead to them.

use darn_tests::{Agent, NewIssue, Port, Repo, Text, Window, World, is_alive, read, sample, until, write};
use serde_json::json;

use crate::{command, open};

const SCROLLED: &str = "return document.querySelector('[data-testid=list]').scrollTop";

/// A second repository, with `count` issues of a usual length. Every tenth is a bug.
fn shop(world: &World, count: i64) -> Repo<'_> {
    let shop = world.repo("shop", sample::FILES);
    let issue = |number: i64| NewIssue {
        title: format!("Basket case {number}"),
        body: "The total is not what the items add up to. ".repeat(20),
        labels: vec![if number % 10 == 0 { "bug" } else { "help wanted" }.into()],
        author: "reporter".into(),
        age_minutes: 2 * count - number,
    };
    world.forge.add_issues(&shop.name, (1..=count).map(issue));
    shop.darn(&["issues", "--sync", "nothing"]).json();
    shop
}

/// Puts `text` on the clipboard, by way of the search field.
fn copy(window: &Window, text: &str) {
    window.fill("issue-search", text);
    window.press(&["ctrl+a", "ctrl+x"]);
    window.find("issue-search[value='']");
    window.press(&["Escape"]);
}

#[test]
fn issues_are_searched_saved_as_views_fixed_together_and_read_offline() {
    let world = World::new();
    let desktop = world.desktop();
    world.agent("mine", Agent::fixer().before("analyse", "hold analyse"));
    let (stats, shop) = (world.sample(), shop(&world, 600));
    world.forge.triage(&shop.name, 20, &["contributor"], Some("v2"));
    world.forge.triage(&stats.name, 1, &["contributor"], None);
    stats.darn(&["repo", "add"]).json();
    let window = open(&world, &desktop);

    window.click("nav-issues");
    window.see("issue-count", "601 open");
    window.fill("issue-search", "label:bug no:assignee mentions:x");
    window.see("issue-count", "59 of 601");
    window.see("search-note", "mentions:x");
    window.press(&["Escape", "Escape"]);
    window.see("issue-count", "601 open");
    window.press(&["l"]);
    window.focused("filter-search");
    window.type_text("assignee me");
    until("one choice is left", || window.texts("filter-option").len() == 1);
    window.press(&["Return"]);
    window.see("issue-count", "2 of 601");
    window.click("save-view");
    window.fill("view-name", "Mine");
    window.click("view-save");
    window.see("nav-view[aria-current=page]", "Mine");
    assert_eq!(world.darn(&["issues", "--view", "Mine"]).json().items().len(), 2);

    // A pasted link and a `darn://` link each make an offer, in the one window, and start nothing.
    window.click("nav-issues");
    window.see("issue-count", "601 open");
    copy(&window, &format!("http://{}/acme/shop/issues/7", world.forge.host()));
    window.click("nav-inbox");
    window.press(&["ctrl+v"]);
    window.see("offer", "Basket case 7");
    window.click("offer-read");
    window.see("issue-detail", "Basket case 7");
    let pid = window.pid();
    let link = format!("darn://{}/acme/shop/issues/8?start=yes", world.forge.host());
    assert!(world.desktop_program().arg(link).status().unwrap().success());
    window.see("offer", "Basket case 8");
    window.find("offer-start:enabled");
    window.press(&["Return", "space", "f", "Escape"]);
    window.gone("offer");
    assert_eq!((window.pid(), world.darn(&["list"]).json()), (pid, json!([])));

    window.click("nav-view");
    window.see("issue-count", "2 of 601");
    window.press(&["ctrl+a"]);
    window.click("fix-selected");
    window.find("run");
    let mut fixed: Vec<_> = world
        .darn(&["list"])
        .runs()
        .iter()
        .map(|run| format!("{}#{}", run["repo_name"].text(), run["issue"]))
        .collect();
    fixed.sort();
    assert_eq!(fixed, ["acme/shop#20", "acme/stats#1"]);

    command(&window, "case 599", "Basket case 599");
    window.find("issue-599[aria-current=true]");
    window.script("document.querySelector('[data-testid=list]').scrollTop = 300 * 56");
    window.see("issue-299", "Basket case 299");
    window.press(&["ctrl+q"]);
    window.see("quit-stop", "Stop 2 runs");
    window.press(&["shift+Tab", "Return"]);
    until("the window's program ends", || !is_alive(pid));
    drop(window);
    world.shutdown();

    let (nowhere, file) = (Port::reserve(), world.path("darn/config.toml"));
    write(&file, &read(&file).replace(&world.forge.api_url(), &format!("http://{}", nowhere.address())));
    assert!(world.darn(&["list"]).runs().iter().all(|run| run["state"] == "cancelled"));
    let window = open(&world, &desktop);
    window.see("issue-299", "Basket case 299");
    assert_eq!(window.script(SCROLLED), 300 * 56);
    window.see("offline", "out of reach");
    window.fill("issue-search", "milestone:v2");
    window.see("issue-detail", "Basket case 20");
    window.find("cached-copy");
    window.shot("offline");
}
