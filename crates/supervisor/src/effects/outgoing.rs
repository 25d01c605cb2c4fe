//! Checks what a commit would publish: the files that the diff shows, and no history that the receiver lacks.

use std::{collections::BTreeSet, path::Path};

use darn_git::{Mirror, Objects, Source};
use darn_model::{
    Code, CommitId, Error, FileChange, FileStatus, IoContext, Result, Run, Secret, TreeId, TreeIsh, Unfiltered,
    mask::Masker,
};
use darn_proof::Changed;

use super::pieces::each_piece;
use crate::{
    base::{Base, projects},
    workspace::{shown_from, target},
};

/// One finding blocks a file, so there is no need to keep more than these.
const MOST_PIECES: usize = 32;
/// A file's earlier secrets are remembered up to this many bytes. Any beyond count as new.
const MOST_EARLIER: usize = 4 << 20;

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
    let (changes, masker, trees) = (mirror.changes(from, tree).await?, cx.masker.clone(), (from.clone(), tree.clone()));
    let scan = move |objects: Objects| {
        let mut secrets = Vec::new();
        for change in changes.iter().filter(|change| change.status != FileStatus::Deleted) {
            let secret =
                |(line, what)| Secret { path: masker.mask(&change.path).into(), line, what, blob: change.blob.clone() };
            let old_name = change.old_path.as_ref().or((change.status != FileStatus::Added).then_some(&change.path));
            let in_name = masker.added(old_name.map_or("", |name| name), &change.path);
            secrets.extend(in_name.into_iter().map(|(_, what)| secret((0, what))));
            secrets.extend(new_secrets(&masker, &objects, &trees.0, &trees.1, change)?.into_iter().map(secret));
        }
        Ok(secrets)
    };
    let secrets = mirror.with_objects(scan).await?;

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
fn new_secrets(
    masker: &Masker,
    objects: &Objects,
    from: &TreeIsh,
    tree: &TreeId,
    change: &FileChange,
) -> Result<BTreeSet<(u32, String)>> {
    let path = &change.path;
    let lacking_in = |old: Option<Vec<u8>>| {
        let (mut file, mut found, mut pieces) = (Changed { path: path.clone(), old, new: None }, BTreeSet::new(), 0);
        let Some(content) = objects.open_content(tree, path)? else { return Ok(found) };
        let read = each_piece(content.bytes, |piece| {
            if pieces < MOST_PIECES {
                file.new = Some(piece.text);
                let secrets = darn_proof::secrets(&file, masker);
                pieces += usize::from(!secrets.is_empty());
                found.extend(secrets.into_iter().map(|(line, what)| (line.saturating_add(piece.lines_before), what)));
            }
        });
        read.or_io("read", Path::new(path)).map(|()| found)
    };
    let found = lacking_in(None)?;
    if found.is_empty() {
        return Ok(found);
    }
    // A secret that the file held before is not this change's to keep back.
    let Some(before) = objects.open_content(from, change.old_path.as_ref().unwrap_or(path))? else { return Ok(found) };
    let mut earlier = Vec::new();
    let read = each_piece(before.bytes, |piece| {
        if earlier.len() < MOST_EARLIER {
            let texts = darn_proof::secret_texts(path, &piece.text, masker);
            earlier.extend(texts.iter().flat_map(|text| text.bytes().chain([b'\n'])));
        }
    });
    read.or_io("read", Path::new(path))?;
    if earlier.is_empty() { Ok(found) } else { lacking_in(Some(earlier)) }
}
