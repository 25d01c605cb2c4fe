//! Darn's own repositories, worktrees, snapshots and pushes.
