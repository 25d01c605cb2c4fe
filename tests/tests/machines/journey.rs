//! A whole fix on another machine.

use std::{fs::File, process::Stdio};

use darn_tests::{Agent, Text, World, eventually, is_alive, kill, read, until};
use serde_json::{Value, json};

use crate::host::{Host, machine, own_id, until_it_is};

#[test]
fn a_whole_fix_goes_on_while_the_link_is_cut() {
    let laptop = World::new();
    let ask = r#"[ $TURN -gt 1 ] || { report '{"question": "Which type?", "options": ["Float", "Decimal"]}'; exit; }"#;
    let agent = Agent::fixer().before("analyse", ask).before("fix", "hold fix; echo 'Said while nobody listened.'");
    let (host, scripts) = Host::added(&laptop, agent);
    let repo = laptop.sample();

    // The laptop has no agent, and the machine no clone.
    let run = repo.settle(&["fix", "1", "--machine", "box"]).asks("question");
    assert_eq!((&run["machine"], &run["agent"]), (&json!("box"), &json!("theirs")));
    assert!(run.worktree().starts_with(host.world.path("darn")), "{}", run["worktree"]);
    laptop.darn(&["answer", run.id(), "Float"]).run();
    laptop.hear(&run, "Holding at fix.");
    let background = |args: &[&str], name| {
        let mut command = laptop.darn(&[args, &["--json"]].concat()).into_command();
        command.stdout(File::create(laptop.path(name)).unwrap()).stderr(Stdio::null()).spawn().unwrap()
    };
    let mut readers =
        [background(&["log", run.id(), "--follow"], "followed"), background(&["wait", run.id()], "waited")];
    until("the log is followed", || read(laptop.path("followed")).contains("Holding at fix."));

    let supervisor = host.world.supervisor();
    host.cut();
    until_it_is(&laptop, "offline");
    let stale = laptop.show(&run).is("working");
    assert_eq!(stale["stale_since"].as_i64().unwrap(), machine(&laptop)["seen_at"]);
    assert!(laptop.darn(&["show", run.id()]).printed().contains("box is offline, so this may be out of date"));
    laptop.darn(&["cancel", run.id()]).fails("machine_offline").says("Could not reach box", "ssh box");
    laptop.darn(&["--machine", "box", "agent", "list"]).fails("machine_offline");
    laptop.darn(&["wait", run.id(), "--timeout", "0.2"]).fails("timeout").says("box went offline", "machine list");

    scripts.release("fix");
    let there = host.world.darn(&["wait", own_id(&run)]).run().offers("proven");
    assert_eq!(host.world.supervisor(), supervisor);
    laptop.show(&run).is("working");

    host.mend();
    for reader in &mut readers {
        assert!(eventually("the command ends", || reader.try_wait().unwrap()).success());
    }
    let lines: Vec<Value> =
        read(laptop.path("followed")).lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(lines, host.world.darn(&["log", there.id()]).json().items());
    assert_eq!(laptop.said(&run).matches("Said while nobody listened.").count(), 1);
    let waited: Value = serde_json::from_str(&read(laptop.path("waited"))).unwrap();
    assert_eq!((&waited["id"], &waited["proposal"]), (&run["id"], &there["proposal"]));

    assert!(laptop.darn(&["diff", run.id()]).printed().contains("+    return sum(numbers) / len(numbers)"));
    let shell =
        laptop.darn(&["shell", run.id()]).stdin("python3 -c 'import stats; print(stats.mean([1, 4]))'\n").json();
    assert!(shell["text"].text().contains("2.5"), "{shell}");
    repo.assert_nothing_published();
    laptop.darn(&["approve", run.id(), "--digest", "0000000"]).fails("stale_digest").says("On box: ", "");
    let proven = laptop.wait(&run).offers("proven");
    let published = laptop.approve(&proven).is("in_review");
    assert_eq!(published["pr_url"], repo.assert_published(&proven).url);

    // The pull request stays with the machine that follows it, whose own name for the run works here too.
    assert_eq!(repo.start(&["fix", "PR#2"]).id(), run.id());
    assert_eq!(laptop.darn(&["show", own_id(&run)]).run().id(), run.id());
    assert_eq!(laptop.darn(&["list"]).run().id(), run.id());
    assert_eq!(laptop.darn(&["list", "--machine", "local"]).json(), json!([]));
}

#[test]
fn either_supervisor_may_die_and_runs_are_remembered_meanwhile() {
    let laptop = World::new();
    let (host, scripts) = Host::added(&laptop, Agent::fixer().before("fix", "hold fix"));
    let run = laptop.hear(&laptop.sample().start(&["fix", "1", "--machine", "box"]), "Holding at fix.");

    host.cut();
    until_it_is(&laptop, "offline");
    for supervisor in [laptop.supervisor(), host.world.supervisor()] {
        kill(supervisor);
        until("the supervisor has ended", || !is_alive(supervisor));
    }
    let remembered = laptop.darn(&["list"]).run().is("working");
    assert!(remembered.id() == run.id() && remembered["stale_since"].is_i64(), "{}", *remembered);
    assert!(laptop.darn(&["list"]).printed().contains(" ago)"));

    // The link starts the machine's supervisor, which takes the run up again.
    scripts.release("fix");
    host.mend();
    laptop.wait(&run).offers("proven");

    laptop.darn(&["machine", "remove", "box"]).json();
    assert_eq!(laptop.darn(&["list"]).json(), json!([]));
    laptop.darn(&["show", run.id()]).fails("no_machine").says("`box`", "darn machine add");
    assert!(!read(laptop.path("darn/config.toml")).contains("machines"));
    let is_empty = |folder: std::path::PathBuf| folder.read_dir().unwrap().next().is_none();
    until("both forget each other", || {
        is_empty(laptop.path("darn/machines")) && is_empty(host.world.path("darn/listeners"))
    });
    host.world.darn(&["show", own_id(&run)]).run().offers("proven");
}
