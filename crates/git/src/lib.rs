//! Darn's own repositories, worktrees, snapshots and pushes.
//!
//! git2 reads and builds objects. The machine's git fetches, pushes, signs and reads the user's settings. Three rules
//! hold throughout:
//!
//! - The user's clone is only read, except by [`Checkout::create_branch`].
//! - Outside a sandbox, git never looks at files or a git directory that an agent could write.
//! - A file has the same bytes in a worktree as in its commit: no line endings are converted and no filter runs.
//!
//! Object ids are 40 hex digits. Paths are in the display form of [`darn_model::diff::FileChange`].

mod checkout;
mod files;
mod layout;
mod mirror;
mod names;
mod process;
mod remotes;
mod system;
mod trees;
mod worktree;

pub use checkout::{Checkout, Head};
pub use mirror::{LARGEST_FILE_PATCH, Mirror, Part, Source};
pub use names::{branches_clash, valid_branch_name};
pub use remotes::Remote;
pub use system::{Git, Identity};
pub use worktree::{PutAway, Worktree};
