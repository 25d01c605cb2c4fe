//! Plays the supervisor's part, with made-up results.

use darn_model::{
    Action, Checked, Command, CommitSpec, Comparison, Effect, EffectOutput, Error, Event, Fix, Inspection, Notice,
    PrecedingCommits, Proof, PullSpec, RedFinding, Reproduction, Request, Reshape, Reshaped, Result, Review, Run,
    RunKind, RunState, Split, Target, Topic, TreeId, Turn, TurnEnd, TurnEvent, TurnKind, Verdict,
};

pub use crate::{github::*, samples::*};

pub struct Driver {
    pub run: Run,
    pub notices: Vec<Notice>,
    pub now: i64,
    /// Its race and the race's attempts, as of its last step. Empty for any other run.
    pub family: Vec<Run>,
}

pub fn error(code: &str) -> Error {
    Error::new(serde_json::from_value(code.into()).unwrap(), "It broke.", "Mend it.")
}

/// Runs that have got somewhere.
impl Driver {
    pub fn new(request: Request) -> Self {
        Self { run: darn_workflow::start("k3f9".into(), request, 0).run, notices: vec![], now: 0, family: vec![] }
    }

    /// A run whose check has ended, once `adjust` has had its say.
    pub fn with(kind: RunKind, adjust: impl FnOnce(&mut Request, &mut Target)) -> Self {
        let (mut request, mut target) = (request(kind), target(kind));
        adjust(&mut request, &mut target);
        let mut driver = Self::new(request);
        driver.checked(target);
        driver
    }

    /// In its first turn.
    pub fn working(kind: RunKind, adjust: impl FnOnce(&mut Request, &mut Target)) -> Self {
        let mut driver = Self::with(kind, adjust);
        driver.end(worktree());
        driver
    }

    pub fn prepared(kind: RunKind) -> Self {
        Self::working(kind, |_, _| {})
    }

    pub fn analysing() -> Self {
        Self::prepared(RunKind::Fix)
    }

    pub fn not_reproduced() -> Self {
        let mut driver = Self::analysing();
        driver.report(ANALYSIS).report(CLAIM).red(RedFinding::Passes);
        driver
    }

    pub fn proving() -> Self {
        let mut driver = Self::analysing();
        driver.fix();
        driver
    }

    pub fn reviewing() -> Self {
        let mut driver = Self::proving();
        driver.verdict(Verdict::Proven).inspected(clean());
        driver
    }

    pub fn proven() -> Self {
        Self::proven_with(|_, _| {})
    }

    pub fn proven_with(adjust: impl FnOnce(&mut Request, &mut Target)) -> Self {
        let mut driver = Self::working(RunKind::Fix, adjust);
        driver.fix().pass(Verdict::Proven);
        driver
    }

    /// From the analysis to the proof.
    pub fn fix(&mut self) -> &mut Self {
        self.report(ANALYSIS).report(CLAIM).red(RedFinding::Fails).report(CHANGE)
    }

    /// From the proof to the proposal, with nothing found on the way.
    pub fn pass(&mut self, verdict: Verdict) -> &mut Self {
        self.verdict(verdict).inspected(clean());
        let effect = self.run.pending().map(|pending| &pending.effect);
        if matches!(effect, Some(Effect::Turn(turn)) if turn.kind == TurnKind::Review) {
            self.report(NO_FINDINGS);
        }
        self
    }
}

/// What happens to a run.
impl Driver {
    pub fn apply(&mut self, event: Event) -> Result<()> {
        self.now += 10;
        if self.run.has_family() {
            return self.apply_in_family(event);
        }
        if let Some(step) = darn_workflow::step(&self.run, event, self.now)? {
            self.run = step.run;
            self.notices.extend(step.notice);
        }
        Ok(())
    }

    fn apply_in_family(&mut self, event: Event) -> Result<()> {
        if self.family.is_empty() {
            self.family.push(self.run.clone());
        }
        for step in darn_workflow::race::step(self.family.clone(), &self.run.id, event, self.now)? {
            self.notices.extend(step.notice);
            match self.family.iter_mut().find(|run| run.id == step.run.id) {
                Some(run) => *run = step.run,
                None => self.family.push(step.run),
            }
        }
        self.run = self.family.iter().find(|run| run.id == self.run.id).unwrap().clone();
        Ok(())
    }

    /// Turns to this attempt of the race, or with 0 to the race itself.
    pub fn at(&mut self, number: usize) -> &mut Self {
        self.run = self.family[number].clone();
        self
    }

