use std::collections::{HashMap, HashSet};

use darn_model::{Measurement, Outcome, Purpose, Side, Verdict};
use darn_workflow::proof::{describe, feedback};

use crate::world::{drive, plan};

const NAMES: [&str; 4] = ["a::t", "b::t", "a::t[1]", "a::u"];
const OUTCOMES: [&str; 7] = ["passed", "failed", "crashed", "missing_name", "not_loaded", "skipped", "not_run"];

/// Leans towards a good proof, or hardly any would be proven.
fn random_run(random: &mut fastrand::Rng, side: Side) -> String {
    let mut items = Vec::new();
    for name in NAMES {
        let usual = if side == Side::Red && name == NAMES[0] { "failed" } else { "passed" };
        match random.u8(..16) {
            0 => {}
            1 | 2 => items.push(format!("{name}={}", random.choice(OUTCOMES).unwrap())),
            _ => items.push(format!("{name}={usual}")),
        }
    }
    match random.u8(..24) {
        0 => return random.choice(["opaque", "opaque, exit=1", "unbuilt"]).unwrap().to_owned(),
        1 => items.push(random.choice(["timeout", "exit=0", "exit=1", "exit=139"]).unwrap().to_owned()),
        _ => {}
    }
    items.join(", ")
}

#[test]
fn every_proof_ends_and_proven_needs_two_real_runs_on_each_side() {
    let mut verdicts = HashMap::new();
    for seed in 0..2000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let verifies = seed % 3 == 0;
        let mut plan = plan(if verifies { &[] } else { &["t"] });
        plan.commands.test = random.choice([Some("all"), Some("all"), Some("one"), None]).unwrap().map(String::from);
        plan.commands.lint = random.bool().then(|| "lint".into());
        plan.split.red_tree = random.choice(["red", "red", "red", "red", "base", "green"]).unwrap().into();
        plan.claim = plan.claim.filter(|_| random.u8(..10) > 0);
        let (proof, runs) = drive(&plan, |trial| random_run(&mut random, trial.side));
        *verdicts.entry(proof.verdict.to_string()).or_insert(0) += 1;

        assert!(runs.len() < 14, "seed {seed}");
        assert_eq!(proof.reasons.is_empty(), proof.verdict == Verdict::Proven, "seed {seed}");
        assert!(feedback(&proof, &runs).contains(&proof.verdict.to_string()));
        assert!(runs.iter().all(|run| !describe(&plan, run).1.is_empty()));
        if proof.verdict != Verdict::Proven {
            continue;
        }
        let real_runs = |side, name: &str, outcomes: &[Outcome]| {
            let shows = |run: &&Measurement| {
                run.reading.results.iter().any(|result| result.name == name && outcomes.contains(&result.outcome))
            };
            let on_side = runs.iter().filter(|run| run.trial.side == side && run.trial.purpose != Purpose::Lint);
            on_side.filter(shows).map(|run| &run.output).collect::<HashSet<_>>().len()
        };
        let is_witness = |name: &&str| {
            real_runs(Side::Red, name, &[Outcome::Failed, Outcome::Crashed]) >= 2
                && real_runs(Side::Green, name, &[Outcome::Passed]) >= 2
                && real_runs(Side::Green, name, &[Outcome::Failed, Outcome::MissingName]) == 0
        };
        assert!(NAMES[..if verifies { 4 } else { 3 }].iter().any(is_witness), "seed {seed}");
        let suites =
            |side| runs.iter().filter(move |run| (run.trial.side, run.trial.purpose) == (side, Purpose::Suite));
        let has = |run: &Measurement, wanted: &dyn Fn(Outcome) -> bool| {
            run.reading.results.iter().any(|result| result.name == "a::u" && wanted(result.outcome))
        };
        if suites(Side::Base).all(|run| has(run, &|outcome| outcome == Outcome::Passed)) {
            let ran = |outcome| !matches!(outcome, Outcome::Skipped | Outcome::NotRun);
            assert!(suites(Side::Green).any(|run| has(run, &ran)), "seed {seed}: an old test is lost");
        }
        assert_ne!(plan.judge(&runs[..runs.len() - 1]).verdict, Verdict::Proven, "seed {seed}");
    }
    assert!(verdicts.len() == 4 && verdicts.values().all(|count| *count > 50), "{verdicts:?}");
}
