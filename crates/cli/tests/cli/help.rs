//! Examples, completions and manual pages.

use std::process::Command;

use crate::User;

#[test]
fn every_example_in_the_help_is_a_command_line() {
    let user = User::new();
    let top = user.text(&["--help"]);
    let listed = top.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    let helps: String = names.filter(|name| *name != "help").map(|name| user.text(&[name, "--help"])).collect();
    let examples: Vec<_> = top.lines().chain(helps.lines()).filter_map(|line| line.strip_prefix("  darn ")).collect();
    assert!(examples.len() > 40, "{examples:?}");
    for example in examples {
        // These two flags are refused together only once all the rest has been understood.
        let words = shlex::split(example).unwrap();
        let words: Vec<_> = words.iter().map(String::as_str).chain(["--machine", "a", "--host", "b"]).collect();
        assert_eq!(
            user.json(&words, 2)["error"]["message"],
            "`--machine` and `--host` both name a machine.",
            "{example}"
        );
    }
    assert!(!user.is_served());
}

#[test]
fn bash_completes_commands_and_flags() {
    let user = User::new();
    user.write("darn.bash", user.text(&["completions", "bash"]));
    let complete = |words: &str| {
        let script = format!(
            "source darn.bash; COMP_WORDS=(darn {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             _darn darn \"${{COMP_WORDS[-1]}}\" \"${{COMP_WORDS[-2]}}\"; echo \"${{COMPREPLY[@]}}\""
        );
        let output = Command::new("bash").args(["-c", &script]).current_dir(user.folder()).output().unwrap();
        String::from_utf8(output.stdout).unwrap()
    };
    assert_eq!([complete("appr"), complete("approve k3f9 --di")], ["approve\n", "--digest\n"]);
}

#[test]
fn each_command_has_a_manual_page() {
    let user = User::new();
    user.text(&["manual", "--into", "man"]);
    let page = |name: &str| std::fs::read_to_string(user.folder().join("man").join(name)).unwrap();
    assert!(page("darn.1").contains(r"darn\-approve(1)") && user.text(&["manual"]).contains(".TH darn 1"));
    assert!(page("darn-fix.1").contains(r"darn fix 12 14") && page("darn-repo-add.1").contains("SYNOPSIS"));
}
