//! The fixed options that a run offers when it asks. Scripts pass them to `darn answer`.

pub const CONTINUE: &str = "continue";
pub const TRY_AGAIN: &str = "try_again";
pub const FIX_ANYWAY: &str = "fix_anyway";
pub const DISCARD: &str = "discard";
