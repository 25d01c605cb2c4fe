//! The moves that every kind of run is made of: work, ask, fail and end.

use darn_model::{
    Error, Millis,
    ask::Topic,
    checkpoint::Checkpoint,
    effect::{Effect, Pending},
    log::{LogEntry, LogItem},
    proof::Warning,
    proposal::Intent,
    run::{Ask, Bookmark, Edits, Run, RunState, Snapshot, Span, Stage},
};

use crate::{
    holds_slot,
    options::{DISCARD, DISCARD_ROUND},
};

pub(crate) struct Machine {
    pub run: Run,
    pub log: Vec<LogEntry>,
    pub now: Millis,
    /// Whether the user is told of a step that leaves the run in review or done, where the usual rule is wrong.
    pub tell: Option<bool>,
    /// An effect with a higher id has not started.
    pub effects_before: u32,
    holds_slot: bool,
}

impl Machine {
    pub fn new(run: Run, now: Millis) -> Self {
        Self { holds_slot: holds_slot(&run), effects_before: run.effects_issued, run, log: Vec::new(), now, tell: None }
    }

    /// Waits for `effect`, in the queue if it needs a slot that the run does not have.
    pub fn work(&mut self, stage: Stage, effect: Effect) {
        let queued = effect.needs_slot() && !self.holds_slot;
        self.enter(if queued { RunState::Queued } else { RunState::Working });
        self.run.stage = stage;
        self.issue(effect);
    }

    /// Starts `effect` and leaves the run's state alone.
    pub fn issue(&mut self, effect: Effect) {
        self.run.effects_issued += 1;
        self.run.pending = Some(Pending { id: self.run.effects_issued, effect, since: self.now, not_before: None });
    }

    /// Keeps the effect in the queue until then.
    pub fn pause_until(&mut self, until: Millis) {
        self.run.state = RunState::Queued;
        self.run.pending.iter_mut().for_each(|pending| pending.not_before = Some(until));
    }

    pub fn ask(&mut self, topic: Topic, text: impl Into<String>, options: &[&str]) {
        // To give up on a round is not to give up on its pull request.
        let named = |option| if option == DISCARD && self.run.round().is_some() { DISCARD_ROUND } else { option };
        let options = options.iter().map(|&option| named(option).to_owned()).collect();
        self.put(Ask { kind: topic.kind(), topic, text: text.into(), options });
    }

    pub fn put(&mut self, ask: Ask) {
        self.enter(RunState::NeedsYou);
        self.run.ask = Some(ask);
    }

    /// Stops at `effect`, which a retry starts again.
    pub fn fail(&mut self, effect: Option<Effect>, error: Error) {
        self.enter(RunState::Failed);
        self.run.bookmark = effect.map(|effect| Bookmark::Effect { effect });
        self.say(LogItem::Problem { error: error.clone() });
        self.run.error = Some(error);
    }

    /// Leaves behind whatever belonged to the last state.
    pub fn enter(&mut self, state: RunState) {
        let run = &mut self.run;
        run.state = state;
        run.pending = None;
        run.ask = None;
        run.error = None;
        run.bookmark = None;
        run.dismissed = false;
        run.cancel_reason = None;
    }

    pub fn say(&mut self, item: LogItem) {
        self.log.push(LogEntry { at: self.now, stage: self.run.stage, item });
    }

    pub fn note(&mut self, text: impl Into<String>) {
        self.say(LogItem::note(text));
    }

    pub fn warn(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        for warning in warnings {
            if !self.run.warnings.contains(&warning) {
                self.run.warnings.push(warning);
            }
        }
    }

    /// Records the worktree's files as a state to go back to. `stage` is the one whose work they hold.
    pub fn checkpoint(&mut self, snapshot: Snapshot, label: impl Into<String>, stage: Stage) {
        let base = self.run.target.as_ref().map(|target| target.base_commit.clone()).unwrap_or_default();
        let progress = self.run.progress.clone();
        self.run.checkpoints.push(Checkpoint { snapshot, label: label.into(), at: self.now, stage, base, progress });
    }

    /// The stage whose work the worktree holds.
    pub fn worked_stage(&self) -> Stage {
        self.run.checkpoints.last().map_or(Stage::Prepare, |checkpoint| checkpoint.stage)
    }

    /// Forgets all that was concluded from files that are about to change.
    pub fn void_results(&mut self) {
        let run = &mut self.run;
        (run.proof, run.inspection, run.proposal) = (None, None, None);
        run.hunks.clear();
    }

    /// Drops a comment that was proposed, with the user's edits to it. Returns the question that it was chosen from.
    pub fn leave_aside(&mut self) -> Option<Ask> {
        let run = &mut self.run;
        let ask = run.aside.take()?;
        (run.intent, run.proposal, run.edits) = (Intent::Change, None, Edits::default());
        Some(ask)
    }

    /// Brings the run's clocks, and its last checkpoint, up to date.
    pub fn stamp(&mut self) {
        if let Some(last) = self.run.checkpoints.last_mut() {
            last.progress.clone_from(&self.run.progress);
        }
        let working = (self.run.state == RunState::Working).then_some(self.run.stage);
        let open = self.run.spans.last_mut().filter(|span| span.to.is_none());
        if open.as_ref().map(|span| span.stage) != working {
            if let Some(span) = open {
                span.to = Some(self.now.max(span.from));
            }
            self.run.spans.extend(working.map(|stage| Span { stage, from: self.now, to: None }));
        }
        self.run.updated_at = self.now;
    }
}
