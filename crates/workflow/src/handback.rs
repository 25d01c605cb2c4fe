//! How the user finishes by hand: a summary, and the exact commands.

use darn_model::{BranchChoice, Effect, PartlySent, Run, RunState, Target};

use crate::{
    steps::check::security_concern,
    text::{count, short_id},
    wording::Wording,
};

/// The summary's lines and the commands, for a run that ended in a local branch or could not publish.
pub fn handback(run: &Run) -> Option<(Vec<String>, Vec<String>)> {
    let local = run.state() == RunState::Done && run.publication.commit.is_some() && run.pull().is_none();
    let failed = run.state() == RunState::Failed
        && run.pull().is_none()
        && matches!(run.phase.stopped_effect(), Some(Effect::Publish { .. }));
    let (target, proof) = (run.target.as_ref().filter(|_| local || failed)?, run.proof()?);
    let (words, commit) = (Wording::proposed(run)?, run.proposal()?.commit()?);
    let suite = proof.suite.as_ref().map(|suite| format!("; the suite: {}", suite.text)).unwrap_or_default();
    let (files, flagged) = run.inspection().map_or((0, 0), |found| (found.files.len(), found.warnings.len()));
    let summary = vec![
        format!("Branch: `{}`, from `{}`", target.branch, short_id(&commit.parent)),
        format!("Commit: {}", commit.message.lines().next().unwrap_or_default()),
        format!("Tests: {}{suite}", proof.verdict),
        format!("Scope: {}, {}", count(files, "file"), count(flagged, "warning")),
    ];

    let PartlySent { pushed, opened } = if failed { run.publication.partly_sent } else { PartlySent::default() };
    let mut commands = Vec::new();
    match (&run.project().path, &target.forge) {
        (Some(path), _) => commands.push(format!("cd {}", quote(&path.to_string_lossy()))),
        (None, Some(forge)) if !pushed => {
            let folder = quote(&format!("./{}", forge.info.repo.name));
            commands.extend([format!("git clone {} {folder}", quote(&forge.info.clone_url)), format!("cd {folder}")]);
        }
        (None, _) => {}
    }
    let branch = quote(&target.branch);
    let remote = target.remote.as_deref().or(run.forge().map(|forge| &*forge.info.clone_url)).unwrap_or("origin");
    if failed && !pushed {
        let from = if target.branch_tip.as_ref() == Some(&commit.parent) { &target.branch } else { &target.base_name };
        commands.extend(run.forge().map(|_| format!("git fetch {} {}", quote(remote), quote(from))));
        commands.push(format!("git switch --create {branch} {}", commit.parent));
        commands.push(format!("darn diff {} | git apply --index", run.id));
        commands.push(format!("git commit --message {}", quote(commit.message.trim_end())));
    }
    // The commands below would publish a security fix that the user chose to keep local.
    let is_security = run.issue().is_some_and(|context| security_concern(&context.issue).is_some());
    let is_private = is_security && run.choices.hand_back && !run.choices.disclose;
    let repo = run.forge().map(|forge| &forge.info.repo).or(run.project().repo.as_ref());
    let Some(repo) = repo.filter(|_| !is_private) else {
        commands.extend(local.then(|| format!("git merge {branch}")));
        return Some((summary, commands));
    };

    let name = quote(&repo.to_string());
    let forked = run.forge().filter(|forge| forge.info.can_push == Some(false));
    let fork = forked.and_then(|forge| {
        let (login, (site, _)) = (forge.login.as_ref()?, forge.info.clone_url.rsplit_once(&repo.full_name())?);
        Some((login, format!("{site}{login}/{}.git", repo.name)))
    });
    if !pushed {
        commands.extend(fork.as_ref().map(|_| format!("gh repo fork {name} --clone=false")));
        let replaced = target.branch_tip.as_ref().filter(|tip| **tip != commit.parent);
        let to = quote(fork.as_ref().map_or(remote, |(_, url)| url));
        commands.extend(replaced.map(|tip| format!("git push {to} {tip}:refs/heads/{branch}-old-{}", short_id(tip))));
        let lease = replaced.map(|tip| format!(" --force-with-lease={branch}:{tip}")).unwrap_or_default();
        commands.push(format!("git push{lease} {to} {branch}"));
    }
    let text = format!("--title {} --body {}", quote(&words.title), quote(&words.body()));
    match target.own_open_pull().filter(|_| run.choices.branch == Some(BranchChoice::UpdatePull)) {
        _ if opened => commands.extend(
            words
                .decision_log
                .map(|log| format!("gh pr comment {} --repo {name} --body {}", head(&fork, target), quote(&log))),
        ),
        Some(pull) => commands.push(format!("gh pr edit {} --repo {name} {text}", pull.number)),
        None => {
            let draft = if !run.request.ready || run.progress.test_only { " --draft" } else { "" };
            let base = run.forge().map(|_| format!(" --base {}", quote(&target.base_name))).unwrap_or_default();
            commands.push(format!("gh pr create{draft} --repo {name}{base} --head {} {text}", head(&fork, target)));
        }
    }
    Some((summary, commands))
}

fn head(fork: &Option<(&String, String)>, target: &Target) -> String {
    quote(&fork.as_ref().map_or_else(|| target.branch.clone(), |(login, _)| format!("{login}:{}", target.branch)))
}

/// One word for a POSIX shell.
fn quote(text: &str) -> String {
    if !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_./:".contains(c)) {
        return text.to_owned();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}
