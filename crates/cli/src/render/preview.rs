//! A run's dev server.

use darn_model::text::AnsiStripper;
use darn_protocol::{PreviewState, PreviewView};

use super::{section, table};

pub fn brief(preview: &PreviewView) -> String {
    match preview.state {
        PreviewState::Stopped => "The preview is not running.\n".to_owned(),
        PreviewState::Starting => "The dev server runs, and listens on no port yet.\n".to_owned(),
        PreviewState::Exited => format!("The dev server ended with status {}.\n", preview.exit.unwrap_or_default()),
        PreviewState::Serving => {
            let rows = preview.addresses.iter().map(|to| [to.url.clone(), format!("port {} in the sandbox", to.port)]);
            format!("{}\nTo stop it: darn preview {} --stop\n", table(rows), preview.run)
        }
    }
}

pub fn full(preview: &PreviewView) -> String {
    let output = AnsiStripper::default().strip(preview.output.as_bytes());
    brief(preview) + &section("Output", &String::from_utf8_lossy(&output))
}
