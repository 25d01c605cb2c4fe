//! Listing the runs, and finding one by its issue.

use std::path::Path;

use darn_model::{Code, Error, IssueId, PullId, Result};
use darn_protocol::{
    RunLine,
    methods::{ListRepos, ListRunLines, ListRuns},
};

use super::Context;
use crate::render;

pub async fn list(cx: &Context) -> Result<()> {
    if cx.out.json {
        return cx.show(ListRuns {}, |_| String::new()).await;
    }
    cx.out.show(&lines(cx).await?, |runs| render::run::list(runs))
}

/// Newest first.
async fn lines(cx: &Context) -> Result<Vec<RunLine>> {
    let (client, mut runs, mut from) = (cx.site.shared(&cx.places).await?, Vec::new(), None);
    loop {
        let page = client.call(ListRunLines { from }).await?;
        runs.extend(page.runs);
        from = page.next;
        if from.is_none() {
            runs.sort_by_key(|run| std::cmp::Reverse(run.created_at));
            return Ok(runs);
        }
    }
}

/// The id of the run that `12`, `#12` or `owner/name#12` stands for. Nothing, if `typed` is to be taken as an id.
pub async fn run_of_issue(cx: &Context, typed: &str) -> Result<Option<String>> {
    let (repo, number) = typed.trim().split_once('#').unwrap_or(("", typed.trim()));
    let Ok(number) = number.parse::<u64>() else { return Ok(None) };
    let runs = lines(cx).await?;
    if runs.iter().any(|run| run.id.to_string() == typed) {
        return Ok(None);
    }
    let repo = if repo.is_empty() { repo_here(cx).await? } else { Some(repo.to_owned()) };
    let is_meant = |run: &&RunLine| {
        (run.issue == Some(IssueId::Number(number)) || run.pr_number == Some(PullId(number)))
            && repo.as_ref().is_none_or(|repo| repo.eq_ignore_ascii_case(&run.repo_name))
    };
    let mut meant: Vec<_> = runs.iter().filter(is_meant).collect();
    let Some(&newest) = meant.first() else {
        if runs.iter().any(|run| run.id.to_string().starts_with(typed)) {
            return Ok(None);
        }
        let subject = format!("{}#{number}", repo.unwrap_or_default());
        let message = format!("There is no run for {subject}.");
        return Err(Error::new(Code::NoRun, message, "See the runs with `darn list`."));
    };
    if meant.iter().all(|run| run.repo_name == newest.repo_name) {
        meant.retain(|run| run.state.is_open());
        meant.extend(meant.is_empty().then_some(newest));
    }
    let by_prefix: Vec<_> =
        runs.iter().filter(|run| run.id.to_string().starts_with(typed) && !meant.contains(run)).collect();
    match (&meant[..], &by_prefix[..]) {
        (_, [other]) => {
            let message = format!("`{typed}` starts the id of run {}, and is also the issue of another.", other.id);
            Err(Error::new(Code::AmbiguousRun, message, format!("Give the whole id, or `'#{number}'` for the issue.")))
        }
        ([only], _) => Ok(Some(only.id.to_string())),
        (several, _) => {
            let names: Vec<_> = several.iter().take(5).map(|run| format!("{} ({})", run.id, run.repo_name)).collect();
            let message = format!("Several runs are for #{number}: {}.", names.join(", "));
            Err(Error::new(Code::AmbiguousRun, message, "Give the run's id."))
        }
    }
}

/// The name of the added repository that the current folder is in.
async fn repo_here(cx: &Context) -> Result<Option<String>> {
    let Some(here) = Path::new(".").canonicalize().ok().filter(|_| cx.site.is_here()) else { return Ok(None) };
    let repos = cx.call(ListRepos {}).await?.into_iter();
    let around = repos.filter(|repo| repo.path.as_ref().is_some_and(|path| here.starts_with(path)));
    Ok(around.max_by_key(|repo| repo.path.as_ref().map(String::len)).map(|repo| repo.name))
}
