//! Makes the commit that the user approved.

use std::path::Path;

use darn_model::{Error, Result, proposal::CommitSpec};

use super::{Mirror, pin, pinned};
use crate::{
    Checkout,
    names::{key, object_id},
    process::Call,
};

impl Mirror {
    /// Commits `spec` with the identity and signing settings of `clone`, or else the user's global ones, and pins it
    /// at `refs/darn/NAME`. The same name and spec always give the same commit.
    pub async fn commit(&self, name: &str, spec: &CommitSpec, clone: Option<&Path>) -> Result<String> {
        let record = format!("commits/{}", key(&[name, &spec.tree, &spec.parent, &spec.message])?);
        let made = match self.pinned(&record).await? {
            Some(earlier) => earlier,
            None => self.write_commit(spec, clone).await?,
        };
        let (name, made) = (name.to_owned(), object_id(&made)?);
        self.with(move |repo| {
            let _turn = crate::files::lock(&repo.path().join("darn-commit"))?;
            let commit = pinned(repo, &record)?.unwrap_or(made);
            pin(repo, &record, commit)?;
            pin(repo, &name, commit)?;
            Ok(commit.to_string())
        })
        .await
    }

    async fn write_commit(&self, spec: &CommitSpec, clone: Option<&Path>) -> Result<String> {
        if spec.message.contains('\0') {
            let hint = "Remove it from the message, then approve again.";
            return Err(Error::new("bad_message", "The commit message holds a NUL character.", hint));
        }
        let tree = self.tree_of(&spec.tree).await?;
        self.check_commit(&spec.parent).await?;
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

        let commit = call(if sign { "sign the commit" } else { "make the commit" })
            .env("GIT_AUTHOR_NAME", author.name)
            .env("GIT_AUTHOR_EMAIL", author.email)
            .env("GIT_COMMITTER_NAME", committer.name)
            .env("GIT_COMMITTER_EMAIL", committer.email)
            .config("i18n.commitEncoding=UTF-8")
            .config("core.fsync=committed")
            .args(["commit-tree", "-p", &spec.parent, &tree])
            .input(spec.message.as_str());
        if !sign {
            return commit.text().await;
        }
        let output = commit.arg("-S").limit(self.git.signing_limit).output().await?;
        if !output.succeeded() {
            let hint = "Unlock your signing key (with `ssh-add`, or by signing something with gpg), then try again.";
            return Err(output.error("signing", hint));
        }
        output.text()
    }
}
