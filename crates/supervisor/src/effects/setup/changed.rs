//! The set-up of a tree that changes what the base's set-up depends on. It starts afresh, so nothing removed lingers.

use std::{fs, sync::Arc};

use darn_git::Mirror;
use darn_model::{Result, error::IoContext, log::LogItem, run::Run};
use darn_sandbox::{Access, Policy};
use tokio::sync::oneshot;

use super::{Setup, base, check_out, install, reserve};
use crate::{
    app::App,
    effects::{
        bench::{Bench, CACHE, HOME},
        network::{Gateway, allowed_hosts},
        output::OutputFile,
        target,
    },
    layout::key,
    scratch::Scratch,
    transcript,
};

/// How a tree differs from the base in what a set-up depends on.
struct Difference {
    dependencies: bool,
    /// It moves a submodule, or names LFS content that Darn has yet to fetch.
    checkout: bool,
}

async fn difference(mirror: &Mirror, base: &str, tree: &str) -> Result<Difference> {
    const SUBMODULE: &str = "160000";
    let (mut paths, mut checkout) = (Vec::new(), false);
    for change in mirror.changes(base, tree).await? {
        checkout |= [&change.old_mode, &change.new_mode].iter().any(|mode| mode.as_deref() == Some(SUBMODULE));
        if !checkout && !change.binary && (1..=3).contains(&change.additions) {
            let is_pointer = mirror
                .read_file(tree, &change.path)
                .await?
                .is_some_and(|bytes| bytes.starts_with(b"version https://git-lfs"));
            checkout = is_pointer && mirror.lfs_content(tree, &change.path).await?.is_none();
        }
        paths.extend(change.old_path.into_iter().chain([change.path]));
    }
    Ok(Difference { dependencies: darn_proof::changes_dependencies(&paths), checkout })
}

/// The set-up that serves `tree`: the base's, unless the tree changes what that depends on. `None` if setting it up
/// fails, as `output` then shows.
pub async fn of_tree(app: &Arc<App>, run: &Run, tree: &str, output: &OutputFile) -> Result<Option<Setup>> {
    let (target, base, mirror) = (target(run)?, base(app, run).await?, app.mirror(&run.request.project).await?);
    let (command, differs) = (target.commands.setup.as_deref(), difference(&mirror, &target.base_tree, tree).await?);
    let installs_anew = differs.dependencies && command.is_some();
    if !differs.checkout && !installs_anew {
        return Ok(Some(base));
    }
    let (folder, name) = (app.layout.own_setups(&run.id), key(&[tree, command.unwrap_or_default()]));
    let _making = app.locks.lock(&format!("making {}", folder.join(&name).display())).await;
    let (dir, in_use) = reserve(app, &folder, &name).await;
    if !dir.exists() {
        transcript::say(app, run, [LogItem::note("The change touches the dependencies, so the set-up runs again.")]);
        // Private packages cannot be installed afresh without credentials, which changed code never gets.
        let (scratch, bench) = if base.notes.credentials && !differs.checkout {
            base.copy(app, run, tree).await?
        } else {
            let scratch = Scratch::new(&app.layout)?;
            scratch.folder(HOME)?;
            scratch.copy(&base.dir.join(CACHE), CACHE).await?;
            let bench = Bench::at(&mirror, scratch.path(), &format!("setup-{name}"));
            let own = mirror.commit_tree(tree, &target.base_commit, "The change\n").await?;
            let mut missing =
                check_out(app, run, &bench, if differs.checkout { &own } else { &target.base_commit }).await?;
            missing.retain(|sentence| !base.notes.missing.contains(sentence));
            if !missing.is_empty() {
                return fs::write(&output.path, missing.join("\n")).or_io("write", &output.path).map(|()| None);
            }
            if !differs.checkout {
                bench.worktree.write_tree_over(&target.base_tree, tree).await?;
            }
            (scratch, bench)
        };
        if let Some(command) = command {
            let allowed = [allowed_hosts(app, run).await?, base.notes.hosts.clone()].concat();
            let mut gateway = Gateway::open(app, Access::Allow(allowed), None).await?;
            let (policy, (over, ended)) =
                (Policy { network: gateway.network(), ..bench.policy(run) }, oneshot::channel::<()>());
            let installing = async {
                let _over = over;
                install(app, policy, command, output).await
            };
            if !tokio::join!(installing, gateway.mind(app, &run.id, ended)).0?.exit.success() {
                return Ok(None);
            }
        }
        scratch.keep_as(&dir)?;
    }
    Ok(Some(Setup { dir, tree: tree.to_owned(), notes: base.notes, _in_use: in_use }))
}
