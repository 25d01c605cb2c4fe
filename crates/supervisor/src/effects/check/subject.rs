//! The code that a review or a verification looks at.

use std::{cmp::Reverse, collections::HashMap};

use darn_model::{Code, Error, Result, request::Subject, run::RunKind, target::ReviewScope};
use globset::GlobBuilder;

use super::Check;
use crate::base::{accounts, projects};

impl Check<'_> {
    pub(super) async fn subject(&mut self, subject: &Subject) -> Result<()> {
        let (against, head, start) = match subject {
            Subject::Branch => {
                let clone = self.checkout()?;
                let name = clone.default_branch().await?.ok_or_else(|| {
                    let hint = "Name the files to audit, or create `main`.";
                    Error::new(
                        Code::NoDefaultBranch,
                        "The repository has no remote's HEAD, `main` or `master` to compare with.",
                        hint,
                    )
                })?;
                let (head, dirty) = (self.mirror.import_head(clone).await?, self.mirror.import_dirty(clone).await?);
                let against = self.mirror.import_rev(clone, &name).await?;
                self.target.base_name = name;
                (against, head, dirty)
            }
            Subject::Files { .. } => {
                self.head().await?;
                let head = self.target.base_commit.clone();
                (head.clone(), head, self.mirror.import_dirty(self.checkout()?).await?)
            }
            Subject::Range { base, head } => {
                let clone = self.checkout()?;
                let (against, head) =
                    (self.mirror.import_rev(clone, base).await?, self.mirror.import_rev(clone, head).await?);
                (self.target.base_name, self.target.foreign) = (base.clone(), true);
                (against, head.clone(), head)
            }
            Subject::Pull { number } => {
                let (against, head) = self.pull(*number).await?;
                (against, head.clone(), head)
            }
        };
        self.target.base_commit = self.mirror.merge_base(&against, &head).await?.ok_or_else(|| {
            let hint = "If the clone is shallow, deepen it with `git fetch --unshallow`.";
            Error::new(Code::NoMergeBase, "The head shares no history with its base.", hint)
                .with_shell("git fetch --unshallow")
        })?;
        if matches!(subject, Subject::Range { .. }) {
            self.target.unmerged_base = !self.default_branch_has_base().await?;
        }
        self.start_at(start.clone()).await?;
        if self.run.request.kind == RunKind::Review {
            let (audit, files) = match subject {
                Subject::Files { patterns } => (true, self.audited(patterns, &start).await?),
                _ => {
                    let changes = self.mirror.changes(&self.target.base_commit, &start).await?;
                    (false, changes.into_iter().map(|change| change.path).collect())
                }
            };
            self.target.review = Some(ReviewScope { audit, files, head });
        }
        Ok(())
    }

    async fn default_branch_has_base(&self) -> Result<bool> {
        let (clone, base) = (self.checkout()?, &self.target.base_commit);
        let Some(branch) = clone.default_branch().await? else { return Ok(false) };
        clone.is_ancestor(base, &branch).await
    }

    /// The pull request's base and head.
    async fn pull(&mut self, number: u64) -> Result<(String, String)> {
        let repo = projects::on_github(&self.run.request.project)?;
        let session = accounts::session(self.cx, &repo.host).await?;
        let info = session.github.repo(repo).await?;
        let detail = session.github.pull_detail(&info.repo, number).await?;
        let tip = self.fetch(&session, &info, &detail.base_branch).await?;
        let head = self.mirror.fetch_ref(&session.source(&info.clone_url), &format!("refs/pull/{number}/head")).await?;
        // Once it is merged, the base branch holds the head.
        let merged = self.mirror.merge_base(&tip, &head).await?.as_ref() == Some(&head);
        let against =
            if merged && self.mirror.has_commit(&detail.base_commit).await? { detail.base_commit } else { tip };
        if self.run.request.kind == RunKind::Verify {
            self.receipt = darn_workflow::receipt::claim(&detail.body);
        } else if let (Ok(login), Some(author)) = (session.github.login().await, &detail.pull.author) {
            self.target.own_pull = login.eq_ignore_ascii_case(author);
        }
        (self.target.base_name, self.target.foreign) = (detail.base_branch, true);
        Ok((against, head))
    }

    /// The files that `patterns` name, the riskiest first.
    async fn audited(&self, patterns: &[String], commit: &str) -> Result<Vec<String>> {
        let all = self.mirror.list_files(commit).await?;
        let mut files = Vec::new();
        for pattern in patterns {
            let glob = GlobBuilder::new(pattern).literal_separator(pattern.contains('/')).build().ok();
            let glob = glob.map(|glob| glob.compile_matcher());
            let named = |file: &&String| {
                std::path::Path::new(file).starts_with(pattern) || glob.as_ref().is_some_and(|glob| glob.is_match(file))
            };
            let before = files.len();
            files.extend(all.iter().filter(named).cloned());
            if files.len() == before {
                let hint = "Check the path. Files that git ignores are never audited.";
                return Err(Error::new(Code::NoFiles, format!("No file of the repository matches `{pattern}`."), hint));
            }
        }
        if patterns.is_empty() {
            files = all;
        }
        files.retain(|file| patterns.contains(file) || !darn_proof::is_skipped_in_audit(file));
        let churn: HashMap<_, _> = self.mirror.churn(commit).await?.into_iter().collect();
        files.sort_by_cached_key(|file| (Reverse((darn_proof::risk(file), churn.get(file).copied())), file.clone()));
        files.dedup();
        Ok(files)
    }
}
