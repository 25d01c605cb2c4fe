//! The repositories that the user has added.

use darn_model::{Millis, Preferences, Project, Result};
use sqlx::{query, query_as, query_scalar};

use crate::{Store, decode, encode, execute, failed};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct StoredRepo {
    pub project: Project,
    pub open_issues: u32,
    pub synced_at: Option<Millis>,
}

impl Store {
    /// Adding a repository again keeps its issues, and takes the new clone.
    pub async fn add_repo(&self, project: &Project) -> Result<()> {
        let insert =
            query("INSERT INTO repos (id, project) VALUES (?1, ?2) ON CONFLICT (id) DO UPDATE SET project = ?2");
        execute(&self.pool, insert.bind(project.id()).bind(encode(project)?)).await
    }

    pub async fn remove_repo(&self, id: &str) -> Result<()> {
        execute(&self.pool, query("DELETE FROM repos WHERE id = ?").bind(id)).await
    }

    pub async fn preferences(&self, project: &Project) -> Result<Preferences> {
        let select = query_scalar("SELECT document FROM preferences WHERE repo = ?").bind(project.id());
        let document: Option<String> = select.fetch_optional(&self.pool).await.map_err(failed)?;
        document.map_or_else(|| Ok(Preferences::default()), |document| decode(&document))
    }

    pub async fn set_preferences(&self, project: &Project, preferences: &Preferences) -> Result<()> {
        let insert = query("INSERT OR REPLACE INTO preferences (repo, document) VALUES (?, ?)");
        execute(&self.pool, insert.bind(project.id()).bind(encode(preferences)?)).await
    }

    /// In the order that they were added.
    pub async fn repos(&self) -> Result<Vec<StoredRepo>> {
        let rows: Vec<(String, u32, Option<Millis>)> = query_as(
            "SELECT project, (SELECT count(*) FROM issues WHERE repo = repos.id AND open), synced_at
             FROM repos ORDER BY rowid",
        )
        .fetch_all(&self.pool)
        .await
        .map_err(failed)?;
        rows.into_iter()
            .map(|(project, open_issues, synced_at)| {
                Ok(StoredRepo { project: decode(&project)?, open_issues, synced_at })
            })
            .collect()
    }
}
