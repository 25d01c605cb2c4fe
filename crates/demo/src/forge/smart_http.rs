//! Clones, fetches and pushes, through `git http-backend`.

use std::{io::Write, process::Stdio, thread};

use axum::{
    body::{Body, Bytes},
    http::StatusCode,
    response::{IntoResponse, Response},
};
use darn_model::{Error, IoContext, Result};

use super::{
    data::Repo,
    git::{self, Bare},
    server::{Incoming, Site},
};

const SETTINGS: [&str; 6] = [
    "http.receivePack=true",
    "http.getAnyFile=false",
    "receive.hideRefs=refs/pull",
    "receive.autoGc=false",
    "uploadpack.allowFilter=true",
    "uploadpack.allowAnySHA1InWant=true",
];

/// What `read` takes from the repository, if the caller may fetch from it or push to it.
pub fn admit<T>(
    site: &Site,
    incoming: &Incoming,
    full_name: &str,
    is_push: bool,
    read: impl FnOnce(&Repo) -> T,
) -> Result<T, (StatusCode, String)> {
    let mut data = site.data();
    let id = data.repo(full_name).map(|repo| repo.id);
    let found =
        data.repos.iter().find(|repo| Some(repo.id) == id && repo.is_visible_to(incoming.user) && repo.is_ready());
    if incoming.has_bad_credentials() || (incoming.user.is_none() && (is_push || found.is_none())) {
        return Err((StatusCode::UNAUTHORIZED, "Invalid username or token.\n".into()));
    }
    let repo = found.ok_or((StatusCode::NOT_FOUND, "Repository not found.\n".into()))?;
    if is_push && repo.settings.archived {
        return Err((StatusCode::FORBIDDEN, "This repository was archived so it is read-only.\n".into()));
    }
    let reviews_it = |parent: &Repo, user| {
        parent.can_push(user) && parent.pulls().any(|(issue, pull)| issue.is_open() && pull.fork == id)
    };
    let may_push = |user| repo.can_push(user) || data.repos.iter().any(|parent| reviews_it(parent, user));
    if let Some(user) = incoming.user.filter(|user| is_push && !may_push(*user)) {
        return Err((StatusCode::FORBIDDEN, format!("Permission to {full_name}.git denied to {user}.\n")));
    }
    Ok(read(repo))
}

pub fn serve(site: &Site, incoming: &Incoming, full_name: &str, service: &str) -> Response {
    let is_push = service == "git-receive-pack" || incoming.param("service").as_deref() == Some("git-receive-pack");
    let (id, bare) = match admit(site, incoming, full_name, is_push, |repo| (repo.id, site.bare(&repo.full_name))) {
        Ok(found) => found,
        Err((status, why)) => return (status, [("www-authenticate", "Basic realm=\"GitHub\"")], why).into_response(),
    };
    let served = backend(&bare, incoming, service).and_then(|response| {
        if service == "git-receive-pack" {
            let mut data = site.data();
            let is_touched = |repo: &Repo| repo.id == id || repo.forks.iter().any(|fork| fork.id == id);
            data.repos.iter_mut().filter(|repo| is_touched(repo)).try_for_each(|repo| site.follow_branches(repo))?;
            data.save(&site.dir)?;
        }
        Ok(response)
    });
    served.unwrap_or_else(|error| (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()).into_response())
}

fn backend(bare: &Bare, incoming: &Incoming, service: &str) -> Result<Response> {
    let mut git = git::command();
    git.args(SETTINGS.iter().flat_map(|setting| ["-c", setting])).arg("http-backend");
    git.env("GIT_PROJECT_ROOT", &bare.0)
        .env("GIT_HTTP_EXPORT_ALL", "1")
        .env("PATH_INFO", format!("/{service}"))
        .env("REQUEST_METHOD", &incoming.method)
        .env("QUERY_STRING", incoming.url.query().unwrap_or_default())
        .env("CONTENT_LENGTH", incoming.body.len().to_string())
        .envs(incoming.user.map(|user| ("REMOTE_USER", user)));
    for (header, variable) in [
        ("content-type", "CONTENT_TYPE"),
        ("content-encoding", "HTTP_CONTENT_ENCODING"),
        ("git-protocol", "GIT_PROTOCOL"),
    ] {
        git.envs(incoming.header(header).map(|value| (variable, value)));
    }
    let mut child =
        git.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().or_io("run", "git")?;
    let input = child.stdin.take();
    let output = thread::scope(|scope| {
        // git may answer before it has read everything; its answer then says why.
        scope.spawn(|| input.map(|mut input| input.write_all(&incoming.body)));
        child.wait_with_output()
    });
    from_cgi(output.or_io("run", "git")?.stdout.into())
}

fn from_cgi(output: Bytes) -> Result<Response> {
    let blank_line = output.windows(4).position(|bytes| bytes == b"\r\n\r\n");
    let end = blank_line.ok_or_else(|| Error::internal("git http-backend gave no answer."))?;
    let mut response = Response::builder();
    for (name, value) in String::from_utf8_lossy(&output[..end]).lines().filter_map(|line| line.split_once(": ")) {
        response = match name {
            "Status" => response.status(value.split(' ').next().unwrap_or_default()),
            _ => response.header(name, value),
        };
    }
    response.body(Body::from(output.slice(end + 4..))).map_err(Error::internal)
}
