//! A proof waits no longer than it must, and shows what it waits for.

use std::{io::Read, process::Stdio};

use darn_tests::{Agent, Daemon, Repo, Run, Text, Wire, World, eventually, sample, write};
use serde_json::{Value, json};

/// Each step of the proof, with the name of its output, which is another whenever the command really runs.
fn outputs(run: &Run) -> Vec<(String, String)> {
    let steps = run["proof"]["steps"].items().iter();
    steps
        .map(|step| (format!("{} {}", step["side"].text(), step["purpose"].text()), step["output"].text().into()))
        .collect()
}

fn run_again(earlier: &Run, later: &Run) -> Vec<String> {
    outputs(later).into_iter().filter(|step| !outputs(earlier).contains(step)).map(|step| step.0).collect()
}

fn on_a_branch<'a>(world: &'a World, files: &[(&str, &str)]) -> Repo<'a> {
    let repo = world.repo("stats", &[sample::FILES, files].concat());
    repo.git(&["switch", "--quiet", "--create", "fix"]);
    let script = format!("{}\n{}", sample::ADD_TEST, sample::FIX);
    darn_tests::stdout(world.command("sh").args(["-c", &script]).current_dir(&repo.path));
    repo.commit("Keep the fraction", &[]);
    repo
}

#[test]
fn no_command_runs_again_on_the_same_files_unless_the_user_asks() {
    let world = World::new();
    world.agent("mine", Agent::fixer());
    let repo = world.sample();
    repo.commit("Include", &[(".worktreeinclude", ".env\n")]);
    repo.push("main");
    write(repo.path.join(".env"), "MODE=one\n");
    let fix = || repo.settle(&["fix", &repo.issue(sample::TITLE, "").to_string()]).offers("proven");
    let (first, second) = (fix(), fix());
    assert_eq!(run_again(&first, &second), [""; 0]);
    assert!(world.darn(&["output", second.id(), &outputs(&second)[0].1]).printed().contains("AssertionError"));
    assert!(world.log(&second, "note").iter().any(|note| note["text"].text().contains("on the same files before")));

    let retried = world.settle(&["retry", second.id(), "--stage", "prove"]).offers("proven");
    assert_eq!(run_again(&second, &retried), ["red test", "green test", "red test", "green suite"]);

    // What a command sees beside its tree counts too: the files from the clone, and the installed programs.
    write(repo.path.join(".env"), "MODE=another\n");
    let third = fix();
    assert_eq!(run_again(&retried, &third).len(), 5);
    write(world.path("bin/new-tool"), "#!/bin/sh\n");
    let fourth = fix();
    assert_eq!(run_again(&third, &fourth).len(), 5);
    std::fs::write(world.path("bin/new-tool"), "#!/bin/sh\nexit 1\n").unwrap();
    assert_eq!(run_again(&fourth, &fix()).len(), 5);
}

const HANGS: &str = "import time\nimport unittest\n\n\nclass Zz(unittest.TestCase):\n    def test_slow(self):\n        \
    print('Still at it, with ghp_' + 'a1B2' * 9, flush=True)\n        time.sleep(600)\n";

fn running(world: &World, run: &Run) -> Vec<Value> {
    Wire::connect(world).call("runs.running", json!({"run": run.id()}))["result"].items().to_vec()
}

#[test]
fn commands_run_side_by_side_and_show_their_output_and_their_count() {
    for (most, titles) in [
        (1, &["The test, without the fix"][..]),
        (3, &["The suite, on the base", "The test, with the change", "The test, without the fix"]),
    ] {
        let world = World::new();
        world.configure(json!({"limits": {"commands": most}}));
        let repo = on_a_branch(&world, &[("tests/test_zz.py", HANGS)]);
        let _verify = Daemon::start(
            repo.darn(&["verify", "--base", "main", "--head", "fix"]).into_command().stdout(Stdio::null()),
        );
        let run = eventually("it has started", || world.darn(&["list"]).runs().pop());
        let all = eventually("all are at the slow test", || {
            let all = running(&world, &run);
            let is_there =
                |it: &Value| it["text"].text().contains("Still at it") && it["tests"]["passed"].as_u64() > Some(0);
            (all.len() >= most && all.iter().all(is_there)).then_some(all)
        });
        let mut found: Vec<_> = all.iter().map(|command| command["title"].text()).collect();
        found.sort_unstable();
        assert_eq!(found, titles);
        let red = all.iter().find(|command| command["title"] == "The test, without the fix").unwrap();
        assert_eq!(red["tests"], json!({"passed": 1, "failed": 1}));
        let whole = world.darn(&["output", run.id(), red["output"].text()]).printed();
        assert!(whole.contains("Still at it") && !format!("{whole} {all:?}").contains("a1B2a1B2"), "{whole}");
        world.settle(&["cancel", run.id()]);
        eventually("none is left", || running(&world, &run).is_empty().then_some(()));
    }
}

#[test]
fn following_a_log_shows_a_set_up_as_it_prints() {
    let world = World::new();
    world.agent("mine", Agent::fixer());
    let repo = world.sample();
    repo.commit("Set up", &[(".darn/config.toml", "setup = 'echo Fetched $((6 * 7)) packages; sleep 600'\n")]);
    repo.push("main");
    let run = repo.start(&["fix", "1"]);
    let mut follow = world.darn(&["log", run.id(), "--follow"]).into_command();
    let mut follow = follow.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut printed, mut errors) = (String::new(), follow.stderr.take().unwrap());
    while !printed.contains("Fetched 42 packages") {
        let mut byte = [0];
        errors.read_exact(&mut byte).unwrap();
        printed.push(byte[0].into());
    }
    assert!(printed.starts_with("running: The set-up"), "{printed}");
    world.settle(&["cancel", run.id()]);
    follow.wait().unwrap();
}
