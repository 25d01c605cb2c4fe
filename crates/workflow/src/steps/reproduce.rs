//! The new test, run before any fix exists.

use darn_model::{
    effect::Effect,
    log::LogItem,
    proof::{RedFinding, Reproduction},
    report::TestClaim,
    run::{AskKind, Stage, TurnKind},
};

use super::turn;
use crate::{
    machine::Machine,
    options::{DISCARD, FIX_ANYWAY, TRY_AGAIN},
    prompt::quote,
};

/// How often a test command that ran no test goes back to the agent.
const MAX_RETRIES: u32 = 2;

pub(crate) fn claimed(machine: &mut Machine, claim: TestClaim, tree: String) {
    machine.run.claim = Some(claim);
    machine.work(Stage::Reproduce, Effect::Reproduce { tree });
}

pub(crate) fn ended(machine: &mut Machine, found: Reproduction) {
    let title = match found.finding {
        RedFinding::Fails => "The new test fails without a fix",
        RedFinding::Passes => "The new test passes without a fix",
        RedFinding::DidNotRun => "The new test did not run",
    };
    machine.say(LogItem::Measured {
        ok: found.finding == RedFinding::Fails,
        title: title.to_owned(),
        detail: found.detail.clone(),
        output: Some(found.output),
    });
    match found.finding {
        RedFinding::Fails => {
            machine.run.repairs = 0;
            let note = format!("Darn ran your test without a fix, and it failed:\n\n{}", quote(&found.detail));
            turn::begin(machine, TurnKind::Fix, Some(note));
        }
        RedFinding::Passes => stop(machine, "The new test passes without any fix, so it does not show the bug."),
        RedFinding::DidNotRun if machine.run.repairs < MAX_RETRIES => {
            machine.run.repairs += 1;
            let output = quote(&format!("{}\n\n{}", found.detail, found.tail));
            let note = format!("Darn ran your command, and none of the tests that you named ran:\n\n{output}");
            turn::begin(machine, TurnKind::Reproduce, Some(note));
        }
        RedFinding::DidNotRun => stop(machine, &format!("The agent's test does not run. {}", found.detail)),
    }
}

pub(crate) fn stop(machine: &mut Machine, why: &str) {
    machine.ask(AskKind::NotReproduced, why, &[TRY_AGAIN, FIX_ANYWAY, DISCARD]);
}

pub(crate) fn again(machine: &mut Machine, why: &str) {
    let note = format!("Your last attempt did not show the problem. Try another way.\n\n{}", quote(why));
    turn::begin(machine, TurnKind::Reproduce, Some(note));
}

/// Goes to the fix with no test to prove it by.
pub(crate) fn skip(machine: &mut Machine, why: &str) {
    machine.run.claim = None;
    machine.run.untested = Some(why.to_owned());
    turn::begin(machine, TurnKind::Fix, None);
}
