//! A made-up pull request, and runs that follow it.

use darn_model::{
    Action, Author, CheckInfo, CheckKind, CheckState, Diagnosis, Effect, EffectOutput, Event, Feedback, FeedbackKind,
    Gathered, Item, OldCommit, Published, PullReading, PullState, PullStatus, Reshaped, Role, RoundBase, RunKind,
    Snapshot, Sort, Watched,
};
use serde_json::json;

use crate::driver::*;

pub fn news() -> PullReading {
    let seen = PullStatus {
        head_repo: target(RunKind::Fix).forge.map(|github| github.info),
        head_branch: "fix/issue-12".into(),
        base_branch: "trunk".into(),
        title: "Wrong total".into(),
        base_tip: "tip".into(),
        conflicts: vec![],
        checks: vec![],
        checks_hidden: false,
        etags: Default::default(),
    };
    let (body, feedback, resolved, requested_reviewers) = Default::default();
    PullReading {
        at: 0,
        pull: pull(PullState::Open),
        repo: repo(),
        body,
        seen,
        feedback,
        resolved,
        requested_reviewers,
    }
}

/// In the conversation. `maintainer` is a collaborator, and anyone else has no role.
pub fn said(id: u64, author: &str, body: &str) -> Feedback {
    Feedback {
        id,
        kind: FeedbackKind::Comment,
        author: Some(author.into()),
        bot: author.ends_with("[bot]"),
        role: if author == "maintainer" { Role::Collaborator } else { Role::None },
        body: body.into(),
        path: None,
        line: None,
        start_line: None,
        commit: None,
        outdated: false,
        on_removed_lines: false,
        in_reply_to: None,
        review_state: None,
        created_at: id as i64,
        updated_at: id as i64,
        url: String::new(),
    }
}

pub fn on_line(id: u64, thread: u64, author: &str, body: &str) -> Feedback {
    let (path, line, commit) = (Some("a.py".into()), Some(2), Some("made".into()));
    let in_reply_to = (thread != id).then_some(thread);
    Feedback { kind: FeedbackKind::Line, path, line, commit, in_reply_to, ..said(id, author, body) }
}

pub fn verdict(id: u64, author: &str, state: &str) -> Feedback {
    Feedback {
        kind: FeedbackKind::Review,
        review_state: serde_json::from_value(state.into()).unwrap(),
        ..said(id, author, "LGTM, thanks!")
    }
}

pub fn job(id: u64, name: &str, state: CheckState) -> CheckInfo {
    CheckInfo {
        id,
        name: name.into(),
        state,
        conclusion: None,
        kind: CheckKind::CheckRun,
        commit: "made".into(),
        url: None,
        summary: String::new(),
        workflow_run: Some(1),
    }
}

pub fn old_commit(id: &str, tree: &str, own: bool, message: &str) -> OldCommit {
    let author = Author { name: id.into(), email: String::new(), date: String::new() };
    OldCommit { id: id.into(), tree: tree.into(), message: message.into(), author, own, in_place: false }
}

pub fn sorted(items: &[(u64, &str)]) -> String {
    let items = items.iter().map(|(id, kind)| json!({"id": id, "kind": kind, "reply": format!("On {id}.")}));
    json!({"items": items.collect::<Vec<_>>()}).to_string()
}

impl Driver {
    pub fn following() -> Self {
        let mut driver = Self::proven();
        driver.approve().end(landed(Some(pull(PullState::Open))));
        driver.notices.clear();
        driver
    }

    pub fn sees(&mut self, news: &PullReading) -> &mut Self {
        self.happen(Event::Watched(Watched::Read(Box::new(PullReading { at: self.now, ..news.clone() }))))
    }

    /// Starts the round that `news` calls for.
    pub fn round_on(&mut self, news: &PullReading) -> &mut Self {
        self.sees(news).happen(Event::Watched(Watched::Due)).gathers(news)
    }

    /// The head holds what the run published, unless somebody else has pushed.
    pub fn gathers(&mut self, news: &PullReading) -> &mut Self {
        assert_eq!(*self.effect(), Effect::Gather);
        let (head, round) = (news.pull.head_commit.clone(), self.run.round().unwrap());
        let known = round.base.as_ref().map_or(self.tree(), |base| base.tree.clone());
        let tree = if head == "made" { known } else { darn_model::TreeId::new(format!("tree-of-{head}")) };
        let base = RoundBase {
            head: head.clone(),
            tree: tree.clone(),
            reported: head.clone(),
            base_tip: "tip".into(),
            can_rerun: true,
        };
        let (before, after) = (snapshot(&self.tree()), Snapshot { commit: head, tree });
        let moved = Reshaped { before, after, target: None, conflicts: vec![] };
        let moved = (news.pull.state == PullState::Open).then_some((base, moved));
        let (news, policy) = (PullReading { at: self.now, ..news.clone() }, self.run.follow.policy);
        let earlier = vec!["Please add an entry to the changelog.".to_owned()];
        self.end(EffectOutput::Gathered(Box::new(Gathered { news, moved, policy, earlier })))
    }

    pub fn diagnoses(&mut self, sort: Sort) -> &mut Self {
        let found = Diagnosis { sort: Some(sort), formatter: Some("black .".into()), ..Diagnosis::default() };
        self.end(EffectOutput::Diagnosed(self.items().iter().map(|item| (item.id, found.clone())).collect()))
    }

    pub fn sends(&mut self) -> &mut Self {
        let Effect::Publish { approved } = self.effect() else { panic!("not publishing: {:?}", self.effect()) };
        let pushes = matches!(approved.actions().first(), Some(Action::PushRound { .. }));
        self.end(EffectOutput::Published(Published { commit: pushes.then(|| "made".into()), ..Published::default() }))
    }

    pub fn items(&self) -> &[Item] {
        &self.run.round().unwrap().items
    }

    pub fn describes(&self) -> Vec<String> {
        darn_workflow::actions::describe(self.run.proposal().unwrap())
    }
}
