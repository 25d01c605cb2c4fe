//! The list of everything that a run would send, and that list in words.

use darn_model::{Action, BranchChoice, CommitSpec, Intent, Proposal, PullSpec, Run, Target};

use crate::{
    receipt::code,
    text::{and_list, count, short_id},
    wording::{Wording, closed_issue, references::Triggers},
};

pub(crate) const DECISIONS_MARKER: &str = "<!-- darn:decisions -->";

pub(crate) fn proposal(run: &Run) -> Option<Proposal> {
    let words = Wording::of(run);
    // Each question of a run is a comment of its own.
    let marker = |what: &str| format!("<!-- darn:{what}:{}:{} -->", run.id, run.workspace.checkpoints.len());
    let comment = |what: &str| {
        Some(Action::IssueComment {
            repo: run.forge()?.info.repo.clone(),
            issue: run.issue_id()?.clone(),
            body: format!("{}\n\n{}", words.description, marker(what)),
            marker: marker(what),
        })
    };
    let actions = match run.publication.intent {
        Intent::Change | Intent::TestOnly => change(run, run.target.as_ref()?, &words)?,
        Intent::AskReporter(_) => vec![comment("question")?],
        Intent::CloseAsFixed(_) => {
            let close = Action::CloseIssue { repo: run.forge()?.info.repo.clone(), issue: run.issue_id()?.clone() };
            vec![comment("fixed")?, close]
        }
        Intent::FileIssue => vec![Action::OpenIssue {
            repo: run.project().repo.clone()?,
            title: words.title.clone(),
            body: format!("{}\n\n{}", words.description, marker("task")),
            marker: marker("task"),
        }],
    };
    Some(Proposal { actions })
}

fn change(run: &Run, target: &Target, words: &Wording) -> Option<Vec<Action>> {
    let commit = CommitSpec {
        tree: run.proof()?.split.green_tree.clone(),
        parent: target.review.as_ref().map_or(&target.base.commit, |scope| &scope.head).clone(),
        message: words.commit_message.clone(),
    };
    let branch = target.branch.clone();
    let Some(forge) = target.forge.as_ref().filter(|_| !run.choices.hand_back) else {
        return Some(vec![Action::LocalBranch { clone: run.project().path.clone()?, branch, commit }]);
    };
    let (repo, url) = (&forge.info.repo, &forge.info.clone_url);
    let fork_owner = forge.login.as_ref().filter(|_| forge.info.can_push == Some(false));
    let mut actions: Vec<_> = fork_owner.map(|_| Action::Fork { repo: repo.clone() }).into_iter().collect();
    if let Some(tip) = target.branch_tip.as_ref().filter(|_| run.choices.branch == Some(BranchChoice::Recreate)) {
        let kept = format!("{branch}-old-{}", short_id(tip));
        actions.push(Action::KeepTip { repo: repo.clone(), url: url.clone(), branch: kept, commit: tip.clone() });
    }
    let pull = PullSpec {
        repo: repo.clone(),
        head: fork_owner.map_or_else(|| branch.clone(), |owner| format!("{owner}:{branch}")),
        base: target.base_name.clone(),
        title: words.title.clone(),
        body: words.body(),
        draft: !run.request.ready || run.publication.intent == Intent::TestOnly,
    };
    actions.push(Action::Push {
        repo: repo.clone(),
        url: url.clone(),
        branch,
        commit,
        replaces: target.branch_tip.clone(),
    });
    actions.push(match target.own_open_pull().filter(|_| run.choices.branch == Some(BranchChoice::UpdatePull)) {
        Some(own) => Action::EditPull { number: own.number, pull },
        None => Action::OpenPull(pull),
    });
    actions.extend(words.decision_log.as_ref().map(|log| Action::PullComment {
        repo: repo.clone(),
        number: None,
        marker: DECISIONS_MARKER.to_owned(),
        body: format!("{log}\n\n{DECISIONS_MARKER}"),
    }));
    Some(actions)
}

/// One sentence for each action.
pub fn describe(proposal: &Proposal) -> Vec<String> {
    let forked = proposal.actions.iter().any(|action| matches!(action, Action::Fork { .. }));
    let sentence = |action: &Action| match action {
        Action::Fork { repo } => format!("Fork {} to your account, unless you have a fork.", repo.full_name()),
        Action::KeepTip { branch, commit, .. } => {
            format!("Keep the old tip `{}` as the branch `{branch}`.", short_id(commit))
        }
        Action::Push { repo, branch, replaces, commit, .. } => {
            let place = if forked { "your fork".to_owned() } else { repo.full_name() };
            match replaces {
                None => format!("Push one commit to the new branch `{branch}` of {place}."),
                Some(tip) if *tip == commit.parent => format!("Push one commit on top of `{branch}` of {place}."),
                Some(_) => format!("Replace the branch `{branch}` of {place} with one commit."),
            }
        }
        Action::OpenPull(pull) => {
            let draft = if pull.draft { "draft " } else { "" };
            format!("Open a {draft}pull request into `{}` of {}.", pull.base, pull.repo.full_name())
        }
        Action::EditPull { number, .. } => format!("Update the text of pull request #{number}."),
        Action::PushRound { repo, branch, lease, onto, commits, .. } => {
            let (what, place) = (count(commits.len(), "commit"), format!("`{branch}` of {}", repo.full_name()));
            match commits.iter().any(|commit| commit.merges.is_some()) {
                _ if lease != onto => {
                    format!("Rewrite {place} with {what}, unless it has moved from `{}`.", short_id(lease))
                }
                true if commits.len() == 1 => format!("Push a merge of the base on top of {place}."),
                true => format!("Push {what}, the first a merge of the base, on top of {place}."),
                false => format!("Push {what} on top of {place}."),
            }
        }
        Action::Receipt { number, .. } => format!("Put the new proof in the text of #{number}."),
        Action::Reply { author, .. } => format!("Reply to {}.", author.as_deref().unwrap_or("a deleted account")),
        Action::Resolve { .. } => "Resolve a thread.".to_owned(),
        Action::Rerun { check, .. } => format!("Run the failed jobs of {} again.", code(&check.name)),
        Action::MarkReady { number, .. } => format!("Mark #{number} ready for review."),
        Action::PullComment { number: None, .. } if proposal.pull().is_none() => "Update the decision log.".to_owned(),
        Action::PullComment { number: None, .. } => "Post the decision log as one comment on it.".to_owned(),
        Action::IssueComment { repo, issue, .. } => format!("Comment on {}{}.", repo.full_name(), issue.mention()),
        Action::PullComment { repo, number: Some(number), .. } => format!("Comment on {}#{number}.", repo.full_name()),
        Action::OpenIssue { repo, .. } => format!("Open an issue in {}.", repo.full_name()),
        Action::CloseIssue { issue, .. } => format!("Close issue {}.", issue.mention()),
        Action::LocalBranch { clone, branch, .. } => format!("Make the branch `{branch}` in `{}`.", clone.display()),
    };
    proposal.actions.iter().map(sentence).collect()
}

