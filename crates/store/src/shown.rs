//! A cache of runs as the API shows them.

use darn_model::{Result, run::Run};
use sqlx::{query, query_as};

use crate::{Store, decode, failed};

/// One way to show a run.
pub struct Form {
    pub name: &'static str,
    /// How many runs make a page.
    pub page: u32,
    pub render: fn(&Run) -> Result<String>,
}

#[derive(Debug, Default)]
pub struct ShownPage {
    /// Newest first.
    pub texts: Vec<String>,
    /// Where the next page starts, if there may be one.
    pub next: Option<i64>,
}

impl Store {
    /// Empties the cache, unless the program that filled it is `program`.
    pub async fn show_as(&self, program: &str) -> Result<()> {
        for statement in [
            "DELETE FROM shown WHERE NOT EXISTS (SELECT 1 FROM shown WHERE run = '' AND form = 'program' AND text = ?)",
            "INSERT OR IGNORE INTO shown (run, form, text) VALUES ('', 'program', ?)",
        ] {
            query(statement).bind(program).execute(&self.pool).await.map_err(failed)?;
        }
        Ok(())
    }

    /// A page of runs, from the newest or from an earlier page's `next`.
    pub async fn shown(&self, form: &Form, from: Option<i64>) -> Result<ShownPage> {
        // No run is saved between its reading and its caching.
        let mut db = self.pool.acquire().await.map_err(failed)?;
        let select = query_as(
            "SELECT runs.rowid, text FROM runs LEFT JOIN shown ON run = id AND form = ?
             WHERE runs.rowid < ? AND instr(id, '.') = 0 ORDER BY runs.rowid DESC LIMIT ?",
        );
        let select = select.bind(form.name).bind(from.unwrap_or(i64::MAX)).bind(form.page);
        let rows: Vec<(i64, Option<String>)> = select.fetch_all(&mut *db).await.map_err(failed)?;
        let next = rows.last().filter(|_| rows.len() >= form.page as usize).map(|(row, _)| *row);
        let (mut texts, mut made) = (Vec::new(), Vec::new());
        for (row, text) in rows {
            if let Some(text) = text {
                texts.push(text);
                continue;
            }
            let select = query_as("SELECT id, document FROM runs WHERE rowid = ?").bind(row);
            let (id, document): (String, String) = select.fetch_one(&mut *db).await.map_err(failed)?;
            let text = (form.render)(&decode(&document)?)?;
            made.push((id, text.clone()));
            texts.push(text);
        }
        if !made.is_empty() {
            let insert =
                query("REPLACE INTO shown (run, form, text) SELECT value ->> 0, ?, value ->> 1 FROM json_each(?)");
            // A full disk must not keep the user from the list.
            drop(insert.bind(form.name).bind(crate::encode(&made)?).execute(&mut *db).await);
        }
        Ok(ShownPage { texts, next })
    }
}
