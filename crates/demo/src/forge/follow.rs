//! Keeps open pull requests in step with their branches, in the repository and in its forks.

use std::collections::{BTreeMap, btree_map::Entry};

use darn_model::Result;

use super::{
    data::{Fork, LineComment, Repo, now},
    git::Bare,
    server::Site,
};

impl Site {
    /// Moves open pull requests along with their branches, and closes those that have lost one.
    pub fn follow_branches(&self, repo: &mut Repo) -> Result<()> {
        if !repo.pulls().any(|(issue, _)| issue.is_open()) {
            return Ok(());
        }
        let bare = self.bare(&repo.full_name);
        let mut branches = BTreeMap::from([(None, bare.branches()?)]);
        for issue in repo.issues.iter_mut().filter(|issue| issue.is_open()) {
            let Some(pull) = &mut issue.pull else { continue };
            let fork = repo.forks.iter().find(|fork| Some(fork.id) == pull.fork);
            if let (Some(fork), Entry::Vacant(entry)) = (fork, branches.entry(pull.fork)) {
                entry.insert(self.bare(&fork.full_name).branches()?);
            }
            let tip = |place, branch| branches.get(&place)?.get(branch);
            let (Some(head), Some(base)) = (tip(pull.fork, &pull.head), tip(None, &pull.base)) else {
                issue.close();
                continue;
            };
            pull.base_commit.clone_from(base);
            if pull.head_commit != *head {
                self.bring(&bare, fork, head)?;
                bare.set_pull_ref(issue.number, head)?;
                pull.line_comments.iter_mut().try_for_each(|comment| carry_over(&bare, comment, head))?;
                pull.head_commit.clone_from(head);
                issue.updated_at = now();
            }
        }
        Ok(())
    }

    /// Copies a fork's commit into the repository that it was forked from.
    pub fn bring(&self, into: &Bare, fork: Option<&Fork>, commit: &str) -> Result<()> {
        let Some(fork) = fork else { return Ok(()) };
        let from = self.bare(&fork.full_name).0;
        into.run(&["fetch", "--quiet", "--no-tags", "--no-auto-gc", &from.to_string_lossy(), commit]).map(drop)
    }
}

/// A comment moves with its lines, and is outdated once they change.
fn carry_over(bare: &Bare, comment: &mut LineComment, head: &str) -> Result<()> {
    let mut shift = 0;
    if comment.side == "RIGHT" {
        let (first, last) = (comment.start_line.unwrap_or(comment.line) as i64, comment.line as i64);
        let diff = bare.run(&["diff", "--unified=0", &comment.commit, head, "--", &comment.path])?;
        for ((start, removed), (_, added)) in diff.lines().filter_map(hunk_ranges) {
            // An insertion comes after the line that it names.
            let (begins, ends) = if removed == 0 { (start + 1, start) } else { (start, start + removed - 1) };
            if ends < first {
                shift += added - removed;
            } else if begins <= last {
                comment.outdated = true;
                return Ok(());
            }
        }
    }
    (comment.outdated, comment.moved) = (false, Some((head.into(), shift)));
    Ok(())
}

/// The start and length of both sides of `@@ -1,2 +1 @@`.
fn hunk_ranges(line: &str) -> Option<((i64, i64), (i64, i64))> {
    let range = |text: &str| {
        let (start, length) = text.split_once(',').unwrap_or((text, "1"));
        start.parse().ok().zip(length.parse().ok())
    };
    let (old, new) = line.strip_prefix("@@ -")?.split_once(" @@")?.0.split_once(" +")?;
    range(old).zip(range(new))
}
