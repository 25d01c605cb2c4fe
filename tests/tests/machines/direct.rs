//! `darn --host`, with no supervisor on this machine.

use std::fs::File;

use darn_tests::{Agent, Text, World, eventually, is_alive, read, sample, until};
use serde_json::{Value, json};

use crate::host::Host;

#[test]
fn a_fix_is_started_followed_across_a_cut_and_approved() {
    let laptop = World::new();
    let host = Host::new(&laptop);
    let scripts = host.world.agent("theirs", Agent::fixer().before("fix", "hold fix"));
    let repo = laptop.sample();
    let there = |args: &[&str]| repo.darn(&[&["--host", "box"], args].concat());
    assert_eq!(there(&["status"]).json()["home"], host.world.path("darn").to_str().unwrap());
    assert_eq!(there(&["issues"]).json()[0]["title"], sample::TITLE);

    let run = there(&["fix", "1"]).run();
    let mut follow = there(&["log", run.id(), "--follow", "--json"]).into_command();
    let mut follow = follow.stdout(File::create(laptop.path("followed")).unwrap()).spawn().unwrap();
    until("the log is followed", || read(laptop.path("followed")).contains("Holding at fix."));
    host.cut();
    there(&["show", run.id()]).fails("machine_offline").says("Could not reach box", "ssh box");
    scripts.release("fix");
    host.world.wait(&run).offers("proven");
    host.mend();
    assert!(eventually("the log ends", || follow.try_wait().unwrap()).success());
    let lines: Vec<Value> =
        read(laptop.path("followed")).lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(lines, host.world.darn(&["log", run.id()]).json().items());

    let calls = host.calls();
    let proven = there(&["wait", run.id()]).run().offers("proven");
    assert_eq!(host.calls(), calls + 1);
    there(&["approve", run.id(), "--digest", proven.digest()]).run();
    there(&["wait", run.id()]).run().is("in_review");
    repo.assert_published(&proven);

    let supervisor = host.world.supervisor();
    assert_eq!(there(&["shutdown"]).json(), json!({"stopped": true, "pid": supervisor}));
    assert!(!is_alive(supervisor) && !laptop.path("darn/darn.lock").exists());
}

#[test]
fn what_cannot_be_done_elsewhere_is_wrong_usage_and_reaches_no_ssh() {
    let laptop = World::new();
    let host = Host::new(&laptop);
    for (args, cause) in [
        (&["--host=-v", "list"][..], "not a destination"),
        (&["--host", "me@-v", "list"], "not a destination"),
        (&["--host", "box true", "list"], "not a destination"),
        (&["--host", "box;true", "list"], "not a destination"),
        (&["--host", "", "list"], "not a destination"),
        (&["--host", "box:2222", "list"], "has a port"),
        (&["--host", "box", "list", "--machine", "box"], "both name"),
        (&["--host", "box"], "The window"),
        (&["--host", "box", "serve"], "its own machine"),
        (&["--host", "box", "agent", "login"], "its own machine"),
        (&["--host", "box", "repo", "add"], "not a full path"),
        (&["--host", "box", "skills", "install", "./mine"], "not a full path"),
        (&["--machine", "box", "machine", "list"], "this machine's own"),
    ] {
        let error = &laptop.darn(args).json_with_status(2)["error"];
        assert!(error["code"] == "usage" && error["message"].text().contains(cause), "{args:?}: {error}");
    }
    laptop.darn(&["machine", "add", "--", "-v"]).fails("bad_target");
    laptop.darn(&["machine", "add", "box", "--program", "darn' x"]).fails("bad_target");
    laptop.darn(&["machine", "add", "box", "--name", "local"]).fails("bad_name").says("`local`", "--name");
    laptop.configure(json!({"machines": {"typed": {"ssh": "-v"}}}));
    assert_eq!(laptop.darn(&["machine", "list"]).json()[0]["error"]["code"], "bad_target");
    assert_eq!(host.calls(), 0);
}
