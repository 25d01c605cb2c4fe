//! Checks what a commit would publish: the files that the diff shows, and no history that the receiver lacks.

use std::{collections::BTreeSet, io::Read, path::Path};

use darn_git::{Mirror, Source};
use darn_model::{
    Code, CommitId, Error, FileChange, FileStatus, IoContext, Result, Run, Secret, TreeId, TreeIsh, Unfiltered,
    mask::Masker,
};
use darn_proof::Changed;

use super::pieces::each_piece;
use crate::{
    base::{Base, blocking, projects},
    workspace::{shown_from, target},
};

/// One finding blocks a file, so there is no need to keep more than these.
const MOST_PIECES: usize = 32;

/// What stands against publishing the files of a tree.
pub struct Findings {
    pub secrets: Vec<Secret>,
    pub unfiltered: Vec<Unfiltered>,
    /// The tree with the output of those filters that Darn could run, if there are any.
    pub filtered_tree: Option<TreeId>,
}

/// Reads every file that the run's diff shows for `tree`.
pub async fn check(cx: &Base, run: &Run, mirror: &Mirror, tree: &TreeId) -> Result<Findings> {
    let from = &shown_from(run)?;
    let mut secrets = Vec::new();
    for change in mirror.changes(from, tree).await?.iter().filter(|change| change.status != FileStatus::Deleted) {
        let path = cx.masker.mask(&change.path);
        let secret = |(line, what)| Secret { path: path.to_string(), line, what, blob: change.blob.clone() };
        let old_name = change.old_path.as_ref().or((change.status != FileStatus::Added).then_some(&change.path));
        let in_name = cx.masker.added(old_name.map_or("", |name| name), &change.path);
        secrets.extend(in_name.into_iter().map(|(_, what)| secret((0, what))));
        secrets.extend(new_secrets(&cx.masker, mirror, from, tree, change).await?.into_iter().map(secret));
    }

    let clone = projects::checkout(cx, run.project()).await.ok().flatten();
    let base = run.round().and_then(|round| round.base.as_ref());
    let published: Vec<_> = base.iter().flat_map(|base| [&base.head, &base.base_tip]).collect();
    let filtered = mirror.apply_filters(from, tree, &published, clone.as_ref()).await?;
    let unfiltered = filtered
        .files
        .into_iter()
        .map(|file| Unfiltered { obstacle: file.obstacle.map(|text| cx.mask_text(&text)), ..file });
    let filtered_tree = Some(filtered.tree).filter(|filtered| filtered != tree);
    Ok(Findings { secrets, unfiltered: unfiltered.collect(), filtered_tree })
}

/// Checks an approved tree once more, as the user's attributes and Darn's knowledge of secrets may have changed
/// while the approval waited.
pub async fn confirm(cx: &Base, run: &Run, mirror: &Mirror, tree: &TreeId) -> Result<()> {
    let found = check(cx, run, mirror, tree).await?;
    let cleared = |secret: &Secret| run.choices.not_secrets.contains(&secret.blob);
    if found.unfiltered.is_empty() && found.secrets.iter().all(cleared) {
        return Ok(());
    }
    let message = "A last check found a secret or an unfiltered file in the change, so Darn did not go on.";
    Err(Error::new(Code::InspectionOutdated, message, "Darn inspects the change again, and then asks you."))
}

/// Whether one of `remotes` has `commit`. If a branch was rewritten or deleted, a push that builds on its old tip would
/// publish the removed commits again.
pub async fn is_published(run: &Run, mirror: &Mirror, remotes: &[&Source], commit: &CommitId) -> Result<bool> {
    let target = target(run)?;
    // A branch that the run builds on has another `-vN` ending than the run's own, once that has had to move aside.
    let stem = |branch: &str| branch.split("-v").next().map(str::to_owned);
    let may_hold = |branch: &str| branch == target.base_name || stem(branch) == stem(&target.branch);
    for remote in remotes {
        if mirror.remote_has(remote, commit, may_hold).await? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The line and the kind of each secret that a change adds to its file.
async fn new_secrets(
    masker: &Masker,
    mirror: &Mirror,
    from: &TreeIsh,
    tree: &TreeId,
    change: &FileChange,
) -> Result<BTreeSet<(u32, String)>> {
    let pieces = suspect_pieces(masker, &change.path, mirror.open_content(tree, &change.path).await?, None).await?;
    if pieces.is_empty() {
        return Ok(BTreeSet::new());
    }
    // A secret that the file held before is not this change's to keep back.
    let before = mirror.open_content(from, change.old_path.as_ref().unwrap_or(&change.path)).await?;
    let old = suspect_pieces(masker, &change.path, before, None).await?;
    let pieces = if old.is_empty() {
        pieces
    } else {
        let old = old.into_iter().map(|piece| piece.text).collect::<Vec<_>>().join(&b'\n');
        suspect_pieces(masker, &change.path, mirror.open_content(tree, &change.path).await?, Some(old)).await?
    };
    Ok(pieces.into_iter().flat_map(|piece| piece.secrets).collect())
}

struct Suspect {
    text: Vec<u8>,
    /// With lines counted from the start of the file.
    secrets: Vec<(u32, String)>,
}

/// The first pieces of `content` that hold a secret which `old` lacks.
async fn suspect_pieces(
    masker: &Masker,
    path: &str,
    content: Option<Box<dyn Read + Send>>,
    old: Option<Vec<u8>>,
) -> Result<Vec<Suspect>> {
    let Some(content) = content else { return Ok(Vec::new()) };
    let (masker, path) = (masker.clone(), path.to_owned());
    blocking(move || {
        let (mut change, mut found) = (Changed { path: path.clone(), old, new: None }, Vec::new());
        let read = each_piece(content, |piece| {
            if found.len() == MOST_PIECES {
                return;
            }
            change.new = Some(piece.text);
            let in_file = |(line, what): (u32, String)| (line.saturating_add(piece.lines_before), what);
            let secrets: Vec<_> = darn_proof::secrets(&change, &masker).into_iter().map(in_file).collect();
            found.extend(change.new.take().filter(|_| !secrets.is_empty()).map(|text| Suspect { text, secrets }));
        });
        read.or_io("read", Path::new(&path)).map(|()| found)
    })
    .await
}
