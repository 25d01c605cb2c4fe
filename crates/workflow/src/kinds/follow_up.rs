//! A pull request that the run did not open. Once it is prepared, all its work is in rounds.

use darn_model::{Effect, Stage};

use super::{Kind, change};
use crate::{follow::round, outcome::Outcome, transition::Transition};

pub(super) const KIND: Kind = Kind { stages: &[Stage::Check, Stage::Prepare, Stage::FollowUp], after, ..change::KIND };

fn after(next: &mut Transition, outcome: Outcome) -> Outcome {
    match outcome {
        Outcome::Checked => next.work(Stage::Prepare, Effect::Prepare),
        Outcome::Prepared | Outcome::Ready => {
            if next.run.request.race.take().is_some() {
                next.note("A pull request is followed up by one agent, so there is no race.");
            }
            round::start(next, None)
        }
        other => change::after(next, other),
    }
}
