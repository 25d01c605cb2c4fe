//! Limits on cost, tokens and time, which pause a run and ask.

use darn_tests::{Gate, Script, Turn, World, eventually, sample};
use serde_json::json;

use crate::helpers::*;

#[test]
fn cost_pauses_a_run_and_then_the_day() {
    let world = World::new();
    let turn = Turn::new().shell("echo done >>work.txt").report(sample::change());
    let script = Script::new().on("fix", turn).on("review", Turn::new().report(json!({"findings": []})));
    let model = pinned(&world, "claude", script);
    let usual = world.darn(&["budget"]).json();
    assert_eq!((usual["run"]["cost_usd"].as_f64(), number(&usual["run"]["time_ms"])), (Some(10.0), 2 * 3_600_000));

    let run = world.settle(&["task", "Write the file", "--scratch", "--max-cost", "0.0001"]);
    let run = about(run, "budget", "budget of $0.0001");
    assert!(model.prompts("review").is_empty());
    let run = answer(&world, &run, "continue").asks("approval");
    assert_eq!((model.prompts("fix").len(), model.prompts("review").len()), (1, 1));
    let [today, spent] = [&world.darn(&["budget"]).json()["today"], &run["usage"]].map(|it| it["cost_usd"].as_f64());
    assert!((today.unwrap() - spent.unwrap()).abs() < 1e-9, "{today:?} {spent:?}");

    world.configure(json!({"budget": {"day_cost": 0.0001}}));
    world.shutdown();
    let asked = model.requests().len();
    about(world.wait(&errand(&world, &[])), "budget", "today's budget of $0.0001");
    assert_eq!(model.requests().len(), asked, "nothing more is spent");
}

#[test]
fn tokens_stop_a_turn_midway_and_then_the_day() {
    let world = World::new();
    let long = (0..5).fold(Turn::new(), |turn, _| turn.shell("echo more >>work.txt")).wait(&Gate::new());
    let script = Script::new().on("fix", Turn::when("Wrap up.").report(sample::change())).on("fix", long);
    let _model = pinned(&world, "claude", script);
    let run = about(world.wait(&errand(&world, &["--max-tokens", "500"])), "budget", "budget of 500 tokens");
    let spent = tokens(&run);

    let run = world.settle(&["reply", run.id(), "Wrap up."]).asks("approval");
    assert_eq!(run["budget"]["tokens"], spent + 500);
    assert!(diff(&world, &run).contains("+more"));

    world.configure(json!({"budget": {"day_tokens": 500}}));
    world.agent("mine", worker(""));
    let next = about(world.wait(&errand(&world, &[])), "budget", "today's budget of 500 tokens");
    answer(&world, &next, "continue").asks("approval");
}

#[test]
fn time_pauses_a_run_each_time_it_is_used_up() {
    let world = World::new();
    let scripts = world.agent("mine", worker("hold work"));
    let mut run = about(world.wait(&errand(&world, &["--max-time", "2s"])), "budget", "2 s of work");
    // On a busy machine the time can be gone before the agent has started.
    eventually("an agent at work is stopped", || {
        let before = number(&run["budget"]["time_ms"]);
        run = about(answer(&world, &run, "continue"), "budget", "of work");
        assert!(number(&run["budget"]["time_ms"]) >= before + 2000);
        world.said(&run).contains("Holding at work.").then_some(())
    });
    scripts.release("work");
    eventually("the run gets to its end", || {
        run = answer(&world, &run, "continue");
        (run["ask"]["topic"] != "budget").then_some(())
    });
    run.asks("approval");
}

#[test]
fn the_days_time_pauses_every_run_and_going_on_frees_one() {
    let world = World::new();
    let scripts = world.agent("mine", worker("hold work"));
    world.configure(json!({"budget": {"day_time": "2s"}}));
    let first = about(world.wait(&errand(&world, &[])), "budget", "today's budget of 2 s");
    scripts.release("work");
    answer(&world, &first, "continue").asks("approval");
    let second = about(world.wait(&errand(&world, &[])), "budget", "today's budget of 2 s");
    assert_eq!(world.said(&second), "");
}
