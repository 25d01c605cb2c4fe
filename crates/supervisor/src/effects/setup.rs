//! Set-ups: made once for a commit, frozen, and copied for every agent and every command.

use std::{
    fs,
    path::{Path, PathBuf},
    time::SystemTime,
};

use darn_model::{Error, Result, error::IoContext, log::LogItem, proof::Exit, run::Run};
use darn_sandbox::{Access, Finished, Network, Proxy, Rules, run_to_file};
use tokio::sync::OwnedRwLockReadGuard;

use super::{
    bench::{Bench, CACHE, HOME, shell},
    output::OutputFile,
    target,
};
use crate::{
    app::App,
    layout::key,
    scratch::{Scratch, throw_away},
    transcript,
};

/// Lists the hosts that the set-up used. Its time is that of the last use.
const HOSTS_FILE: &str = "hosts";
/// A project keeps this many set-ups. A run that needs an older one makes it again.
const KEPT: usize = 4;

pub struct Setup {
    pub dir: PathBuf,
    /// The tree that is checked out in it.
    pub tree: String,
    pub hosts: Vec<String>,
    /// Keeps it from being pruned.
    _in_use: OwnedRwLockReadGuard<()>,
}

impl Setup {
    pub async fn copy(&self, app: &App) -> Result<Scratch> {
        let scratch = Scratch::new(&app.layout)?;
        scratch.copy(&self.dir, "").await?;
        Ok(scratch)
    }
}

/// The set-up of the run's base commit.
pub async fn base(app: &App, run: &Run) -> Result<Setup> {
    let target = target(run)?;
    let command = target.commands.setup.as_deref();
    let folder = app.layout.setups(&run.request.project);
    let name = key(&[&target.base_commit, command.unwrap_or_default()]);
    let _making = app.locks.lock(&format!("making {}", folder.join(&name).display())).await;
    let (dir, in_use) = reserve(app, &folder, &name).await;
    if !dir.exists() {
        let scratch = Scratch::new(&app.layout)?;
        scratch.folder(HOME)?;
        seed_downloads(app, &folder, &scratch).await?;
        let bench = Bench::at(&app.mirror(&run.request.project).await?, scratch.path(), &format!("setup-{name}"));
        bench.worktree.create(&target.base_commit, "work").await?;
        let hosts = match command {
            Some(command) => install_base(app, run, &bench, command).await?,
            None => Vec::new(),
        };
        let file = scratch.path().join(HOSTS_FILE);
        fs::write(&file, hosts.join("\n")).or_io("write", &file)?;
        scratch.keep_as(&dir)?;
        prune(app, &folder);
    }
    let file = dir.join(HOSTS_FILE);
    let _ = fs::File::open(&file).and_then(|file| file.set_modified(SystemTime::now()));
    let hosts = fs::read_to_string(&file).or_io("read", &file)?.lines().map(str::to_owned).collect();
    Ok(Setup { dir, tree: target.base_tree.clone(), hosts, _in_use: in_use })
}

async fn install_base(app: &App, run: &Run, bench: &Bench, command: &str) -> Result<Vec<String>> {
    transcript::say(app, run, [LogItem::note(format!("Setting up with `{command}`."))]);
    let output = OutputFile::new(app, &run.id, "setup")?;
    let (finished, hosts) = install(app, bench, command, Access::Record, &output).await?;
    let ok = finished.exit.success();
    let seconds = finished.duration_ms.div_ceil(1000);
    let text = format!("The set-up {} after {seconds} s.", if ok { "finished" } else { "failed" });
    transcript::say(app, run, [LogItem::Note { text, output: Some(output.name.clone()) }]);
    if !ok {
        let tail = output.tail(app)?;
        let lines: Vec<_> = tail.lines().collect();
        let how = if finished.exit == Exit::TimedOut { "ran out of time" } else { "failed" };
        return Err(Error::new(
            "setup_failed",
            format!("The set-up {how}.\n$ {command}\n{}", lines[lines.len().saturating_sub(12)..].join("\n")),
            "Retry if the network was at fault. Else commit a working `setup` in .darn/config.toml, and start a new run.",
        ));
    }
    bench.worktree.note_setup(&*bench.git_launcher(app).await?).await?;
    Ok(hosts)
}

/// A set-up for a tree that changes the dependencies. `None` if it fails, as `output` then shows.
pub async fn of_tree(app: &App, run: &Run, tree: &str, command: &str, output: &OutputFile) -> Result<Option<Setup>> {
    let (dir, in_use) = reserve(app, &app.layout.own_setups(&run.id), tree).await;
    if !dir.exists() {
        let base = base(app, run).await?;
        let scratch = base.copy(app).await?;
        let bench = Bench::at(&app.mirror(&run.request.project).await?, scratch.path(), &run.id);
        bench.worktree.write_tree_over(&base.tree, tree).await?;
        transcript::say(app, run, [LogItem::note("The change touches the dependencies, so the set-up runs again.")]);
        let allowed = [run.hosts.clone(), app.settings()?.sandbox.allow_hosts].concat();
        if !install(app, &bench, command, Access::Allow(allowed), output).await?.0.exit.success() {
            return Ok(None);
        }
        scratch.keep_as(&dir)?;
    }
    Ok(Some(Setup { dir, tree: tree.to_owned(), hosts: Vec::new(), _in_use: in_use }))
}

async fn install(
    app: &App,
    bench: &Bench,
    command: &str,
    access: Access,
    output: &OutputFile,
) -> Result<(Finished, Vec<String>)> {
    let settings = app.settings()?;
    let sockets = Scratch::new(&app.layout)?;
    let rules = Rules { access, allow_local: settings.sandbox.allow_local, model: None };
    let (proxy, _refused) = Proxy::start(sockets.path(), app.host().await, rules).await?;
    let launcher = bench.launcher(app, Vec::new(), Network::Proxy(proxy.dir().to_owned())).await?;
    let finished = run_to_file(&*launcher, shell(command), &output.path, settings.limits.setup).await?;
    Ok((finished, proxy.used_hosts()))
}

async fn reserve(app: &App, folder: &Path, name: &str) -> (PathBuf, OwnedRwLockReadGuard<()>) {
    let dir = folder.join(name);
    let in_use = app.locks.get(&dir.to_string_lossy()).read_owned().await;
    (dir, in_use)
}

/// The set-ups in `folder`, the last used first.
fn by_last_use(folder: &Path) -> Vec<PathBuf> {
    let mut dirs: Vec<_> = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    dirs.sort_by_cached_key(|dir| {
        std::cmp::Reverse(fs::metadata(dir.join(HOSTS_FILE)).and_then(|m| m.modified()).ok())
    });
    dirs
}

/// Starts from what the last set-up downloaded.
async fn seed_downloads(app: &App, folder: &Path, scratch: &Scratch) -> Result<()> {
    if let Some(last) = by_last_use(folder).first() {
        let _in_use = app.locks.get(&last.to_string_lossy()).read_owned().await;
        if last.exists() {
            return scratch.copy(&last.join(CACHE), CACHE).await;
        }
    }
    scratch.folder(CACHE).map(drop)
}

fn prune(app: &App, folder: &Path) {
    for dir in by_last_use(folder).iter().skip(KEPT) {
        if let Ok(_unused) = app.locks.get(&dir.to_string_lossy()).try_write_owned()
            && let Err(error) = throw_away(&app.layout, dir)
        {
            tracing::warn!(%error, "an old set-up stays");
        }
    }
}
