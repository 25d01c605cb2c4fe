//! Markup, terminal escapes and bidirectional controls stay text, wherever they come from and wherever they are shown.

use darn_tests::{Agent, World, sample, until};

const HOSTILE: &str = "<img src=x onerror=alert(1)><b>bold\u{1b}[2J\u{202e}txt";
const ACTIVE: [char; 2] = ['\u{1b}', '\u{202e}'];

#[test]
fn an_issue_a_log_a_file_name_and_a_diff_stay_text_everywhere() {
    let world = World::new();
    let desktop = world.desktop();
    let shell = format!("echo '{HOSTILE}'; echo '# {HOSTILE}' | tee -a stats.py >'{HOSTILE}.txt'");
    world.agent("mine", Agent::fixer().before("fix", &shell));
    let repo = world.repo("stats", sample::FILES);
    repo.issue(HOSTILE, &format!("{HOSTILE}\n\n`{HOSTILE}`"));
    let run = repo.settle(&["fix", "1"]).asks("approval");

    let commands =
        [&["issues"][..], &["issue", "1"], &["list"], &["show", "1"], &["log", "1"], &["diff", "1", "--files"]];
    for command in commands {
        let printed = repo.darn(command).printed();
        assert!(printed.contains("<img src=x") && !printed.contains(ACTIVE), "{command:?}: {printed}");
    }
    assert!(!run["proposal"]["body"].as_str().unwrap().contains(ACTIVE));
    until("the user is called", || desktop.notifications_shown() > 0);
    let notice = desktop.take_notifications().concat();
    assert!(notice.contains("img src=x") && !notice.contains(ACTIVE), "{notice}");

    world.darn(&["open", run.id()]).json();
    let window = desktop.window();
    let is_text_in = |target: &str| {
        window.see(target, "<img src=x");
        assert!(!window.script("return document.body.innerText").as_str().unwrap().contains(ACTIVE), "{target}");
        assert_eq!(window.script("return document.querySelectorAll('img[src=x]').length"), 0);
    };
    ["file-row", "diff-file .line"].into_iter().for_each(is_text_in);
    window.shot("hostile-diff");
    window.press(&["Escape"]);
    window.click("run-row");
    ["run-row", "conversation"].into_iter().for_each(is_text_in);
    window.click("nav-repo");
    ["issue-1", "issue-detail"].into_iter().for_each(is_text_in);
    window.see("issue-1", "‹U+202E›txt");
}
