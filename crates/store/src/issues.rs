//! The cache of the trackers' issues.

use darn_model::{Comment, Issue, IssueId, Millis, Result};
use sqlx::{SqliteConnection, query, query_as, query_scalar};

use crate::{Store, decode, encode, execute, failed};

/// Starts each saved ETag. It changes when `Issue` gains a field, so that pages saved without it are fetched again.
const FORM: &str = "2 ";

/// One page of the list of open issues.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Page {
    pub etag: String,
    /// Absent when the page has not changed.
    pub issues: Option<Vec<Issue>>,
}

impl Store {
    pub async fn page_etags(&self, repo: &str) -> Result<Vec<String>> {
        let select = query_scalar("SELECT etag FROM issue_pages WHERE repo = ? ORDER BY page").bind(repo);
        let saved: Vec<String> = select.fetch_all(&self.pool).await.map_err(failed)?;
        Ok(saved.iter().map(|etag| etag.strip_prefix(FORM).unwrap_or_default().to_owned()).collect())
    }

    /// Makes the cache hold exactly the issues on `pages`.
    pub async fn save_pages(&self, repo: &str, pages: &[Page], now: Millis) -> Result<()> {
        let mut transaction = self.pool.begin().await.map_err(failed)?;
        let stamp = query("UPDATE repos SET synced_at = ? WHERE id = ?").bind(now).bind(repo);
        if stamp.execute(&mut *transaction).await.map_err(failed)?.rows_affected() == 0 {
            return Ok(());
        }
        for (index, page) in (0_i64..).zip(pages) {
            let Some(issues) = &page.issues else { continue };
            let numbers: Vec<_> = issues.iter().map(|issue| &issue.id).collect();
            let insert = query("INSERT OR REPLACE INTO issue_pages (repo, page, etag, numbers) VALUES (?, ?, ?, ?)");
            let insert = insert.bind(repo).bind(index);
            execute(&mut *transaction, insert.bind(format!("{FORM}{}", page.etag)).bind(encode(&numbers)?)).await?;
            for issue in issues {
                put(&mut transaction, repo, issue, None).await?;
            }
        }
        let trim = query("DELETE FROM issue_pages WHERE repo = ? AND page >= ?").bind(repo).bind(pages.len() as i64);
        execute(&mut *transaction, trim).await?;
        let delete = query(
            "DELETE FROM issues WHERE repo = ?1 AND id NOT IN
             (SELECT value FROM issue_pages, json_each(numbers) WHERE repo = ?1)",
        );
        execute(&mut *transaction, delete.bind(repo)).await?;
        transaction.commit().await.map_err(failed)
    }

    /// Does nothing for a repository that was not added.
    pub async fn save_issue(&self, repo: &str, issue: &Issue, comments: &[Comment]) -> Result<()> {
        put(&mut *self.pool.acquire().await.map_err(failed)?, repo, issue, Some(comments)).await
    }

    /// The issue, with its comments if they have been fetched.
    pub async fn issue(&self, repo: &str, id: &IssueId) -> Result<Option<(Issue, Option<Vec<Comment>>)>> {
        let row: Option<(String, Option<String>)> =
            query_as("SELECT document, comments FROM issues WHERE repo = ? AND id = ? ->> '$'")
                .bind(repo)
                .bind(encode(id)?)
                .fetch_optional(&self.pool)
                .await
                .map_err(failed)?;
        row.map(|(issue, comments)| Ok((decode(&issue)?, comments.as_deref().map(decode).transpose()?))).transpose()
    }

    /// Each open issue, newest first, with few in memory at a time.
    pub async fn each_open_issue(&self, repo: &str, mut take: impl FnMut(Issue) -> Result<()>) -> Result<()> {
        let mut before = None;
        loop {
            let select = query_as(
                // A blob sorts after every number and key.
                "SELECT json_quote(id), document FROM issues WHERE repo = ? AND id < coalesce(? ->> '$', x'') AND open
                 ORDER BY id DESC LIMIT 200",
            );
            let rows: Vec<(String, String)> =
                select.bind(repo).bind(before).fetch_all(&self.pool).await.map_err(failed)?;
            let Some((last, _)) = rows.last() else { return Ok(()) };
            before = Some(last.clone());
            rows.iter().try_for_each(|(_, document)| take(decode(document)?))?;
        }
    }

    /// Open issues, newest first, that hold every word of `words` (or have it as their number) and every label.
    pub async fn open_issues(&self, repo: &str, words: &str, labels: &[String]) -> Result<Vec<Issue>> {
        let words: Vec<String> = words.split_whitespace().map(str::to_lowercase).collect();
        let documents = query_scalar(
            "SELECT document FROM issues WHERE repo = ? AND open AND NOT EXISTS
             (SELECT 1 FROM json_each(?) WHERE instr(search, value) = 0 AND ltrim(value, '#') != lower(issues.id))
             ORDER BY id DESC",
        )
        .bind(repo)
        .bind(encode(&words)?)
        .fetch_all(&self.pool)
        .await;
        let mut issues: Vec<Issue> =
            documents.map_err(failed)?.iter().map(|text: &String| decode(text)).collect::<Result<_>>()?;
        let has =
            |issue: &Issue, label: &str| issue.labels.iter().any(|own| own.to_lowercase() == label.to_lowercase());
        issues.retain(|issue| labels.iter().all(|label| has(issue, label)));
        Ok(issues)
    }
}

async fn put(db: &mut SqliteConnection, repo: &str, issue: &Issue, comments: Option<&[Comment]>) -> Result<()> {
    let author = issue.author.as_deref().unwrap_or_default();
    let search = format!("{}\n{}\n{author}\n{}", issue.title, issue.body, issue.labels.join("\n")).to_lowercase();
    let insert = query(
        "INSERT INTO issues (repo, id, open, document, search, comments)
         SELECT id, ?2 ->> '$', ?3, ?4, ?5, ?6 FROM repos WHERE id = ?1
         ON CONFLICT (repo, id) DO UPDATE SET open = ?3, document = ?4, search = ?5, comments = coalesce(?6, comments)",
    );
    let insert = insert.bind(repo).bind(encode(&issue.id)?).bind(issue.open);
    let insert = insert.bind(encode(issue)?).bind(search).bind(comments.as_ref().map(encode).transpose()?);
    execute(db, insert).await
}
