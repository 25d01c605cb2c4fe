//! The user's hand on a working agent.

use darn_tests::{Agent, Gate, Text, Turn, World, block_on, read, sample};

use crate::helpers::*;

#[test]
fn words_for_an_agent_that_cannot_listen_get_a_turn_before_the_proposal() {
    let world = World::new();
    let agent = worker("hold work").on("repair", "asked 'Sign it.' && echo signed >>work.txt", sample::change());
    let scripts = world.agent("mine", agent);
    let run = world.hear(&errand(&world, &[]), "Holding at work.");
    world.darn(&["reply", run.id(), "Sign it."]).run().is("working");
    scripts.release("work");
    assert!(diff(&world, &world.wait(&run).asks("approval")).contains("+done\n+signed"));
}

#[test]
fn an_interrupt_keeps_the_work_and_waits_for_words() {
    let world = World::new();
    world.agent("mine", worker(&format!("asked 'Be quick.' || {{ echo early >early.txt; {LINGER}; }}")));
    let run = errand(&world, &[]);
    let processes = lingering(&world, &run);
    let run = about(world.darn(&["interrupt", run.id()]).run(), "interrupted", "work is kept");
    all_end(&processes);
    world.darn(&["interrupt", run.id()]).fails("not_in_turn");

    let patch = diff(&world, &world.settle(&["reply", run.id(), "Be quick."]).asks("approval"));
    assert!(patch.contains("+early") && patch.contains("+done"), "{patch}");
}

#[test]
fn a_cancelled_run_keeps_its_reason_and_goes_on_when_retried() {
    let world = World::new();
    world.agent("mine", worker(&format!("[ $TURN -gt 1 ] || {{ echo early >early.txt; {LINGER}; }}")));
    let run = errand(&world, &[]);
    let processes = lingering(&world, &run);
    world.darn(&["cancel", run.id(), "--reason", "Wrong <b>approach</b>"]).run().is("cancelled");
    all_end(&processes);
    world.shutdown();
    assert_eq!(world.show(&run).is("cancelled")["cancel_reason"], "Wrong <b>approach</b>");
    assert!(world.darn(&["show", run.id()]).printed().contains("Wrong <b>approach</b>"));

    let run = world.settle(&["retry", run.id()]).asks("approval");
    assert!(run["cancel_reason"].is_null() && diff(&world, &run).contains("+early"));
}

#[test]
fn another_agent_takes_over_with_the_files_and_all_that_is_known() {
    let world = World::new();
    let never = Gate::new();
    let model = pinned(&world, "claude", sample::script(Turn::new().shell("echo early >early.txt").wait(&never)));
    let second = Agent::new().on("fix", &format!("echo \"With $DARN_MODEL.\"; {}", sample::FIX), sample::change());
    world.agent("second", second);
    let run = world.sample().start(&["fix", "1", "--agent", "claude"]);
    block_on(never.reached());
    world.darn(&["handoff", run.id(), "nobody"]).fails("no_agent");
    let asked = model.requests().len();

    let run = world.settle(&["handoff", run.id(), "second", "--model", "large"]).offers("proven");
    assert_eq!([&run["agent"], &run["model"]], ["second", "large"]);
    assert!(world.said(&run).contains("With large."));
    assert_eq!(read(run.worktree().join("early.txt")), "early\n");
    let prompt = world.prompts(&run, "fix").pop().unwrap();
    for known in [sample::TITLE, sample::analysis()["root_cause"].text(), "test_fraction"] {
        assert!(prompt.contains(known), "{known}: {prompt}");
    }
    assert_eq!(model.requests().len(), asked, "the first agent does no more, not even the review");
}
