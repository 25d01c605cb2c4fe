//! What a person at a terminal gets.

use std::fs;

use crate::{User, attached::Attached};

fn on_terminal(user: &User, args: &[&str], vars: &[(&str, &str)]) -> Attached {
    let mut command = user.command(args);
    command.env("TERM", "xterm").envs(vars.iter().copied());
    Attached::new(command)
}

fn screen(user: &User, args: &[&str], vars: &[(&str, &str)], last: &str) -> String {
    let mut terminal = on_terminal(user, args, vars);
    terminal.see(last);
    terminal.seen
}

#[test]
fn a_list_fits_its_terminal_in_colour_unless_that_is_refused() {
    let user = User::with_project();
    user.fix(&["--text", "合計が間違っています。足し算ではなく引き算をしています。直してください", "--step"]);
    user.fix(&["--text", "total \u{1}2\u{1b}[31msubtracts", "--step"]);

    let coloured = screen(&user, &["list"], &[], "Next:");
    assert!(coloured.contains("\x1b[33mneeds you\x1b[0m") && !coloured.contains("\x1b[31m"), "{coloured:?}");
    for vars in [[("NO_COLOR", "1")], [("TERM", "dumb")]] {
        let plain = screen(&user, &["list"], &vars, "Next:");
        assert!(!plain.contains('\x1b'), "{plain:?}");
        let lines: Vec<_> = plain.lines().collect();
        let columns = |text: &str| text.chars().map(|c| if c >= '\u{3000}' { 2 } else { 1 }).sum::<usize>();
        let status = columns(&lines[2][..lines[2].rfind("  ").unwrap() + 2]);
        assert!(lines[2].contains('…') && columns(lines[2]) <= 100, "{plain}");
        assert_eq!(Some(status), lines[0].find("STATUS"), "{plain}");
    }
    assert!(!user.text(&["list"]).contains('\x1b'));
    assert!(!screen(&user, &["list", "--json"], &[], "]\r\n").contains('\x1b'));
}

#[test]
fn approving_shows_the_diff_and_the_proof_and_takes_only_a_yes_to_what_was_shown() {
    let user = User::with_project();
    let id = &user.fix(&["--text", "total subtracts"]);
    let asked = || {
        let mut terminal = on_terminal(&user, &["approve", id], &[]);
        terminal.see("Publish exactly this? [y/N] ");
        terminal
    };
    let mut declined = asked();
    for shown in ["\x1b[32m+    return a + b", "\x1b[31m-    return a - b", "\x1b[32mproven", "Add in total"] {
        assert!(declined.seen.contains(shown), "{shown:?} in {}", declined.seen);
    }
    declined.press("\n");
    assert_eq!((declined.end(), &user.wait(id)["state"]), (Some(1), &"needs_you".into()));

    let mut overtaken = asked();
    user.json(&["edit", id, "--commit-message", "Other words"], 0);
    user.wait(id);
    overtaken.press("y\n");
    assert_eq!((overtaken.end(), &user.wait(id)["state"]), (Some(1), &"needs_you".into()));

    let mut accepted = asked();
    accepted.press("Yes\n");
    accepted.see("To finish by hand");
    assert_eq!((accepted.end(), &user.wait(id)["state"]), (Some(0), &"done".into()));
}

#[test]
fn whoever_waits_sees_what_the_run_is_doing() {
    let user = User::with_project();
    user.write(
        "../darn/config.toml",
        "[agents.slow]\nprotocol = 'command'\ncommand = ['sh', '-c', 'echo Thinking.; sleep 600']\n",
    );
    let run = user.json(&["fix", "--text", "total subtracts", "--agent", "slow"], 0);
    let id = run[0]["id"].as_str().unwrap();
    let mut terminals = [&["wait", id][..], &["log", id, "--follow"]].map(|args| on_terminal(&user, args, &[]));
    terminals.iter_mut().for_each(|terminal| terminal.see("◒ analyse · "));
    terminals[1].see("Thinking.");
    user.json(&["cancel", id], 0);
    for mut terminal in terminals {
        terminal.see("cancelled");
        assert!(terminal.seen.rsplit(" · ").next().unwrap().contains("\r\x1b[K"), "{:?}", terminal.seen);
    }
}

#[test]
fn a_bug_report_holds_no_secret_even_with_no_supervisor() {
    let user = User::new();
    let secrets = ["in-the-settings", "an-argument-7", "in-a-variable", "ghp_aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa"];
    let settings = "max_parallel = 3\n[agents.mine]\nprotocol = 'command'\ncommand = ['sh', 'an-argument-7']\n\
                    env = { model = 'in-the-settings', PIN = '1234' } # a-comment\n";
    user.write("../darn/config.toml", settings);
    user.write("../darn/logs/window.log", format!("It drew badly: {}\n", secrets.join(" ")));
    let report = |name: &str| {
        let done = user.command(&["doctor", "--report", name]).env("MY_TOKEN", secrets[2]).output().unwrap();
        assert!(done.status.success(), "{done:?}");
        let text = fs::read_to_string(user.folder().join(name)).unwrap();
        for hidden in secrets.iter().chain(&["'1234'", "\"1234\"", "a-comment", user.home.path().to_str().unwrap()]) {
            assert!(!text.contains(hidden), "{hidden} in {text}");
        }
        assert!(text.contains("max_parallel = 3") && text.contains("It drew badly: [masked]"), "{text}");
        text
    };
    assert!(report("first").contains("sandbox: bubblewrap"));
    assert_eq!(user.json(&["doctor", "--report", "first"], 1)["error"]["code"], "exists");
    user.json(&["shutdown"], 0);
    user.write("../darn/darn.db", [7; 9000]);
    assert!(report("second").contains("darn recover"));
}
