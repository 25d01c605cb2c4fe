//! A race and its attempts.

use darn_model::{AttemptState, Run, TestRow};
use darn_protocol::{AttemptView, FixCell, RaceView, RunRef, TestRowView};
use darn_workflow::race::rank::{self, Rank};

pub fn view(run: &Run) -> (Option<RaceView>, Vec<AttemptView>) {
    let Some(lineup) = &run.request.race else { return (None, Vec::new()) };
    let mut view = RaceView { mode: lineup.mode, over: false, reason: None, with_test: None, tests: Vec::new() };
    let Some(race) = &run.race else { return (Some(view), Vec::new()) };
    let (ranking, pick) = (rank::ranking(race), run.progress.pick);
    let attempt = |(rank, place): (u32, &Rank)| {
        let attempt = race.attempt(place.attempt)?;
        Some(AttemptView {
            number: attempt.number,
            id: (attempt.state != AttemptState::Held).then(|| RunRef::from(&run.id.attempt(attempt.number))),
            agent: attempt.entrant.agent.clone(),
            model: attempt.entrant.model.clone(),
            state: attempt.state,
            stage: attempt.stage,
            blocker: attempt.blocker.clone(),
            proof: attempt.proof.clone(),
            tree: attempt.tree.clone(),
            title: attempt.work.progress.change.as_ref().map(|change| change.title.clone()),
            rank: race.comparison.as_ref().map(|_| rank),
            picked: pick.is_some_and(|pick| pick.attempt == attempt.number),
            same_as: place.same_as,
            other_tests: place.tests,
            other_tests_passed: place.passed,
            findings: attempt.findings.iter().sum(),
            warnings: attempt.scope,
            lines: place.lines,
            usage: attempt.usage,
            time_ms: attempt.time_ms,
        })
    };
    let mut attempts: Vec<_> = (1..).zip(&ranking.places).filter_map(attempt).collect();
    attempts.sort_by_key(|attempt| !attempt.picked);
    let row = |test: &TestRow| {
        let claim = race.attempt(test.attempt)?.work.progress.claim.as_ref()?;
        Some(TestRowView {
            attempt: test.attempt,
            names: claim.tests.clone(),
            command: claim.command.clone(),
            worth: rank::worth(race, test),
            base: test.on_base.clone(),
            fixes: test.on_fixes.iter().cloned().map(|(attempt, cell)| FixCell { attempt, cell }).collect(),
        })
    };
    view.tests = race.comparison.iter().flat_map(|comparison| &comparison.tests).filter_map(row).collect();
    view.reason = race.comparison.as_ref().map(|_| ranking.reason);
    (Some(RaceView { over: race.over, with_test: pick.and_then(|pick| pick.with_test), ..view }), attempts)
}
