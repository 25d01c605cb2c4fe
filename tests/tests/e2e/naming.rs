//! Naming a run by its issue.

use darn_tests::{Agent, World, sample};

#[test]
fn an_issues_number_names_its_run_and_never_one_of_two() {
    let world = World::new();
    world.agent("mine", Agent::fixer());
    let (stats, other) = (world.sample(), world.repo("other", sample::FILES));
    other.issue("Another", "");
    let [first, second] = [&stats, &other].map(|repo| repo.settle(&["fix", "1", "--step"]));

    for name in ["1", "#1", "Acme/Stats#1"] {
        assert_eq!(stats.darn(&["show", name]).run().id(), first.id());
    }
    assert_eq!(other.darn(&["round", "show", "1"]).run().id(), second.id());
    world.darn(&["cancel", "1"]).fails("ambiguous_run").says(second.id(), "id");
    stats.darn(&["show", "10"]).fails("no_run").says("acme/stats#10", "darn list");

    // The words of the command stay as they are.
    assert_eq!(stats.darn(&["cancel", "--reason", "1", "1"]).run().is("cancelled")["cancel_reason"], "1");
    assert_eq!(stats.darn(&["show", "1"]).run().id(), first.id());
    let again = stats.settle(&["fix", "1", "--step"]);
    assert_eq!(stats.darn(&["show", "1"]).run().id(), again.id());
    stats.darn(&["retry", first.id()]).run();
    stats.darn(&["show", "1"]).fails("ambiguous_run").says(again.id(), "id");
}
