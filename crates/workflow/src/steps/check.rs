//! What Darn weighs before any model is paid.

use std::{collections::BTreeSet, path::PathBuf};

use darn_model::{
    BranchChoice, Checked, Choice, Comment, Effect, ForgeTarget, Issue, IssueContext, IssueId, Project, Run, RunId,
    RunState, Spec, Stage, Topic, Warning, WorktreeState,
};

use crate::{
    kinds::{self, Lead},
    outcome::Outcome,
    text::short_id,
    transition::Transition,
    untrusted,
};

/// What the check of a run must find out, beyond its base and the repository's rules.
pub struct CheckPlan<'a> {
    /// The agents that must be ready.
    pub agents: BTreeSet<&'a str>,
    /// The run may propose something, so it needs a free branch name and a way to notify the user.
    pub proposes: bool,
    /// Its commits are the user's, and carry a sign-off where the repository asks for one.
    pub signs_off: bool,
    /// Look for an open pull request of the user's that would close the issue.
    pub finds_own_pull: bool,
    /// List the files to review, and see whether a pull request under review is the user's own.
    pub reviews: bool,
}

impl<'a> CheckPlan<'a> {
    pub fn of(run: &'a Run) -> Self {
        let (request, lead) = (&run.request, kinds::of(run).lead);
        let will_race = run.race.is_none() && request.spec.followed_pull().is_none();
        let entrants = request.race.iter().filter(|_| will_race).flat_map(|lineup| &lineup.entrants);
        let agents = entrants.chain([run.agent()]).map(|choice| &*choice.agent).chain(request.reviewer.as_deref());
        Self {
            agents: agents.filter(|_| lead != Lead::Nobody).collect(),
            proposes: lead != Lead::Nobody,
            signs_off: lead == Lead::Author,
            finds_own_pull: matches!(request.spec, Spec::Fix { afresh: false, .. }) && !run.choices.started_anyway,
            reviews: lead == Lead::Reviewer,
        }
    }
}

/// Whether `run` is at work on the issue, and started before `own`. Of two that start together, the first goes on and
/// the second asks.
pub fn is_rival(run: &Run, project: &Project, issue: &IssueId, own: Option<&Run>) -> bool {
    let is_at_work = run.state().is_busy() || run.state() == RunState::NeedsYou;
    let start = |run: &Run| (run.created_at, run.batch().map(|member| member.number), run.id.family());
    let is_earlier = own.is_none_or(|own| start(run) < start(own));
    is_at_work && is_earlier && run.issue_id() == Some(issue) && run.project().id() == project.id()
}

pub(crate) fn ended(next: &mut Transition, found: Checked) -> Outcome {
    let Checked { mut target, warnings, receipt, own_pull } = found;
    if let Some(pull) = own_pull {
        return Outcome::PullFound(pull);
    }
    if let Some(earlier) = next.run.target.take() {
        target.rules.commands = earlier.rules.commands;
    }
    next.run.progress.claim = receipt;
    next.run.warnings = warnings;
    if let Some(context) = &target.issue {
        next.warn(text_warnings(&context.issue, &context.comments));
        for (name, issue) in &context.linked {
            next.warn(untrusted::warnings(&format!("The linked issue {name}"), &issue.body));
        }
    }
    next.run.target = Some(target);
    Outcome::Checked
}

/// Puts each open choice to the user, and then prepares the worktree.
pub(crate) fn gate(next: &mut Transition) -> Outcome {
    match open_question(&next.run) {
        Some((topic, text, mut choices)) => {
            choices.push(Choice::Discard);
            next.ask(topic, text, &choices)
        }
        None => prepare(next),
    }
}

fn open_question(run: &Run) -> Option<(Topic, String, Vec<Choice>)> {
    let (target, chosen) = (run.target.as_ref()?, &run.choices);
    if let Some((forge, context)) = run.forge().zip(run.issue()) {
        if let Some(concern) = security_concern(&context.issue).filter(|_| !chosen.hand_back && !chosen.disclose) {
            let (advice, choices) = match run.project().path {
                Some(_) => {
                    ("Darn can keep the fix in a local branch instead.", vec![Choice::LocalBranch, Choice::Continue])
                }
                None => ("To keep the fix in a local branch, start the run in a clone.", vec![Choice::Continue]),
            };
            return Some((Topic::Security, format!("{concern} {advice}"), choices));
        }
        let found = concerns(forge, context, &target.other_runs, &target.rules.guidance);
        if !found.is_empty() && !chosen.started_anyway {
            let update = target.own_open_pull().map(|_| Choice::UpdatePr);
            return Some((Topic::Concerns, found.join(" "), update.into_iter().chain([Choice::Continue]).collect()));
        }
    }
    (target.branch_tip.is_some() && chosen.branch.is_none()).then(|| {
        let text = format!(
            "The branch `{}` already exists. Darn can build on it, start it afresh and keep its old tip, or take a new \
             name.",
            target.branch
        );
        (Topic::BranchExists, text, vec![Choice::NewName, Choice::Reuse, Choice::Recreate])
    })
}

