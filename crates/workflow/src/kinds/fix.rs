//! A fix: find the cause, show it with a test, then cure it.

use darn_model::run::{Stage, TurnKind};

use super::Kind;
use crate::{
    machine::Machine,
    steps::{analyse, check, prove, reproduce, turn},
};

pub(super) const KIND: Kind = Kind {
    stages: &[
        Stage::Check,
        Stage::Prepare,
        Stage::Analyse,
        Stage::Reproduce,
        Stage::Fix,
        Stage::Prove,
        Stage::Review,
        Stage::Approve,
        Stage::Publish,
    ],
    checked: check::gate,
    carry_on,
    change_prompt: include_str!("../../prompts/fix.md"),
    branch_prefix: "fix",
};

fn carry_on(machine: &mut Machine) {
    let known = &machine.run.progress;
    if known.change.is_some() {
        prove::begin(machine, false);
    } else if known.untested.is_some() {
        turn::begin(machine, TurnKind::Fix, None);
    } else if known.claim.is_some() {
        reproduce::measure(machine);
    } else if known.analysis.is_some() {
        analyse::go_on(machine);
    } else {
        turn::begin(machine, TurnKind::Analyse, None);
    }
}
