//! Accounts for every file in the data folder.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, HashMap, HashSet},
    ffi::OsString,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
};

use darn_model::{Project, Result, RunId};
use darn_protocol::{DiskKind, DiskPart, DiskShare, RunRef};
use walkdir::WalkDir;

use super::{Disk, sweep::is_finished};
use crate::{
    base::{Layout, blocking, entries},
    workspace::setups,
};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Owner {
    Run(RunId),
    /// By the name of its folder.
    Project(OsString),
    Darn,
}

/// A file with several names. It counts once, and is freed only if every name goes.
struct Linked {
    account: (Owner, DiskKind),
    bytes: u64,
    names_that_stay: u64,
}

/// The runs, the largest first, then the repositories, then Darn's own files.
pub async fn measure(cx: &Disk) -> Result<Vec<DiskShare>> {
    let (mut names, mut runs) = (BTreeMap::new(), HashSet::new());
    let mut name = |owner: Option<Owner>, project: &Project| {
        let folder = cx.layout.project_folder(project).0.file_name().unwrap_or_default().to_owned();
        names.extend(owner.into_iter().chain([Owner::Project(folder)]).map(|owner| (owner, project.name())));
    };
    cx.store.repos().await?.iter().for_each(|repo| name(None, &repo.project));
    cx.store.each_run(|run| name(Some(Owner::Run(run.id.clone())), run.project())).await?;
    runs.extend(names.keys().filter_map(|owner| if let Owner::Run(id) = owner { Some(id.clone()) } else { None }));

    let (layout, freeable) = (cx.layout.clone(), freeable(cx).await?);
    let parts = blocking(move || Ok(count(&layout, &runs, &freeable))).await?;
    let mut shares = BTreeMap::<_, DiskShare>::new();
    for ((owner, _), part) in parts {
        let run = if let Owner::Run(id) = &owner { Some(RunRef::from(id)) } else { None };
        let repo = names.get(&owner).cloned();
        let owner = if repo.is_some() { owner } else { Owner::Darn };
        let share = shares.entry(owner).or_insert(DiskShare { run, repo, ..DiskShare::default() });
        share.bytes += part.bytes;
        share.freeable += part.freeable;
        match share.kinds.iter_mut().find(|other| other.kind == part.kind) {
            Some(same) => (same.bytes, same.freeable) = (same.bytes + part.bytes, same.freeable + part.freeable),
            None => share.kinds.push(part),
        }
    }
    let mut shares: Vec<_> = shares.into_values().collect();
    shares.sort_by_key(|share| (share.run.is_none(), share.repo.is_none(), Reverse(share.bytes)));
    Ok(shares)
}

/// The size of the data folder without its temporary files, which come and go with the work.
pub async fn lasting_bytes(cx: &Disk) -> Result<u64> {
    let layout = cx.layout.clone();
    let parts = blocking(move || Ok(count(&layout, &HashSet::new(), &HashSet::new()))).await?;
    Ok(parts.values().filter(|part| part.kind != DiskKind::Temporary).map(|part| part.bytes).sum())
}

/// The folders that a thorough sweep would remove now.
async fn freeable(cx: &Disk) -> Result<HashSet<PathBuf>> {
    let (layout, mut going, mut staying) = (&cx.layout, HashSet::new(), HashSet::new());
    for project in layout.projects_on_disk() {
        going.extend([project.setups(), project.results(), project.views()].iter().flat_map(|folder| entries(folder)));
    }
    for run in cx.engine.live_runs().await {
        staying.insert(layout.project_folder(run.project()).views().join(&*run.id));
        staying.extend(entries(&layout.own_setups(&run.id)));
    }
    for id in layout.runs_on_disk() {
        going.extend(entries(&layout.own_setups(&id)));
        let workspace = layout.workspace(&id);
        if workspace.exists()
            && let Ok(run) = cx.store.find_run(&id).await
        {
            if run.worktree().is_some() && is_finished(cx, &run).await? && cx.occupant(&id).is_none() {
                going.insert(workspace);
            } else {
                staying.insert(layout.project_folder(run.project()).views().join(&*id));
            }
        }
    }
    let dependents = setups::dependents(layout)?.into_iter();
    staying.extend(dependents.filter(|it| !going.contains(&it.workspace)).map(|it| it.setup));
    Ok(&going - &staying)
}

fn count(layout: &Layout, runs: &HashSet<RunId>, freeable: &HashSet<PathBuf>) -> BTreeMap<(Owner, DiskKind), DiskPart> {
    let (mut parts, mut linked) = (BTreeMap::new(), HashMap::new());
    let mut add = |account: (Owner, DiskKind), bytes, freeable| {
        let kind = account.1;
        let part = parts.entry(account).or_insert(DiskPart { kind, bytes: 0, freeable: 0 });
        (part.bytes, part.freeable) = (part.bytes + bytes, part.freeable + freeable);
    };
    // The depth of the freeable folder that the walk is in.
    let mut going_from = None;
    for entry in WalkDir::new(layout.root()).into_iter().flatten() {
        let (Ok(about), Ok(path)) = (entry.metadata(), entry.path().strip_prefix(layout.root())) else { continue };
        going_from = going_from.filter(|depth| *depth < entry.depth());
        going_from = going_from.or_else(|| freeable.contains(entry.path()).then_some(entry.depth()));
        let (account, bytes, goes) = (account_of(path, runs), about.blocks() * 512, going_from.is_some());
        if about.is_dir() || about.nlink() == 1 {
            // Packing saves at least what small files leave empty of their blocks.
            let slack = if account.1 == DiskKind::Mirrors { bytes.saturating_sub(about.len()) } else { 0 };
            add(account, bytes, if goes { bytes } else { slack });
            continue;
        }
        let first = || Linked { account: account.clone(), bytes, names_that_stay: about.nlink() };
        let file = linked.entry((about.dev(), about.ino())).or_insert_with(first);
        file.names_that_stay = file.names_that_stay.saturating_sub(goes.into());
        file.account = account.min(file.account.clone());
    }
    for Linked { account, bytes, names_that_stay } in linked.into_values() {
        add(account, bytes, if names_that_stay == 0 { bytes } else { 0 });
    }
    parts
}

/// `path` is from the data folder.
fn account_of(path: &Path, runs: &HashSet<RunId>) -> (Owner, DiskKind) {
    let steps: Vec<_> = path.iter().take(5).map(|step| step.to_str().unwrap_or_default()).collect();
    match steps[..] {
        ["runs", id, ref rest @ ..] if runs.contains(&RunId::new(id)) => {
            let kind = match rest {
                ["bench", ..] | ["attempts", _, "bench"] => DiskKind::Worktrees,
                ["setups", ..] => DiskKind::Setups,
                _ => DiskKind::Records,
            };
            (Owner::Run(RunId::new(id)), kind)
        }
        ["projects", key, ref rest @ ..] => {
            let kind = match rest {
                ["mirror.git", "views", ..] => DiskKind::Packs,
                [] | ["mirror.git", ..] => DiskKind::Mirrors,
                ["setups", ..] => DiskKind::Setups,
                ["results", ..] => DiskKind::Results,
                _ => DiskKind::Other,
            };
            (Owner::Project(key.into()), kind)
        }
        ["sandbox", ..] => (Owner::Darn, DiskKind::Program),
        ["tmp", ..] => (Owner::Darn, DiskKind::Temporary),
        [name] if name.contains(".db") => (Owner::Darn, DiskKind::Database),
        _ => (Owner::Darn, DiskKind::Other),
    }
}
