//! Keeps a race and its attempts in step.

use darn_model::{
    Error, Millis, Result,
    agent::Usage,
    effect::Effect,
    fact::{Fact, Wish},
    race::{Attempt, AttemptState, RaceMode},
    run::{Run, RunState, Stage},
};

use super::{attempt, finish, is_moving, is_on, titled, wishes};
use crate::{Step, advance, machine::Machine, words::one_line};

/// Gives `fact` to the run `id`, and returns a step for each run that changes with it. `runs` is the race, then its
/// attempts by number. The steps must be saved together.
pub fn step(runs: Vec<Run>, id: &str, fact: Fact, now: Millis) -> Result<Vec<Step>> {
    let index =
        runs.iter().position(|run| *run.id == *id).ok_or_else(|| Error::internal("The race lacks that run."))?;
    let member = |run| Member { step: Step { run, log: Vec::new(), notice: None }, changed: false };
    let mut family = Family { members: runs.into_iter().map(member).collect(), now };
    match fact {
        Fact::User(wish) => wishes::grant(&mut family, index, wish)?,
        fact => family.tell(index, fact)?,
    }
    family.tend();
    let called = family.head().state != RunState::Queued;
    let steps = family.members.into_iter().filter(|member| member.changed).map(|member| member.step);
    Ok(steps.map(|step| Step { notice: step.notice.filter(|_| called && !step.run.is_attempt()), ..step }).collect())
}

struct Member {
    step: Step,
    changed: bool,
}

/// The race is at index 0, and each attempt that has been started at its number.
pub(super) struct Family {
    members: Vec<Member>,
    now: Millis,
}

pub(super) const HEAD: usize = 0;

impl Family {
    pub fn run(&self, index: usize) -> &Run {
        &self.members[index].step.run
    }

    pub fn head(&self) -> &Run {
        self.run(HEAD)
    }

    /// The attempts of which `holds` is true.
    pub fn attempts(&self, holds: impl Fn(&Run) -> bool) -> Vec<usize> {
        (1..self.members.len()).filter(|index| holds(self.run(*index))).collect()
    }

    fn any(&self, holds: impl Fn(&Run) -> bool) -> bool {
        !self.attempts(holds).is_empty()
    }

    pub fn tell(&mut self, index: usize, fact: Fact) -> Result<()> {
        let step = crate::step(self.run(index), fact, self.now)?;
        self.take(index, step);
        Ok(())
    }

    /// A wish that an attempt cannot take now is made again at the family's next step, if it is still called for.
    pub fn urge(&mut self, index: usize, wish: Wish) {
        drop(self.tell(index, Fact::User(wish)));
    }

    pub fn change(&mut self, index: usize, change: impl FnOnce(&mut Machine)) {
        let mut machine = Machine::new(self.run(index).clone(), self.now);
        change(&mut machine);
        let member = &mut self.members[index];
        member.changed |= !machine.log.is_empty();
        member.step.log.append(&mut machine.log);
        let step = advance(self.run(index), machine, false);
        self.take(index, step);
    }

    fn take(&mut self, index: usize, step: Option<Step>) {
        let (Some(step), member) = (step, &mut self.members[index]) else { return };
        member.changed = true;
        member.step.run = step.run;
        member.step.log.extend(step.log);
        member.step.notice = step.notice.or(member.step.notice.take());
    }

    fn tend(&mut self) {
        if self.head().race.is_none() {
            return;
        }
        if is_on(self.head()) {
            self.rejoin();
            self.pass_on_words();
            self.start_due();
            if self.is_decided() { self.end() } else { self.report() }
        }
        let head = self.head();
        let over = head.race.as_ref().is_some_and(|race| race.over);
        let discarding = head.pending.as_ref().is_some_and(|pending| pending.effect == Effect::PutAway);
        let discarding = discarding || (head.discarded && head.pending.is_none() && !over);
        if over {
            for index in self.attempts(|run| run.state != RunState::Done) {
                self.change(index, attempt::conclude);
            }
        } else if !is_on(head) {
            let open = |run: &Run| run.pending.is_some() || (discarding && run.worktree.is_some());
            for index in self.attempts(|run| run.state != RunState::Cancelled && open(run)) {
                self.urge(index, Wish::Cancel(Some(attempt::WITH_RACE.to_owned())));
            }
            self.summarise();
        }
        if discarding {
            for index in self.attempts(|run| run.worktree.is_some() && run.pending.is_none() && run.error.is_none()) {
                self.urge(index, Wish::Discard);
            }
        }
    }

    fn rejoin(&mut self) {
        for index in self.attempts(|run| attempt::stopped_with_race(run) && run.pending.is_none()) {
            self.urge(index, if self.run(index).discarded { Wish::Restore } else { Wish::Retry });
        }
    }

