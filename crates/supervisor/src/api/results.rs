//! What a run has produced: its log, its commands' output and its changes.

use base64::{Engine, engine::general_purpose::STANDARD};
use darn_model::{Error, Result, run::Run};
use darn_protocol::{
    methods::{ReadFilePatch, ReadLog, ReadOutput},
    runs::{Changes, FilePatch, LogPage, Output, Patch},
};
use darn_store::LogFile;

use crate::{app::App, effects::output, scratch::blocking};

pub async fn log(app: &App, params: ReadLog) -> Result<LogPage> {
    let file = LogFile::new(app.layout.log(&app.store.find_run(&params.run).await?.id));
    let slice = blocking(move || file.read(params.from.unwrap_or(0))).await?;
    Ok(LogPage { entries: slice.entries, next: slice.next, end: slice.end })
}

pub async fn output(app: &App, params: ReadOutput) -> Result<Output> {
    output::read(app, &app.store.find_run(&params.run).await?.id, &params.name)
}

/// The base, and the proposal's tree or else the last turn's.
fn trees(run: &Run) -> Option<(&str, &str)> {
    let proposed = run.proposal.as_ref().and_then(|proposal| proposal.commit()).map(|commit| &commit.tree);
    Some((&run.target.as_ref()?.base_tree, proposed.or_else(|| Some(&run.snapshots.last()?.tree))?))
}

pub async fn changes(app: &App, id: &str) -> Result<Changes> {
    let run = app.store.find_run(id).await?;
    let Some((base, tree)) = trees(&run) else { return Ok(Changes { tree: None, files: Vec::new() }) };
    let files = app.mirror(&run.request.project).await?.changes(base, tree).await?;
    Ok(Changes { tree: Some(tree.to_owned()), files })
}

pub async fn file_patch(app: &App, params: ReadFilePatch) -> Result<FilePatch> {
    let run = app.store.find_run(&params.run).await?;
    let known = run.snapshots.iter().any(|snapshot| snapshot.tree == params.tree);
    let (base, _) = trees(&run).filter(|_| known).ok_or_else(|| {
        Error::new(
            "no_tree",
            "The run has no such tree.",
            "Ask for its changes again, and use the tree that they name.",
        )
    })?;
    let mirror = app.mirror(&run.request.project).await?;
    Ok(FilePatch { patch: mirror.file_patch(base, &params.tree, &params.path).await? })
}

pub async fn patch(app: &App, id: &str) -> Result<Patch> {
    let run = app.store.find_run(id).await?;
    let (base, tree) = trees(&run).ok_or_else(|| {
        let hint = format!("See where it stands with `darn show {}`.", run.id);
        Error::new("no_changes", format!("The agent of run {} has not finished a turn yet.", run.id), hint)
    })?;
    Ok(Patch { base64: STANDARD.encode(app.mirror(&run.request.project).await?.patch(base, tree).await?) })
}
