//! Makes a terminal's program the leader of a session, which gives it job control and the keys' signals.

use std::io;

use rustix::process::{Signal, ioctl_tiocsctty, setsid};
use tokio::signal::unix::{SignalKind, signal};

const SIGNALS: [Signal; 7] =
    [Signal::HUP, Signal::INT, Signal::QUIT, Signal::TERM, Signal::TSTP, Signal::TTIN, Signal::TTOU];

/// Takes standard input as the controlling terminal. The caller then replaces itself with the program.
pub(super) fn lead() -> io::Result<()> {
    setsid()?;
    ioctl_tiocsctty(io::stdin())?;
    // A supervisor started by `nohup` or `&` ignores some signals, and so would every program here, Ctrl-C included.
    // A signal that has a handler goes back to its default when a program starts.
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let _entered = runtime.enter();
    SIGNALS.iter().try_for_each(|kind| signal(SignalKind::from_raw(kind.as_raw())).map(drop))
}
