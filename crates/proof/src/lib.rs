//! Test runners: detection, results by name, the test side of a change, and what else a change does.
//!
//! Nothing here starts a process or uses git. The rules that turn results into a verdict are in `darn_workflow`.

mod declared;
mod detect;
mod fallback;
mod paths;
mod runners;
mod scope;
mod secrets;
mod shell;
mod split;
mod warnings;
mod xml;

pub use detect::{changes_dependencies, detect, detect_reads, dev_server, narrow};
pub use fallback::fallback_check;
pub use paths::{is_docs_path, is_generated, is_skipped_in_audit, is_test_path, risk};
pub use runners::{Instrumented, instrument, instrument_at, read};
pub use scope::{ScopeFacts, scope};
pub use secrets::{has_conflict_markers, secrets};
pub use split::{Changed, TestSide, split};
pub use warnings::warnings;
