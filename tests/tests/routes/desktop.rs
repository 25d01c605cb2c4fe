//! The desktop route, against dunst.

use std::fs;

use darn_tests::{Agent, Desktop, Problem, Script, Text, Turn, Wire, World, read, sample, stdout, until, write};
use serde_json::{Value, json};

use crate::scene::{QUESTION, add_hook, ask, asking, crash, listed, refusal, warning};

/// What the window says to the supervisor, and hears from it.
struct Window(Wire);

impl Window {
    fn connect(world: &World) -> Self {
        Self(Wire::window(world))
    }

    fn call(&mut self, method: &str, params: Value) {
        assert_eq!(self.0.call(method, params)["result"], true);
    }

    /// The run that it is next told to show.
    fn opened(&mut self) -> Value {
        self.0.event(|event| event["type"] == "open")["run"].take()
    }
}

/// A dunst that reads markup. It offers buttons through a menu program, which picks the line that `press` names.
fn full_desktop(world: &World) -> Desktop<'_> {
    let menu = "#!/bin/sh\ncd\ncat >menu\nuntil [ -s button ]; do [ -d /proc/$PPID ] || exit; sleep 0.1; done\n\
        mv button pressed\ngrep -F -f pressed menu\n";
    write(world.path("bin/menu"), menu);
    let settings = format!("[global]\nmarkup = full\ndmenu = {}", world.path("bin/menu").display());
    let start = format!("#!/bin/sh\necho '{settings}' >>\"$2\"\nPATH=${{PATH#*:}}\nexec dunst \"$@\"\n");
    write(world.path("bin/dunst"), &start);
    world.desktop()
}

fn press(world: &World, button: &str) {
    write(world.path("home/button"), button);
    stdout(world.command("dunstctl").arg("context"));
}

/// How many notifications have left the screen.
fn closed(world: &World) -> usize {
    stdout(world.command("dunstctl").args(["count", "history"])).parse().unwrap()
}

#[track_caller]
fn until_shown(desktop: &Desktop, count: usize) {
    until(&format!("{count} notifications are shown"), || desktop.notifications_shown() == count);
}

#[test]
fn a_click_opens_the_run_and_a_stale_one_is_withdrawn_even_after_a_kill() {
    let world = World::new();
    let desktop = full_desktop(&world);
    let repo = asking(&world, QUESTION);
    let mut window = Window::connect(&world);
    let clicked = ask(&repo, "<b>A</b> & B", &[]);
    assert_eq!(warning(&clicked), None);
    desktop.click_notification();
    assert_eq!(window.opened(), clicked.id());
    until_shown(&desktop, 0);

    let before = ask(&repo, "Before", &[]);
    until_shown(&desktop, 1);
    let stale = ask(&repo, "Stale", &[]);
    until_shown(&desktop, 2);
    world.darn(&["cancel", stale.id()]).run();
    until_shown(&desktop, 1);
    crash(&world);
    world.darn(&["cancel", before.id()]).run();
    until_shown(&desktop, 0);

    ask(&repo, "Last", &[]);
    until_shown(&desktop, 1);
    let mut shown = desktop.take_notifications();
    shown.sort();
    let titles = ["&lt;b&gt;A&lt;/b&gt; &amp; B", "Before", "Last", "Stale"];
    assert_eq!(shown, titles.map(|title| format!("The agent has a question\nstats: {title}\n{QUESTION}")));
}

#[test]
fn the_run_on_screen_is_told_of_everywhere_but_on_the_desktop() {
    let world = World::new();
    let desktop = world.desktop();
    let repo = asking(&world, QUESTION);
    let hook = add_hook(&world, "plain", "json", "/");
    let scripts = world.agent("mine", Agent::new().on("analyse", "hold start", json!({"question": QUESTION})));
    let watched = repo.start(&["fix", "--text", "Watched"]);
    let mut window = Window::connect(&world);
    window.call("window.viewing", json!({"run": watched.id()}));
    scripts.release("start");
    assert_eq!(hook.taken_until(watched.id()), [[watched.id()]]);

    // This dunst reads no markup, so it is sent none.
    ask(&repo, "A & B", &[]);
    until_shown(&desktop, 1);
    assert_eq!(desktop.take_notifications(), [format!("The agent has a question\nstats: A & B\n{QUESTION}")]);
}

