//! A pull request that the run did not open, and the rounds of any pull request.

use darn_model::run::Stage;

use super::Kind;
use crate::{follow::round, steps::check};

pub(super) const KIND: Kind = Kind {
    stages: &[Stage::Check, Stage::Prepare, Stage::FollowUp],
    checked: check::prepare,
    carry_on: |machine| round::start(machine, None),
    change_prompt: "",
    branch_prefix: "fix",
};

pub(super) const ROUND: Kind = Kind {
    stages: &[Stage::FollowUp, Stage::Fix, Stage::Prove, Stage::Approve, Stage::Publish],
    carry_on: round::advance,
    ..KIND
};
