//! The code that a review or a verification looks at.

use std::{cmp::Reverse, collections::HashMap};

use darn_model::{Code, CommitId, Error, PullId, Result, ReviewScope, Subject, Target};
use darn_workflow::{follow, receipt};
use globset::GlobBuilder;

use super::Check;
use crate::base::{accounts, projects};

impl Check<'_> {
    pub(super) async fn subject(&mut self, subject: &Subject) -> Result<Target> {
        let (mirror, mut own_pull) = (self.mirror.clone(), false);
        let (name, against, head) = match subject {
            Subject::Branch => {
                let clone = self.checkout()?;
                let name = clone.default_branch().await?.ok_or_else(|| {
                    let message = "The repository has no remote's HEAD, `main` or `master` to compare with.";
                    Error::new(Code::NoDefaultBranch, message, "Name the files to audit, or create `main`.")
                })?;
                (name.clone(), mirror.import_rev(clone, &name).await?, mirror.import_head(clone).await?)
            }
            Subject::Files { .. } => {
                let Target { base, base_name, .. } = self.head().await?;
                (base_name, base.commit.clone(), base.commit)
            }
            Subject::Range { base, head } => {
                let clone = self.checkout()?;
                (base.clone(), mirror.import_rev(clone, base).await?, mirror.import_rev(clone, head).await?)
            }
            Subject::Pull { number } => self.pull(*number, &mut own_pull).await?,
        };
        let base = mirror.merge_base(&against, &head).await?.ok_or_else(|| {
            let hint = "If the clone is shallow, deepen it with `git fetch --unshallow`.";
            Error::new(Code::NoMergeBase, "The head shares no history with its base.", hint)
                .with_shell("git fetch --unshallow")
        })?;
        let foreign = matches!(subject, Subject::Range { .. } | Subject::Pull { .. });
        let start = if foreign { head.clone() } else { mirror.import_dirty(self.checkout()?).await? };
        let mut target = Target { foreign, own_pull, ..Target::new(self.snapshot(base.clone()).await?, name) };
        target.unmerged_base = matches!(subject, Subject::Range { .. }) && !self.is_on_default_branch(&base).await?;
        target.start = self.start_at(start.clone(), &target.base).await?;
        if self.plan.reviews {
            let (audit, files) = match subject {
                Subject::Files { patterns } => (true, self.audited(patterns, &start).await?),
                _ => (false, mirror.changes(&base, &start).await?.into_iter().map(|change| change.path).collect()),
            };
            target.review = Some(ReviewScope { audit, files, head });
        }
        Ok(target)
    }

    async fn is_on_default_branch(&self, commit: &CommitId) -> Result<bool> {
        let clone = self.checkout()?;
        let Some(branch) = clone.default_branch().await? else { return Ok(false) };
        clone.is_ancestor(commit, &branch).await
    }

    /// The pull request's base branch, base and head.
    async fn pull(&mut self, number: PullId, is_own: &mut bool) -> Result<(String, CommitId, CommitId)> {
        let repo = projects::on_forge(self.run.project())?;
        let session = accounts::session(self.cx, &repo.host).await?;
        let info = self.repo(&session, repo).await?;
        let detail = session.forge.pull_detail(&info.repo, number).await?;
        let tip = self.fetch(&session, &info, &detail.base_branch).await?;
        let head =
            self.mirror.fetch_ref(&session.source(&info.clone_url), &session.forge.pull_head_ref(number)).await?;
        // Once it is merged, the base branch holds the head.
        let merged = self.mirror.merge_base(&tip, &head).await?.as_ref() == Some(&head);
        let against =
            if merged && self.mirror.has_commit(&detail.base_commit).await? { detail.base_commit } else { tip };
        if self.plan.reviews {
            *is_own = !follow::is_foreign(&detail.pull, self.login(&session).await?.as_deref());
        } else {
            self.receipt = receipt::claim(&detail.body);
        }
        Ok((detail.base_branch, against, head))
    }

    /// The files that `patterns` name, the riskiest first.
    async fn audited(&self, patterns: &[String], commit: &CommitId) -> Result<Vec<String>> {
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
