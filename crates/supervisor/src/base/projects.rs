//! From what the user names to the repository that is meant.

use std::path::Path;

use darn_forge::Reference;
use darn_git::Checkout;
use darn_model::{Code, Error, GITHUB_COM, Project, RepoRef, Result};

use super::{Base, accounts};

/// `name` is a repository's id, its `owner/name`, or the absolute path of a folder inside a clone.
pub async fn resolve(cx: &Base, name: &str) -> Result<Project> {
    let added: Vec<_> = cx.store.repos().await?.into_iter().map(|repo| repo.project).collect();
    if let Some(project) = added.iter().find(|project| project.repo.is_some() && project.id() == name.to_lowercase()) {
        return Ok(project.clone());
    }
    if Path::new(name).is_absolute() {
        return at(cx, Path::new(name)).await;
    }
    let mut named = added.into_iter().filter(|project| project.name().eq_ignore_ascii_case(name));
    match (named.next(), named.next()) {
        (Some(project), None) => Ok(project),
        (None, _) => {
            let hint = "Add its clone with `darn repo add FOLDER`, or see the names with `darn repo list`.";
            Err(Error::new(Code::NoRepo, format!("Darn has no repository `{name}`."), hint).with_darn("repo list"))
        }
        _ => Err(Error::new(
            Code::NoRepo,
            format!("Several repositories are named `{name}`."),
            "Give its id or its folder.",
        )),
    }
}

/// The clone that holds `path`, with the best of its remotes that is on a known GitHub host.
pub async fn at(cx: &Base, path: &Path) -> Result<Project> {
    let checkout = Checkout::find(&cx.git(), path).await?;
    let hosts = accounts::hosts(cx, &cx.settings()?);
    let repo = checkout.remotes().await?.into_iter().map(|remote| remote.repo).find(|repo| hosts.contains(&repo.host));
    Ok(Project { path: Some(checkout.root().to_owned()), repo })
}

pub async fn current(cx: &Base, name: Option<&str>) -> Result<Project> {
    let hint = "Run Darn inside a clone, or name the repository with `--repo`.";
    resolve(cx, name.ok_or_else(|| Error::new(Code::NoRepo, "No repository was named.", hint))?).await
}

/// The user's clone, if the project has one.
pub async fn checkout(cx: &Base, project: &Project) -> Result<Option<Checkout>> {
    match &project.path {
        Some(path) => Ok(Some(Checkout::find(&cx.git(), path).await?)),
        None => Ok(None),
    }
}

pub fn on_forge(project: &Project) -> Result<&RepoRef> {
    project.repo.as_ref().ok_or_else(|| {
        Error::new(
            Code::NotOnGithub,
            format!("{} has no remote on a GitHub host that Darn knows, so it has no issues.", project.name()),
            "Add the remote, or name an Enterprise Server under `[hosts]` in the settings. `darn fix --text` needs neither.",
        )
    })
}

/// The project that `reference` points into. `here` is where it was typed.
pub async fn of_reference(cx: &Base, reference: &Reference, here: Option<&str>) -> Result<Project> {
    let here = current(cx, here).await;
    let Some((owner, name)) = &reference.repo else {
        return here.and_then(|project| on_forge(&project).map(drop).map(|()| project));
    };
    let is_meant = |repo: &RepoRef| {
        repo.owner.eq_ignore_ascii_case(owner)
            && repo.name.eq_ignore_ascii_case(name)
            && reference.host.as_ref().is_none_or(|host| *host == repo.host)
    };
    let here = here.ok();
    if let Some(path) = here.as_ref().and_then(|project| project.path.as_ref())
        && let Ok(checkout) = Checkout::find(&cx.git(), path).await
        && let Some(remote) = checkout.remotes().await?.into_iter().find(|remote| is_meant(&remote.repo))
    {
        return Ok(Project { path: Some(path.clone()), repo: Some(remote.repo) });
    }
    let mut added = cx.store.repos().await?.into_iter().map(|repo| repo.project);
    if let Some(project) = added.find(|project| project.repo.as_ref().is_some_and(is_meant)) {
        return Ok(project);
    }
    let host = reference.host.clone().or_else(|| Some(here?.repo?.host)).unwrap_or_else(|| GITHUB_COM.to_owned());
    accounts::host(cx, &host)?;
    Ok(Project { path: None, repo: Some(RepoRef { host, owner: owner.clone(), name: name.clone() }) })
}
