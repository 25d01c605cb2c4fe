//! What a set-up can take from an earlier one: all of it, or its downloads and compiled dependencies.

use std::{
    fs,
    path::{Path, PathBuf},
    time::Duration,
};

use darn_model::{IoContext, Result, Run, TreeId};
use serde::{Deserialize, Serialize};

use super::{
    Setup, by_last_use,
    inputs::{self, Record},
    notes_of,
};
use crate::{
    base::{Base, JsonFile, Scratch, transcript},
    workspace::{CACHE, Workspace, target},
};

/// An older set-up serves no new base, since packages that no lock file pins have new releases.
const OLDEST: Duration = Duration::from_secs(14 * 24 * 60 * 60);
/// Only the last used are looked at.
const MOST_TRIED: usize = 4;
/// What Cargo keeps by a hash of all that it was built from. Programs under their plain names are not among it.
const CARGO_BUILDS: [&str; 3] = ["target/debug/.fingerprint", "target/debug/build", "target/debug/deps"];

/// The set-up that a run has taken in place of the one named `wanted`.
#[derive(Default, Serialize, Deserialize)]
struct Choice {
    wanted: String,
    taken: PathBuf,
    made: u128,
}

/// A set-up in `folder`, of another commit, whose command would give the same result on the run's base.
pub async fn serving(cx: &Base, run: &Run, folder: &Path, wanted: &str) -> Result<Option<Setup>> {
    let (target, file) = (target(run)?, JsonFile(cx.layout.run(&run.id.family()).join("setup.json")));
    let mirror = cx.mirror(run.project()).await?;
    let open = async |dir: PathBuf| {
        let in_use = cx.locks.get(&dir.to_string_lossy()).read_owned().await;
        let record = Record::of(&Workspace::at(&mirror, &dir, &run.id))?;
        Some((Setup::at(dir, record.tree.clone(), in_use), record))
    };
    let chosen: Choice = file.load();
    if chosen.wanted == wanted
        && let Some((setup, _)) = open(folder.join(&chosen.taken)).await
        && setup.made() == chosen.made
    {
        return Ok(Some(setup));
    }
    if folder.join(wanted).exists() {
        return Ok(None);
    }
    for dir in by_last_use(folder).into_iter().take(MOST_TRIED) {
        let Some((mut setup, record)) = open(dir).await else { continue };
        let is_alike = Some(&record.command) == target.rules.commands.setup.as_ref()
            && record.env.as_ref() == Some(&target.rules.env)
            && setup.notes.missing.is_empty()
            && inputs::made_at(&setup.dir).and_then(|made| made.elapsed().ok()).is_some_and(|age| age < OLDEST);
        // What it learnt from git, such as a version, is another on each commit.
        let Some(reads) = record.reads.filter(|reads| is_alike && !reads.asked_git) else { continue };
        let Ok(changes) = mirror.changes(&setup.tree, &target.base.tree).await else { continue };
        // Sources that it compiled would be compiled again by every command.
        if changes.iter().any(|change| reads.opened.contains(&change.path))
            || (reads.asked_head && !inputs::habits(cx, run, &setup.tree).await?.only_installs)
            || setup.fit(cx, run, &target.base.tree).await?.is_some()
        {
            continue;
        }
        let taken = setup.dir.file_name().unwrap_or_default().into();
        file.try_save(&Choice { wanted: wanted.to_owned(), taken, made: setup.made() })?;
        transcript::note(cx, run, "The last set-up serves this base too, as nothing that it read has changed.");
        return Ok(Some(setup));
    }
    Ok(None)
}

/// Starts a new set-up from what the last one in `folder` downloaded and compiled. Returns the hosts that it came from.
pub async fn seed_from_last(
    cx: &Base,
    run: &Run,
    folder: &Path,
    (scratch, workspace): (&Scratch, &Workspace),
) -> Result<Vec<String>> {
    let Some(last) = by_last_use(folder).into_iter().next() else { return Ok(Vec::new()) };
    let _in_use = cx.locks.get(&last.to_string_lossy()).read_owned().await;
    if last.exists() {
        seed(cx, run, &last, (scratch, workspace), &target(run)?.base.tree).await?;
    }
    Ok(notes_of(&last).hosts)
}

/// The same for `tree`, from the set-up in `earlier`. Installed packages are not taken, as one that is no longer asked
/// for would linger.
pub async fn seed(
    cx: &Base,
    run: &Run,
    earlier: &Path,
    (scratch, workspace): (&Scratch, &Workspace),
    tree: &TreeId,
) -> Result<()> {
    const TAG: &str = "target/CACHEDIR.TAG";
    scratch.copy(&earlier.join(CACHE), CACHE).await?;
    let earlier = Workspace::at(&cx.mirror(run.project()).await?, earlier, &run.id);
    let (from, to) = (&earlier.worktree, &workspace.worktree);
    if let Some(tag) = from.read(TAG).filter(|_| !to.has("target"))
        && CARGO_BUILDS.iter().all(|folder| from.has_folder(folder))
        && cargo_sees_every_change(cx, run, &earlier, tree).await.unwrap_or(false)
    {
        for folder in CARGO_BUILDS {
            scratch.copy(&from.path().join(folder), to.path().join(folder)).await?;
        }
        fs::write(to.path().join(TAG), tag).or_io("write in", to.path())?;
    }
    Ok(())
}

/// A new checkout is newer than any build, so Cargo compiles the project itself again. But a build script would find
/// its old output, and an edit to a vendored crate would go unseen.
async fn cargo_sees_every_change(cx: &Base, run: &Run, earlier: &Workspace, tree: &TreeId) -> Result<bool> {
    let Some(record) = Record::of(earlier) else { return Ok(false) };
    let habits = inputs::habits(cx, run, &record.tree).await?;
    let changes = cx.mirror(run.project()).await?.changes(&record.tree, tree).await?;
    let is_vendored = |path| darn_proof::is_vendored_crate(path, &|path| earlier.worktree.has(path));
    Ok(habits.rebuilt == [".rs"]
        && habits.build_scripts.is_empty()
        && record.env.as_ref() == Some(&target(run)?.rules.env)
        && !changes.iter().any(|change| change.path.contains(".cargo/") || is_vendored(&change.path)))
}
