//! The commits that a round pushes. Nobody else's is squashed, reworded or dropped.

use darn_model::{CommitId, HistoryEdit, NewCommit, OldCommit, Run, Signal};

use crate::wording;

/// The commit to build on, and the commits that follow it. `None` if there is nothing to push.
pub(super) fn plan(run: &Run) -> Option<(CommitId, Vec<NewCommit>)> {
    let (round, inspection) = (run.round()?, run.inspection()?);
    let (base, tree) = (round.base.as_ref()?, &run.proof()?.split.green_tree);
    let (mut onto, mut commits, mut below) = (base.head.clone(), Vec::new(), &base.tree);
    // Whether the last commit's message is the user's to edit.
    let mut own = true;
    if let Some((merge, ground)) = round.merge.as_ref().zip(inspection.preceding.as_ref()) {
        below = &ground.merged_tree;
        if merge.replay {
            let mut replayed = ground.commits.clone();
            for item in round.items.iter().filter(|item| !item.left_out) {
                if let Signal::History(edit) = &item.signal {
                    rewrite(&mut replayed, edit);
                }
            }
            own = replayed.last().is_some_and(|last| last.own);
            let kept = replayed.iter().take_while(|commit| commit.in_place).count();
            onto = replayed[..kept].last().map_or(&base.base_tip, |last| &last.id).clone();
            commits.extend(replayed.drain(kept..).map(|old| NewCommit {
                tree: old.tree,
                message: old.message,
                merges: None,
                author: Some(old.author),
            }));
        } else if !merge.up_to_date {
            let (message, merges) = (wording::merge_message(run), Some(base.base_tip.clone()));
            commits.push(NewCommit { tree: below.clone(), message, merges, author: None });
        }
    }
    if tree != below {
        let message = wording::Wording::of(run).commit_message;
        commits.push(NewCommit { tree: tree.clone(), message, merges: None, author: None });
    } else if let Some((last, message)) =
        commits.last_mut().filter(|_| own).zip(run.publication.edits.commit_message.clone())
    {
        last.message = message;
    }
    (!commits.is_empty()).then_some((onto, commits))
}

fn reword(commit: &mut OldCommit, message: &str) {
    let message = format!("{}\n", message.trim_end());
    commit.in_place &= commit.message == message;
    commit.message = message;
}

fn rewrite(commits: &mut Vec<OldCommit>, edit: &HistoryEdit) {
    match edit {
        HistoryEdit::Rebase => {}
        HistoryEdit::Squash { message } => {
            commits.dedup_by(|next, first| {
                let joins = first.own && next.own;
                if joins {
                    (first.tree, first.in_place) = (next.tree.clone(), false);
                    first.message = joined(&first.message, &next.message);
                }
                joins
            });
            if let Some((first, message)) = commits.iter_mut().find(|commit| commit.own).zip(message.as_ref()) {
                reword(first, message);
            }
        }
        HistoryEdit::Reword { commit, message } => {
            let is_meant = |old: &&mut OldCommit| old.own && commit.as_ref().is_none_or(|id| old.id.starts_with(id));
            commits.iter_mut().rfind(is_meant).into_iter().for_each(|old| reword(old, message));
        }
        HistoryEdit::DropTrailer { key } => {
            for commit in commits.iter_mut().filter(|commit| commit.own) {
                let (body, trailers) = split_trailers(&commit.message);
                let named = |line: &&str| line.split_once(':').is_some_and(|(name, _)| name.eq_ignore_ascii_case(key));
                let kept: Vec<_> = trailers.iter().filter(|line| !named(line)).copied().collect();
                if kept.len() < trailers.len() {
                    reword(commit, &format!("{body}\n\n{}", kept.join("\n")));
                }
            }
        }
    }
}

/// A message's text, and the `Key: value` lines of its last paragraph if that holds nothing else.
fn split_trailers(message: &str) -> (&str, Vec<&str>) {
    let is_trailer = |line: &str| {
        line.split_once(": ")
            .is_some_and(|(key, _)| !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '-'))
    };
    match message.trim_end().rsplit_once("\n\n") {
        Some((body, last)) if last.lines().all(is_trailer) => (body.trim_end(), last.lines().collect()),
        _ => (message.trim_end(), Vec::new()),
    }
}

/// The first message's text, with the trailers of both, so that no credit or sign-off is lost.
fn joined(first: &str, next: &str) -> String {
    let (body, mut trailers) = split_trailers(first);
    let more: Vec<_> = split_trailers(next).1.into_iter().filter(|line| !trailers.contains(line)).collect();
    trailers.extend(more);
    format!("{}\n", format!("{body}\n\n{}", trailers.join("\n")).trim_end())
}
