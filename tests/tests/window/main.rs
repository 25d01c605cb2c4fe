//! The real window, as someone who keeps it open all day uses it.
#![allow(clippy::unwrap_used)]

mod agents;
mod approving;
mod batches;
mod disk;
mod issues;
mod keyboard;
mod patches;
mod replying;
mod running;
mod screens;
mod settings;

use darn_tests::{Desktop, Window, World, until};

fn open<'a>(world: &World, desktop: &'a Desktop) -> Window<'a> {
    // The supervisor may not have seen the last window go yet.
    until("a window starts", || world.darn(&["open"]).json()["window"] == "started");
    desktop.window()
}

/// Runs the palette's first match, which must show `label`.
fn command(window: &Window, typed: &str, label: &str) {
    window.press(&["ctrl+k"]);
    window.focused("palette-search");
    window.type_text(typed);
    window.find(&format!("palette-search[value='{typed}']"));
    window.see("command[data-selected=true]", label);
    window.press(&["Return"]);
    window.gone("palette");
}
