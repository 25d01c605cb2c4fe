//! Random requests, results, news and wishes, each of a kind that the supervisor could bring.

use darn_model::{
    Action, CheckState, Command, Edits, Effect, EffectOutput, Event, HistoryEdit, Inspection, ItemEdit, LessonFate,
    Policy, Published, PullReading, PullState, RedFinding, Request, Run, RunKind, Sort, Spec, Stage, Target, TaskIssue,
    TurnEvent, TurnKind, UsageWindow, Verdict, Watched,
};
use fastrand::Rng;

use crate::driver::*;

pub struct World(pub Rng);

impl World {
    pub fn one_in(&mut self, many: u8) -> bool {
        self.0.u8(..many) == 0
    }

    pub fn pick<T, const N: usize>(&mut self, items: [T; N]) -> T {
        self.0.choice(items).unwrap()
    }

    pub fn request(&mut self) -> Request {
        let kind =
            self.pick([RunKind::Fix, RunKind::Fix, RunKind::Fix, RunKind::Task, RunKind::Review, RunKind::Verify]);
        let mut request = request(kind);
        if kind != RunKind::Task && self.one_in(4) {
            request.project.path = None;
        }
        request.budget.tokens = Some(100);
        match &mut request.spec {
            Spec::Fix { no_test_first, .. } => *no_test_first = self.one_in(8),
            Spec::Task(issue) if self.one_in(3) => *issue = TaskIssue::Wanted,
            Spec::Review { report_only, .. } => *report_only = request.project.path.is_none() || self.one_in(4),
            _ => {}
        }
        Request { step: self.one_in(5), no_review: self.one_in(4), ready: self.one_in(3), ..request }
    }

    fn target(&mut self, run: &Run) -> Target {
        let mut target = target(if run.issue_id().is_some() { RunKind::Fix } else { run.request.spec.kind() });
        if let (Some(forge), Some(issue)) = (&mut target.forge, &mut target.issue) {
            forge.info.can_push = self.pick([Some(true), Some(false), None]);
            issue.open_pulls.extend(self.one_in(5).then(|| pull(PullState::Open)));
            issue.earlier_fixes.push(("abc1234".into(), "Mend it".into()));
            target.branch_tip = self.one_in(4).then(|| "old-tip".into());
        }
        if let Some(scope) = &mut target.review {
            (scope.audit, scope.files) = (self.one_in(2), vec!["a.py".into(); self.pick([0, 1, 1, 1, 1, 51])]);
        }
        target
    }

    pub fn end_effect(&mut self, run: &mut Driver) {
        let effect = run.effect().clone();
        if effect != Effect::Race && self.one_in(12) {
            run.fail(match effect {
                Effect::Publish { .. } if run.run.proof().is_some() => self.pick([
                    "network",
                    "branch_exists",
                    "branch_moved",
                    "push_denied",
                    "drafts_unsupported",
                    "switched",
                ]),
                Effect::Inspect { .. } | Effect::Archive => self.pick(["io", "switched"]),
                Effect::Gather | Effect::Diagnose => self.pick(["io", "switched", "network"]),
                Effect::Reshape { .. } => self.pick(["io", "not_applied", "entangled"]),
                _ => "io",
            });
            return;
        }
        match effect {
            Effect::Check => run.checked(self.target(&run.run)),
            Effect::Prepare => run.end(worktree()),
            Effect::Turn(turn) => self.end_turn(run, turn.kind),
            Effect::Reproduce { .. } => {
                run.red(self.pick([RedFinding::Fails, RedFinding::Passes, RedFinding::DidNotRun]))
            }
            Effect::Prove { .. } => {
                run.verdict(self.pick([Verdict::Proven, Verdict::Weak, Verdict::Unproven, Verdict::Failed]))
            }
            Effect::CheckHunks { .. } => run.end(EffectOutput::HunksChecked(vec![])),
            Effect::Inspect { tree, message } => {
                let inspection = Box::new(match self.0.u8(..12) {
                    0 | 1 => with_secret(&tree),
                    2 => with_hooks(false, &tree, ""),
                    3 => with_hooks(true, &run.new_tree(), &message),
                    4 => with_hooks(true, &tree, &message),
                    5 => Inspection { conflicts: vec!["a.py".into()], ..clean() },
                    6 => Inspection { new_base: run.run.forge().map(|_| "newer".into()), docs: 1, ..clean() },
                    _ => clean(),
                });
                let mut forge = target(RunKind::Fix).forge.filter(|_| self.one_in(3));
                forge.iter_mut().for_each(|forge| forge.info.can_push = Some(self.0.bool()));
                run.end(EffectOutput::Inspected { inspection, forge })
            }
            Effect::Reshape { .. } => {
                let before = if self.one_in(5) { format!("edited-{}", run.now).as_str().into() } else { run.tree() };
                run.reshaped_from(&before, if self.one_in(3) { &["a.py"] } else { &[] })
            }
            Effect::Gather => run.gathers(&self.pull_request(run)),
            Effect::Diagnose => run.diagnoses(self.pick([Sort::Caused, Sort::Flaky, Sort::Format, Sort::Base])),
            Effect::Publish { .. } if run.run.pull().is_some() => run.sends(),
            Effect::Publish { approved } => run.end(match approved.actions()[0] {
                Action::OpenIssue { .. } => {
                    EffectOutput::Published(Published { issue: Some(ISSUE), ..Published::default() })
                }
                Action::IssueComment { .. } => commented(5),
                Action::LocalBranch { .. } => landed(None),
                _ => landed(Some(pull(PullState::Open))),
            }),
            Effect::Race => run,
            Effect::Compare => run.compared(),
            Effect::Archive => run.end(EffectOutput::Archived),
            Effect::Restore => run.end(EffectOutput::Restored { worktree: "/tree".into() }),
        };
    }

