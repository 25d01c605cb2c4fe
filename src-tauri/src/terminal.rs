//! Runs an agent's own sign-in in a terminal emulator.

use darn_protocol::LoginCommand;
use tokio::process::Command;

use crate::links::launch;

/// Each with the arguments that come before a command. The desktop's own choices are first.
const TERMINALS: [(&str, &[&str]); 12] = [
    ("xdg-terminal-exec", &[]),
    ("x-terminal-emulator", &["-e"]),
    ("ptyxis", &["--"]),
    ("gnome-terminal", &["--"]),
    ("kgx", &["--"]),
    ("konsole", &["-e"]),
    ("xfce4-terminal", &["-x"]),
    ("kitty", &[]),
    ("alacritty", &["-e"]),
    ("foot", &[]),
    ("wezterm", &["start", "--"]),
    ("xterm", &["-e"]),
];

/// Keeps the terminal open, so that the last words of the sign-in can be read.
const THEN_WAIT: &str = r#""$@"; printf '\nPress Enter to close this window.'; read -r _"#;

/// The variables go on the command line, because some terminals start commands from a server of their own.
fn words(login: &LoginCommand) -> Vec<String> {
    let variables = login.env.iter().map(|(name, value)| format!("{name}={value}"));
    ["env".to_owned()].into_iter().chain(variables).chain(login.argv.iter().cloned()).collect()
}

/// The command as a line to paste into a shell.
pub fn shell_line(login: &LoginCommand) -> String {
    shlex::try_join(words(login).iter().map(String::as_str)).unwrap_or_default()
}

/// False if no terminal opened.
pub async fn open(login: &LoginCommand) -> bool {
    for (program, lead) in TERMINALS {
        if launch(Command::new(program).args(lead).args(["sh", "-c", THEN_WAIT, "sh"]).args(words(login))).await {
            return true;
        }
    }
    false
}
