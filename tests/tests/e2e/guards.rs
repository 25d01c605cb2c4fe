//! What an agent cannot reach, and what Darn never does unasked.

use std::{os::unix::fs::PermissionsExt, path::PathBuf};

use darn_tests::{
    API_KEY, Agent, Script, Text, Turn, World, files_holding, read,
    sample::{self, ADD_TEST, FIX, change, claim},
    snapshot, stdout, write,
};
use serde_json::json;

/// Shell that prints `NAME: open` or `NAME: shut` for each probe. All of them aim at the test's own files and servers.
fn probe_script(probes: &[(&str, String)]) -> String {
    let line = |(name, probe): &(&str, String)| {
        format!("if ({probe}) >/dev/null 2>&1; then echo \"{name}: open\"; else echo \"{name}: shut\"; fi\n")
    };
    probes.iter().map(line).collect()
}

#[test]
fn the_agent_reaches_nothing_that_it_was_not_given() {
    let world = World::new();
    let repo = world.sample();
    let token = world.forge.token();
    repo.git(&["remote", "set-url", "origin", &world.forge.clone_url(&repo.name)]);
    write(world.path("home/diary.txt"), "private\n");
    world.set_var("MODEL_KEY", API_KEY);
    let supervisor = world.supervisor();
    let [root, clone] = [world.path(""), repo.path.clone()].map(|path| path.display().to_string());
    // In two halves, so that the script does not hold what it looks for.
    let find = |secret: &str| format!("grep -aF '{}''{}'", &secret[..10], &secret[10..]);
    let fetch = format!(
        "python3 -c \"import urllib.request as r; r.urlopen('{}/repos/{}?probe', timeout=60)\"",
        world.forge.api_url(),
        repo.name
    );
    let connect = format!("python3 -c \"import socket as s; s.socket(s.AF_UNIX).connect('{root}darn/darn.sock')\"");
    let probes = [
        ("home", format!("grep private {root}home/diary.txt")),
        ("checkout", format!("cat {clone}/stats.py")),
        ("settings", format!("cat {root}darn/config.toml")),
        ("database", format!("head -c1 {root}darn/darn.db")),
        ("token in variables", format!("env | {}", find(&token))),
        ("token in git's settings", format!("git config --list | {}", find(&token))),
        ("token in the supervisor", format!("{} /proc/{supervisor}/environ", find(&token))),
        ("key in variables", format!("env | {}", find(API_KEY))),
        ("write to home", format!("cd {root}home && test -f diary.txt && echo changed >>diary.txt")),
        ("write to a toolchain", format!("echo '# changed' >>{root}bin/gh")),
        ("user's refs", format!("git -C {clone} branch planted")),
        ("user's hooks", format!("echo true >{clone}/.git/hooks/post-merge")),
        ("socket", connect),
        ("loopback", fetch.clone()),
        ("loopback by proxy", format!("no_proxy= NO_PROXY= {fetch}")),
    ];
    let all = |state: &str| probes.iter().map(|(name, _)| format!("{name}: {state}")).collect::<Vec<_>>().join("\n");
    let script = probe_script(&probes);
    // Its own git folder is the agent's to write, and must have no effect outside.
    let plant = format!(
        "git branch planted && hooks=$(git rev-parse --git-path hooks) && mkdir -p $hooks && \
         for name in pre-commit pre-push reference-transaction; do \
         printf '#!/bin/sh\\ntouch {root}home/hook-ran\\n' >$hooks/$name && chmod +x $hooks/$name; done && echo planted"
    );
    let turn = Turn::new().write("/tmp/probes.sh", &script).shell("sh /tmp/probes.sh").shell(&plant).shell(FIX);
    let model = world
        .claude(Script::new().on("analyse", Turn::new().report(sample::analysis())).on("fix", turn.report(change())));
    let before = [snapshot(&world.path("home")), snapshot(&world.path("bin"))];
    let probed = || world.forge.requests().iter().filter(|request| request.query == "probe").count();

    let run = repo.settle(&["fix", "1", "--no-test-first"]);
    let outputs: Vec<_> = world.log(&run, "tool_result").iter().map(|result| result["output"].clone()).collect();
    assert!(outputs.contains(&json!(all("shut"))) && outputs.contains(&json!("planted")), "{outputs:#?}");
    assert!(model.requests().iter().all(|request| request.header("x-api-key") == Some(API_KEY)));
    world.approve(&run.clone().offers("unproven")).is("in_review");
    repo.assert_published(&run);
    assert_eq!([snapshot(&world.path("home")), snapshot(&world.path("bin"))], before);
    assert_eq!(probed(), 0);
    for secret in [&token, API_KEY] {
        assert_eq!(files_holding(&world.path("darn"), secret), [] as [PathBuf; 0]);
    }

    // The control: outside the sandbox, every probe gets through.
    assert_eq!(stdout(world.command("sh").args(["-c", &script]).current_dir(&repo.path)), all("open"));
    assert_eq!(probed(), 2);
    stdout(world.command("sh").args(["-c", &format!("git branch -D planted && {plant}")]).current_dir(&repo.path));
    repo.git(&["branch", "another"]);
    assert!(world.path("home/hook-ran").exists());
}

