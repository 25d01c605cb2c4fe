//! What follows the agent's analysis.

use darn_model::{
    ask::Topic,
    report::{Analysis, IssueKind},
    run::TurnKind,
};

use super::{reproduce, turn};
use crate::{
    machine::Machine,
    options::{CONTINUE, DISCARD},
};

pub(crate) fn reported(machine: &mut Machine, analysis: Analysis) {
    let cause = &analysis.root_cause;
    let ask = match analysis.kind {
        IssueKind::Question => {
            Some((Topic::Doubt, format!("The agent reads this as a question, not as something to change. {cause}")))
        }
        IssueKind::NeedsDesign => {
            Some((Topic::Doubt, format!("The agent thinks that this needs a design decision first. {cause}")))
        }
        _ if machine.run.request.step => {
            let files = analysis.files.join("`, `");
            Some((Topic::Plan, format!("The cause: {cause}\n\nThe plan, in `{files}`: {}", analysis.strategy)))
        }
        _ => None,
    };
    machine.run.progress.analysis = Some(analysis);
    match ask {
        Some((topic, text)) => machine.ask(topic, text, &[CONTINUE, DISCARD]),
        None => go_on(machine),
    }
}

pub(crate) fn go_on(machine: &mut Machine) {
    match machine.run.progress.analysis.as_ref().map(|analysis| analysis.kind) {
        _ if machine.run.request.no_test_first => reproduce::skip(machine, "No failing test was asked for."),
        Some(IssueKind::Docs) => reproduce::skip(machine, "A change to documentation has no behaviour to test."),
        Some(IssueKind::Chore) => reproduce::skip(machine, "A chore has no behaviour to test."),
        _ => turn::begin(machine, TurnKind::Reproduce, None),
    }
}