#[test]
fn with_no_desktop_darn_says_so_and_a_later_one_gets_a_group() {
    let world = World::new();
    let repo = asking(&world, QUESTION);
    let plain = "Darn is not in a desktop session, so it cannot show notifications.";
    let doctor: Value = serde_json::from_slice(&world.darn(&["doctor", "--json"]).output().stdout).unwrap();
    let check = doctor["checks"].items().iter().find(|check| check["name"] == "notifications").unwrap();
    assert_eq!([&check["status"], &check["message"]], ["warning", plain]);
    Problem::expect(&refusal(&world, "desktop"), "no_notifications").says(plain, "webhook");
    let runs = ["A", "B"].map(|title| ask(&repo, title, &[]));
    assert!(warning(&runs[0]).unwrap().contains(plain));
    world.configure(json!({"notify": {"default": []}}));
    assert_eq!(warning(&ask(&repo, "Quiet", &[])), None);
    let last = ask(&repo, "C", &["--notify", "desktop"]);
    world.shutdown();

    let desktop = world.desktop();
    let mut window = Window::connect(&world);
    assert_eq!(
        listed(&world, "desktop"),
        json!({"name": "desktop", "kind": "desktop", "default": false, "error": null})
    );
    desktop.click_notification();
    assert_eq!(window.opened(), Value::Null);
    let line = |id, title| format!("The agent has a question ({id}): stats: {title}");
    let lines = [line(runs[0].id(), "A"), line(runs[1].id(), "B"), line(last.id(), "C")];
    assert_eq!(desktop.take_notifications(), [format!("3 runs need you\n{}", lines.join("\n"))]);
}

#[test]
fn a_permission_is_answered_from_its_notification() {
    let world = World::new();
    let desktop = full_desktop(&world);
    let commands = ["touch allowed", "touch denied", "touch first\ntouch second"];
    let turn = commands.iter().fold(Turn::new(), |turn, command| turn.shell(command));
    let _model = world.claude(Script::new().on("fix", turn.report(sample::change())));
    let repo = world.local_repo("stats", sample::FILES);
    let run = repo.start(&["task", "Make files", "--safe"]);
    let asks = |command: &str| {
        until(&format!("the agent asks to run {command}"), || world.show(&run)["ask"]["text"] == command);
        until("only its notification is shown", || {
            let earlier = commands.iter().position(|other| *other == command).unwrap();
            closed(&world) == earlier && desktop.notifications_shown() == 1
        });
    };
    let buttons = || -> Vec<String> {
        read(world.path("home/menu")).lines().map(|line| line[1..].split(" (").next().unwrap().to_owned()).collect()
    };

    asks(commands[0]);
    press(&world, "Allow once");
    asks(commands[1]);
    let mut offered = buttons();
    offered.sort();
    assert_eq!(offered, ["Allow for run", "Allow once", "Deny", "Open"]);
    press(&world, "Deny");

    // A command that the notification cannot show as it is has to be read in the window.
    asks(commands[2]);
    let mut window = Window::connect(&world);
    press(&world, "Open");
    assert_eq!(window.opened(), run.id());
    assert_eq!(buttons(), ["Open"]);
    let worktree = world.show(&run).asks("permission").worktree();
    assert_eq!(
        ["allowed", "denied", "first"].map(|name| fs::exists(worktree.join(name)).unwrap()),
        [true, false, false]
    );
    assert!(
        desktop
            .take_notifications()
            .contains(&"The agent asks to run a command\nstats: Make files\ntouch allowed".into())
    );
}

#[test]
fn a_button_answers_only_the_command_that_it_was_shown_with() {
    let world = World::new();
    let desktop = full_desktop(&world);
    write(world.path("agent/main.py"), include_str!("two_at_once.py"));
    let command = json!(["python3", world.path("agent/main.py")]);
    let agent = json!({"protocol": "acp", "command": command, "read": [world.path("agent")]});
    world.configure(json!({"default_agent": "mine", "agents": {"mine": agent}}));
    let run = world.local_repo("stats", sample::FILES).settle(&["task", "Ask twice", "--safe"]).asks("permission");
    until("both commands wait", || world.said(&run).contains("Asked."));
    until_shown(&desktop, 1);

    // The first command's buttons are open while it is answered elsewhere.
    stdout(world.command("dunstctl").arg("context"));
    until("the menu is open", || fs::read_to_string(world.path("home/menu")).is_ok_and(|menu| menu.contains("Allow")));
    assert_eq!(world.darn(&["answer", run.id(), "allow_once"]).run()["ask"]["text"], "touch second");
    write(world.path("home/button"), "Allow for run");
    until("only the second command is shown", || closed(&world) == 1 && desktop.notifications_shown() == 1);
    assert_eq!(world.show(&run)["ask"]["text"], "touch second");

    // dunst opens one menu at a time.
    until("the second command is answered", || {
        press(&world, "Allow once");
        world.show(&run)["ask"]["text"] != "touch second"
    });
    let notes = world.darn(&["log", run.id()]).printed();
    assert!(notes.contains("You allowed `touch second` once."), "{notes}");
}