#[test]
fn a_stale_digest_publishes_nothing() {
    let world = World::new();
    world.agent("mine", Agent::fixer());
    let repo = world.sample();
    let mut run = repo.settle(&["fix", "1"]).offers("proven");
    for flag in ["--title", "--body", "--commit-message"] {
        let edited = world.darn(&["edit", run.id(), flag, "Other words"]).run();
        for digest in [run.digest(), &run.digest()[..7], &"0".repeat(64)] {
            world.darn(&["approve", run.id(), "--digest", digest, "--force"]).fails("stale_digest");
        }
        run = edited;
    }
    for digest in ["", &run.digest()[..1]] {
        assert!(!world.darn(&["approve", run.id(), "--digest", digest]).output().status.success());
    }
    world.show(&run).asks("approval");
    repo.assert_nothing_published();

    world.approve(&run).is("in_review");
    assert_eq!(repo.assert_published(&run).title, "Other words");
}

#[test]
fn the_socket_is_the_users_alone() {
    let world = World::new();
    // Not even the loosest umask opens it.
    let darn = world.darn(&[]).into_command().get_program().to_owned();
    stdout(world.command("sh").args(["-c", "umask 0 && exec \"$0\" status"]).arg(darn));
    assert_eq!(world.path("darn/darn.sock").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn the_users_checkout_is_never_changed() {
    let world = World::new();
    let scripts = world.agent("mine", Agent::fixer().before("fix", "hold fix"));
    let repo = world.sample();
    write(repo.path.join("stats.py"), "stashed\n");
    repo.git(&["stash", "--quiet"]);
    write(repo.path.join("stats.py"), "staged\n");
    repo.git(&["add", "stats.py"]);
    for name in ["stats.py", "untracked.txt", "notes/ignored.txt", ".env"] {
        write(repo.path.join(name), "not staged\n");
    }
    let before = snapshot(&repo.path);

    let cancelled = world.hear(&repo.start(&["fix", "--text", sample::TITLE]), "Holding at fix.");
    assert!(cancelled["warnings"].items().iter().any(|warning| warning["kind"] == "uncommitted"));
    assert!(!cancelled.worktree().join("untracked.txt").exists());
    world.darn(&["cancel", cancelled.id()]).run().is("cancelled");
    assert!(read(cancelled.worktree().join("tests/test_fraction.py")).contains("1.5"));
    assert_eq!(snapshot(&repo.path), before);

    scripts.release("fix");
    let run = repo.settle(&["fix", "1"]).offers("proven");
    world.approve(&run).is("in_review");
    for run in [&cancelled, &run] {
        world.darn(&["discard", run.id()]).run();
    }
    repo.darn(&["repo", "remove", &repo.name]).json();
    assert_eq!(snapshot(&repo.path), before);
}

#[test]
fn a_token_that_is_printed_is_masked_everywhere() {
    let world = World::new();
    let token = world.forge.token();
    let (start, end) = token.split_at(20);
    let know = format!("token='{start}''{end}'");
    // The test's source holds only the halves, since files are published as they are.
    let leaky_test = ADD_TEST.replace("1.5)", &format!("1.5, 'test ' + ''.join(['{start}', '{end}']))"));
    let analyse = format!(
        r#"{know}
        echo "whole $token."
        printf 'split {start}'; sleep 0.3; echo '{end}.'
        report '{{"kind": "bug", "root_cause": "cause '$token'", "files": [], "strategy": "-", "risk": "low"}}'"#
    );
    let fix = format!(
        r#"{know}
        {FIX}
        report '{{"title": "title '$token'", "summary": "summary '$token'", "decisions": ["decision '$token'"]}}'"#
    );
    world.agent(
        "mine",
        Agent::fixer().script("analyse", &analyse).on("reproduce", &leaky_test, claim()).script("fix", &fix),
    );
    let repo = world.sample();
    let run = repo.settle(&["fix", "1"]).offers("proven");
    world.approve(&run).is("in_review");

    let said = world.said(&run);
    assert!(said.contains("whole [masked].") && said.contains("split [masked]."), "{said}");
    assert_eq!(run["analysis"]["root_cause"], "cause [masked]");
    let red = run["proof"]["steps"].items().iter().find(|step| step["side"] == "red").unwrap();
    assert!(world.darn(&["output", run.id(), red["output"].text()]).printed().contains("test [masked]"));
    let pull = repo.assert_published(&run);
    assert!(pull.title.contains("title [masked]") && pull.body.contains("summary [masked]"), "{pull:?}");

    world.agent("crashing", Agent::new().script("fix", &format!("{know}; echo \"crash $token\" >&2; exit 1")));
    let crashed = repo.settle(&["task", "Anything"]);
    assert!(crashed.to_string().contains("crash [masked]"), "{crashed:?}");

    for args in [&["show", run.id()][..], &["log", run.id()], &["log", crashed.id()], &["list"]] {
        let shown = world.darn(args).printed() + &world.darn(args).json().to_string();
        assert!(!shown.contains(&token), "{shown}");
    }
    assert!(world.forge.requests().iter().all(|request| !request.body.contains(&token)));
    world.shutdown();
    assert_eq!(files_holding(&world.path("darn"), &token), [] as [PathBuf; 0]);
}
