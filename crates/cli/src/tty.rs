//! The user's own terminal.

use std::io::{self, IsTerminal};

use darn_model::{IoContext, Result};
use rustix::termios::{OptionalActions, QueueSelector, Termios, tcflush, tcgetattr, tcgetwinsize, tcsetattr};

use crate::output;

/// Turns off what a program in the sandbox may have left on: bracketed paste, mouse and focus reports, application
/// keys, the second screen, a hidden cursor and colours.
const RESET: &str =
    "\x1b[?2004l\x1b[?1000l\x1b[?1002l\x1b[?1003l\x1b[?1004l\x1b[?1006l\x1b[?1l\x1b>\x1b[?1047l\x1b[?25h\x1b[0m";

/// While this lives, each key reaches the program unchanged.
pub struct RawMode(Termios);

impl RawMode {
    pub fn enter() -> Result<Self> {
        let set = || -> io::Result<Self> {
            let before = tcgetattr(io::stdin())?;
            let mut raw = before.clone();
            raw.make_raw();
            tcsetattr(io::stdin(), OptionalActions::Now, &raw)?;
            Ok(Self(before))
        };
        set().or_io("set up", "the terminal")
    }
}

impl Drop for RawMode {
    fn drop(&mut self) {
        let _ = tcsetattr(io::stdin(), OptionalActions::Now, &self.0);
        if io::stdout().is_terminal() {
            let _ = output::bytes(RESET.as_bytes());
        }
    }
}

/// Columns and rows, where there is a terminal that knows them.
pub fn size() -> Option<(u16, u16)> {
    let size = tcgetwinsize(io::stdout())
        .or_else(|_| tcgetwinsize(io::stdin()))
        .or_else(|_| tcgetwinsize(io::stderr()))
        .ok()?;
    (size.ws_col > 0 && size.ws_row > 0).then_some((size.ws_col, size.ws_row))
}

pub fn has_person() -> bool {
    io::stdin().is_terminal() && io::stdout().is_terminal()
}

/// Only a yes that is typed after the question counts.
pub fn confirm(question: &str) -> Result<bool> {
    tcflush(io::stdin(), QueueSelector::IFlush).map_err(io::Error::from).or_io("set up", "the terminal")?;
    output::text(&format!("{question} [y/N] "))?;
    let mut answer = String::new();
    io::stdin().read_line(&mut answer).or_io("read", "the terminal")?;
    Ok(matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
}
