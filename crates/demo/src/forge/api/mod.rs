//! GitHub's API: sign-in, quota, ETags, renames and the table of routes.

mod checks;
mod commits;
mod forks;
mod graph_pulls;
mod graphql;
mod issues;
mod merge;
mod pulls;
mod query;
mod reply;
mod reviews;
mod shapes;
mod statuses;

use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use self::reply::Answer;
pub use self::reply::Reply;
use self::shapes::View;
use super::{
    data::Repo,
    git::Bare,
    server::{Incoming, Site},
    traffic::{HOURLY_LIMIT, Quota},
};

const LONGEST_BODY: usize = 65_536;

/// One request to the API, with its JSON read.
struct Call<'a> {
    site: &'a Site,
    incoming: &'a Incoming,
    json: Value,
}

impl Call<'_> {
    fn user(&self) -> Answer<&'static str> {
        self.incoming.user.ok_or_else(|| Reply::error(401, "Requires authentication"))
    }

    fn collaborator(&self, repo: &Repo) -> Answer<&'static str> {
        Some(self.user()?).filter(|user| repo.can_push(user)).ok_or_else(|| Reply::error(403, "Must have push access"))
    }

    fn view<'a>(&'a self, repo: &'a Repo) -> View<'a> {
        View { host: &self.site.host, repo }
    }

    fn bare(&self, repo: &Repo) -> Bare {
        self.site.bare(&repo.full_name)
    }

    /// A text field that may be left out.
    fn text(&self, resource: &str, field: &str) -> Answer<Option<&str>> {
        match &self.json[field] {
            Value::Null => Ok(None),
            Value::String(text) if text.chars().count() <= LONGEST_BODY => Ok(Some(text)),
            Value::String(_) => {
                Err(Reply::invalid(resource, &format!("{field} is too long (maximum is {LONGEST_BODY} characters)")))
            }
            _ => Err(Reply::bad_field(resource, field, "invalid")),
        }
    }

    fn required(&self, resource: &str, field: &str) -> Answer<&str> {
        let text = self.text(resource, field)?.filter(|text| !text.trim().is_empty());
        text.ok_or_else(|| Reply::bad_field(resource, field, "missing_field"))
    }
}

pub fn serve(site: &Site, incoming: &Incoming, path: &[&str]) -> Response {
    let quota = *site.traffic().quota(incoming.user);
    if quota.used >= HOURLY_LIMIT {
        return refuse_over_quota(incoming, quota);
    }
    let mut reply = route(site, incoming, path).unwrap_or_else(|refusal| refusal);
    if incoming.method == "GET" && reply.status == 200 {
        // As on GitHub, the tag covers the body alone, so a page stays the same while later ones change.
        let tag = format!("\"{}\"", hex::encode(Sha256::digest(reply.body.to_string())));
        let known = incoming.header("if-none-match").unwrap_or_default();
        if known.split(',').any(|known| known.trim().trim_start_matches("W/") == tag) {
            reply = Reply::new(304, Value::Null);
        }
        reply = reply.with("etag", format!("W/{tag}"));
    }
    let mut traffic = site.traffic();
    let quota = traffic.quota(incoming.user);
    if reply.status != 304 || incoming.user.is_none() {
        quota.used += 1;
    }
    with_quota(reply, *quota)
}

pub fn refuse_over_quota(incoming: &Incoming, quota: Quota) -> Response {
    let message = "API rate limit exceeded";
    let reply = match incoming.url.path() {
        "/api/graphql" => Reply::ok(json!({"errors": [{"type": "RATE_LIMITED", "message": message}]})),
        _ => Reply::error(403, message),
    };
    with_quota(reply, quota)
}

fn with_quota(reply: Reply, quota: Quota) -> Response {
    reply
        .with("x-ratelimit-limit", HOURLY_LIMIT)
        .with("x-ratelimit-remaining", HOURLY_LIMIT.saturating_sub(quota.used))
        .with("x-ratelimit-used", quota.used)
        .with("x-ratelimit-reset", quota.reset)
        .with("x-ratelimit-resource", "core")
        .into_response()
}

pub fn route(site: &Site, incoming: &Incoming, path: &[&str]) -> Answer {
    if incoming.has_bad_credentials() {
        return Err(Reply::error(401, "Bad credentials"));
    }
    let json = if incoming.body.is_empty() { Ok(Value::Null) } else { serde_json::from_slice(&incoming.body) };
    let call = Call { site, incoming, json: json.map_err(|_| Reply::error(400, "Problems parsing JSON"))? };
    let is_read = incoming.method == "GET";
    let mut data = site.data();
    let (repo, rest, asked_as) = match path {
        ["graphql"] if incoming.method == "POST" => return graphql::serve(&call, &mut data),
        ["v3", "user"] if is_read => {
            return Ok(Reply::ok(shapes::profile(&site.host, call.user()?)).with("x-oauth-scopes", "repo, workflow"));
        }
        ["v3", "repos", owner, name, rest @ ..] => {
            let full_name = format!("{owner}/{name}");
            (data.repo(&full_name), rest, Some(full_name))
        }
        ["v3", "repositories", id, rest @ ..] => {
            (data.repos.iter_mut().find(|repo| repo.id.to_string() == *id), rest, None)
        }
        _ => return Err(Reply::not_found()),
    };
    let repo = repo.filter(|repo| repo.is_visible_to(incoming.user)).ok_or_else(Reply::not_found)?;
    if asked_as.is_some_and(|name| !repo.is_named(&name)) {
        return Ok(redirect(incoming, repo, rest));
    }
    if incoming.method == "POST" && rest == ["forks"] {
        let id = repo.id;
        return forks::create(&call, &mut data, id);
    }
    if !is_read {
        call.user()?;
        if repo.settings.archived {
            return Err(Reply::error(403, "Repository was archived so is read-only."));
        }
    }
    if rest.first() == Some(&"pulls") {
        site.follow_branches(repo)?;
    }
    let reply = route_in_repo(&call, repo, rest)?;
    if !is_read {
        data.save(&site.dir)?;
    }
    Ok(reply)
}

