//! Makes commits: the one that the user approved, and Darn's own.

use std::path::Path;

use darn_model::{Code, CommitId, CommitSpec, Error, NewCommit, Result, TreeIsh};
use git2::Signature;

use super::{Mirror, pin, pinned};
use crate::{
    Checkout,
    layout::{DARN_EMAIL, DARN_NAME},
    names::{commit_id, key, object_id},
    process::Call,
    trees::{self, GitContext},
};

impl Mirror {
    /// Commits `spec` with the identity and signing settings of `clone`, or else the user's global ones, and pins it
    /// at `refs/darn/NAME`. The same name and spec always give the same commit.
    pub async fn commit(&self, name: &str, spec: &CommitSpec, clone: Option<&Path>) -> Result<CommitId> {
        let new = NewCommit { tree: spec.tree.clone(), message: spec.message.clone(), merges: None, author: None };
        self.commit_on(name, &spec.parent, &new, clone).await
    }

    /// The same for a commit that may be a merge, or keep another author.
    pub async fn commit_on(
        &self,
        name: &str,
        parent: &CommitId,
        new: &NewCommit,
        clone: Option<&Path>,
    ) -> Result<CommitId> {
        let mut parts = vec![name, &new.tree, parent, &new.message];
        parts.extend(new.merges.as_deref());
        parts.extend(new.author.iter().flat_map(|author| [&*author.name, &author.email, &author.date]));
        let record = format!("commits/{}", key(&parts)?);
        let made = match self.pinned(&record).await? {
            Some(earlier) => earlier,
            None => self.write_commit(parent, new, clone).await?,
        };
        let (name, made) = (name.to_owned(), object_id(&made)?);
        self.with(move |repo| {
            let _turn = crate::files::lock(&repo.path().join("darn-commit"))?;
            let commit = pinned(repo, &record)?.unwrap_or(made);
            pin(repo, &record, commit)?;
            pin(repo, &name, commit)?;
            Ok(commit_id(commit))
        })
        .await
    }

    /// An unsigned commit in Darn's name, for its own use. The same arguments always give the same commit.
    pub async fn commit_tree(&self, tree: impl Into<TreeIsh>, parent: &CommitId, message: &str) -> Result<CommitId> {
        let tree = tree.into();
        let record = format!("made/{}", key(&[&tree, parent, message])?);
        let (tree, parent, message) = (object_id(&tree)?, object_id(parent)?, message.replace('\0', ""));
        self.with(move |repo| {
            let _turn = crate::files::lock(&repo.path().join("darn-commit"))?;
            if let Some(earlier) = pinned(repo, &record)? {
                return Ok(commit_id(earlier));
            }
            let (tree, parent) = (trees::tree(repo, tree)?, trees::commit(repo, parent)?);
            let darn = Signature::now(DARN_NAME, DARN_EMAIL).or_git()?;
            let commit = repo.commit(None, &darn, &darn, &message, &tree, &[&parent]).or_git()?;
            pin(repo, &record, commit).map(|()| commit_id(commit))
        })
        .await
    }

    async fn write_commit(&self, parent: &CommitId, spec: &NewCommit, clone: Option<&Path>) -> Result<CommitId> {
        if spec.message.contains('\0') {
            let hint = "Remove it from the message, then approve again.";
            return Err(Error::new(Code::BadMessage, "The commit message holds a NUL character.", hint));
        }
        let tree = self.tree_of(&spec.tree).await?;
        let parents: Vec<_> = [parent].into_iter().chain(spec.merges.as_ref()).collect();
        for parent in &parents {
            self.check_commit(parent).await?;
        }
        let checkout = match clone {
            Some(clone) => Some(Checkout::find(&self.git, clone).await?),
            None => None,
        };
        // Run in the clone, git finds every setting that applies there, and still writes only to the mirror.
        let call = |purpose: &str| -> Call {
            match &checkout {
                Some(checkout) => checkout.call(purpose).env("GIT_OBJECT_DIRECTORY", self.dir.join("objects")),
                None => self.call_as_user(purpose),
            }
        };

        let author = self.git.identity(clone).await?;
        let committer = self.git.person(clone, "GIT_COMMITTER_IDENT").await?.unwrap_or_else(|| author.clone());
        // `commit-tree` does not read this setting itself.
        let setting = call("read your signing settings").args(["config", "--type=bool", "--get", "commit.gpgSign"]);
        let sign = setting.optional_text().await?.as_deref() == Some("true");

        let commit = call(if sign { "sign the commit" } else { "make the commit" });
        let commit = match &spec.author {
            Some(kept) => commit
                .env("GIT_AUTHOR_NAME", &kept.name)
                .env("GIT_AUTHOR_EMAIL", &kept.email)
                .env("GIT_AUTHOR_DATE", format!("@{}", kept.date)),
            None => commit.env("GIT_AUTHOR_NAME", author.name).env("GIT_AUTHOR_EMAIL", author.email),
        };
        let commit = commit
            .env("GIT_COMMITTER_NAME", committer.name)
            .env("GIT_COMMITTER_EMAIL", committer.email)
            .config("i18n.commitEncoding=UTF-8")
            .config("core.fsync=committed")
            .args(["commit-tree", &tree])
            .args(parents.iter().flat_map(|parent| ["-p", parent]))
            .input(spec.message.as_str());
        if !sign {
            return commit.text().await.map(CommitId::new);
        }
        let output = commit.arg("-S").limit(self.git.signing_limit).output().await?;
        if !output.succeeded() {
            let hint = "Unlock your signing key (with `ssh-add`, or by signing something with gpg), then try again.";
            return Err(output.error(Code::Signing, hint));
        }
        output.text().map(CommitId::new)
    }
}
