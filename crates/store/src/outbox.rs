//! Notifications on their way out, and how far each has come on each of its routes.

use std::collections::BTreeMap;

use darn_model::{Error, Millis, Notice, Result, Run};
use sqlx::{query, query_as, query_scalar};

use crate::{Store, decode, encode, execute, failed, read_run};

#[derive(Debug, Clone, PartialEq)]
pub struct Undelivered {
    /// Never used twice.
    pub id: i64,
    pub run: String,
    pub notice: Notice,
    /// The run as it stood when the notice was made.
    pub told: Run,
    /// How often the route has failed to take it.
    pub failures: u32,
    pub due_at: Millis,
}

type Row = (i64, String, String, String, u32, Millis);

fn item((id, run, notice, told, failures, due_at): Row) -> Result<Undelivered> {
    Ok(Undelivered { id, run, notice: decode(&notice)?, told: read_run(&told)?, failures, due_at })
}

impl Store {
    /// The notices that have been given no routes yet, oldest first.
    pub async fn undelivered(&self) -> Result<Vec<Undelivered>> {
        let select = query_as(
            "SELECT id, run, document, told, 0, 0 FROM outbox
             WHERE id NOT IN (SELECT notice FROM deliveries) ORDER BY id",
        );
        select.fetch_all(&self.pool).await.map_err(failed)?.into_iter().map(item).collect()
    }

    /// Ends a notice's way on every route.
    pub async fn mark_delivered(&self, id: i64) -> Result<()> {
        execute(&self.pool, query("DELETE FROM outbox WHERE id = ?").bind(id)).await
    }

    /// Gives a notice all its routes at once.
    pub async fn address(&self, id: i64, routes: &[String]) -> Result<()> {
        if routes.is_empty() {
            return self.mark_delivered(id).await;
        }
        let insert = query("INSERT OR IGNORE INTO deliveries (notice, route) SELECT ?, value FROM json_each(?)");
        execute(&self.pool, insert.bind(id).bind(encode(&routes)?)).await
    }

    /// The routes that have a notice to take.
    pub async fn busy_routes(&self) -> Result<Vec<String>> {
        let select = query_scalar("SELECT DISTINCT route FROM deliveries WHERE receipt IS NULL ORDER BY route");
        select.fetch_all(&self.pool).await.map_err(failed)
    }

    /// What the route has yet to take, oldest first.
    pub async fn waiting_for(&self, route: &str) -> Result<Vec<Undelivered>> {
        let select = query_as(
            "SELECT id, run, document, told, failures, due_at FROM outbox JOIN deliveries ON notice = id
             WHERE route = ? AND receipt IS NULL ORDER BY id",
        );
        select.bind(route).fetch_all(&self.pool).await.map_err(failed)?.into_iter().map(item).collect()
    }

    /// Counts a failure, and sets the time of the next attempt.
    pub async fn postpone(&self, route: &str, id: i64, due_at: Millis) -> Result<()> {
        let update = query("UPDATE deliveries SET failures = failures + 1, due_at = ? WHERE route = ? AND notice = ?");
        execute(&self.pool, update.bind(due_at).bind(route).bind(id)).await
    }

    /// The route has taken these notices as one message, which `receipt` can withdraw.
    pub async fn mark_shown(&self, route: &str, ids: &[i64], receipt: &str) -> Result<()> {
        let update =
            query("UPDATE deliveries SET receipt = ? WHERE route = ? AND notice IN (SELECT value FROM json_each(?))");
        execute(&self.pool, update.bind(receipt).bind(route).bind(encode(&ids)?)).await
    }

    /// What the route still shows, by receipt.
    pub async fn shown_by(&self, route: &str) -> Result<BTreeMap<String, Vec<Undelivered>>> {
        let select = query_as(
            "SELECT receipt, id, run, document, told FROM outbox JOIN deliveries ON notice = id
             WHERE route = ? AND receipt IS NOT NULL ORDER BY id",
        );
        let rows: Vec<(String, i64, String, String, String)> =
            select.bind(route).fetch_all(&self.pool).await.map_err(failed)?;
        let mut shown = BTreeMap::<_, Vec<_>>::new();
        for (receipt, id, run, notice, told) in rows {
            shown.entry(receipt).or_default().push(item((id, run, notice, told, 0, 0))?);
        }
        Ok(shown)
    }

    /// The route has nothing more to do with these notices.
    pub async fn settle(&self, route: &str, ids: &[i64]) -> Result<()> {
        let ids = encode(&ids)?;
        let mut transaction = self.pool.begin().await.map_err(failed)?;
        for statement in [
            "DELETE FROM deliveries WHERE notice IN (SELECT value FROM json_each(?1)) AND route = ?2",
            "DELETE FROM outbox WHERE id IN (SELECT value FROM json_each(?1))
                 AND id NOT IN (SELECT notice FROM deliveries WHERE route != ?2)",
        ] {
            execute(&mut *transaction, query(statement).bind(&ids).bind(route)).await?;
        }
        transaction.commit().await.map_err(failed)
    }

    /// Records how the route's last message went. `setup` is a digest of the route's settings.
    pub async fn set_route_error(&self, route: &str, setup: &str, error: Option<&Error>) -> Result<()> {
        let change = match error {
            Some(error) => query("REPLACE INTO route_errors (route, setup, document) VALUES (?, ?, ?)")
                .bind(route)
                .bind(setup)
                .bind(encode(error)?),
            None => query("DELETE FROM route_errors WHERE route = ?").bind(route),
        };
        execute(&self.pool, change).await
    }

    /// Why the route's last message failed, unless its settings have changed since.
    pub async fn route_error(&self, route: &str, setup: &str) -> Result<Option<Error>> {
        let select = query_scalar("SELECT document FROM route_errors WHERE route = ? AND setup = ?");
        let document: Option<String> =
            select.bind(route).bind(setup).fetch_optional(&self.pool).await.map_err(failed)?;
        document.as_deref().map(decode).transpose()
    }
}
