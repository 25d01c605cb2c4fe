//! What WebKitGTK needs of the display before it starts.

use std::{env, os::unix::process::CommandExt, path::Path, process::Command};

use darn_model::{Error, Result};

const NO_DMABUF: &str = "WEBKIT_DISABLE_DMABUF_RENDERER";
const USER_CHOICES: [&str; 3] = [NO_DMABUF, "WEBKIT_DISABLE_COMPOSITING_MODE", "__NV_DISABLE_EXPLICIT_SYNC"];

/// On NVIDIA's own driver the DMA-BUF renderer draws a blank window. Elsewhere it is the faster one, so it stays.
pub fn needs_workaround(nvidia_driver: bool, is_set: impl Fn(&str) -> bool) -> bool {
    nvidia_driver && !USER_CHOICES.into_iter().any(is_set)
}

/// Replaces the process, because setting a variable in a running one is unsafe.
pub fn restart_if_needed() {
    if needs_workaround(Path::new("/sys/module/nvidia").exists(), |name| env::var_os(name).is_some())
        && let Ok(program) = env::current_exe()
    {
        let cause = Command::new(program).args(env::args_os().skip(1)).env(NO_DMABUF, "1").exec();
        eprintln!("darn-desktop: could not restart ({cause}). If the window is blank, set {NO_DMABUF}=1.");
    }
}

/// Without a display, GTK would panic.
pub fn require_display() -> Result<()> {
    let is_set = |name| env::var_os(name).is_some_and(|value| !value.is_empty());
    if ["DISPLAY", "WAYLAND_DISPLAY", "GDK_BACKEND"].into_iter().any(is_set) {
        return Ok(());
    }
    Err(Error::new(
        "no_display",
        "There is no display to open a window on.",
        "Start Darn from a desktop session, or use the command line: see `darn --help`.",
    ))
}
