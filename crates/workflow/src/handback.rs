//! How the user finishes by hand: a summary, and the exact commands.

use darn_model::{
    effect::Effect,
    run::{Bookmark, Run, RunState},
};

use crate::{
    wording::Wording,
    words::{count, short_id},
};

/// The summary's lines and the commands, for a run that ended in a local branch or could not publish.
pub fn handback(run: &Run) -> Option<(Vec<String>, Vec<String>)> {
    let local = run.state == RunState::Done && run.commit.is_some() && run.pull.is_none();
    let failed = run.state == RunState::Failed
        && matches!(run.bookmark, Some(Bookmark::Effect { effect: Effect::Publish { .. } }));
    let (target, proof) = (run.target.as_ref().filter(|_| local || failed)?, run.proof.as_ref()?);
    let (words, commit) = (Wording::proposed(run)?, run.proposal.as_ref()?.commit()?);
    let suite = proof.suite.as_ref().map(|suite| format!("; the suite: {}", suite.text)).unwrap_or_default();
    let (files, flagged) = run.inspection.as_ref().map_or((0, 0), |found| (found.files.len(), found.warnings.len()));
    let summary = vec![
        format!("Branch: `{}`, from `{}`", target.branch, short_id(&commit.parent)),
        format!("Commit: {}", commit.message.lines().next().unwrap_or_default()),
        format!("Tests: {}{suite}", proof.verdict.name()),
        format!("Scope: {}, {}", count(files, "file"), count(flagged, "warning")),
    ];

    let branch = quote(&target.branch);
    let mut commands: Vec<_> =
        run.request.project.path.iter().map(|path| format!("cd {}", quote(&path.to_string_lossy()))).collect();
    if failed {
        commands.extend(target.github.iter().map(|github| format!("git fetch {}", quote(&github.info.clone_url))));
        commands.push(format!("git switch --create {branch} {}", commit.parent));
        commands.push(format!("darn diff {} | git apply --index", run.id));
        commands.push(format!("git commit --message {}", quote(commit.message.trim_end())));
    }
    match &run.request.project.github {
        Some(repo) => {
            commands.push(format!("git push --set-upstream origin {branch}"));
            let (repo, title, body) = (quote(&repo.to_string()), quote(&words.title), quote(&words.body()));
            commands.push(format!("gh pr create --draft --repo {repo} --head {branch} --title {title} --body {body}"));
        }
        None if local => commands.push(format!("git merge {branch}")),
        None => {}
    }
    Some((summary, commands))
}

/// One word for a POSIX shell.
fn quote(text: &str) -> String {
    if !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_./:".contains(c)) {
        return text.to_owned();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}
