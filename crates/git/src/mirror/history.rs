//! Reads history.

use std::collections::BTreeMap;

use darn_model::{Code, CommitId, IssueId, Millis, Result};

use super::Mirror;
use crate::{
    names::{display_path, object_id, split_list},
    trees,
};

const MOST_MENTIONS: usize = 50;
const CHURN_COMMITS: &str = "--max-count=300";

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CommitInfo {
    pub id: CommitId,
    pub subject: String,
    /// All of it, the subject included.
    pub message: String,
    /// The author's name.
    pub author: String,
    /// When it was committed.
    pub at: Millis,
}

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

    /// The commits that `to` has and `from` lacks, newest first.
    pub async fn log(&self, from: Option<&CommitId>, to: &CommitId, limit: usize) -> Result<Vec<CommitInfo>> {
        if let Some(from) = from {
            self.check_commit(from).await?;
        }
        self.list_commits(to, limit, from.map(|from| format!("^{from}")).as_slice()).await
    }

    /// The newest 50 commits in the history of `commit` that name an issue: by its key, as `#NUMBER` or `GH-NUMBER`, or
    /// by its URL after a closing keyword. `other/repo#NUMBER` does not count.
    pub async fn commits_mentioning(&self, commit: &CommitId, issue: &IssueId) -> Result<Vec<CommitInfo>> {
        let named = "(^|[^[:alnum:]&/_])(#|GH-)";
        let closed = "(close[sd]?|fix(e[sd])?|resolve[sd]?):? +https?://[^ ]+/issues/";
        let mention = match issue {
            IssueId::Number(number) => format!("({named}|{closed}){number}"),
            IssueId::Key(key) => {
                format!("(^|[^[:alnum:]_]){}", key.replace(|c: char| !c.is_alphanumeric(), "[[:punct:]]"))
            }
        };
        let grep = format!("--grep={mention}([^[:alnum:]_]|$)");
        self.list_commits(commit, MOST_MENTIONS, &["-E".to_owned(), "-i".to_owned(), grep]).await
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

    async fn list_commits(&self, tip: &CommitId, limit: usize, filter: &[String]) -> Result<Vec<CommitInfo>> {
        self.check_commit(tip).await?;
        // git reads the count as a C int.
        let count = format!("--max-count={}", i32::try_from(limit).unwrap_or(i32::MAX));
        let log = ["log", "-z", "--date-order", "--encoding=UTF-8", "--format=%H%x00%s%x00%an%x00%ct%x00%B", &count];
        let text = self.call("read the history").args(log).args(filter).args([&**tip, "--"]).text().await?;
        let fields: Vec<_> = text.split('\0').collect();
        let commits = fields.as_chunks().0.iter().map(|&[id, subject, author, seconds, message]| CommitInfo {
            id: CommitId::new(id),
            subject: subject.to_owned(),
            message: message.trim_end().to_owned(),
            author: author.to_owned(),
            at: seconds.parse::<Millis>().unwrap_or(0).saturating_mul(1000),
        });
        Ok(commits.collect())
    }
}
