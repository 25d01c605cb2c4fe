//! What a run has produced: its log, its commands' output, its changes and its report.

use base64::{Engine as _, engine::general_purpose::STANDARD};
use darn_git::{Content, Objects};
use darn_model::{Code, Error, Result, Run, RunId, TreeId, TreeIsh};
use darn_protocol::{
    Changes, DiskUse, FileContent, FilePatch, LogPage, Markdown, Output, RunRef,
    methods::{ListChanges, ReadFile, ReadFilePatch, ReadLog, ReadOutput},
};
use darn_store::LogFile;

use crate::{
    base::{Base, blocking},
    workspace::output,
};

const LARGEST_FILE: usize = 4 << 20;

pub async fn log(cx: &Base, params: ReadLog) -> Result<LogPage> {
    let file = LogFile::new(cx.layout.log(&cx.store.find_run(&params.run.id).await?.id));
    cx.transcripts.flush().await;
    let slice = blocking(move || file.read(params.from.unwrap_or(0))).await?;
    Ok(LogPage { entries: slice.entries, next: slice.next, end: slice.end })
}

pub async fn output(cx: &Base, params: ReadOutput) -> Result<Output> {
    output::read(cx, &cx.store.find_run(&params.run.id).await?.id, &params.name).await
}

/// The run's own change: from what its receiver has to the proposal's tree, or else to the last snapshot's.
fn own_trees(run: &Run) -> Option<(TreeIsh, &TreeId)> {
    let target = run.target.as_ref()?;
    let proposed = run.proposal().and_then(|proposal| proposal.commit()).map(|commit| &commit.tree);
    Some((run.shown_from()?, proposed.or_else(|| Some(&run.snapshot().or(target.start.as_ref())?.tree))?))
}

/// The run's own change, or for a review of a diff that has repaired nothing, the diff that it read.
fn shown_trees(run: &Run) -> Option<(TreeIsh, &TreeId)> {
    let (target, (from, tree)) = (run.target.as_ref()?, own_trees(run)?);
    let reads_diff = target.review.as_ref().is_some_and(|scope| !scope.audit);
    Some((if *from == **tree && reads_diff { (&target.base.tree).into() } else { from }, tree))
}

/// A tree that a client names, if it is one of the run's.
fn known(run: &Run, tree: &str) -> Result<TreeIsh> {
    let points = run.workspace.checkpoints.iter().map(|checkpoint| &checkpoint.snapshot.tree);
    let starts =
        run.target.iter().flat_map(|target| target.start.iter().map(|start| &start.tree).chain([&target.base.tree]));
    let head = run.target.iter().flat_map(|target| &target.review).map(|scope| &*scope.head);
    if points.chain(starts).map(|own| &**own).chain(head).any(|own| own == tree) {
        return Ok(tree.into());
    }
    let message = "The run has no such tree.";
    Err(Error::new(Code::NoTree, message, "Ask for its changes again, and use a tree that they name."))
}

pub async fn changes(cx: &Base, params: ListChanges) -> Result<Changes> {
    let run = cx.store.find_run(&params.run.id).await?;
    let Some((from, tree)) = shown_trees(&run) else {
        return Ok(Changes { from: None, tree: None, generated: Vec::new(), files: Vec::new() });
    };
    let from = known(&run, params.from.as_deref().unwrap_or(&from))?;
    let tree = params.to.as_deref().map_or(Ok(tree.into()), |to| known(&run, to))?;
    let files = cx.mirror(run.project()).await?.changes(&from, &tree).await?;
    let generated = files.iter().map(|file| file.path.clone()).filter(|path| darn_proof::is_generated(path)).collect();
    Ok(Changes { from: Some(from), tree: Some(TreeId::new(&*tree)), generated, files })
}

pub async fn file_patch(cx: &Base, params: ReadFilePatch) -> Result<FilePatch> {
    let run = cx.store.find_run(&params.run.id).await?;
    let from = params.from.or_else(|| Some(shown_trees(&run)?.0.to_string())).unwrap_or_default();
    let (from, tree) = (known(&run, &from)?, known(&run, &params.tree)?);
    Ok(FilePatch { patch: cx.mirror(run.project()).await?.file_patch(from, tree, &params.path).await? })
}

pub async fn file(cx: &Base, params: ReadFile) -> Result<FileContent> {
    let run = cx.store.find_run(&params.run.id).await?;
    let (mirror, tree) = (cx.mirror(run.project()).await?, known(&run, &params.tree)?);
    let read = move |objects: Objects| {
        let fits = |content: &Content| content.size <= LARGEST_FILE as u64;
        // LFS content that is too large gives way to its pointer.
        let content = match objects.open_content(&tree, &params.path)?.filter(fits) {
            None => objects.open(&tree, &params.path)?,
            content => content,
        };
        let size = content.as_ref().map(|content| content.size);
        let bytes = content.filter(fits).map(|content| content.start(LARGEST_FILE)).transpose()?;
        Ok(FileContent { size, base64: bytes.map(|bytes| STANDARD.encode(bytes)) })
    };
    mirror.with_objects(read).await
}

/// The two sides of the run's patch. A client may name either.
pub fn patch_sides(run: &Run, from: Option<&str>, to: Option<&str>) -> Result<(TreeIsh, TreeIsh)> {
    let (own_from, tree) = own_trees(run).ok_or_else(|| {
        let hint = format!("See where it stands with `darn show {}`.", run.id);
        Error::new(Code::NoChanges, format!("Run {} has no worktree yet.", run.id), hint)
    })?;
    // A patch has to apply to the branch, so it holds what a merge brings in.
    let own_from = run.round().and_then(|round| round.base.as_ref()).map_or(own_from, |base| (&base.tree).into());
    Ok((from.map_or(Ok(own_from), |from| known(run, from))?, to.map_or(Ok(tree.into()), |to| known(run, to))?))
}

pub async fn report(cx: &Base, id: &RunId) -> Result<Markdown> {
    let run = cx.store.find_run(id).await?;
    let missing = || {
        let message = format!("Run {} has not been reviewed.", run.id);
        Error::new(Code::NoReview, message, "Wait for its review, or start one with `darn review`.")
    };
    Ok(Markdown { markdown: darn_workflow::review_report::markdown(&run).ok_or_else(missing)? })
}

pub async fn disk(cx: &Base, run: Option<RunRef>) -> Result<Vec<DiskUse>> {
    let mut runs = Vec::new();
    match run {
        Some(run) => runs.push(cx.store.find_run(&run.id).await?.id),
        None => cx.store.each_run(|run| runs.push(run.id)).await?,
    }
    let layout = cx.layout.clone();
    let measure = move |run: RunId| DiskUse { bytes: darn_git::disk_usage(&layout.run(&run)), run: RunRef::from(&run) };
    blocking(move || Ok(runs.into_iter().map(measure).collect())).await
}
