//! What follows the agent's analysis.

use darn_model::{
    report::{Analysis, IssueKind},
    run::{AskKind, TurnKind},
};

use super::{reproduce, turn};
use crate::{
    machine::Machine,
    options::{CONTINUE, DISCARD},
};

pub(crate) fn reported(machine: &mut Machine, analysis: Analysis) {
    let doubt = match analysis.kind {
        IssueKind::Question => Some("The agent reads this as a question, not as something to change."),
        IssueKind::NeedsDesign => Some("The agent thinks that this needs a design decision first."),
        _ => None,
    };
    let text = doubt.map(|doubt| format!("{doubt} {}", analysis.root_cause));
    machine.run.analysis = Some(analysis);
    match text {
        Some(text) => machine.ask(AskKind::Choice, text, &[CONTINUE, DISCARD]),
        None => go_on(machine),
    }
}

pub(crate) fn go_on(machine: &mut Machine) {
    match machine.run.analysis.as_ref().map(|analysis| analysis.kind) {
        _ if machine.run.request.no_test_first => reproduce::skip(machine, "No failing test was asked for."),
        Some(IssueKind::Docs) => reproduce::skip(machine, "A change to documentation has no behaviour to test."),
        Some(IssueKind::Chore) => reproduce::skip(machine, "A chore has no behaviour to test."),
        _ => turn::begin(machine, TurnKind::Reproduce, None),
    }
}
