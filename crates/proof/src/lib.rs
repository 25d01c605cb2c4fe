//! Test runners: detection, results by name, the test side of a change, and what else a change does.
//!
//! Nothing here starts a process or uses git. The rules that turn results into a verdict are in `darn_workflow`.

mod additions;
mod changed;
mod declared;
mod definitions;
mod detect;
mod doctests;
mod earlier_checks;
mod earlier_tests;
mod fallback;
mod mentions;
mod paths;
mod pattern;
mod repairs;
mod runners;
mod scope;
mod secrets;
mod shell;
mod split;
mod suite_command;
mod unrun;
mod warnings;
mod xml;

pub use changed::{Changed, ChangedFile};
pub use detect::{
    Habits, Inputs, Reads, command_files, detect, detect_reads, dev_server, is_vendored_crate, narrow,
    reads_uncommitted, setup_habits,
};
pub use earlier_checks::{earlier_checks, earlier_scripts, may_alter_checks};
pub use earlier_tests::{Restored, earlier_tests};
pub use fallback::fallback_check;
pub use paths::{is_docs_path, is_generated, is_skipped_in_audit, is_test_path, risk};
pub use pattern::forget_searches;
pub use repairs::nearest_to_edits;
pub use runners::{Instrumented, instrument, instrument_at, read};
pub use scope::{ScopeFacts, scope, takes_packages_away};
pub use secrets::{has_conflict_markers, is_private_settings, secret_texts, secrets};
pub use split::{TestSide, split};
pub use unrun::{Suite, unrun};
pub use warnings::warnings;
