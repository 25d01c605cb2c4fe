//! Turns what is stored into what the API sends.

mod follow_up;
mod race;

use darn_model::{Action, Ask, Issue, Run, RunState, Spec};
use darn_protocol::{
    AskView, CheckpointView, Destination, Handback, IssueSummary, ProposalView, ReviewView, RunLine, RunRef, RunView,
};
use darn_workflow::{Wording, actions, review_report};

use crate::engine::Engine;

/// The run with its place in the queue, which only the engine knows.
pub fn placed(engine: &Engine, run: &Run) -> RunView {
    RunView { place: engine.place_of(run), ..self::run(run) }
}

pub fn run(run: &Run) -> RunView {
    let target = run.target.as_ref();
    let review = run.progress.review.as_ref().filter(|review| !review.skipped);
    let proved = run.evidence.proof.iter().flat_map(|proof| &proof.warnings);
    let inspected = run.evidence.inspection.iter().flat_map(|found| &found.warnings);
    let unproved = darn_workflow::follow::unproved_head(run);
    let (race, attempts) = race::view(run);
    let attempt_in_turn = darn_workflow::race::running(run).iter().any(|attempt| attempt.in_turn);
    RunView {
        id: RunRef::from(&run.id),
        kind: run.request.spec.kind(),
        title: run.title(),
        state: run.state(),
        stage: run.stage,
        status: darn_workflow::status(run),
        ask: run.ask().map(ask),
        error: run.error().cloned(),
        allowed: darn_workflow::allowed(run),
        redoable: darn_workflow::redoable_stages(run),
        repo: run.project().id(),
        repo_name: run.project().name(),
        issue: run.issue_id().cloned(),
        issue_url: run.issue().map(|context| context.issue.url.clone()),
        text: (!matches!(run.request.spec, Spec::Fix { issue: Some(_), .. } | Spec::FollowUp { .. }))
            .then(|| run.request.text.clone()),
        agent: run.agent().agent.clone(),
        model: run.agent().model.clone(),
        safe: run.request.safe,
        in_turn: (darn_workflow::in_turn(run) && run.state() != RunState::Queued) || attempt_in_turn,
        stalled: darn_workflow::is_stalled(run),
        resumes_at: run.phase.paused_until(),
        place: None,
        batch: run.batch().map(|member| RunRef::from(&member.id)),
        cancel_reason: run.phase.cancel_reason().map(ToString::to_string),
        included: run.workspace.included.clone(),
        checkpoints: checkpoints(run),
        worktree: run.worktree().map(|path| path.display().to_string()),
        base: target.map(|target| target.base_name.clone()),
        branch: target.map(|target| target.branch.clone()).filter(|branch| !branch.is_empty()),
        commit: run.publication.commit.clone(),
        pr_number: run.pull().map(|pull| pull.number),
        pr_url: run.pull().map(|pull| pull.url.clone()),
        failing_checks: follow_up::failing_checks(run),
        follow_up: follow_up::view(run),
        race,
        attempts,
        commands: target.map(|target| target.rules.commands.clone()),
        analysis: run.progress.analysis.clone(),
        proof: run.evidence.proof.clone(),
        proposal: proposal(run),
        hunks: run.evidence.hunks.clone(),
        findings: review.map(|review| review.findings.clone()).unwrap_or_default(),
        review: review.zip(review.and_then(|review| review.tree.clone())).map(|(review, tree)| {
            let (risk, verdict) = review_report::assess(run, review);
            ReviewView {
                tree,
                audit: target.and_then(|target| target.review.as_ref()).is_some_and(|scope| scope.audit),
                risk,
                verdict,
                current: review_report::unseen(run, review).is_none(),
                summary: review.summary.clone(),
                tests_to_add: review.tests_to_add.clone(),
                modified: review.modified.clone(),
            }
        }),
        handback: darn_workflow::handback(run).map(|(summary, commands)| Handback { summary, commands }),
        warnings: unproved.iter().chain(&run.warnings).chain(proved).chain(inspected).cloned().collect(),
        hosts: run.workspace.hosts.clone(),
        stages: darn_workflow::stages(run),
        usage: run.conversation.usage,
        budget: run.conversation.allowance,
        window: run.conversation.window.clone(),
        discarded: run.is_archived(),
        shelved: run.workspace.shelved,
        machine: None,
        stale_since: None,
        created_at: run.created_at,
        updated_at: run.updated_at,
    }
}

