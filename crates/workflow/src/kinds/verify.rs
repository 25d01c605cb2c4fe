//! A verification: the proof of a change that anyone wrote. It needs no agent.

use darn_model::{
    Code, Error,
    effect::Effect,
    report::TestClaim,
    run::{RunState, Stage},
};

use super::Kind;
use crate::machine::Machine;

pub(super) const KIND: Kind = Kind {
    stages: &[Stage::Check, Stage::Prove],
    checked: prove,
    carry_on: prove,
    change_prompt: "",
    branch_prefix: "verify",
};

fn prove(machine: &mut Machine) {
    let run = &mut machine.run;
    let target = run.target.as_ref();
    let Some(tree) = target.and_then(|target| Some(target.start.as_ref()?.tree.clone())) else {
        let hint = "Give a head that has commits which the base lacks.";
        return machine.fail(None, Error::new(Code::NoChanges, "The head holds no change from the base.", hint));
    };
    let whole = |command: String| TestClaim { command, tests: Vec::new(), flaky: false };
    let receipt = run.progress.claim.take().filter(|claim| !claim.tests.is_empty());
    let suite = target.and_then(|target| target.commands.test.clone());
    run.progress.claim = run.request.command.clone().map(whole).or(receipt).or(suite.map(whole));
    run.progress.untested =
        run.progress.claim.is_none().then(|| "No test command was found. Name one with `--command`.".to_owned());
    let fresh = run.state == RunState::Done;
    machine.void_results();
    machine.work(Stage::Prove, Effect::Prove { tree, fresh });
}
