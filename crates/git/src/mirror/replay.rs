//! Lists a branch's own commits, and finds the trees that they have on another base.

use darn_model::{Author, Code, CommitId, Error, OldCommit, Result, TreeId};

use super::{Mirror, Part};

/// GitHub itself lists no more of a pull request's.
const MOST_COMMITS: usize = 250;

impl Mirror {
    /// The commits that `head` has and `base` lacks, oldest first and without merges. Those with the address `email`
    /// are the user's own.
    pub async fn own_commits(&self, base: &CommitId, head: &CommitId, email: &str) -> Result<Vec<OldCommit>> {
        self.check_commit(base).await?;
        self.check_commit(head).await?;
        let format = "--format=%H%x00%T%x00%P%x00%an%x00%ae%x00%ad%x00%B";
        let log = ["log", "-z", "--reverse", "--topo-order", "--no-merges", "--date=raw", "--encoding=UTF-8", format];
        let text = self.call("list the commits").args(log).args([&**head, &format!("^{base}"), "--"]).text().await?;
        let fields: Vec<_> = text.split('\0').collect();
        let mut follows = Some(&**base);
        let commits = fields.as_chunks().0.iter().map(|&[id, tree, parent, name, address, date, message]| {
            follows = (follows == Some(parent)).then_some(id);
            OldCommit {
                id: CommitId::new(id),
                tree: TreeId::new(tree),
                message: message.to_owned(),
                author: Author { name: name.to_owned(), email: address.to_owned(), date: date.to_owned() },
                own: address.eq_ignore_ascii_case(email),
                in_place: follows.is_some(),
            }
        });
        Ok(commits.collect())
    }

    /// [`Self::own_commits`], each with its tree on `base`. `result` is the tree that the last must have, and a file
    /// that conflicts on the way is taken from it.
    pub async fn replay(
        &self,
        base: &CommitId,
        head: &CommitId,
        email: &str,
        result: &TreeId,
    ) -> Result<Vec<OldCommit>> {
        let mut commits = self.own_commits(base, head, email).await?;
        if commits.len() > MOST_COMMITS {
            let message = format!("The pull request has {} commits, and Darn replays {MOST_COMMITS}.", commits.len());
            return Err(Error::new(Code::TooMany, message, "Discard this round, and rewrite the branch with git."));
        }
        let mut tree = self.tree_of(base).await?;
        for commit in &mut commits {
            if !commit.in_place {
                let parent = ["rev-parse", "-q", "--verify", &format!("{}^", commit.id)].map(str::to_owned);
                let parent = self.call("find a commit's parent").args(parent).optional_text().await?.map(CommitId::new);
                let merged = self.merge_trees(parent.as_ref().unwrap_or(base), &tree, &commit.id).await?;
                let resolved = merged.conflicts.into_iter().map(|path| (path, Part::Whole)).collect();
                commit.tree = self.compose(&merged.tree, result, resolved).await?;
            }
            tree.clone_from(&commit.tree);
        }
        if let Some(last) = commits.last_mut().filter(|last| last.tree != *result) {
            last.tree = result.clone();
            last.in_place = false;
        }
        Ok(commits)
    }
}
