//! Keeps a race and its attempts in step.

use darn_model::{
    Attempt, AttemptState, CancelReason, Command, CommandKind, Effect, Error, Event, Millis, Phase, RaceMode, Result,
    Run, RunId, RunState, Stage, Usage,
};

use super::{attempt, commands, finish, is_moving, is_on, titled};
use crate::{Step, allowed, kinds, outcome::Outcome, steps::stop, text::one_line, transition::Transition};

/// Gives `event` to the run `id`, and returns a step for each run that changes with it. `runs` is the race, then its
/// attempts by number. The steps must be saved together.
pub fn step(runs: Vec<Run>, id: &RunId, event: Event, now: Millis) -> Result<Vec<Step>> {
    let index = runs.iter().position(|run| run.id == *id).ok_or_else(|| Error::internal("The race lacks that run."))?;
    let member = |run| Member { step: Step { run, log: Vec::new(), notice: None }, changed: false };
    let mut family = Family { members: runs.into_iter().map(member).collect(), now };
    match event {
        Event::User(command) => commands::route(&mut family, index, command)?,
        event => family.step(index, event)?,
    }
    family.synchronise();
    let may_notify = family.head().state() != RunState::Queued;
    let steps = family.members.into_iter().filter(|member| member.changed).map(|member| member.step);
    Ok(steps
        .map(|step| Step { notice: step.notice.filter(|_| may_notify && !step.run.is_attempt()), ..step })
        .collect())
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

    pub fn step(&mut self, index: usize, event: Event) -> Result<()> {
        let step = crate::step(self.run(index), event, self.now)?;
        self.take(index, step);
        Ok(())
    }

    /// A command that an attempt cannot take now is given again at the family's next step, if it is still called for.
    pub fn try_command(&mut self, index: usize, command: Command) {
        drop(self.step(index, Event::User(command)));
    }

    /// Takes a step of one member, and whatever its kind makes follow.
    pub fn act(&mut self, index: usize, step: impl FnOnce(&mut Transition) -> Outcome) {
        self.change(index, |next| {
            let outcome = step(next);
            kinds::follow(next, outcome);
        });
    }

    pub fn change(&mut self, index: usize, change: impl FnOnce(&mut Transition)) {
        let mut next = Transition::new(self.run(index).clone(), self.now);
        change(&mut next);
        let member = &mut self.members[index];
        member.changed |= !next.log.is_empty();
        member.step.log.append(&mut next.log);
        let step = crate::finish(self.run(index), next, false);
        self.take(index, step);
    }

    fn take(&mut self, index: usize, step: Option<Step>) {
        let (Some(step), member) = (step, &mut self.members[index]) else { return };
        member.changed = true;
        member.step.run = step.run;
        member.step.log.extend(step.log);
        member.step.notice = step.notice.or(member.step.notice.take());
    }

    /// Brings the attempts in line with the race, and the race in line with the attempts.
    fn synchronise(&mut self) {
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
        let discarding = head.effect() == Some(&Effect::Archive);
        let discarding = discarding || (head.is_archived() && head.pending().is_none() && !over);
        if over {
            for index in self.attempts(|run| run.state() != RunState::Done) {
                self.change(index, attempt::conclude);
            }
        } else if !is_on(head) {
            let open = |run: &Run| run.pending().is_some() || (discarding && run.worktree().is_some());
            for index in self.attempts(|run| run.state() != RunState::Cancelled && open(run)) {
                if allowed::check(self.run(index), CommandKind::Cancel).is_ok() {
                    self.act(index, |next| stop::cancel(next, Some(CancelReason::WithRace)));
                }
            }
            self.summarise();
        }
        if discarding {
            for index in
                self.attempts(|run| run.worktree().is_some() && run.pending().is_none() && run.error().is_none())
            {
                self.try_command(index, Command::Discard);
            }
        }
    }

    fn rejoin(&mut self) {
        for index in self.attempts(|run| attempt::stopped_with_race(run) && run.pending().is_none()) {
            self.try_command(index, if self.run(index).is_archived() { Command::Restore } else { Command::Retry });
        }
    }

    /// What the user tells the race is meant for every attempt. One that has finished hears it only if it is picked.
    fn pass_on_words(&mut self) {
        let words = self.head().conversation.unsent().to_vec();
        for index in self.attempts(|_| !words.is_empty()) {
            self.change(index, |next| words.iter().for_each(|text| crate::answers::tell(next, text.clone(), None)));
        }
        self.change(HEAD, |next| next.run.conversation.mark_sent());
    }

    fn mode(&self) -> RaceMode {
        self.head().request.race.as_ref().map(|lineup| lineup.mode).unwrap_or_default()
    }

    fn is_moving(&self) -> bool {
        self.any(|run| is_moving(attempt::state(run)) || (attempt::stopped_with_race(run) && run.pending().is_some()))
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
            self.change(HEAD, |next| next.note(note));
        }
    }

    fn is_decided(&self) -> bool {
        let won = self.any(attempt::has_won);
        let waits = |run: &Run| !matches!(attempt::state(run), AttemptState::Finished | AttemptState::Stopped);
        let urgent = self.any(|run| run.topic().is_some_and(attempt::is_urgent));
        (won && self.mode() != RaceMode::All) || (!self.is_moving() && !urgent && (won || !self.any(waits)))
    }

    /// Ends the race as it stands.
    pub fn end(&mut self) {
        self.summarise();
        let attempts =
            (1..).zip(&self.members[1..]).map(|(number, it)| attempt::final_summary(number, &it.step.run)).collect();
        self.act(HEAD, |next| finish::compare(next, attempts));
    }

    fn summarise(&mut self) {
        let summaries: Vec<_> =
            (1..).zip(&self.members[1..]).map(|(number, it)| attempt::summary(number, &it.step.run)).collect();
        self.change(HEAD, |next| take_in(next, summaries));
    }

    /// The attempt whose question is for the user now. The one that is shown stays.
    fn asker(&self) -> Option<usize> {
        let stopping = self.any(|run| attempt::summary(0, run).interrupting);
        let urgent = self.attempts(|run| run.topic().is_some_and(attempt::is_urgent) && !stopping);
        let patient = self.attempts(|run| run.topic().is_some_and(attempt::can_wait) && !self.is_moving());
        let askers = [urgent, patient].concat();
        let shown = self.head().race.as_ref().and_then(|race| race.asking).map(|number| number as usize);
        shown.filter(|shown| askers.contains(shown)).or(askers.first().copied())
    }

    fn report(&mut self) {
        self.summarise();
        let asker = self.asker();
        let (asking, ask) =
            (asker.and_then(|index| index.try_into().ok()), asker.and_then(|it| self.run(it).ask().cloned()));
        let head = self.head();
        if ask.is_some() && head.ask() == ask.as_ref() && head.race.as_ref().is_some_and(|race| race.asking == asking) {
            return;
        }
        // Going back to work makes the next question a new one, with a notice of its own.
        let working = self.any(|run| run.state() == RunState::Working) || ask.is_some();
        self.change(HEAD, |next| {
            let (Some(pending), Some(race)) = (next.run.phase.pending().cloned(), &mut next.run.race) else { return };
            race.asking = asking;
            next.run.phase =
                if working { Phase::Working { pending } } else { Phase::Queued { pending, not_before: None } };
        });
        if ask.is_some() {
            self.change(HEAD, |next| next.block(ask));
        }
    }
}

fn take_in(next: &mut Transition, summaries: Vec<Attempt>) {
    let run = &mut next.run;
    let Some(race) = &mut run.race else { return };
    run.conversation.usage = Usage::default();
    let mut notes = Vec::new();
    for (known, summary) in race.attempts.iter_mut().zip(summaries) {
        if summary.state == AttemptState::Finished && known.state != AttemptState::Finished {
            notes.push(format!(
                "{} has ended: {}.",
                titled(&summary),
                one_line(&summary.blocker).trim_end_matches('.')
            ));
        }
        run.conversation.usage += summary.usage;
        *known = summary;
    }
    let slowest = race.attempts.iter().filter(|attempt| is_moving(attempt.state)).map(|attempt| attempt.stage).min();
    run.stage = slowest.map_or(run.stage, |stage| stage.clamp(Stage::Analyse, Stage::Prove));
    notes.into_iter().for_each(|note| next.note(note));
}