pub fn line(engine: &Engine, run: &Run) -> RunLine {
    let status = darn_workflow::status(run);
    RunLine {
        id: RunRef::from(&run.id),
        title: run.title(),
        state: run.state(),
        lane: status.lane,
        blocker: status.blocker,
        resumes_at: run.phase.paused_until(),
        place: engine.place_of(run),
        batch: run.batch().map(|member| RunRef::from(&member.id)),
        repo_name: run.project().name(),
        issue: run.issue_id().cloned(),
        pr_number: run.pull().map(|pull| pull.number),
        created_at: run.created_at,
        stale_since: None,
    }
}

fn ask(ask: &Ask) -> AskView {
    let options = ask.options.iter().map(ToString::to_string).collect();
    AskView { kind: ask.topic.kind(), topic: ask.topic, text: ask.text.clone(), options, choices: ask.choices() }
}

fn checkpoints(run: &Run) -> Vec<CheckpointView> {
    let view = |(number, checkpoint): (u32, &darn_model::Checkpoint)| CheckpointView {
        number,
        label: checkpoint.label.clone(),
        at: checkpoint.at,
        stage: checkpoint.stage,
        tree: checkpoint.snapshot.tree.clone(),
        can_rewind: darn_workflow::can_rewind(run, number as usize),
    };
    (0..).zip(&run.workspace.checkpoints).map(view).collect()
}

fn proposal(run: &Run) -> Option<ProposalView> {
    let proposal = run.proposal()?;
    let (commit, words) = (proposal.tip(), Wording::proposed(run)?);
    let place = |action: &Action| match action {
        Action::OpenPull(pull) | Action::EditPull { pull, .. } => Some(Destination::PullRequest {
            repo: pull.repo.full_name(),
            branch: pull.head.clone(),
            base: pull.base.clone(),
            draft: pull.draft,
            login: run.forge().and_then(|forge| forge.login.clone()),
        }),
        Action::LocalBranch { clone, branch, .. } => {
            Some(Destination::LocalBranch { path: clone.display().to_string(), branch: branch.clone() })
        }
        Action::IssueComment { repo, issue, .. } => {
            Some(Destination::Issue { repo: repo.full_name(), number: Some(issue.clone()) })
        }
        Action::OpenIssue { repo, .. } => Some(Destination::Issue { repo: repo.full_name(), number: None }),
        _ => None,
    };
    let (destination, label) = match run.round() {
        Some(_) => (follow_up::destination(run, proposal)?, actions::round_label(proposal)),
        None => (proposal.actions.iter().find_map(place)?, actions::label(proposal)),
    };
    Some(ProposalView {
        digest: proposal.digest(),
        approval: darn_workflow::approval(run),
        actions: actions::describe_fully(run, proposal),
        label,
        tree: commit.as_ref().map(|commit| commit.tree.to_string()).unwrap_or_default(),
        parent: commit.map(|commit| commit.parent.to_string()).unwrap_or_default(),
        body: words.body(),
        commit_message: words.commit_message,
        title: words.title,
        description: words.description,
        receipt: words.receipt,
        decision_log: words.decision_log,
        destination,
    })
}

pub fn issue(issue: Issue) -> IssueSummary {
    let Issue { id: number, title, author, labels, comment_count, created_at, updated_at, url, .. } = issue;
    IssueSummary { number, title, author, labels, comment_count, created_at, updated_at, url }
}