fn redirect(incoming: &Incoming, repo: &Repo, rest: &[&str]) -> Reply {
    let mut url = incoming.url.clone();
    url.set_path(&[&["api/v3/repositories", &repo.id.to_string()], rest].concat().join("/"));
    let mut reply = Reply::error(if incoming.method == "GET" { 301 } else { 307 }, "Moved Permanently");
    reply.body["url"] = json!(url.as_str());
    reply.with("location", url)
}

fn route_in_repo(call: &Call, repo: &mut Repo, path: &[&str]) -> Answer {
    let id = |text: &str| text.parse::<u64>().map_err(|_| Reply::not_found());
    match (call.incoming.method.as_str(), path) {
        ("GET", []) => Ok(Reply::ok(call.view(repo).repository_for(call.incoming.user))),
        ("GET", ["forks"]) => forks::list(call, repo),
        ("GET", ["git", "ref", "heads", name @ ..]) => commits::branch(call, repo, &name.join("/")),
        ("GET", ["compare", range @ ..]) => commits::compare(call, repo, &range.join("/")),
        ("GET", ["issues"]) => issues::list(call, repo),
        ("POST", ["issues"]) => issues::create(call, repo),
        ("GET", ["issues", n]) => issues::get(call, repo, id(n)?),
        ("PATCH", ["issues", n]) => issues::edit(call, repo, id(n)?),
        ("GET", ["issues", n, "comments"]) => issues::comments(call, repo, id(n)?),
        ("POST", ["issues", n, "comments"]) => issues::comment(call, repo, id(n)?),
        ("PATCH", ["issues", "comments", comment]) => issues::edit_comment(call, repo, id(comment)?),
        (method @ ("PUT" | "DELETE"), ["issues", n, "lock"]) => issues::lock(call, repo, id(n)?, method == "PUT"),
        (method @ ("POST" | "DELETE"), ["issues", n, "assignees"]) => {
            issues::assign(call, repo, id(n)?, method == "POST")
        }
        ("GET", ["pulls"]) => pulls::list(call, repo),
        ("POST", ["pulls"]) => pulls::create(call, repo),
        ("GET", ["pulls", n]) => pulls::get(call, repo, id(n)?),
        ("PATCH", ["pulls", n]) => pulls::edit(call, repo, id(n)?),
        ("PUT", ["pulls", n, "merge"]) => merge::merge(call, repo, id(n)?),
        ("POST", ["pulls", n, "requested_reviewers"]) => reviews::request(call, repo, id(n)?),
        ("GET", ["pulls", n, "reviews"]) => reviews::list(call, repo, id(n)?),
        ("POST", ["pulls", n, "reviews"]) => reviews::create(call, repo, id(n)?),
        ("GET", ["pulls", n, "reviews", review, "comments"]) => reviews::lines(call, repo, id(n)?, Some(id(review)?)),
        ("GET", ["pulls", n, "comments"]) => reviews::lines(call, repo, id(n)?, None),
        ("POST", ["pulls", n, "comments"]) => reviews::comment(call, repo, id(n)?, call.json["in_reply_to"].as_u64()),
        ("POST", ["pulls", n, "comments", first, "replies"]) => reviews::comment(call, repo, id(n)?, Some(id(first)?)),
        ("POST", ["statuses", commit]) => statuses::create(call, repo, commit),
        ("GET", ["statuses", name @ ..] | ["commits", name @ .., "statuses"]) => {
            statuses::list(call, repo, &name.join("/"))
        }
        ("GET", ["commits", name @ .., "status"]) => statuses::combined(call, repo, &name.join("/")),
        ("GET", ["commits", name @ .., "check-runs"]) => checks::list(call, repo, &name.join("/")),
        ("POST", ["check-runs"]) => checks::create(call, repo),
        ("GET", ["check-runs", check]) => checks::get(call, repo, id(check)?),
        ("PATCH", ["check-runs", check]) => checks::edit(call, repo, id(check)?),
        ("GET", ["check-runs", check, "annotations"]) => checks::annotations(call, repo, id(check)?),
        ("GET", ["actions", "jobs", job, "logs"]) => checks::log(call, repo, id(job)?),
        ("GET", ["actions", "runs", run]) => checks::workflow_run(call, repo, id(run)?),
        ("POST", ["actions", "runs", run, "rerun-failed-jobs"]) => checks::rerun(call, repo, id(run)?),
        _ => Err(Reply::not_found()),
    }
}
