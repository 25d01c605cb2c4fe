//! The agent's worktree: made, put away and brought back.

use std::{collections::HashSet, path::PathBuf};

use darn_model::{
    Code, Error, Result,
    fact::Product,
    log::LogItem,
    proof::{Warning, WarningKind},
    run::{Run, Snapshot},
};

use super::{base_branch, bench::Bench, last_commit, setup, target};
use crate::{
    app::App,
    preview, projects,
    scratch::{Scratch, blocking, throw_away},
    skills, terminal, transcript,
};

pub async fn bench(app: &App, run: &Run) -> Result<Bench> {
    let mirror = app.mirror(&run.request.project).await?;
    let bench = Bench::at(&mirror, &app.layout.bench(&run.id), &run.id);
    if bench.worktree.exists() && !mirror.has_view(&run.id) {
        bench.confine(run, &[last_commit(run)?]).await?;
    }
    Ok(bench)
}

/// A copy of the set-up that is ready to become the agent's.
pub struct Fresh {
    scratch: Scratch,
    pub bench: Bench,
    notes: setup::Notes,
    included: Vec<String>,
    /// The tree or commit that its worktree holds.
    holding: String,
}

impl Fresh {
    pub async fn make(app: &App, run: &Run, holding: Option<&str>) -> Result<Self> {
        let (target, setup) = (target(run)?, setup::base(app, run).await?);
        let (scratch, bench) = setup.copy(app, run, &target.base_tree).await?;
        bench.worktree.rename_branch(&target.branch).await?;
        base_branch::show(app, run, &bench, &target.base_commit).await?;
        let clone = projects::checkout(app, &run.request.project).await.ok().flatten();
        bench.worktree.ignore_as_user(clone.as_ref()).await?;
        if let Some(tree) = holding {
            bench.worktree.reset_to(&*bench.git_launcher(app).await?, tree).await?;
        }
        let holding = holding.unwrap_or(&target.base_tree).to_owned();
        Ok(Self { included: bench.include(app, run).await?, scratch, bench, notes: setup.notes, holding })
    }

    /// Copies in the ignored files that were kept from the last worktree. They also stay where they were kept.
    /// None replaces a file that is tracked by now, as its content would join the change.
    pub async fn take_kept(&self, app: &App, run: &Run, paths: &[String]) -> Result<()> {
        let root = self.bench.worktree.path();
        let tracked = HashSet::<_>::from_iter(app.mirror(&run.request.project).await?.list_files(&self.holding).await?);
        for path in paths.iter().filter(|path| !tracked.contains(*path)) {
            let (from, to) = (app.layout.kept(&run.id).join(path), root.join(path));
            let through_link = to.ancestors().take_while(|step| *step != root).any(|step| step.is_symlink());
            if !through_link && from.symlink_metadata().is_ok_and(|file| file.is_file()) {
                let _ = to.parent().map_or(Ok(()), std::fs::create_dir_all).and_then(|()| std::fs::copy(&from, &to));
            }
        }
        Ok(())
    }

    /// Puts it in the place of the run's bench, with what the agent has changed in its home folder.
    pub async fn install(self, app: &App, run: &Run) -> Result<()> {
        let dir = app.layout.bench(&run.id);
        tokio::join!(terminal::close(app, &run.id), preview::stop(app, &run.id));
        save_home(app, run).await?;
        let (home, kept) = (self.bench.home(), kept_home(app, run));
        if let Err(error) = blocking(move || home.begin().and_then(|()| home.apply(&kept))).await {
            say_home_is_lost(app, run, &error);
        }
        throw_away(&app.layout, &dir)?;
        self.scratch.keep_as(&dir)
    }
}

fn kept_home(app: &App, run: &Run) -> PathBuf {
    app.layout.run(&run.id).join("kept-home")
}

/// A failure is only reported, or a full disk could not be freed by discarding.
async fn save_home(app: &App, run: &Run) -> Result<()> {
    let (home, kept) = (bench(app, run).await?.home(), kept_home(app, run));
    if let Err(error) = blocking(move || home.save(&kept)).await {
        say_home_is_lost(app, run, &error);
    }
    Ok(())
}

/// Lays what an attempt's agent has changed in its home folder over the run's, so that its conversation goes on.
pub async fn take_home(app: &App, run: &Run, attempt: &Run) -> Result<()> {
    let _alone = app.lock_run(&attempt.id).await;
    save_home(app, attempt).await?;
    let (home, kept) = (bench(app, run).await?.home(), kept_home(app, attempt));
    if let Err(error) = blocking(move || home.apply(&kept)).await {
        say_home_is_lost(app, run, &error);
    }
    Ok(())
}

fn say_home_is_lost(app: &App, run: &Run, error: &Error) {
    let text = format!("The agent's home folder could not be kept whole. {}", app.masker.mask(&error.message));
    transcript::say(app, run, [LogItem::note(text)]);
}

