//! Turns what is stored into what the API sends.

use darn_model::{proposal::Action, repo::Issue, run::Run};
use darn_protocol::{
    repos::IssueSummary,
    runs::{Destination, ProposalView, RunView},
};
use darn_workflow::Wording;

pub fn run(run: &Run) -> RunView {
    let target = run.target.as_ref();
    RunView {
        id: run.id.clone(),
        kind: run.request.kind,
        title: run.title(),
        state: run.state,
        stage: run.stage,
        status: darn_workflow::status(run),
        ask: run.ask.clone(),
        error: run.error.clone(),
        repo: run.request.project.id(),
        repo_name: run.request.project.name(),
        issue: run.request.issue,
        issue_url: run.github().map(|github| github.issue.url.clone()),
        text: run.request.issue.is_none().then(|| run.request.text.clone()),
        agent: run.request.agent.clone(),
        worktree: run.worktree.as_ref().map(|path| path.display().to_string()),
        base: target.map(|target| target.base_name.clone()),
        branch: target.map(|target| target.branch.clone()),
        commit: run.commit.clone(),
        pr_number: run.pull.as_ref().map(|pull| pull.number),
        pr_url: run.pull.as_ref().map(|pull| pull.url.clone()),
        commands: target.map(|target| target.commands.clone()),
        analysis: run.analysis.clone(),
        proof: run.proof.clone(),
        proposal: proposal(run),
        findings: Vec::new(),
        warnings: run.warnings.iter().chain(run.proof.iter().flat_map(|proof| &proof.warnings)).cloned().collect(),
        hosts: run.hosts.clone(),
        stages: darn_workflow::stages(run),
        usage: run.usage,
        discarded: run.discarded,
        created_at: run.created_at,
        updated_at: run.updated_at,
    }
}

fn proposal(run: &Run) -> Option<ProposalView> {
    let proposal = run.proposal.as_ref()?;
    let (commit, words) = (proposal.commit()?, Wording::proposed(run)?);
    let destination = proposal.actions.iter().find_map(|action| match action {
        Action::Push { .. } => None,
        Action::OpenPull(pull) => Some(Destination::PullRequest {
            repo: pull.repo.full_name(),
            branch: pull.head.clone(),
            base: pull.base.clone(),
            draft: pull.draft,
            login: run.github().and_then(|github| github.login.clone()),
        }),
        Action::LocalBranch { clone, branch, .. } => {
            Some(Destination::LocalBranch { path: clone.display().to_string(), branch: branch.clone() })
        }
    })?;
    Some(ProposalView {
        digest: proposal.digest(),
        tree: commit.tree.clone(),
        parent: commit.parent.clone(),
        body: words.body(),
        commit_message: words.commit_message,
        title: words.title,
        description: words.description,
        receipt: words.receipt,
        destination,
    })
}

pub fn issue(issue: Issue) -> IssueSummary {
    let Issue { number, title, author, labels, comment_count, created_at, updated_at, url, .. } = issue;
    IssueSummary { number, title, author, labels, comment_count, created_at, updated_at, url }
}