pub(crate) fn choose_branch(next: &mut Transition, choice: BranchChoice) -> Outcome {
    next.run.choices.started_anyway = true;
    next.run.choices.branch = Some(choice);
    next.work(Stage::Check, Effect::Check)
}

pub(crate) fn prepare(next: &mut Transition) -> Outcome {
    if let Some(target) = &next.run.target {
        let on_branch = target.branch_tip.as_ref() == Some(&target.base.commit);
        let name = if on_branch { &target.branch } else { &target.base_name };
        next.note(format!("Starting from `{name}` at `{}`.", short_id(&target.base.commit)));
    }
    next.work(Stage::Prepare, Effect::Prepare)
}

pub(crate) fn prepared(next: &mut Transition, path: PathBuf, hosts: Vec<String>, included: Vec<String>) -> Outcome {
    let workspace = &mut next.run.workspace;
    workspace.worktree = WorktreeState::At(path);
    workspace.hosts.extend(hosts);
    workspace.hosts.sort();
    workspace.hosts.dedup();
    workspace.included = included;
    if let Some(target) = &next.run.target {
        next.checkpoint(target.start.as_ref().unwrap_or(&target.base).clone(), "The start", Stage::Prepare);
    }
    Outcome::Prepared
}

/// Hidden or instruction-like text in an issue and its comments.
pub fn text_warnings(issue: &Issue, comments: &[Comment]) -> Vec<Warning> {
    warnings_on(&issue.title, &issue.body, comments)
}

pub(crate) fn warnings_on(title: &str, body: &str, comments: &[Comment]) -> Vec<Warning> {
    const MOST: usize = 12;
    let in_comment = |comment: &Comment| {
        let author = comment.author.as_deref().unwrap_or("a deleted account");
        untrusted::warnings(&format!("A comment by {author}"), &comment.body)
    };
    let own = untrusted::warnings("The issue", &format!("{title}\n\n{body}"));
    own.into_iter().chain(comments.iter().flat_map(in_comment)).take(MOST).collect()
}

/// Why a fix of this issue may not belong in a pull request.
pub fn security_concern(issue: &Issue) -> Option<String> {
    let label = untrusted::security_label(&issue.labels)?;
    Some(format!(
        "Issue {} is labelled `{label}`. A pull request would show the flaw, and a test that triggers it, to everyone \
         who can read the repository.",
        issue.id.mention()
    ))
}

/// Reasons why a fix may be wasted or unwelcome, one sentence each.
pub fn concerns(
    ForgeTarget { info, login }: &ForgeTarget,
    IssueContext { issue, open_pulls, .. }: &IssueContext,
    other_runs: &[RunId],
    guidance: &[(String, String)],
) -> Vec<String> {
    let mut found = Vec::new();
    if info.archived {
        found.push(format!("{} is archived, so it takes no pull requests.", info.repo.full_name()));
    }
    if !issue.open {
        found.push(format!("Issue {} is closed.", issue.id.mention()));
    }
    if issue.locked {
        found.push(format!("Issue {} is locked.", issue.id.mention()));
    }
    if !issue.assignees.is_empty() && !login.as_ref().is_some_and(|login| issue.assignees.contains(login)) {
        found.push(format!("It is assigned to {}.", issue.assignees.join(" and ")));
    }
    found.extend(untrusted::doubtful_label(&issue.labels).map(|label| format!("It is labelled `{label}`.")));
    found.extend(open_pulls.iter().map(|pull| match &pull.author {
        Some(_) if pull.author == *login => format!("Your pull request #{} is already open for it.", pull.number),
        Some(author) => format!("Pull request #{} by {author} is already open for it.", pull.number),
        None => format!("Pull request #{} is already open for it.", pull.number),
    }));
    found.extend(other_runs.iter().map(|run| format!("Run `{run}` is already at work on it.")));
    found.extend(untrusted::ai_policy(guidance));
    found
}
