use std::{
    fs::{self, File},
    process::Output,
};

use rustix::{
    process::Signal,
    termios::{Winsize, tcsetwinsize},
};

use crate::{
    User,
    attached::{Attached, eventually},
};

fn paused_run(user: &User) -> String {
    user.fix(&["--text", "total subtracts", "--step"])
}

fn piped(user: &User, args: &[&str], input: &[u8]) -> Output {
    user.write("../input", input);
    user.command(args).stdin(File::open(user.home.path().join("input")).unwrap()).output().unwrap()
}

#[test]
fn a_terminal_is_resized_and_restored_after_a_detach_a_signal_and_an_exit() {
    let user = User::with_project();
    let id = &paused_run(&user);
    let mut first = Attached::shell(&user, id);
    first.press("kept=7; stty size\r");
    first.see("30 100");
    tcsetwinsize(&first.keys, Winsize { ws_row: 40, ws_col: 132, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
    first.signal(Signal::WINCH);
    first.press("until stty size | grep -qx '40 132'; do sleep 0.05; done; echo wide-$kept\r");
    first.see("wide-7");
    first.press("\x1d");
    assert_eq!(first.end(), Some(0));

    let mut second = Attached::shell(&user, id);
    second.see("wide-7");
    second.signal(Signal::TERM);
    assert_eq!(second.end(), Some(143));

    let mut third = Attached::shell(&user, id);
    third.press("exit $kept\r");
    assert_eq!(third.end(), Some(7));
}

#[test]
fn piped_commands_run_to_their_end_and_give_plain_text() {
    let user = User::with_project();
    let id = &paused_run(&user);
    let output =
        piped(&user, &["shell", id], b"sleep 1; printf '\\033[31mred\\033]0;title\\007-%s\\n' $((6 * 7))\n(exit 3)");
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(text.contains("red-42\n") && !text.contains(['\x1b', '\r']), "{text:?}");
    assert_eq!(output.status.code(), Some(3));

    let output = piped(&user, &["shell", id, "--json"], b"echo in-$PWD; cat\n");
    let value: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(value["exit"] == 0 && value["text"].as_str().unwrap().contains("in-/darn/repo"), "{value}");
}

#[test]
fn lines_bytes_and_pastes_are_sent_and_read_back() {
    let user = User::with_project();
    let id = &paused_run(&user);
    let see = |from: &str, text: &str| {
        eventually(text, || user.text(&["terminal", "read", id, "--from", from]).contains(text));
    };
    user.text(&["send", id, "stty raw; echo ready-$((1 + 1)); head -c 4 > bytes; stty sane; echo done-$((1 + 1))"]);
    see("0", "ready-2");
    assert!(piped(&user, &["send", id, "--raw"], b"\xff\0\r\n").status.success());
    see("0", "done-2\nrepo ");
    let worktree = user.wait(id)["worktree"].as_str().unwrap().to_owned();
    assert_eq!(fs::read(format!("{worktree}/bytes")).unwrap(), b"\xff\0\r\n");

    // Typed, the tab would complete a word and never reach `wc`.
    let from = user.json(&["send", id, "--paste", "echo size-$(printf %s 'a\tb' | wc -c)"], 0)["from"].to_string();
    user.text(&["send", id, ""]);
    see(&from, "size-3");
    assert!(!user.text(&["terminal", "read", id, "--from", &from]).contains("ready-2"));
    assert_eq!(user.json(&["terminal", "close", id], 0)["closed"], true);
}
