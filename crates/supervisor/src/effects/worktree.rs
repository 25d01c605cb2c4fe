//! The agent's worktree: made, put away and brought back.

use darn_model::{Error, Result, fact::Product, log::LogItem, run::Run};

use super::{bench::Bench, last_commit, setup};
use crate::{app::App, scratch::throw_away, transcript};

async fn bench(app: &App, run: &Run) -> Result<Bench> {
    Ok(Bench::at(&app.mirror(&run.request.project).await?, &app.layout.bench(&run.id), &run.id))
}

/// Puts a fresh copy of the set-up in the agent's place. Returns the hosts that the set-up used.
async fn renew(app: &App, run: &Run) -> Result<Vec<String>> {
    let setup = setup::base(app, run).await?;
    let (copy, dir) = (setup.copy(app).await?, app.layout.bench(&run.id));
    throw_away(&app.layout, &dir)?;
    copy.keep_as(&dir)?;
    Ok(setup.hosts)
}

pub async fn prepare(app: &App, run: &Run) -> Result<Product> {
    let hosts = renew(app, run).await?;
    Ok(Product::Prepared { worktree: bench(app, run).await?.worktree.path().to_owned(), hosts })
}

/// The agent's bench. One that somebody deleted is made again from the last snapshot.
pub async fn for_turn(app: &App, run: &Run) -> Result<Bench> {
    let bench = bench(app, run).await?;
    if !bench.worktree.exists() {
        if bench.worktree.path().exists() {
            let message = format!("The folder around {} is damaged.", bench.worktree.path().display());
            return Err(Error::new("damaged_worktree", message, "Move that worktree somewhere safe, then retry."));
        }
        transcript::say(app, run, [LogItem::note("The worktree was gone, so Darn rebuilt it from the last snapshot.")]);
        renew(app, run).await?;
        bench.worktree.reset_to(&*bench.git_launcher(app).await?, last_commit(run)?).await?;
    }
    Ok(bench)
}

pub async fn put_away(app: &App, run: &Run) -> Result<Product> {
    if run.worktree.is_some() {
        let (bench, keep) = (bench(app, run).await?, app.layout.kept(&run.id));
        let launcher = bench.git_launcher(app).await?;
        let kept = bench.worktree.put_away(&*launcher, last_commit(run)?, &keep).await?.kept;
        let mut text = "The worktree was removed. Restore brings it back whole.".to_owned();
        if let Some(first) = kept.first() {
            let more = if kept.len() > 1 { format!(" and {} more", kept.len() - 1) } else { String::new() };
            text += &format!(" Files that git ignores (`{first}`{more}) are kept in `{}`.", keep.display());
        }
        transcript::say(app, run, [LogItem::note(text)]);
    }
    throw_away(&app.layout, &app.layout.bench(&run.id))?;
    throw_away(&app.layout, &app.layout.own_setups(&run.id))?;
    Ok(Product::PutAway)
}

pub async fn restore(app: &App, run: &Run) -> Result<Product> {
    renew(app, run).await?;
    let bench = bench(app, run).await?;
    bench.worktree.restore(&*bench.git_launcher(app).await?, &app.layout.kept(&run.id)).await?;
    Ok(Product::Restored { worktree: bench.worktree.path().to_owned() })
}
