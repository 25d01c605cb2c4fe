//! Runs, and what is saved with each of their steps.

use darn_model::{Code, Effect, Error, Millis, Notice, Result, Run, RunState, Spending};
use sqlx::{SqliteConnection, query, query_as, query_scalar};

use crate::{Store, encode, execute, failed, read_run, write_run};

/// One run's part of a step.
pub struct Saved<'a> {
    pub run: &'a Run,
    pub notice: Option<&'a Notice>,
    /// The run's total.
    pub spent: Spending,
}

impl Store {
    /// Saves the run, the effect that it waits for and its notice in one transaction. `spent` is the run's total.
    pub async fn save_run(&self, run: &Run, notice: Option<&Notice>, spent: &Spending) -> Result<()> {
        self.save_runs(&[Saved { run, notice, spent: *spent }]).await
    }

    /// The same for several runs: all are saved, or none.
    pub async fn save_runs(&self, runs: &[Saved<'_>]) -> Result<()> {
        let mut transaction = self.pool.begin().await.map_err(failed)?;
        for saved in runs {
            save(&mut transaction, saved).await?;
        }
        transaction.commit().await.map_err(failed)
    }

    /// A race, then its attempts by number.
    pub async fn family(&self, race: &str) -> Result<Vec<Run>> {
        let select =
            query_scalar("SELECT document FROM runs WHERE id = ?1 OR (id > ?1 || '.' AND id < ?1 || '/') ORDER BY id");
        read_all(&select.bind(race).fetch_all(&self.pool).await.map_err(failed)?)
    }

    /// The run with this id, or the only one whose id starts so. An attempt's number follows its race's id or prefix.
    pub async fn find_run(&self, id: &str) -> Result<Run> {
        let typed = id.trim().to_ascii_lowercase();
        let (prefix, attempt) = typed.split_at(typed.find('.').unwrap_or(typed.len()));
        let found: Vec<(String, String)> = query_as(
            "SELECT id, document FROM runs WHERE ?1 != '' AND id >= ?1 AND id < ?1 || '~'
                 AND substr(id, instr(id || '.', '.')) = ?2 ORDER BY id LIMIT 2",
        )
        .bind(prefix)
        .bind(attempt)
        .fetch_all(&self.reader)
        .await
        .map_err(failed)?;
        match found.as_slice() {
            [] => Err(Error::new(Code::NoRun, format!("There is no run `{id}`."), "See the runs with `darn list`.")),
            [(whole, document), more @ ..] if more.is_empty() || *whole == typed => read_run(document),
            _ => Err(Error::new(Code::AmbiguousRun, format!("Several runs start with `{id}`."), "Give the whole id.")),
        }
    }

    /// Newest first, with few in memory at a time. Here and below, attempts are left out unless they are named.
    pub async fn each_run(&self, take: impl FnMut(Run)) -> Result<()> {
        self.each(None, false, take).await
    }

    /// The runs in one of `states` of which `keep` holds, newest first.
    pub async fn runs_where(&self, states: &[RunState], keep: impl Fn(&Run) -> bool) -> Result<Vec<Run>> {
        let mut runs = Vec::new();
        self.each(Some(states), false, |run| runs.extend(keep(&run).then_some(run))).await.map(|()| runs)
    }

    /// Each run that has had a follow-up round, newest first.
    pub async fn each_with_rounds(&self, take: impl FnMut(Run)) -> Result<()> {
        self.each(None, true, take).await
    }

    async fn each(&self, states: Option<&[RunState]>, with_rounds: bool, mut take: impl FnMut(Run)) -> Result<()> {
        let names = states.map(|states| encode(&states)).transpose()?;
        let select = match names {
            Some(_) => "SELECT rowid FROM runs WHERE state IN (SELECT value FROM json_each(?)) ORDER BY rowid DESC",
            None => "SELECT rowid FROM runs WHERE ? IS NULL ORDER BY rowid DESC",
        };
        let rows: Vec<i64> = query_scalar(select).bind(&names).fetch_all(&self.pool).await.map_err(failed)?;
        for page in rows.chunks(32) {
            let select = query_scalar(
                "SELECT document FROM runs WHERE rowid IN (SELECT value FROM json_each(?1)) AND instr(id, '.') = 0
                     AND (NOT ?2 OR json_array_length(document, '$.run.follow.past') > 0) ORDER BY rowid DESC",
            );
            let documents: Vec<String> =
                select.bind(encode(&page)?).bind(with_rounds).fetch_all(&self.pool).await.map_err(failed)?;
            for document in documents {
                // It may have changed since the rows were listed.
                let run = read_run(&document)?;
                if states.is_none_or(|all| all.contains(&run.state())) {
                    take(run);
                }
            }
        }
        Ok(())
    }

    /// The runs and attempts that wait for an effect, oldest first.
    pub async fn runs_with_effects(&self) -> Result<Vec<Run>> {
        let select = query_scalar("SELECT document FROM runs WHERE has_effect ORDER BY rowid");
        read_all(&select.fetch_all(&self.pool).await.map_err(failed)?)
    }

    /// How many runs will move on without the user. A race and its attempts count as one.
    pub async fn busy_runs(&self) -> Result<u32> {
        let select = query_scalar(
            "SELECT count(DISTINCT substr(id, 1, instr(id || '.', '.') - 1)) FROM runs
             WHERE state IN (SELECT value FROM json_each(?)) AND has_effect",
        );
        select.bind(encode(&RunState::BUSY)?).fetch_one(&self.reader).await.map_err(failed)
    }

    /// What all runs have spent today, and the local midnight at which today began.
    pub async fn spent_today(&self) -> Result<(Spending, Millis)> {
        let (cost_usd, tokens, time_ms, midnight): (f64, i64, Millis, Millis) = query_as(
            "SELECT total(cost_usd), coalesce(sum(tokens), 0), coalesce(sum(time_ms), 0),
                    unixepoch('now', 'localtime', 'start of day', 'utc') * 1000
             FROM spending WHERE day = date('now', 'localtime')",
        )
        .fetch_one(&self.pool)
        .await
        .map_err(failed)?;
        Ok((Spending { cost_usd, tokens: tokens.try_into().unwrap_or(0), time_ms }, midnight))
    }
}

fn read_all(documents: &[String]) -> Result<Vec<Run>> {
    documents.iter().map(|document| read_run(document)).collect()
}

async fn save(transaction: &mut SqliteConnection, Saved { run, notice, spent }: &Saved<'_>) -> Result<()> {
    let tokens = i64::try_from(spent.tokens).unwrap_or(i64::MAX).min(1 << 48);
    let insert = query(
        "INSERT INTO spending (day, cost_usd, tokens, time_ms)
             SELECT date('now', 'localtime'), ?2 - total(cost_usd), ?3 - coalesce(sum(tokens), 0),
                    ?4 - coalesce(sum(time_ms), 0)
             FROM runs WHERE id = ?1
             ON CONFLICT (day) DO UPDATE SET cost_usd = cost_usd + excluded.cost_usd,
                 tokens = tokens + excluded.tokens, time_ms = time_ms + excluded.time_ms",
    );
    execute(&mut *transaction, insert.bind(&*run.id).bind(spent.cost_usd).bind(tokens).bind(spent.time_ms)).await?;
    let insert = query(
        "INSERT INTO runs (id, state, has_effect, document, cost_usd, tokens, time_ms)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)
             ON CONFLICT (id) DO UPDATE SET state = ?2, has_effect = ?3, document = ?4, cost_usd = ?5, tokens = ?6,
                 time_ms = ?7",
    );
    let insert = insert.bind(&*run.id).bind(run.state().to_string()).bind(run.pending().is_some());
    let insert = insert.bind(write_run(run)?).bind(spent.cost_usd).bind(tokens).bind(spent.time_ms);
    execute(&mut *transaction, insert).await?;
    if let Some(Effect::Publish { approved }) = run.effect() {
        let insert = query("INSERT OR IGNORE INTO approvals (run, digest, approved_at, document) VALUES (?, ?, ?, ?)");
        let insert = insert.bind(&*run.id).bind(approved.digest());
        execute(&mut *transaction, insert.bind(run.updated_at).bind(approved.record())).await?;
    }
    if let Some(notice) = notice {
        let insert = query("INSERT INTO outbox (run, document) VALUES (?, ?)");
        execute(&mut *transaction, insert.bind(&*run.id).bind(encode(notice)?)).await?;
    }
    Ok(())
}
