//! Finds this machine's copy of the repository that a user on another machine is working in.

use std::path::{Component, Path};

use darn_model::{Code, Error, Project, Remedy, RepoRef, Result};
use darn_protocol::methods::MatchRepo;

use super::Api;
use crate::{
    base::{accounts, projects},
    services::repos,
};

/// Work from GitHub needs no clone. Any other needs one that is at the caller's commit.
pub async fn match_repo(cx: &Api, wanted: MatchRepo) -> Result<String> {
    let hosts = accounts::hosts(cx, &cx.settings()?);
    let remotes: Vec<_> = wanted.remotes.iter().filter_map(|remote| RepoRef::parse(remote)).collect();
    let on_forge = remotes.iter().find(|remote| hosts.contains(&remote.host));
    let mut clones: Vec<_> = cx.store.repos().await?.into_iter().map(|repo| repo.project).collect();
    // The two machines may share their folders, or lay them out alike.
    if let Some(path) = wanted.path.as_deref().map(Path::new).filter(|path| path.is_absolute()) {
        clones.extend(projects::at(cx, path).await.ok().filter(|project| project.path.as_deref() == Some(path)));
    }
    let id = on_forge.map(RepoRef::id);
    clones.retain(|project| project.path.is_some() && project.repo.as_ref().map(RepoRef::id) == id);

    if let (Some(repo), None) = (on_forge, &wanted.within) {
        let project = clones.into_iter().next().unwrap_or_else(|| Project { path: None, repo: Some(repo.clone()) });
        return repos::remember(&cx.repos, &project).await.map(|_| project.id());
    }
    let mut elsewhere = None;
    for clone in &clones {
        let Ok(Some(checkout)) = projects::checkout(cx, clone).await else { continue };
        let Ok(head) = checkout.head().await else { continue };
        if wanted.head.as_ref().map_or(on_forge.is_some(), |commit| **commit == *head.commit) {
            let within = Path::new(wanted.within.as_deref().unwrap_or_default()).components();
            let mut folder = checkout.root().to_owned();
            folder.extend(within.filter(|part| matches!(part, Component::Normal(_))));
            return Ok(folder.display().to_string());
        }
        elsewhere.get_or_insert((checkout.root().display().to_string(), head.commit));
    }
    let yours = format!("{:.7}", wanted.head.unwrap_or_default());
    Err(match (on_forge, elsewhere, remotes.first()) {
        (Some(_), Some((folder, commit)), _) => Error::new(
            Code::CloneDiffers,
            format!("The clone in {folder} is at {commit:.7}, and yours at {yours}."),
            "Work that has no issue starts from that clone. Push your commit, and check it out there.",
        ),
        (Some(repo), None, _) => Error::new(
            Code::NoRepo,
            format!("Work that has no issue starts from a clone, and there is none of {}.", repo.full_name()),
            format!("Get one with `darn repo clone https://{repo}`."),
        )
        .with_darn(format!("repo clone https://{repo}")),
        (None, _, Some(RepoRef { host, .. })) => Error::new(
            Code::NoRepo,
            format!("{host} is not known as a GitHub host, and no added clone is at your commit, {yours}."),
            format!("Add `[hosts.\"{host}\"]` to config.toml, or add a clone with `darn repo add FOLDER`."),
        )
        .with(Remedy::EditSettings),
        (None, _, None) => Error::new(
            Code::NoRepo,
            format!("Your clone is not on GitHub, and no added clone is at its commit, {yours}."),
            "Copy the repository there with git, and add it with `darn repo add FOLDER`.",
        )
        .with_darn("repo add"),
    })
}
