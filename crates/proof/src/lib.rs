//! Test runners: detection, results by name, and the test side of a change.
//!
//! Nothing here starts a process or uses git. The rules that turn results into a verdict are in `darn_workflow`.

mod detect;
mod paths;
mod runners;
mod split;
mod warnings;

pub use detect::{changes_dependencies, detect, detect_reads};
pub use runners::{Instrumented, instrument, instrument_at, read};
pub use split::{Changed, TestSide, split};
pub use warnings::warnings;
