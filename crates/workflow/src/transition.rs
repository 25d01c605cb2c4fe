//! A run on its way from one saved state to the next, and the moves that every step is made of.

use darn_model::{
    Archiving, Ask, Checkpoint, Choice, Edits, Effect, Error, Intent, LogEntry, LogItem, Millis, Notice, Pending,
    Phase, Remedy, Reshape, Run, RunState, Snapshot, Span, Stage, Topic, Warning,
};

use crate::{Step, batch, holds_slot, outcome::Outcome};

pub(crate) struct Transition {
    pub run: Run,
    pub log: Vec<LogEntry>,
    pub now: Millis,
    /// For a step that leaves the run in review or done: whether to notify the user. `None` leaves it to
    /// [`crate::notice::is_due`].
    pub notify: Option<bool>,
    /// An effect with a higher id was issued in this step, and has not started.
    pub effects_before: u32,
    /// Shown with the run if this step leaves it waiting.
    error: Option<Error>,
    holds_slot: bool,
}

impl Transition {
    pub fn new(run: Run, now: Millis) -> Self {
        let (holds_slot, effects_before) = (holds_slot(&run), run.effects_issued);
        Self { run, log: Vec::new(), now, notify: None, effects_before, error: None, holds_slot }
    }

    /// Waits for `effect`, in the queue if it needs a slot that the run does not have. A batch's checks queue too.
    pub fn work(&mut self, stage: Stage, effect: Effect) -> Outcome {
        let is_one_of_many = effect == Effect::Check && batch::carrier(&self.run).is_some();
        let is_queued = is_one_of_many || (effect.needs_slot() && !self.holds_slot);
        let pending = self.issue(effect);
        self.run.stage = stage;
        self.enter(if is_queued { Phase::Queued { pending, not_before: None } } else { Phase::Working { pending } })
    }

    /// The same, but the effect starts no sooner than `at`.
    pub fn work_at(&mut self, at: Millis, stage: Stage, effect: Effect) -> Outcome {
        let pending = self.issue(effect);
        self.run.stage = stage;
        self.enter(Phase::Queued { pending, not_before: Some(at) })
    }

    pub fn reshape(&mut self, stage: Stage, how: Reshape) -> Outcome {
        self.work(stage, Effect::Reshape { how })
    }

    fn issue(&mut self, effect: Effect) -> Pending {
        self.run.effects_issued += 1;
        Pending { id: self.run.effects_issued, effect, since: self.now }
    }

    pub fn ask(&mut self, topic: Topic, text: impl Into<String>, choices: &[Choice]) -> Outcome {
        // To give up on a round is not to give up on its pull request.
        let discard = if self.run.round().is_some() { Choice::DiscardRound } else { Choice::Discard };
        let choices: Vec<_> = choices.iter().map(|&it| if it == Choice::Discard { discard } else { it }).collect();
        self.put(Ask::new(topic, text, &choices))
    }

    pub fn put(&mut self, ask: Ask) -> Outcome {
        self.enter(Phase::Asking { ask, error: None })
    }

    /// Shows `ask`, or takes the last one back, while the pending effect goes on.
    pub fn block(&mut self, ask: Option<Ask>) {
        let Some(pending) = self.run.pending().cloned() else { return };
        self.run.phase = match ask {
            Some(ask) => Phase::Blocked { pending, ask },
            None => Phase::Working { pending },
        };
    }

    /// Stops at `retry`, the effect that a retry starts again.
    pub fn fail(&mut self, retry: Option<Effect>, error: Error) -> Outcome {
        self.say(LogItem::Problem { error: error.clone() });
        self.enter(Phase::Failed { error, retry, dismissed: false })
    }

    /// The same, unless the error is a limit with a known end. The effect then starts again by itself.
    pub fn pause_or_fail(&mut self, effect: Effect, error: Error) -> Outcome {
        let Some(Remedy::Wait { until }) = error.remedy else { return self.fail(Some(effect), error) };
        self.note(format!("{} The run goes on by itself then.", error.message));
        self.work_at(until, self.run.stage, effect)
    }

    /// Tells the user of an error that does not stop the run.
    pub fn show_error(&mut self, error: Error) {
        self.say(LogItem::Problem { error: error.clone() });
        self.error = Some(error);
    }

    pub fn enter(&mut self, phase: Phase) -> Outcome {
        self.run.phase = phase;
        Outcome::Waiting
    }

    /// Starts to archive or restore the worktree of a run that has ended.
    pub fn start_archiving(&mut self, effect: Effect) {
        let pending = self.issue(effect);
        self.set_archiving(Archiving::UnderWay(pending));
    }

    pub fn set_archiving(&mut self, new: Archiving) {
        if let Phase::Cancelled { archiving, .. } | Phase::Done { archiving } = &mut self.run.phase {
            *archiving = new;
        }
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
        let Some(base) = self.run.target.as_ref().map(|target| target.base.commit.clone()) else { return };
        let (label, progress) = (label.into(), self.run.progress.clone());
        self.run.workspace.checkpoints.push(Checkpoint { snapshot, label, at: self.now, stage, base, progress });
    }

    /// The stage whose work the worktree holds.
    pub fn worked_stage(&self) -> Stage {
        self.run.workspace.checkpoints.last().map_or(Stage::Prepare, |checkpoint| checkpoint.stage)
    }

    /// Forgets all that was concluded from files that are about to change.
    pub fn void_results(&mut self) {
        self.run.evidence.proof = None;
        self.run.evidence.inspection = None;
        self.run.evidence.hunks.clear();
        self.run.publication.proposal = None;
    }

    /// Drops a proposed comment on the issue, with the user's edits to it. Returns the question that led to it.
    pub fn drop_comment(&mut self) -> Option<Ask> {
        let publication = &mut self.run.publication;
        let ask = publication.intent.suspended_ask()?.clone();
        publication.intent = Intent::Change;
        publication.proposal = None;
        publication.edits = Edits::default();
        Some(ask)
    }

    pub fn apply_error(&mut self) {
        if let Phase::Asking { error, .. } | Phase::InReview { error } = &mut self.run.phase {
            *error = self.error.take().or(error.take());
        }
    }

    /// Brings the run's clocks and its last checkpoint up to date.
    pub fn into_step(mut self, notice: Option<Notice>) -> Step {
        let run = &mut self.run;
        if let Some(last) = run.workspace.checkpoints.last_mut() {
            last.progress.clone_from(&run.progress);
        }
        let working = (run.state() == RunState::Working).then_some(run.stage);
        let open = run.spans.last_mut().filter(|span| span.to.is_none());
        if open.as_ref().map(|span| span.stage) != working {
            if let Some(span) = open {
                span.to = Some(self.now.max(span.from));
            }
            run.spans.extend(working.map(|stage| Span { stage, from: self.now, to: None }));
        }
        run.updated_at = self.now;
        Step { run: self.run, log: self.log, notice }
    }
}