    pub fn happen(&mut self, event: Event) -> &mut Self {
        self.apply(event).unwrap();
        self
    }

    fn effect_id(&self) -> u32 {
        self.run.pending().unwrap_or_else(|| panic!("no effect: {:?}", self.run.ask())).id
    }

    pub fn end(&mut self, product: EffectOutput) -> &mut Self {
        let effect = self.effect_id();
        self.happen(Event::Admitted).happen(Event::Ended { effect, result: Ok(product) })
    }

    pub fn fail(&mut self, code: &str) -> &mut Self {
        let effect = self.effect_id();
        self.happen(Event::Admitted).happen(Event::Ended { effect, result: Err(error(code)) })
    }

    pub fn event(&mut self, event: TurnEvent) -> &mut Self {
        let effect = self.effect_id();
        self.happen(Event::Admitted).happen(Event::Turn { effect, event })
    }

    pub fn checked(&mut self, target: Target) -> &mut Self {
        self.end(EffectOutput::Checked(Box::new(Checked { target, warnings: vec![], receipt: None, own_pull: None })))
    }

    pub fn turn_ends(&mut self, end: TurnEnd) -> &mut Self {
        self.end(EffectOutput::Turned(Box::new(end)))
    }

    /// A reviewer leaves no tree. Any other turn leaves `tree`, which differs in `a.py` if at all.
    pub fn turned(&mut self, message: Result<String>, tree: &str) -> &mut Self {
        let mut end =
            TurnEnd { session: Some(format!("{}-session", self.turn().kind.name())), ..TurnEnd::bare(message) };
        if self.turn().kind.only_reads() {
            end.sites = sites();
        } else {
            end.snapshot = Some(snapshot(tree));
            end.changed.extend((self.tree() != tree).then(|| "a.py".into()));
        }
        self.turn_ends(end)
    }

    pub fn report(&mut self, json: &str) -> &mut Self {
        self.turned(Ok(block(json)), &self.new_tree())
    }

    pub fn break_off(&mut self, code: &str) -> &mut Self {
        self.turned(Err(error(code)), &self.new_tree())
    }

    pub fn red(&mut self, finding: RedFinding) -> &mut Self {
        let (detail, output, tail) = ("3 != 6".into(), "o".into(), "t".into());
        self.end(EffectOutput::Reproduced(Reproduction { finding, detail, output, tail, reproduced: None }))
    }

    pub fn verdict(&mut self, verdict: Verdict) -> &mut Self {
        let Effect::Prove { tree, .. } = self.effect().clone() else { panic!("not proving: {:?}", self.effect()) };
        let darn_model::Snapshot { commit: base_commit, tree: base_tree } = self.run.target.clone().unwrap().base;
        let split = Split { base_commit, base_tree, red_tree: "red".into(), green_tree: tree, test_files: vec![] };
        let command = self.run.progress.claim.as_ref().map(|claim| claim.command.clone());
        let (reasons, tests, steps, warnings) = Default::default();
        let proof = Proof {
            verdict,
            reasons,
            command,
            tests,
            suite: None,
            lint: None,
            changed_tests: vec![],
            steps,
            split,
            warnings,
        };
        self.end(EffectOutput::Proved { proof: Box::new(proof), feedback: "test_other broke".into() })
    }

    pub fn inspected(&mut self, mut inspection: Inspection) -> &mut Self {
        if let Some(merge) = self.run.round().and_then(|round| round.merge.as_ref()) {
            let merged_tree = merge.resolved.clone().unwrap();
            let commits = vec![old_commit("made", &merged_tree, true, "Fix it\n")];
            inspection.preceding.get_or_insert(PrecedingCommits { merged_tree, commits });
        }
        self.end(EffectOutput::Inspected { inspection: Box::new(inspection), forge: None })
    }

