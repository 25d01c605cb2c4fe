//! Reads history.

use std::collections::BTreeMap;

use darn_model::{Code, CommitId, IssueId, Result};

use super::Mirror;
use crate::{
    names::{display_path, object_id, split_list},
    trees,
};

const MENTION_COMMITS: &str = "--max-count=50";
const CHURN_COMMITS: &str = "--max-count=300";

impl Mirror {
    pub async fn has_commit(&self, id: &CommitId) -> Result<bool> {
        match self.check_commit(id).await {
            Err(error) if error.is(Code::UnknownObject) => Ok(false),
            other => other.map(|()| true),
        }
    }

    /// Absent if the two share no history, as far as the mirror has it.
    pub async fn merge_base(&self, one: &CommitId, other: &CommitId) -> Result<Option<CommitId>> {
        self.check_commit(one).await?;
        self.check_commit(other).await?;
        Ok(self.call("find the merge base").args(["merge-base", one, other]).optional_text().await?.map(CommitId::new))
    }

    /// The newest 50 commits in the history of `commit` that name an issue, each with its subject. A number counts as
    /// `#NUMBER`, `GH-NUMBER` or a URL after a closing keyword, but not as `other/repo#NUMBER`.
    pub async fn commits_mentioning(&self, commit: &CommitId, issue: &IssueId) -> Result<Vec<(CommitId, String)>> {
        self.check_commit(commit).await?;
        let named = "(^|[^[:alnum:]&/_])(#|GH-)";
        let closed = "(close[sd]?|fix(e[sd])?|resolve[sd]?):? +https?://[^ ]+/issues/";
        let mention = match issue {
            IssueId::Number(number) => format!("({named}|{closed}){number}"),
            IssueId::Key(key) => {
                format!("(^|[^[:alnum:]_]){}", key.replace(|c: char| !c.is_alphanumeric(), "[[:punct:]]"))
            }
        };
        let grep = format!("--grep={mention}([^[:alnum:]_]|$)");
        let log = ["log", MENTION_COMMITS, "--date-order", "--encoding=UTF-8", "--format=%H %s", "-z", "-E", "-i"];
        let text = self.call("read the history").args(log).args([&grep, &**commit, "--"]).text().await?;
        let commits = text.split('\0').filter_map(|line| line.split_once(' '));
        Ok(commits.map(|(id, subject)| (CommitId::new(id), subject.to_owned())).collect())
    }

    /// How many of the last 300 commits changed each file that `commit` still has, most changed first.
    pub async fn churn(&self, commit: &CommitId) -> Result<Vec<(String, u32)>> {
        self.check_commit(commit).await?;
        let log = ["log", CHURN_COMMITS, "--no-merges", "--no-renames", "--name-only", "-z", "--format=", commit, "--"];
        let (paths, commit) = (self.call("read the history").args(log).bytes().await?, object_id(commit)?);
        self.with(move |repo| {
            let (tree, mut counts) = (trees::tree(repo, commit)?, BTreeMap::<_, u32>::new());
            for path in split_list(&paths) {
                *counts.entry(path).or_default() += 1;
            }
            counts.retain(|path, _| trees::entry(&tree, path).is_some());
            let mut counts: Vec<_> = counts.into_iter().map(|(path, count)| (display_path(&path), count)).collect();
            counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
            Ok(counts)
        })
        .await
    }
}
