//! The message box is there whenever the run takes a reply.

use darn_tests::{
    Agent, World,
    sample::{ADD_TEST, claim},
};

use crate::open;

#[test]
fn a_run_that_waits_for_the_reporter_takes_a_reply() {
    let world = World::new();
    let desktop = world.desktop();
    // The agent's test passes until it is told which numbers to try.
    let script = format!("if asked 'Try odd sums'; then\n{ADD_TEST}\nelse\n{}\nfi", ADD_TEST.replace("1.5", "1"));
    world.agent("mine", Agent::fixer().on("reproduce", &script, claim()));
    let run = world.sample().settle(&["fix", "1", "--no-review"]).asks("not_reproduced");
    let run = world.settle(&["answer", run.id(), "ask_reporter"]).asks("approval");
    world.approve(&run).is("in_review");

    let window = open(&world, &desktop);
    window.click("nav-inbox");
    window.see("run-end", "Waiting for the reporter");
    window.fill("reply", "Try odd sums.");
    window.shot("waiting-for-the-reporter");
    window.click("reply-send");
    window.find("open-review");
    world.show(&run).offers("proven");
}
