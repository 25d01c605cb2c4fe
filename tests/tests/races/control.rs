//! Starting, stopping and paying for a race.

use darn_tests::{Script, Text, Turn, World, descendants, is_alive, kill, sample, until};
use serde_json::json;

use crate::field::*;

#[test]
fn a_race_outlives_a_kill_and_a_cancel_and_ends_at_the_first_proven_fix() {
    let world = World::new();
    world.agent("slow", narrow().before("fix", "echo half >half-done; hold never"));
    let scripts = world.agent("right", right().before("fix", "hold fix"));
    let repo = world.sample();
    let run = repo.start(&["fix", "1", "--agent", "slow", "--agent", "right", "--first-proven", "--no-review"]);
    world.hear(&attempt(&world, &run, 1), "Holding at never.");
    assert_eq!(world.darn(&["status"]).json()["busy_runs"], 1);

    let supervisor = world.supervisor();
    kill(supervisor);
    until("the supervisor has ended", || !is_alive(supervisor));
    world.darn(&["cancel", run.id()]).run().is("cancelled");
    until("no agent runs", || descendants(world.supervisor()).is_empty());
    world.darn(&["retry", &format!("{}.1", run.id())]).fails("attempt").says("race", "darn retry");
    world.darn(&["retry", run.id()]).run();
    world.darn(&["reply", run.id(), "Mind the empty list."]).run();
    scripts.release("fix");

    let run = world.wait(&run).offers("proven");
    assert_eq!(each(&run, "/state"), ["finished", "stopped"]);
    let heard =
        |run| world.log(run, "prompt").iter().any(|prompt| prompt["text"].text().contains("Mind the empty list."));
    assert!(heard(&attempt(&world, &run, 2)));
    until("its worktree is put away", || attempt(&world, &run, 1)["discarded"] == true);
    assert!(world.darn(&["restore", &format!("{}.1", run.id())]).run().worktree().join("half-done").exists());
}

#[test]
fn escalation_starts_the_next_agent_only_after_a_failure() {
    let world = World::new();
    world.agent("cheap", narrow().on("reproduce", "", json!({"cannot_reproduce": "It works for me."})));
    enter(&world);
    let flags =
        ["fix", "1", "--escalate", "--no-review", "--agent", "cheap", "--agent", "right:large", "--agent", "wrong"];
    let run = world.sample().settle(&flags).offers("proven");
    assert_eq!((each(&run, "/agent"), &run["model"]), (vec![&json!("right"), &json!("cheap")], &json!("large")));
    world.darn(&["show", &format!("{}.3", run.id())]).fails("no_run");
    world.darn(&["pick", run.id(), "1"]).fails("no_changes");
}

#[test]
fn real_agents_race_under_one_budget_and_the_winners_conversation_goes_on() {
    let world = World::new();
    let each_time = |script: Script| {
        let analyse = Turn::new().say("The first thing that I said.").report(sample::analysis());
        let script =
            script.on("analyse", analyse).on("reproduce", Turn::new().shell(sample::ADD_TEST).report(sample::claim()));
        script.on("fix", Turn::new().shell(sample::FIX).report(sample::change()))
    };
    let model = world.claude(each_time(Script::new()).on("repair", Turn::new().report(sample::change())));
    let repo = world.sample();
    let mut run = repo.settle(&["fix", "1", "--attempts", "2", "--no-review", "--max-cost", "0.0001"]).asks("choice");
    assert_eq!((&run["ask"]["topic"], each(&run, "/state")), (&json!("budget"), vec![&json!("asking"); 2]));
    while run["ask"]["topic"] == "budget" {
        run = world.settle(&["answer", run.id(), "continue"]);
    }
    let cost = |value: &serde_json::Value| value["cost_usd"].as_f64().unwrap_or(0.0);
    let (mut run, today) = (run.offers("proven"), cost(&world.darn(&["budget"]).json()["today"]));
    let sum: f64 = each(&run, "/usage").into_iter().map(cost).sum();
    assert!(sum > 0.0 && (cost(&run["usage"]) - sum).abs() < 1e-9 && (today - sum).abs() < 1e-9, "{sum} {today}");

    run = world.settle(&["reply", run.id(), "Look again."]);
    while run["ask"]["topic"] == "budget" {
        run = world.settle(&["answer", run.id(), "continue"]);
    }
    let last =
        model.requests().into_iter().map(|request| request.body.to_string()).rfind(|body| body.contains("Look again."));
    assert!(last.unwrap().contains("The first thing that I said."));
}

#[test]
fn a_race_that_cannot_be_run_is_refused_before_it_starts() {
    let world = World::new();
    enter(&world);
    let repo = world.sample();
    let fix = |flags: &[&str]| repo.darn(&[&["fix", "1"], flags].concat());
    fix(&[&ALL[..], &["--attempts", "2"]].concat())
        .fails("bad_race")
        .says("3 agents cannot share 2 attempts", "each agent");
    fix(&["--escalate"]).fails("bad_race").says("for a race", "several agents");
    fix(&[&ALL[..], &["--model", "large"]].concat()).fails("bad_race").says("One model", "NAME:MODEL");
    fix(&["--agent", "right", "--agent", "nobody"]).json_with_status(1);
    for flags in [&["fix", "1", "--attempts", "9"][..], &["task", "Tidy", "--agent", "right", "--agent", "wrong"]] {
        assert_eq!(repo.darn(flags).json_with_status(2)["error"]["code"], "usage");
    }
    assert!(world.darn(&["list"]).runs().is_empty());
}
