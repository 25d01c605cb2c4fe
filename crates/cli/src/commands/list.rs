//! Listing the runs, and finding one by its issue.

use std::path::Path;

use darn_model::{Code, Error, IssueId, Lane, PullId, Result};
use darn_protocol::{
    RunLine, RunRef,
    methods::{ListRepos, ListRunLines, ListRuns, ShowBatch},
};
use tokio::sync::OnceCell;

use super::Context;
use crate::render;

pub async fn list(cx: &Context) -> Result<()> {
    if cx.out.json {
        return cx.show(ListRuns {}, |_| String::new()).await;
    }
    let (runs, mut open) = (lines(cx).await?, Vec::new());
    let is_open = |run: &&RunLine| matches!(run.lane, Lane::NeedsYou | Lane::Working) && run.stale_since.is_none();
    for batch in runs.iter().filter(is_open).filter_map(|run| run.batch.as_ref()) {
        open.extend((!open.contains(&batch)).then_some(batch));
    }
    let mut batches = String::new();
    for batch in open {
        // Its machine may just have gone, and its runs are listed all the same.
        batches.extend(cx.call(ShowBatch { batch: batch.clone() }).await.iter().map(render::batch::heading));
    }
    let gap = if batches.is_empty() { "" } else { "\n" };
    cx.out.show(&runs, |runs| format!("{batches}{gap}{}", render::run::list(runs)))
}

/// Newest first.
pub async fn lines(cx: &Context) -> Result<Vec<RunLine>> {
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
    find(cx, &OnceCell::new(), typed).await
}

/// The same runs, with an id in place of each issue.
pub async fn resolve_all(cx: &Context, typed: Vec<RunRef>) -> Result<Vec<RunRef>> {
    let (runs, mut ids) = (OnceCell::new(), Vec::new());
    for named in typed {
        ids.push(find(cx, &runs, &named.to_string()).await?.map_or(named, RunRef::from));
    }
    Ok(ids)
}

async fn find(cx: &Context, runs: &OnceCell<Vec<RunLine>>, typed: &str) -> Result<Option<String>> {
    let (repo, number) = typed.trim().split_once('#').unwrap_or(("", typed.trim()));
    let Ok(number) = number.parse::<u64>() else { return Ok(None) };
    let runs = runs.get_or_try_init(|| lines(cx)).await?;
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