/// The same, with the other issues that each action's words would close and the people whom they would call.
pub fn describe_fully(run: &Run, proposal: &Proposal) -> Vec<String> {
    let own_issue = closed_issue(run).map(|issue| issue.mention());
    let sentences = |(mut sentence, action): (String, &Action)| {
        let Triggers { closes, calls } = triggers(action);
        let closes: Vec<_> = closes.iter().filter(|it| Some(*it) != own_issue.as_ref()).map(|it| code(it)).collect();
        let calls: Vec<_> = calls.iter().map(|name| code(&format!("@{name}"))).collect();
        sentence.extend((!closes.is_empty()).then(|| format!(" Once merged, it closes {}.", and_list(&closes))));
        sentence.extend((!calls.is_empty()).then(|| format!(" It notifies {}.", and_list(&calls))));
        sentence
    };
    describe(proposal).into_iter().zip(&proposal.actions).map(sentences).collect()
}

fn triggers(action: &Action) -> Triggers {
    let mut found = Triggers::default();
    match action {
        Action::Push { commit, .. } | Action::LocalBranch { commit, .. } => found.add_plain(&commit.message),
        Action::PushRound { commits, .. } => commits.iter().for_each(|commit| found.add_plain(&commit.message)),
        Action::OpenPull(pull) | Action::EditPull { pull, .. } => {
            found.add_plain(&pull.title);
            found.add_markdown(&pull.body);
        }
        Action::Receipt { receipt, .. } => found.add_markdown(receipt),
        Action::IssueComment { body, .. }
        | Action::PullComment { body, .. }
        | Action::Reply { body, .. }
        | Action::OpenIssue { body, .. } => {
            found.add_markdown(body);
            // Only a description or a commit closes anything.
            found.closes.clear();
        }
        _ => {}
    }
    if let Action::Reply { author: Some(author), .. } = action {
        found.calls.retain(|name| !name.eq_ignore_ascii_case(author));
    }
    found
}

/// The whole proposal in a few words.
pub fn label(proposal: &Proposal) -> String {
    let start = if matches!(proposal.actions.first(), Some(Action::Fork { .. })) { "Fork, push" } else { "Push" };
    let words = |action: &Action| match action {
        Action::OpenPull(pull) => Some(format!("{start} and open {}PR", if pull.draft { "draft " } else { "" })),
        Action::EditPull { number, .. } => Some(format!("Push and update PR #{number}")),
        Action::LocalBranch { .. } => Some("Make a local branch".to_owned()),
        Action::OpenIssue { .. } => Some("File the issue and start".to_owned()),
        Action::CloseIssue { .. } => Some("Comment and close the issue".to_owned()),
        _ => None,
    };
    proposal.actions.iter().find_map(words).unwrap_or_else(|| "Post the comment".to_owned())
}

/// The same for a round, as in "Push 1 commit and post 3 replies".
pub fn round_label(proposal: &Proposal) -> String {
    let number = |wanted: fn(&Action) -> bool| {
        Some(proposal.actions.iter().filter(|action| wanted(action)).count()).filter(|n| *n > 0)
    };
    let push = proposal.actions.iter().find_map(|action| match action {
        Action::PushRound { lease, onto, commits, .. } => {
            Some(format!("{} {}", if lease == onto { "push" } else { "force-push" }, count(commits.len(), "commit")))
        }
        _ => None,
    });
    let replies = number(|action| matches!(action, Action::Reply { .. } | Action::PullComment { number: Some(_), .. }));
    let parts = [
        push,
        replies.map(|replies| format!("post {replies} {}", if replies == 1 { "reply" } else { "replies" })),
        number(|action| matches!(action, Action::Rerun { .. })).map(|jobs| format!("rerun {}", count(jobs, "job"))),
    ];
    let mut label = and_list(&parts.into_iter().flatten().collect::<Vec<_>>());
    match label.get_mut(..1) {
        Some(first) => first.make_ascii_uppercase(),
        None if proposal.actions.is_empty() => label += "End the round, and send nothing",
        None => label += "Update the pull request",
    }
    label
}
