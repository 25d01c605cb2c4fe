//! The commands that script a run's terminal.

use std::ffi::OsString;

use clap::{Args, Subcommand};

use super::RunId;

#[derive(Args)]
pub struct SendKeys {
    #[command(flatten)]
    pub id: RunId,
    /// The line, or - to read it from standard input. Bytes and pastes come from there by default
    #[arg(required_unless_present_any = ["raw", "paste"])]
    pub text: Option<OsString>,
    /// Send exactly these bytes, with no Enter after them
    #[arg(long, conflicts_with = "paste")]
    pub raw: bool,
    /// Send it as a paste, with no Enter after it
    #[arg(long)]
    pub paste: bool,
}

#[derive(Subcommand)]
pub enum Terminal {
    /// Print what the terminal has printed, as plain text
    Read {
        #[command(flatten)]
        id: RunId,
        /// Start at this byte, as `darn send` gave it
        #[arg(long, value_name = "BYTE", default_value_t = 0)]
        from: u64,
        /// Wait until there is something to read, or the shell has ended
        #[arg(long)]
        wait: bool,
        /// Keep the escape sequences
        #[arg(long)]
        raw: bool,
    },
    /// End the shell and all that it started
    Close(RunId),
}
