//! The kinds of run. Each composes the shared steps.

mod fix;
mod task;

use darn_model::run::{Run, RunKind, Stage};

use crate::machine::Machine;

pub(crate) struct Kind {
    /// The checklist.
    pub stages: &'static [Stage],
    /// What follows a prepared worktree.
    pub begin: fn(&mut Machine),
    /// The prompt of the turn that makes the change.
    pub change_prompt: &'static str,
    /// The first part of a branch's name, where no issue names it.
    pub branch_prefix: &'static str,
}

pub(crate) fn of(run: &Run) -> &'static Kind {
    match run.request.kind {
        RunKind::Fix => &fix::KIND,
        RunKind::Task => &task::KIND,
    }
}