pub async fn prepare(app: &App, run: &Run) -> Result<Product> {
    let fresh = Fresh::make(app, run, target(run)?.start.as_ref().map(|start| &*start.tree)).await?;
    let (notes, included) = (fresh.notes.clone(), fresh.included.clone());
    fresh.install(app, run).await?;
    if !included.is_empty() {
        let text = format!("`.worktreeinclude` copied these from your clone: {}.", first_of(&included));
        transcript::say(app, run, [LogItem::note(text)]);
    }
    let mut warnings = skills::begin(app, run).await?;
    warnings.extend(notes.missing.iter().map(|text| Warning::new(WarningKind::MissingFiles, app.masker.mask(text))));
    Ok(Product::Prepared {
        worktree: bench(app, run).await?.worktree.path().to_owned(),
        hosts: super::network::registries_among(app, &notes.hosts).await,
        included,
        warnings,
    })
}

fn first_of(paths: &[String]) -> String {
    const SHOWN: usize = 5;
    let more = paths.len().checked_sub(SHOWN).filter(|more| *more > 0).map(|more| format!(" and {more} more"));
    format!("`{}`{}", paths[..paths.len().min(SHOWN)].join("`, `"), more.unwrap_or_default())
}

/// The agent's bench. One that somebody deleted is made again from the last snapshot.
pub async fn ensure(app: &App, run: &Run) -> Result<Bench> {
    let bench = bench(app, run).await?;
    if !bench.worktree.exists() {
        if bench.worktree.path().exists() {
            let message = format!("The folder around {} is damaged.", bench.worktree.path().display());
            return Err(Error::new(Code::DamagedWorktree, message, "Move that worktree somewhere safe, then retry."));
        }
        transcript::say(app, run, [LogItem::note("The worktree was gone, so Darn rebuilt it from the last snapshot.")]);
        Fresh::make(app, run, Some(last_commit(run)?)).await?.install(app, run).await?;
    }
    renew_ignore_rules(app, run, &bench).await?;
    Ok(bench)
}

/// While the clone is out of reach, the rules that were last read from it hold.
async fn renew_ignore_rules(app: &App, run: &Run, bench: &Bench) -> Result<()> {
    match projects::checkout(app, &run.request.project).await {
        Ok(clone) => bench.worktree.ignore_as_user(clone.as_ref()).await,
        Err(_) => Ok(()),
    }
}

/// A snapshot of the worktree as it is, unless it is gone or on another branch.
pub async fn present_files(app: &App, run: &Run) -> Result<Option<Snapshot>> {
    let bench = bench(app, run).await?;
    if !bench.worktree.exists() || bench.worktree.switched().await?.is_some() {
        return Ok(None);
    }
    renew_ignore_rules(app, run, &bench).await?;
    Ok(Some(bench.worktree.snapshot(&*bench.git_launcher(app).await?, last_commit(run)?, "Edits by hand").await?))
}

pub async fn refuse_if_switched(app: &App, run: &Run) -> Result<()> {
    let bench = bench(app, run).await?;
    let other = if bench.worktree.exists() { bench.worktree.switched().await? } else { None };
    other.map_or(Ok(()), |other| {
        let hint = format!("Switch back with `git switch -` in `darn shell {}`, then try again.", run.id);
        Err(Error::new(Code::Switched, format!("The run's worktree was switched to `{other}`."), hint))
    })
}

/// Saves the bench's files, and tells the user where the ignored ones went. Returns their paths.
pub async fn save_and_remove(app: &App, run: &Run) -> Result<Vec<String>> {
    let (bench, keep) = (bench(app, run).await?, app.layout.kept(&run.id));
    tokio::join!(terminal::close(app, &run.id), preview::stop(app, &run.id));
    let kept = bench.worktree.put_away(&*bench.git_launcher(app).await?, last_commit(run)?, &keep).await?.kept;
    if !kept.is_empty() {
        let text = format!("Files that git ignores ({}) are kept in `{}`.", first_of(&kept), keep.display());
        transcript::say(app, run, [LogItem::note(text)]);
    }
    Ok(kept)
}

pub async fn put_away(app: &App, run: &Run) -> Result<Product> {
    if run.worktree.is_some() {
        refuse_if_switched(app, run).await?;
        let text = if bench(app, run).await?.worktree.exists() {
            "The worktree was removed. Restore brings it back whole."
        } else {
            "The worktree was gone already. Restore brings back its last snapshot."
        };
        save_and_remove(app, run).await?;
        save_home(app, run).await?;
        transcript::say(app, run, [LogItem::note(text)]);
    }
    throw_away(&app.layout, &app.layout.bench(&run.id))?;
    if !run.is_attempt() {
        app.spares.forget(&app.layout.own_setups(&run.id));
        throw_away(&app.layout, &app.layout.own_setups(&run.id))?;
    }
    throw_away(&app.layout, &app.mirror(&run.request.project).await?.view(&run.id))?;
    Ok(Product::PutAway)
}

pub async fn restore(app: &App, run: &Run) -> Result<Product> {
    let fresh = Fresh::make(app, run, None).await?;
    fresh.bench.worktree.restore(&*fresh.bench.git_launcher(app).await?, &app.layout.kept(&run.id)).await?;
    fresh.install(app, run).await?;
    Ok(Product::Restored { worktree: bench(app, run).await?.worktree.path().to_owned() })
}
