//! Random results and wishes, in any order, from fixed seeds.

use darn_model::{
    Error,
    effect::Effect,
    fact::{Fact, Product, Wish},
    proof::{RedFinding, Verdict},
    repo::PullState,
    run::{Edits, Run, RunKind, RunState, TurnKind},
};
use fastrand::Rng;

use crate::driver::*;

fn end_effect(run: &mut Driver, rng: &mut Rng) {
    let on_github = run.run.request.issue.is_some();
    match run.effect().clone() {
        _ if rng.u8(..10) == 0 => run.fail(rng.choice(["network", "branch_exists"]).unwrap()),
        Effect::Check => run.checked(target(on_github)),
        Effect::Prepare => run.end(Product::Prepared { worktree: "/tree".into(), hosts: vec![] }),
        Effect::Turn(turn) => match (rng.u8(..10), turn.kind) {
            (0, _) => run.report(r#"{"question": "Which?", "options": ["a"]}"#),
            (1, _) => run.report("{"),
            (2, _) => run.turned(Err(Error::internal("crashed")), "crashed"),
            (_, TurnKind::Analyse) => run.report(ANALYSIS),
            (_, TurnKind::Reproduce) => run.report(CLAIM),
            _ => run.report(CHANGE),
        },
        Effect::Reproduce { .. } => {
            run.red(rng.choice([RedFinding::Fails, RedFinding::Passes, RedFinding::DidNotRun]).unwrap())
        }
        Effect::Prove { .. } => run.verdict(rng.choice([Verdict::Proven, Verdict::Failed]).unwrap()),
        Effect::Publish { .. } => {
            run.end(Product::Published { commit: "made".into(), pull: on_github.then(|| pull(PullState::Open)) })
        }
        Effect::PutAway => run.end(Product::PutAway),
        Effect::Restore => run.end(Product::Restored { worktree: "/tree".into() }),
    };
}

fn any_wish(run: &Run, rng: &mut Rng) -> Wish {
    match rng.u8(..12) {
        0 => Wish::Cancel,
        1 => Wish::Discard,
        2 => Wish::Restore,
        3 => Wish::Retry,
        4 => Wish::Dismiss,
        5 => Wish::Reply("Words.".into()),
        6 => Wish::Edit(Edits { title: Some(rng.u8(..).to_string()), ..Edits::default() }),
        7 | 8 => Wish::Answer(run.ask.as_ref().and_then(|ask| rng.choice(&ask.options).cloned()).unwrap_or_default()),
        _ => Wish::Approve { digest: run.proposal.as_ref().map(|p| p.digest()).unwrap_or_default(), force: rng.bool() },
    }
}

#[test]
fn only_what_was_approved_is_published_and_no_run_is_left_hanging() {
    let mut published = 0;
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let mut driver =
            if rng.bool() { Driver::new(RunKind::Fix, Some(12)) } else { Driver::new(RunKind::Task, None) };
        let mut approved = None;
        for _ in 0..60 {
            if driver.run.pending.is_some() && rng.u8(..5) > 0 {
                end_effect(&mut driver, &mut rng);
            } else {
                let wish = any_wish(&driver.run, &mut rng);
                if let (Ok(()), Wish::Approve { digest, .. }) = (driver.apply(Fact::User(wish.clone())), wish) {
                    approved = Some(digest);
                }
            }
            let run = &driver.run;
            assert_eq!(run.state == RunState::NeedsYou, run.ask.is_some(), "seed {seed}");
            assert!(!run.state.is_busy() || (run.pending.is_some() && !run.discarded), "seed {seed}");
            assert!(run.state != RunState::Failed || (run.error.is_some() && run.bookmark.is_some()), "seed {seed}");
            if let Some(Effect::Publish { approved: sent }) = run.pending.as_ref().map(|pending| &pending.effect) {
                assert_eq!(Some(sent.digest()), approved.as_deref(), "seed {seed}");
                assert_eq!(run.proposal.as_ref().unwrap().commit().unwrap().tree, run.snapshots.last().unwrap().tree);
                published += 1;
            }
        }
        let stored = serde_json::to_string(&driver.run).unwrap();
        assert_eq!(serde_json::from_str::<Run>(&stored).unwrap(), driver.run, "seed {seed}");
    }
    assert!(published > 50, "the sweep hardly reaches publishing: {published}");
}