    /// What the user tells the race is meant for every attempt. One that has finished hears it only if it is picked.
    fn pass_on_words(&mut self) {
        let words = self.head().instructions[self.head().instructions_sent..].to_vec();
        for index in self.attempts(|_| !words.is_empty()) {
            self.change(index, |machine| {
                words.iter().for_each(|text| crate::answers::tell(machine, text.clone(), None))
            });
        }
        self.change(HEAD, |machine| machine.run.instructions_sent = machine.run.instructions.len());
    }

    fn mode(&self) -> RaceMode {
        self.head().request.race.as_ref().map(|lineup| lineup.mode).unwrap_or_default()
    }

    fn is_moving(&self) -> bool {
        self.any(|run| is_moving(attempt::state(run)) || (attempt::stopped_with_race(run) && run.pending.is_some()))
    }

    fn start_due(&mut self) {
        let held = self.head().race.iter().flat_map(|race| &race.attempts).skip(self.members.len() - 1);
        let asks = self.any(|run| attempt::state(run) == AttemptState::Asking);
        let due = match self.mode() {
            RaceMode::Escalate if self.is_moving() || asks || self.any(attempt::has_won) => 0,
            RaceMode::Escalate => 1,
            RaceMode::All | RaceMode::FirstProven => usize::MAX,
        };
        for entered in held.take(due).cloned().collect::<Vec<_>>() {
            let step = attempt::start(self.head(), &entered, self.now);
            let note = format!("{} starts. Its transcript is that of run `{}`.", titled(&entered), step.run.id);
            self.members.push(Member { step, changed: true });
            self.change(HEAD, |machine| machine.note(note));
        }
    }

    fn is_decided(&self) -> bool {
        let won = self.any(attempt::has_won);
        let waits = |run: &Run| !matches!(attempt::state(run), AttemptState::Finished | AttemptState::Stopped);
        let urgent = self.any(|run| attempt::topic(run).is_some_and(attempt::is_urgent));
        (won && self.mode() != RaceMode::All) || (!self.is_moving() && !urgent && (won || !self.any(waits)))
    }

    /// Ends the race as it stands.
    pub fn end(&mut self) {
        self.summarise();
        let attempts =
            (1..).zip(&self.members[1..]).map(|(number, it)| attempt::legacy(number, &it.step.run)).collect();
        self.change(HEAD, |machine| finish::compare(machine, attempts));
    }

    fn summarise(&mut self) {
        let summaries: Vec<_> =
            (1..).zip(&self.members[1..]).map(|(number, it)| attempt::summary(number, &it.step.run)).collect();
        self.change(HEAD, |machine| take_in(machine, summaries));
    }

    /// The attempt whose question is for the user now. The one that is shown stays.
    fn asker(&self) -> Option<usize> {
        let stopping = self.any(|run| attempt::summary(0, run).interrupting);
        let urgent = self.attempts(|run| attempt::topic(run).is_some_and(attempt::is_urgent) && !stopping);
        let patient = self.attempts(|run| attempt::topic(run).is_some_and(attempt::can_wait) && !self.is_moving());
        let askers = [urgent, patient].concat();
        let shown = self.head().race.as_ref().and_then(|race| race.asking).map(|number| number as usize);
        shown.filter(|shown| askers.contains(shown)).or(askers.first().copied())
    }

    fn report(&mut self) {
        self.summarise();
        let asker = self.asker();
        let (asking, ask) =
            (asker.and_then(|index| index.try_into().ok()), asker.and_then(|it| self.run(it).ask.clone()));
        let head = self.head();
        if ask.is_some() && head.ask == ask && head.race.as_ref().is_some_and(|race| race.asking == asking) {
            return;
        }
        // Going back to work makes the next question a new one, with a notice of its own.
        let working = self.any(|run| run.state == RunState::Working) || ask.is_some();
        self.change(HEAD, |machine| {
            (machine.run.state, machine.run.ask) = (if working { RunState::Working } else { RunState::Queued }, None);
            machine.run.race.iter_mut().for_each(|race| race.asking = asking);
        });
        if ask.is_some() {
            self.change(HEAD, |machine| (machine.run.state, machine.run.ask) = (RunState::NeedsYou, ask));
        }
    }
}

fn take_in(machine: &mut Machine, summaries: Vec<Attempt>) {
    let run = &mut machine.run;
    let Some(race) = &mut run.race else { return };
    run.usage = Usage::default();
    let mut notes = Vec::new();
    for (known, summary) in race.attempts.iter_mut().zip(summaries) {
        if summary.state == AttemptState::Finished && known.state != AttemptState::Finished {
            notes.push(format!(
                "{} has ended: {}.",
                titled(&summary),
                one_line(&summary.blocker).trim_end_matches('.')
            ));
        }
        run.usage += summary.usage;
        *known = summary;
    }
    let slowest = race.attempts.iter().filter(|attempt| is_moving(attempt.state)).map(|attempt| attempt.stage).min();
    run.stage = slowest.map_or(run.stage, |stage| stage.clamp(Stage::Analyse, Stage::Prove));
    notes.into_iter().for_each(|note| machine.note(note));
}
