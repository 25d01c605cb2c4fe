//! A machine's notifications on the laptop's desktop, against dunst.

use darn_tests::{Agent, Desktop, Run, Wire, World, is_alive, kill, read, stdout, until, write};
use serde_json::json;

use crate::host::{Host, own_id, until_it_is};

#[track_caller]
fn until_shown(desktop: &Desktop, count: usize) {
    until(&format!("{count} notifications are shown"), || desktop.notifications_shown() == count);
}

#[test]
fn each_is_shown_once_whatever_becomes_of_the_link() {
    let laptop = World::new();
    let desktop = laptop.desktop();
    let hold = r#"hold "$(echo "$PROMPT" | grep -o -m1 'Case[A-Z]' | head -n 1)""#;
    let (host, scripts) = Host::added(&laptop, Agent::new().on("fix", hold, json!({"question": "Which?"})));
    let start = |name| laptop.darn(&["task", name, "--scratch", "--machine", "box"]).run();
    let [first, away, settled, viewed] = ["CaseA", "CaseB", "CaseC", "CaseD"].map(start);
    let stop = |name, run: &Run| {
        scripts.release(name);
        host.world.darn(&["wait", own_id(run)]).run().asks("question");
    };
    assert_eq!(laptop.show(&first)["warnings"], json!([]));
    stop("CaseA", &first);
    until_shown(&desktop, 1);

    // One falls due while the link is down, and another is over before it is back.
    host.cut();
    until_it_is(&laptop, "offline");
    stop("CaseB", &away);
    stop("CaseC", &settled);
    host.world.darn(&["cancel", own_id(&settled)]).run();
    host.mend();
    until_shown(&desktop, 2);

    host.cut();
    until_it_is(&laptop, "offline");
    let supervisor = laptop.supervisor();
    kill(supervisor);
    until("the supervisor has ended", || !is_alive(supervisor));
    host.world.darn(&["cancel", own_id(&first)]).run();
    host.mend();
    let mut window = Wire::window(&laptop);
    until_shown(&desktop, 1);
    laptop.darn(&["cancel", away.id()]).run();
    until_shown(&desktop, 0);

    window.call("window.viewing", json!({"run": viewed.id()}));
    stop("CaseD", &viewed);
    let last = start("CaseE");
    stop("CaseE", &last);
    desktop.click_notification();
    assert_eq!(window.event(|event| event["type"] == "open")["run"], last.id());

    let mut shown = desktop.take_notifications();
    shown.sort_by_key(|text| text.split_once("Case").map(|(_, name)| name.to_owned()));
    let told =
        |(run, name): (&Run, _)| format!("The agent has a question, on box\nscratch-{}: {name}\nWhich?", own_id(run));
    assert_eq!(shown, [(&first, "CaseA"), (&away, "CaseB"), (&last, "CaseE")].map(told));
}

#[test]
fn a_button_allows_a_command_on_the_machine() {
    let laptop = World::new();
    // dunst offers buttons through a menu program.
    write(laptop.path("bin/menu"), "#!/bin/sh\ngrep -F 'Allow once'\n");
    let start = format!("echo '[global]\ndmenu = {}' >>\"$2\"", laptop.path("bin/menu").display());
    write(laptop.path("bin/dunst"), &format!("#!/bin/sh\n{start}\nPATH=${{PATH#*:}}\nexec dunst \"$@\"\n"));
    let desktop = laptop.desktop();
    let (host, _) = Host::added(&laptop, Agent::new());
    let folder = host.world.path("agent");
    write(folder.join("main.py"), &read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/routes/two_at_once.py")));
    let agent = json!({"protocol": "acp", "command": ["python3", folder.join("main.py")], "read": [folder]});
    host.world.configure(json!({"default_agent": "asks", "agents": {"asks": agent}}));

    let run = laptop.settle(&["task", "Ask twice", "--scratch", "--safe", "--machine", "box"]).asks("permission");
    assert_eq!(run["ask"]["text"], "touch first");
    until_shown(&desktop, 1);
    stdout(laptop.command("dunstctl").arg("context"));
    until("the next command asks", || laptop.show(&run)["ask"]["text"] == "touch second");
    assert!(laptop.darn(&["log", run.id()]).printed().contains("You allowed `touch first` once."));
}
