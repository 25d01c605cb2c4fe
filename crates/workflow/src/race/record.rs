//! Each agent's record, from the user's own fixes.

use std::collections::BTreeMap;

use darn_model::{AgentChoice, AgentRecord, AttemptState, Millis, Proof, PullState, Run, Spec, Stage, Verdict};

use super::rank;
use crate::budget;

#[derive(Debug, Default)]
pub struct Tally(BTreeMap<AgentChoice, Line>);

#[derive(Debug, Default)]
struct Line {
    record: AgentRecord,
    costs: Vec<f64>,
    times: Vec<Millis>,
}

impl Line {
    fn tried(&mut self, proof: Option<&Proof>, cost: Option<f64>, time: Millis) {
        self.record.tries += 1;
        self.record.proven += u32::from(proof.is_some_and(|proof| proof.verdict == Verdict::Proven));
        self.costs.extend(cost);
        self.times.push(time);
    }

    fn published(&mut self, run: &Run) {
        self.record.approved += u32::from(run.publication.commit.is_some());
        self.record.merged += u32::from(run.pull().is_some_and(|pull| pull.state == PullState::Merged));
    }
}

impl Tally {
    fn line(&mut self, agent: &AgentChoice) -> &mut Line {
        self.0.entry(agent.clone()).or_default()
    }

    pub fn add(&mut self, run: &Run) {
        if !matches!(run.request.spec, Spec::Fix { .. }) {
            return;
        }
        let Some(race) = &run.race else {
            let had_a_turn = run.spans.iter().any(|span| span.stage == Stage::Analyse);
            if had_a_turn && (!run.state().is_busy() || run.publication.commit.is_some()) {
                let line = self.line(run.agent());
                line.tried(run.proof(), run.conversation.usage.cost_usd, budget::spent(run, run.updated_at).time_ms);
                line.published(run);
            }
            return;
        };
        let first = rank::ranking(race).places.first().map(|place| place.attempt).filter(|_| race.comparison.is_some());
        for attempt in race.attempts.iter().filter(|_| race.over) {
            let is_picked = run.progress.pick.is_some_and(|pick| pick.attempt == attempt.number);
            // To have been slower than the winner is no failure to prove.
            if attempt.state == AttemptState::Stopped && attempt.proof.is_none() && !is_picked {
                continue;
            }
            let line = self.line(&attempt.entrant);
            let proof = run.proof().filter(|_| is_picked).or(attempt.proof.as_ref());
            line.tried(proof, attempt.usage.cost_usd, attempt.time_ms);
            line.record.races += 1;
            line.record.wins += u32::from(first == Some(attempt.number) && attempt.proof.is_some());
            if is_picked {
                line.published(run);
            }
        }
    }

    /// The most merged fixes first, then the most approved, then the most proven.
    pub fn records(self) -> Vec<AgentRecord> {
        let record = |(AgentChoice { agent, model }, mut line): (_, Line)| {
            line.costs.sort_by(f64::total_cmp);
            line.times.sort_unstable();
            AgentRecord {
                agent,
                model,
                cost_usd: middle(&line.costs).map(|(low, high)| low.midpoint(high)),
                total_cost_usd: line.costs.iter().copied().reduce(|sum, cost| sum + cost),
                time_ms: middle(&line.times).map_or(0, |(low, high)| low.midpoint(high)),
                ..line.record
            }
        };
        let mut records: Vec<_> = self.0.into_iter().map(record).collect();
        records.sort_by_key(|record| std::cmp::Reverse((record.merged, record.approved, record.proven)));
        records
    }
}

fn middle<T: Copy>(sorted: &[T]) -> Option<(T, T)> {
    Some((sorted[sorted.len().checked_sub(1)? / 2], sorted[sorted.len() / 2]))
}
