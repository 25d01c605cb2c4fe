//! The kinds of run. Each composes the shared steps.

mod fix;
mod follow_up;
mod review;
mod task;
mod verify;

use darn_model::run::{Run, RunKind, Stage};

use crate::machine::Machine;

pub(crate) struct Kind {
    /// The checklist.
    pub stages: &'static [Stage],
    /// What follows the check.
    pub checked: fn(&mut Machine),
    /// The next step in a prepared worktree, by what is known so far.
    pub carry_on: fn(&mut Machine),
    /// The prompt of the turn that makes the change.
    pub change_prompt: &'static str,
    /// The first part of a branch's name, where no issue names it.
    pub branch_prefix: &'static str,
}

pub(crate) fn of(run: &Run) -> &'static Kind {
    match run.request.kind {
        _ if run.round().is_some() => &follow_up::ROUND,
        _ if run.request.pull.is_some() => &follow_up::KIND,
        RunKind::Fix => &fix::KIND,
        RunKind::Task => &task::KIND,
        RunKind::Review => &review::KIND,
        RunKind::Verify => &verify::KIND,
    }
}

pub(crate) fn carry_on(machine: &mut Machine) {
    (of(&machine.run).carry_on)(machine);
}
