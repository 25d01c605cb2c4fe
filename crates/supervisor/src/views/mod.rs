//! Turns what is stored into what the API sends.

mod follow_up;
mod race;

use darn_model::{
    proposal::Action,
    repo::Issue,
    run::{Run, RunState},
};
use darn_protocol::{
    RunRef,
    repos::IssueSummary,
    runs::{CheckpointView, Destination, Handback, ProposalView, ReviewView, RunLine, RunView},
};
use darn_workflow::{Wording, actions, review_report};

pub fn run(run: &Run) -> RunView {
    let target = run.target.as_ref();
    let review = run.progress.review.as_ref().filter(|review| !review.skipped);
    let proved = run.proof.iter().flat_map(|proof| &proof.warnings);
    let inspected = run.inspection.iter().flat_map(|found| &found.warnings);
    let unproved = darn_workflow::follow::unproved_head(run);
    let (race, attempts) = race::view(run);
    let attempt_in_turn = darn_workflow::race::running(run).iter().any(|attempt| attempt.in_turn);
    RunView {
        id: RunRef::from(&run.id),
        kind: run.request.kind,
        title: run.title(),
        state: run.state,
        stage: run.stage,
        status: darn_workflow::status(run),
        ask: run.ask.clone(),
        error: run.error.clone(),
        repo: run.request.project.id(),
        repo_name: run.request.project.name(),
        issue: run.issue(),
        issue_url: run.github().filter(|_| run.issue().is_some()).map(|github| github.issue.url.clone()),
        text: (run.request.issue.is_none() && run.request.pull.is_none()).then(|| run.request.text.clone()),
        agent: run.agent().0.to_owned(),
        model: run.agent().1.map(str::to_owned),
        safe: run.request.safe,
        in_turn: (darn_workflow::in_turn(run) && run.state != RunState::Queued) || attempt_in_turn,
        stalled: darn_workflow::is_stalled(run),
        resumes_at: run.pending.as_ref().and_then(|pending| pending.not_before),
        cancel_reason: run.cancel_reason.clone(),
        included: run.included.clone(),
        checkpoints: checkpoints(run),
        worktree: run.worktree.as_ref().map(|path| path.display().to_string()),
        base: target.map(|target| target.base_name.clone()),
        branch: target.map(|target| target.branch.clone()).filter(|branch| !branch.is_empty()),
        commit: run.commit.clone(),
        pr_number: run.pull.as_ref().map(|pull| pull.number),
        pr_url: run.pull.as_ref().map(|pull| pull.url.clone()),
        failing_checks: follow_up::failing_checks(run),
        follow_up: follow_up::view(run),
        race,
        attempts,
        commands: target.map(|target| target.commands.clone()),
        analysis: run.progress.analysis.clone(),
        proof: run.proof.clone(),
        proposal: proposal(run),
        hunks: run.hunks.clone(),
        findings: review.map(|review| review.findings.clone()).unwrap_or_default(),
        review: review.map(|review| {
            let (risk, verdict) = review_report::assess(run, review);
            ReviewView {
                tree: review.tree.clone(),
                audit: target.and_then(|target| target.review.as_ref()).is_some_and(|scope| scope.audit),
                risk: risk.to_owned(),
                verdict,
                current: review_report::unseen(run, review).is_none(),
                summary: review.summary.clone(),
                tests_to_add: review.tests_to_add.clone(),
                modified: review.modified.clone(),
            }
        }),
        handback: darn_workflow::handback(run).map(|(summary, commands)| Handback { summary, commands }),
        warnings: unproved.iter().chain(&run.warnings).chain(proved).chain(inspected).cloned().collect(),
        hosts: run.hosts.clone(),
        stages: darn_workflow::stages(run),
        usage: run.usage,
        budget: run.allowance,
        window: run.window.clone(),
        discarded: run.discarded,
        machine: None,
        stale_since: None,
        created_at: run.created_at,
        updated_at: run.updated_at,
    }
}

pub fn line(run: &Run) -> RunLine {
    let status = darn_workflow::status(run);
    RunLine {
        id: RunRef::from(&run.id),
        title: run.title(),
        state: run.state,
        lane: status.lane,
        blocker: status.blocker,
        repo_name: run.request.project.name(),
        issue: run.issue(),
        pr_number: run.pull.as_ref().map(|pull| pull.number),
        created_at: run.created_at,
        stale_since: None,
    }
}

fn checkpoints(run: &Run) -> Vec<CheckpointView> {
    let view = |(number, checkpoint): (u32, &darn_model::checkpoint::Checkpoint)| CheckpointView {
        number,
        label: checkpoint.label.clone(),
        at: checkpoint.at,
        stage: checkpoint.stage,
        tree: checkpoint.snapshot.tree.clone(),
        can_rewind: darn_workflow::can_rewind(run, number as usize),
    };
    (0..).zip(&run.checkpoints).map(view).collect()
}

fn proposal(run: &Run) -> Option<ProposalView> {
    let proposal = run.proposal.as_ref()?;
    let (commit, words) = (proposal.tip(), Wording::proposed(run)?);
    let place = |action: &Action| match action {
        Action::OpenPull(pull) | Action::EditPull { pull, .. } => Some(Destination::PullRequest {
            repo: pull.repo.full_name(),
            branch: pull.head.clone(),
            base: pull.base.clone(),
            draft: pull.draft,
            login: run.github().and_then(|github| github.login.clone()),
        }),
        Action::LocalBranch { clone, branch, .. } => {
            Some(Destination::LocalBranch { path: clone.display().to_string(), branch: branch.clone() })
        }
        Action::Comment { repo, number, .. } => Some(Destination::Issue { repo: repo.full_name(), number: *number }),
        Action::OpenIssue { repo, .. } => Some(Destination::Issue { repo: repo.full_name(), number: None }),
        _ => None,
    };
    let (destination, label) = match run.round() {
        Some(_) => (follow_up::destination(run, proposal)?, actions::round_label(proposal)),
        None => (proposal.actions.iter().find_map(place)?, actions::label(proposal)),
    };
    Some(ProposalView {
        digest: proposal.digest(),
        actions: actions::describe_fully(run, proposal),
        label,
        tree: commit.as_ref().map(|commit| commit.tree.clone()).unwrap_or_default(),
        parent: commit.map(|commit| commit.parent).unwrap_or_default(),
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
    let Issue { number, title, author, labels, comment_count, created_at, updated_at, url, .. } = issue;
    IssueSummary { number, title, author, labels, comment_count, created_at, updated_at, url }
}