    /// Carries out the pending reshape on a worktree that holds `before`. A new base leaves `conflicts`.
    pub fn reshaped_from(&mut self, before: &str, conflicts: &[&str]) -> &mut Self {
        let Effect::Reshape { how } = self.effect() else { panic!("not reshaping: {:?}", self.effect()) };
        let after = match how {
            Reshape::Rewind { checkpoint, .. } => self.run.workspace.checkpoints[*checkpoint].snapshot.tree.clone(),
            Reshape::Adopt { tree } | Reshape::Filter { tree } | Reshape::Reset { tree } => tree.clone(),
            Reshape::Pick { pick, .. } => {
                let tree = self.run.race.as_ref().unwrap().attempt(pick.attempt).unwrap().tree.clone();
                tree.unwrap_or(self.run.target.clone().unwrap().base.tree)
            }
            Reshape::SwitchBack => before.into(),
            _ => self.new_tree(),
        };
        let moved = |mut target: Target| {
            target.base.commit = format!("base-{}", self.now).as_str().into();
            target
        };
        let target = self.run.target.clone().filter(|_| matches!(how, Reshape::UpdateBase | Reshape::Merge)).map(moved);
        let conflicts = conflicts.iter().map(|&file| file.into()).collect();
        let done = Reshaped { before: snapshot(before), after: snapshot(&after), target, conflicts };
        self.end(EffectOutput::Reshaped(Box::new(done)))
    }

    /// Every attempt with a change has a fix of its own, and no test is tried.
    pub fn compared(&mut self) -> &mut Self {
        let attempts = self.run.race.iter().flat_map(|race| &race.attempts);
        let fixes = attempts.filter_map(|it| Some(Fix { attempt: it.number, tree: it.tree.clone()?, lines: 2 }));
        self.end(EffectOutput::Compared(Comparison { fixes: fixes.collect(), tests: vec![] }))
    }

    pub fn reshaped(&mut self) -> &mut Self {
        self.reshaped_from(&self.tree(), &[])
    }

    pub fn edit_by_hand(&mut self, tree: &str) -> &mut Self {
        let after = self.run.snapshot().map_or("none".into(), |last| last.commit.clone());
        self.happen(Event::Edited { after, snapshot: snapshot(tree) })
    }

    pub fn command(&mut self, command: Command) -> &mut Self {
        self.happen(Event::User(command))
    }

    pub fn answer(&mut self, option: &str) -> &mut Self {
        self.command(Command::Answer(option.into()))
    }

    pub fn reply(&mut self, text: &str) -> &mut Self {
        self.command(Command::Reply(text.into()))
    }

    pub fn approve(&mut self) -> &mut Self {
        self.command(self.approval(false))
    }

    pub fn drop_file(&mut self, path: &str) -> &mut Self {
        self.command(Command::Drop { tree: self.tree(), path: path.into(), hunk: None })
    }

    /// The code of the error.
    pub fn refused(&self, command: Command) -> String {
        darn_workflow::step(&self.run, Event::User(command), self.now).map(|_| ()).unwrap_err().code.to_string()
    }
}

/// Where a run stands.
impl Driver {
    pub fn new_tree(&self) -> TreeId {
        TreeId::new(format!("tree-{}", self.now))
    }

    pub fn tree(&self) -> TreeId {
        self.run.tree().cloned().unwrap_or("none".into())
    }

    pub fn digest(&self) -> String {
        self.run.proposal().unwrap().digest()
    }

    pub fn approval(&self, force: bool) -> Command {
        Command::Approve { digest: self.digest(), force }
    }

    pub fn actions(&self) -> &[Action] {
        &self.run.proposal().unwrap().actions
    }

    pub fn commit(&self) -> &CommitSpec {
        self.run.proposal().unwrap().commit().unwrap()
    }

    pub fn pull(&self) -> &PullSpec {
        self.run.proposal().unwrap().pull().unwrap()
    }

    pub fn review(&self) -> &Review {
        self.run.progress.review.as_ref().unwrap()
    }

    pub fn effect(&self) -> &Effect {
        &self.run.pending().unwrap_or_else(|| panic!("no effect: {:?} {:?}", self.run.state(), self.run.ask())).effect
    }

    pub fn turn(&self) -> &Turn {
        let Effect::Turn(turn) = self.effect() else { panic!("not a turn: {:?}", self.effect()) };
        turn
    }

    /// The tree that is being proved.
    pub fn proves(&self) -> TreeId {
        let Effect::Prove { tree, .. } = self.effect() else { panic!("not proving: {:?}", self.effect()) };
        tree.clone()
    }

    pub fn asks(&self) -> Topic {
        assert_eq!(self.run.state(), RunState::NeedsYou, "{:?}", self.run.error());
        self.run.ask().unwrap().topic
    }

    pub fn options(&self) -> Vec<String> {
        self.run.ask().unwrap().options.iter().map(ToString::to_string).collect()
    }

    pub fn blocker(&self) -> String {
        darn_workflow::status(&self.run).blocker
    }
}
