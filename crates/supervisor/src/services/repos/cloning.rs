//! Cloning a repository for a user who has no clone of it.

use std::{path::Path, sync::Arc};

use darn_git::Checkout;
use darn_model::{Code, Error, Result};
use darn_protocol::{JobKind, RepoView, methods::CloneRepo, wire::Change};

use super::Repos;
use crate::{
    base::{Job, accounts, projects},
    services::repos,
};

pub async fn clone(cx: &Arc<Repos>, params: CloneRepo) -> Result<RepoView> {
    let reference = darn_forge::parse_repo(&params.source).ok_or_else(|| {
        let message = format!("`{}` does not name a repository.", cx.masker.mask(params.source.trim()));
        Error::new(Code::BadReference, message, "Give its URL, or write owner/name.")
    })?;
    let project = projects::of_reference(cx, &reference, None).await?;
    let session = accounts::session(cx, &projects::on_forge(&project)?.host).await?;
    let job = Job::begin(cx, JobKind::Clone, &project.id(), &format!("Cloning {}", project.name()));
    let info = job.run(session.forge.repo(projects::on_forge(&project)?)).await?;
    let folder = match params.path.filter(|path| !path.trim().is_empty()) {
        Some(path) => repos::absolute(cx, &path)?,
        None => {
            let home = || Path::new(cx.var("HOME").unwrap_or("/")).join("Projects");
            let own = cx.places.self_contained.then(|| cx.places.data.join("clones"));
            cx.settings()?.clone_dir.or(own).unwrap_or_else(home).join(&info.repo.name)
        }
    };
    let path = folder.display().to_string();
    let progress = |percent| {
        job.progress(format!("{percent}%"), Some(percent));
        cx.hub.publish(Change::Cloning { repo: info.repo.full_name(), path: path.clone(), percent });
    };
    progress(0);
    job.run(Checkout::clone_from(&cx.git(), &session.source(&info.clone_url), &folder, &progress)).await?;
    repos::add(cx, &path).await
}
