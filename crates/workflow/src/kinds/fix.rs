//! A fix: find the cause, show it with a test, then cure it.

use darn_model::run::{Stage, TurnKind};

use super::Kind;
use crate::steps::turn;

pub(super) const KIND: Kind = Kind {
    stages: &[
        Stage::Check,
        Stage::Prepare,
        Stage::Analyse,
        Stage::Reproduce,
        Stage::Fix,
        Stage::Prove,
        Stage::Approve,
        Stage::Publish,
    ],
    begin: |machine| turn::begin(machine, TurnKind::Analyse, None),
    change_prompt: include_str!("../../prompts/fix.md"),
    branch_prefix: "fix",
};
