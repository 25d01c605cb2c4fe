//! The kinds of run. Each chooses what follows the outcomes of the shared steps.
//!
//! A new kind is a variant of [`Spec`], a file here, and its line in [`of`].

mod change;
mod fix;
mod follow_up;
mod review;
mod round;
mod task;
mod verify;

use darn_model::{Result, Run, Spec, Stage};

use crate::{outcome::Outcome, steps::reshape::Redo, transition::Transition};

pub(crate) struct Kind {
    /// The checklist.
    pub stages: &'static [Stage],
    /// Starts what follows an outcome.
    pub after: fn(&mut Transition, Outcome) -> Outcome,
    /// How a stage is done again, if it can be.
    pub redo: fn(&Run, Stage) -> Result<Redo>,
    /// How a run that is done and has published nothing ended, in a few words.
    pub ending: fn(&Run) -> Option<String>,
    pub lead: Lead,
    /// The prompt of the turn that makes the change.
    pub change_prompt: &'static str,
    /// The first part of a branch's name, where no issue names it.
    pub branch_prefix: &'static str,
}

/// The agent that does the run's main work, and gets the user's messages.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lead {
    Author,
    Reviewer,
    Nobody,
}

pub(crate) fn of(run: &Run) -> &'static Kind {
    if run.round().is_some() {
        return &round::KIND;
    }
    match run.request.spec {
        Spec::Fix { .. } => &fix::KIND,
        Spec::Task(_) => &task::KIND,
        Spec::Review { .. } => &review::KIND,
        Spec::Verify { .. } => &verify::KIND,
        Spec::FollowUp { .. } => &follow_up::KIND,
    }
}

/// Follows one outcome to the next, until the run waits for something.
pub(crate) fn follow(next: &mut Transition, mut outcome: Outcome) {
    while !matches!(outcome, Outcome::Waiting) {
        outcome = (of(&next.run).after)(next, outcome);
    }
}
