//! The API as the window uses it: events and waits across a link.

use std::process::Stdio;

use darn_tests::{Agent, Daemon, Text, Wire, World, descendants, until};
use serde_json::{Value, json};

use crate::host::{Host, own_id};

#[test]
fn events_name_the_machine_and_a_snapshot_follows_each_change_of_the_link() {
    let laptop = World::new();
    let (host, scripts) = Host::added(&laptop, Agent::fixer().before("analyse", "hold start"));
    let mut window = Wire::window(&laptop);
    let run = laptop.sample().start(&["fix", "1", "--machine", "box"]);
    assert_eq!(window.event(|event| event["type"] == "run")["run"]["id"], run.id());
    assert_eq!(window.event(|event| event["type"] == "log")["run"], run.id());
    laptop.hear(&run, "Holding at start.");

    host.cut();
    let away = window.event(|event| event["type"] == "snapshot");
    assert_eq!((&away["machines"][0]["state"], away["runs"].items().len()), (&json!("offline"), 1));
    assert_eq!(away["runs"][0]["stale_since"].as_i64().unwrap(), away["machines"][0]["seen_at"]);
    scripts.release("start");
    host.world.darn(&["wait", own_id(&run)]).run().offers("proven");
    host.mend();
    let back = window.event(|event| event["type"] == "snapshot");
    assert!(back["seq"].as_u64() > away["seq"].as_u64());
    assert_eq!((&back["machines"][0]["state"], back["runs"].items().len()), (&json!("online"), 1));
    assert_eq!((&back["runs"][0]["state"], &back["runs"][0]["stale_since"]), (&json!("needs_you"), &Value::Null));

    let refused = window.call("agents.login_command", json!({"agent": "theirs", "machine": "box"}));
    assert_eq!(refused["error"]["code"], "not_remote");
    assert_eq!(window.call("runs.list", json!({"machine": 7}))["error"]["code"], "bad_request");
}

#[test]
fn a_saved_view_named_run_crosses_a_link_unaltered() {
    let laptop = World::new();
    let (_host, _) = Host::added(&laptop, Agent::fixer());
    let mut wire = Wire::connect(&laptop);
    let changes = json!([{"path": ["views", "run"], "value": "label:bug"}]);
    let changed = wire.call("settings.change", json!({"changes": changes, "machine": "box"}));
    assert_eq!(changed["result"]["values"]["views"], json!({"run": "label:bug"}), "{changed}");
    assert_eq!(wire.call("settings.show", json!({}))["result"]["values"]["views"], Value::Null);
}

#[test]
fn waits_that_are_given_up_leave_room_on_the_link() {
    let laptop = World::new();
    let (_host, scripts) = Host::added(&laptop, Agent::fixer().before("analyse", "hold start"));
    let run = laptop.sample().start(&["fix", "1", "--machine", "box"]);
    // Together these are more than one connection may have waiting.
    for _ in 0..2 {
        let mut wire = Wire::connect(&laptop);
        let waits: Vec<_> = (0..600).map(|_| wire.send("runs.wait", json!({"run": run.id()}))).collect();
        let shown = wire.send("runs.show", json!({"run": run.id()}));
        assert_eq!(wire.next(|_| true)["id"], shown);
        assert_eq!(wire.call("calls.cancel", json!({"call": waits[0]}))["result"], true);
    }
    scripts.release("start");
    laptop.wait(&run).offers("proven");
}

#[test]
fn two_machines_that_add_each_other_list_each_run_once() {
    let laptop = World::new();
    let (host, _) = Host::added(&laptop, Agent::new().on("analyse", "", json!({"question": "Which?"})));
    // The second sshd leads to the laptop's own supervisor.
    let back = Host::new(&host.world);
    back.world.set_var("DARN_HOME", laptop.path("darn"));
    back.apply_environment();
    back.world.set_var("DARN_HOME", back.world.path("darn"));
    host.world.darn(&["machine", "add", "laptop"]).json();

    let run = laptop.sample().settle(&["fix", "1", "--machine", "box"]).asks("question");
    let ids =
        |world: &World| -> Vec<_> { world.darn(&["list"]).runs().iter().map(|run| run.id().to_owned()).collect() };
    assert_eq!((ids(&laptop), ids(&host.world)), (vec![run.id().to_owned()], vec![own_id(&run).to_owned()]));
    let seq = || Wire::window(&laptop).event(|_| true)["seq"].clone();
    until("no event goes in a circle", || seq() == seq());

    std::fs::copy(host.world.path("bin/ssh"), laptop.path("bin/ssh")).unwrap();
    laptop.darn(&["machine", "add", "self"]).fails("bad_target").says("this very supervisor", "another machine");
}

#[test]
fn with_no_machine_nothing_is_started_or_written() {
    let laptop = World::new();
    let host = Host::new(&laptop);
    laptop.agent("mine", Agent::fixer());
    let run = laptop.sample().settle(&["fix", "1"]).offers("proven");
    assert_eq!((&run["machine"], &run["stale_since"]), (&Value::Null, &Value::Null));
    assert!(descendants(laptop.supervisor()).iter().all(|(_, name)| name != "ssh") && host.calls() == 0);
    assert!(!laptop.path("darn/machines").exists() && !laptop.path("darn/listeners").exists());
}

#[test]
fn stdio_greets_then_answers_what_was_asked_before_its_input_ended() {
    let world = World::new();
    let printed = world.darn(&["stdio"]).stdin("{\"id\": 7, \"method\": \"runs.list\"}\n").printed();
    let lines: Vec<Value> = printed.trim().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(lines[0]["supervisor"], world.darn(&["status"]).json()["version"]);
    assert_eq!(lines[1..], [json!({"id": 7, "result": []})]);

    // The supervisor that it starts is not in its process group.
    world.shutdown();
    let mut link = Daemon::start(world.darn(&["stdio"]).into_command().stdin(Stdio::piped()).stdout(Stdio::piped()));
    link.first_line();
    let supervisor = world.supervisor();
    drop(link);
    assert_eq!(world.supervisor(), supervisor);
}
