//! Ticked issues as one batch.

use darn_tests::{Agent, World, sample};
use serde_json::json;

use crate::open;

#[test]
fn ticked_issues_have_one_budget_one_line_one_stop_and_one_retry() {
    let world = World::new();
    let desktop = world.desktop();
    world.agent("mine", Agent::fixer().before("analyse", "hold analyse"));
    world.configure(json!({"max_parallel": 1}));
    let repo = world.sample();
    repo.issue("The median is off", sample::BODY);
    repo.issue("An empty list crashes", sample::BODY);
    repo.darn(&["issues", "--sync"]).json();
    let window = open(&world, &desktop);
    window.see("issue-count", "3 open");
    window.press(&["ctrl+a"]);
    window.click("options-selected");
    window.fill("option-batchCost", "12");
    window.shot("batch-options");
    window.press(&["Escape"]);
    window.gone("options-popover");
    window.click("fix-selected");

    window.see("batch-progress", "3 runs: 1 working, 2 queued · $0.00 of $12.00");
    window.see("inbox", "Number 2 in the queue");
    window.shot("batch");
    assert_eq!(window.axe_findings("batch"), [""; 0]);
    window.click("batch-cancel");
    window.see("batch-progress", "3 runs: 3 stopped");
    window.click("batch-retry:enabled");
    window.see("batch-progress", "3 runs: 1 working, 2 queued");

    let runs = world.darn(&["list"]).runs();
    let [next, last] = [1, 2].map(|place| runs.iter().find(|run| run["place"] == place).unwrap());
    world.darn(&["cancel", next.id()]).run();
    window.see(&format!("run-row[data-run='{}']", last.id()), "Number 1 in the queue");
}
