//! Darn's own repositories, worktrees, snapshots and pushes.
//!
//! git2 reads and builds objects. The machine's git fetches, pushes, signs and reads the user's settings. Three rules
//! hold throughout:
//!
//! - The user's clone is only read, except by [`Checkout::create_branch`].
//! - Outside a sandbox, git never looks at files or a git directory that an agent could write.
//! - A file has the same bytes in a worktree as in its commit, and no filter runs. Darn's own code makes two
//!   exceptions, where `.gitattributes` asks: LFS content is a pointer in a commit, and new CRLF in a text file is LF.
//!   Other filters run only on request, in [`Mirror::apply_filters`].
//!
//! Paths are in the display form of [`darn_model::FileChange`].

mod branches;
mod checkout;
mod clone;
mod editors;
mod files;
mod hooks;
mod layout;
mod lfs;
mod mirror;
mod names;
mod overlay;
mod process;
mod progress;
mod remotes;
mod system;
mod trees;
mod worktree;

pub use checkout::{Checkout, Head};
pub use files::disk_usage;
pub use hooks::{Hooks, Push};
pub use mirror::{
    Auth, Content, Filtered, Hunk, LARGEST_FILE_PATCH, LARGEST_READ, Merged, Mirror, Needed, Objects, Part, Repacked,
    Source, forget_comparisons,
};
pub use names::{branches_clash, valid_branch_name};
pub use overlay::Overlay;
pub use progress::Progress;
pub use remotes::Remote;
pub use system::{Git, Identity};
pub use worktree::{Archived, BaseNames, Populate, Worktree};