    fn end_turn<'a>(&mut self, run: &'a mut Driver, kind: TurnKind) -> &'a mut Driver {
        match (self.0.u8(..20), kind) {
            (0, _) => run.report(QUESTION),
            (1, _) => run.report("{"),
            (_, _) if run.run.turn().is_some_and(|turn| turn.corrections > 0) && self.0.bool() => run.report("{"),
            (2, _) => run.break_off("agent_crashed"),
            (3, _) => run.break_off(self.pick(["agent_crashed", "budget", "day_budget", "usage_limit", "model_error"])),
            (4, TurnKind::Analyse) => run.report(&ANALYSIS.replace("bug", self.pick(["docs", "question"]))),
            (_, TurnKind::Analyse) => run.report(ANALYSIS),
            (4, TurnKind::Reproduce) => run.report(r#"{"cannot_reproduce": "It works."}"#),
            (5, TurnKind::Reproduce) => run.report(r#"{"command": "c", "tests": ["t"], "flaky": true}"#),
            (_, TurnKind::Reproduce) => run.report(CLAIM),
            (_, TurnKind::Triage) => {
                let ids: Vec<_> = run.items().iter().filter_map(|item| Some(item.thread()?.last.id)).collect();
                let kinds = ["change", "question", "nit", "disagreement", "disagreement", "none"];
                let items: Vec<_> =
                    ids.into_iter().skip(self.pick([0, 0, 0, 1])).map(|id| (id, self.pick(kinds))).collect();
                run.report(&sorted(&items))
            }
            (_, TurnKind::Review) => run.report(&findings(&[("a.py", 15, self.0.u8(30..=100), "clear")])),
            (4, _) => {
                let origin = run.run.target.as_ref().unwrap().origin().tree.clone();
                run.turned(Ok(block(CHANGE)), &origin)
            }
            _ => run.report(CHANGE),
        }
    }

    fn pull_request(&mut self, run: &Driver) -> PullReading {
        let (mut news, id) = (PullReading { at: run.now, ..news() }, run.now as u64 / 200 * 10);
        news.pull.state = if self.one_in(40) { PullState::Merged } else { PullState::Open };
        news.pull.head_commit = self.pick(["made", "made", "made", "theirs"]).into();
        news.seen.conflicts.extend(self.one_in(4).then(|| "a.py".into()));
        news.seen.checks.push(job(id, "ci", self.pick([CheckState::Failed, CheckState::Passed])));
        let comments = [
            on_line(1, 1, "contributor", "No.\n<!-- darn:declined:0 -->"),
            on_line(id + 2, 1, "maintainer", "Still."),
            on_line(id + 3, id + 3, "lint[bot]", "```suggestion\nx\n```"),
            said(id + 4, "maintainer", "Please add an entry to the changelog."),
            said(id + 5, "passer-by", "Me as well."),
            verdict(id + 6, "maintainer", "approved"),
        ];
        news.feedback = comments.into_iter().filter(|_| self.one_in(3)).collect();
        news
    }

    fn follow_command(&mut self, run: &Run) -> Command {
        let ids = run.round().into_iter().flat_map(|round| &round.items).chain(&run.follow.waiting).map(|item| item.id);
        let id = self.0.choice(ids.collect::<Vec<_>>()).unwrap_or(0);
        match self.0.u8(..12) {
            0 => Command::DiscardRound,
            1 => Command::MarkReady,
            2 => Command::UpdatePull,
            3 => Command::EditHistory(HistoryEdit::Squash { message: Some("One".into()) }),
            4 => Command::Lesson { id: 1, fate: self.pick([LessonFate::Private, LessonFate::Pull]), text: None },
            5 | 6 => Command::TakeItem { id, take: self.0.bool() },
            7 => Command::EditItem(ItemEdit { id, include: None, reply: Some("Words.".into()), resolve: None }),
            _ => Command::EditItem(ItemEdit { id, include: Some(self.0.bool()), reply: None, resolve: None }),
        }
    }

    pub fn news(&mut self, run: &Driver) -> Event {
        let effect = run.run.pending().filter(|pending| matches!(pending.effect, Effect::Turn(_)));
        if let Some(pending) = effect.filter(|_| !self.one_in(4)) {
            let event = match self.0.u8(..9) {
                0 => TurnEvent::Started,
                1 => TurnEvent::Spent(usage(self.0.u64(..200), f64::from(self.0.u8(..)) / 4.0)),
                2 => TurnEvent::Session("session".into()),
                3 => TurnEvent::Window(UsageWindow { used_percent: 50.0, resets_at: None, name: "5 hours".into() }),
                4 => TurnEvent::Heard(run.run.conversation.instructions_sent),
                5 => TurnEvent::Silent(self.0.bool()),
                _ => asks_to_run(&run.now.to_string(), self.pick(["ls", "make"])),
            };
            return Event::Turn { effect: pending.id, event };
        }
        if run.run.pull().is_some() && !self.one_in(4) {
            return Event::Watched(match self.0.u8(..10) {
                0 => Watched::Unreachable(error("network")),
                1 => Watched::Same { base_tip: "tip".into(), conflicts: vec!["a.py".into()] },
                2 => Watched::Policy(Policy {
                    rebase: self.0.bool(),
                    rerun_flaky: self.0.bool(),
                    push_ci_repairs: self.0.bool(),
                    max_rounds: 1,
                }),
                3..6 => Watched::Due,
                _ => Watched::Read(Box::new(self.pull_request(run))),
            });
        }
        let after = run.run.snapshot().map_or("none".into(), |last| last.commit.clone());
        match self.0.u8(..9) {
            0 => Event::Admitted,
            1 => Event::HostRefused { host: "example.org".into() },
            2 if run.run.pull().is_some() => {
                let pull = pull(self.pick([PullState::Open, PullState::Closed, PullState::Merged]));
                Event::Watched(Watched::Read(Box::new(PullReading { at: run.now, pull, ..news() })))
            }
            3 => Event::Comments(vec![comment(6, Some("reporter"), "none")]),
            4 => Event::BaseAt(self.pick(["base-commit", "newer"]).into()),
            5 => Event::Ended { effect: 0, result: Ok(EffectOutput::Archived) },
            6 | 7 => Event::Edited { after, snapshot: snapshot(&run.new_tree()) },
            _ => Event::Restarted,
        }
    }

    pub fn command(&mut self, run: &Driver) -> Command {
        let words = || Some(format!("Words {}.", run.now));
        let options = run.run.ask().map_or(&[][..], |ask| &ask.options);
        if run.run.pull().is_some() && self.one_in(3) {
            return self.follow_command(&run.run);
        }
        match self.0.u8(..40) {
            0 => Command::Cancel(words()),
            1 => Command::Discard,
            2 => Command::Restore,
            3 | 4 => Command::Retry,
            5 => Command::Dismiss,
            6 | 7 => Command::Reply("Words.".into()),
            8 => Command::Edit(Edits { title: words(), body: words(), ..Edits::default() }),
            9 => Command::Edit(Edits { commit_message: words(), decision_log: words(), ..Edits::default() }),
            10 => Command::AllowHost("example.org".into()),
            11 => Command::SetCommands(test_command(self.pick(["pytest", "tox", ""]))),
            12 => Command::Interrupt,
            13 => Command::Redo(self.pick([
                Stage::Check,
                Stage::Analyse,
                Stage::Reproduce,
                Stage::Fix,
                Stage::Prove,
                Stage::Review,
            ])),
            14 => Command::Rewind(self.0.usize(..=run.run.workspace.checkpoints.len())),
            15 => handoff(),
            16 => Command::Drop { tree: run.tree(), path: "a.py".into(), hunk: self.pick([None, Some(0)]) },
            17 => Command::Split { path: "a.py".into(), test: self.0.bool() },
            18 => Command::CheckHunks,
            19 => Command::RepairFindings(vec![1]),
            20 => Command::DismissFinding { id: 1, dismissed: self.0.bool() },
            21 => Command::HandBack,
            22 => Command::Approve { digest: "0000000".into(), force: true },
            23..30 if run.run.proposal().is_some() => run.approval(self.0.bool()),
            _ => Command::Answer(self.0.choice(options).map(ToString::to_string).unwrap_or_default()),
        }
    }
}
