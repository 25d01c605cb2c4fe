//! A verification: the proof of a change that anyone wrote. It needs no agent and no worktree.

use darn_model::{Code, Error, Phase, Result, Run, RunState, Spec, Stage, TestClaim};

use super::{Kind, Lead, change};
use crate::{
    outcome::Outcome,
    steps::{prove, reshape::Redo},
    transition::Transition,
};

pub(super) const KIND: Kind = Kind {
    stages: &[Stage::Check, Stage::Prove],
    after,
    redo,
    ending: |run| run.proof().map(|proof| format!("The verdict is {}", proof.verdict)),
    lead: Lead::Nobody,
    ..change::KIND
};

fn after(next: &mut Transition, outcome: Outcome) -> Outcome {
    match outcome {
        Outcome::Checked | Outcome::NeedsProof { .. } => prove_head(next),
        Outcome::Proved { proof, .. } => {
            prove::record(next, *proof);
            next.enter(Phase::DONE)
        }
        Outcome::HunksChecked => next.enter(Phase::DONE),
        other => change::after(next, other),
    }
}

fn prove_head(next: &mut Transition) -> Outcome {
    let run = &mut next.run;
    let Some((target, head)) = run.target.as_ref().and_then(|target| Some((target, target.start.clone()?))) else {
        let hint = "Give a head that has commits which the base lacks.";
        return next.fail(None, Error::new(Code::NoChanges, "The head holds no change from the base.", hint));
    };
    let named = if let Spec::Verify { command, .. } = &run.request.spec { command.clone() } else { None };
    let receipt = run.progress.claim.take().filter(|claim| !claim.tests.is_empty());
    let suite = target.rules.commands.test.clone();
    run.progress.claim = named.map(TestClaim::whole).or(receipt).or(suite.map(TestClaim::whole));
    run.progress.untested =
        run.progress.claim.is_none().then(|| "No test command was found. Name one with `--command`.".to_owned());
    let fresh = run.state() == RunState::Done;
    prove::begin(next, head.tree, fresh)
}

fn redo(run: &Run, stage: Stage) -> Result<Redo> {
    if stage == Stage::Prove && run.target.is_some() { Ok(Redo::InPlace) } else { change::redo(run, stage) }
}
