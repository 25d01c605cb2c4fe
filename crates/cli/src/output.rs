//! Everything that the command line prints passes through here, so that outside text cannot drive the terminal.

use std::{
    fmt::Write as _,
    io::{self, IsTerminal, Write},
    process::ExitCode,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
};

use darn_model::{Code, Error, Result};
use serde::Serialize;

use crate::{
    render,
    style::{self, Style},
    tty,
};

/// A line of progress is on the screen, and must go before anything else is printed.
static IN_PROGRESS: AtomicBool = AtomicBool::new(false);
/// Standard output has an unfinished line on the screen, which progress must not write over.
static MID_LINE: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy)]
pub struct Out {
    pub json: bool,
}

impl Out {
    /// Prints a command's one result.
    pub fn show<T: Serialize>(self, value: &T, human: impl FnOnce(&T) -> String) -> Result<()> {
        if self.json { json_line(value) } else { text(&format!("{}\n", human(value).trim_end())) }
    }

    /// A remark for a person, on standard error.
    pub fn remark(self, remark: &str) {
        if !self.json {
            to_stderr(&format!("{remark}\n"));
        }
    }

    /// Prints a result that may be bad news. The status says so even if the reader has gone.
    pub fn conclude<T: Serialize>(self, ok: bool, value: &T, human: impl FnOnce(&T) -> String) -> Result<ExitCode> {
        match self.show(value, human) {
            Err(error) if !error.is(Code::ClosedPipe) => Err(error),
            _ => Ok(if ok { ExitCode::SUCCESS } else { ExitCode::FAILURE }),
        }
    }

    pub fn error(self, error: &Error) {
        if !self.json || json_line(&serde_json::json!({ "error": error })).is_err() {
            to_stderr(&format!("{} {}\n{}\n", Style::Bad.on("error:"), error.message, error.hint));
        }
    }
}

pub fn text(text: &str) -> Result<()> {
    bytes(styled(text, true).as_bytes())
}

pub fn json_line(value: &impl Serialize) -> Result<()> {
    bytes((to_json(value)? + "\n").as_bytes())
}

/// Writes exactly these bytes.
pub fn bytes(bytes: &[u8]) -> Result<()> {
    progress("");
    bytes.last().inspect(|last| MID_LINE.store(**last != b'\n', Relaxed));
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes).and_then(|()| stdout.flush()).map_err(write_error)
}

pub fn write_error(cause: io::Error) -> Error {
    let code = if cause.kind() == io::ErrorKind::BrokenPipe { Code::ClosedPipe } else { Code::Io };
    Error::new(code, format!("Could not write the output: {cause}."), "Check where it is sent, and that there is room.")
}

pub fn to_stderr(text: &str) {
    progress("");
    let _ = io::stderr().write_all(styled(text, io::stderr().is_terminal()).as_bytes());
}

/// Replaces the last line of progress, where standard error is a terminal. An empty one takes it away.
pub fn progress(line: &str) {
    let is_due = !line.is_empty() && style::is_capable(&io::stderr());
    let is_due = is_due && !(MID_LINE.load(Relaxed) && io::stdout().is_terminal());
    if IN_PROGRESS.swap(is_due, Relaxed) || is_due {
        // A line that wraps cannot be replaced.
        let line = render::clip(&inert(line), tty::size().map_or(80, |(columns, _)| usize::from(columns).max(8)) - 1);
        let _ = write!(io::stderr(), "\r{}\x1b[K", styled(&Style::Faint.on(&line), true));
    }
}

fn styled(text: &str, in_colour: bool) -> String {
    let piece = |(code, piece): (Option<&str>, &str)| match code.filter(|_| in_colour) {
        Some(code) => format!("\x1b[{code}m{}", inert(piece)),
        None => inert(piece),
    };
    style::pieces(text).into_iter().map(piece).collect()
}

/// JSON on one line. The control characters that JSON allows in a string are escaped too.
pub fn to_json(value: &impl Serialize) -> Result<String> {
    let json = serde_json::to_string(value).map_err(Error::internal)?;
    Ok(replace_active(&json, |text, c| write!(text, "\\u{:04x}", u32::from(c))))
}

/// The text with every character that a terminal would act on written out, as in `\u{1b}`.
fn inert(text: &str) -> String {
    replace_active(&text.replace("\r\n", "\n"), |text, c| write!(text, "{}", c.escape_default()))
}

fn replace_active(text: &str, escape: impl Fn(&mut String, char) -> std::fmt::Result) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        let reorders = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if reorders || (c.is_control() && !matches!(c, '\n' | '\t')) {
            let _ = escape(&mut safe, c);
        } else {
            safe.push(c);
        }
    }
    safe
}
