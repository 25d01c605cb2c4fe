//! A plain page at each `html_url`, so that the demo's links lead somewhere.

use axum::{
    http::StatusCode,
    response::{Html, IntoResponse, Response},
};

use super::{
    data::{Comment, Issue, Repo},
    server::{Incoming, Site},
};

const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";
const STYLE: &str = ":root{color-scheme:light dark;font:15px/1.5 system-ui}body{max-width:52rem;margin:2rem auto;\
    padding:0 1rem}aside,pre{border:1px solid #8886;border-radius:6px;padding:.75rem 1rem}\
    pre{white-space:pre-wrap;overflow-wrap:anywhere;font-size:13px}h3{font-size:1em;margin-bottom:0}";

pub fn serve(site: &Site, incoming: &Incoming, path: &[&str]) -> Response {
    match find(site, incoming, path) {
        Some((title, content)) => page(StatusCode::OK, &title, &content),
        None => page(StatusCode::NOT_FOUND, "Not found", ""),
    }
}

/// `title` is text, and `content` is HTML.
pub fn page(status: StatusCode, title: &str, content: &str) -> Response {
    let title = escape(title);
    let page = format!(
        "<!doctype html><html lang=\"en\"><meta charset=\"utf-8\"><title>{title}</title><style>{STYLE}</style>\
         <aside>This is Darn's stand-in for GitHub. It runs on this machine, and nothing here is published.</aside>\
         <h1>{title}</h1>{content}</html>"
    );
    (status, [("content-security-policy", POLICY)], Html(page)).into_response()
}

/// A page's title as text, and its content as HTML.
fn find(site: &Site, incoming: &Incoming, path: &[&str]) -> Option<(String, String)> {
    let mut data = site.data();
    let [owner, name, rest @ ..] = path else {
        let public = data.repos.iter().filter(|repo| repo.is_visible_to(incoming.user));
        let links = public.map(|repo| link(&repo.full_name, &repo.full_name)).collect();
        return Some((path.first().unwrap_or(&"Repositories").to_string(), links));
    };
    let repo = data.repo(&format!("{owner}/{name}")).filter(|repo| repo.is_visible_to(incoming.user))?;
    match rest {
        [] | ["issues" | "pulls"] => {
            let row = |issue: &Issue| {
                let kind = if issue.pull.is_some() { "pull" } else { "issues" };
                let text = format!("#{} {} ({})", issue.number, issue.title, state(issue));
                link(&format!("{}/{kind}/{}", repo.full_name, issue.number), &text)
            };
            Some((repo.full_name.clone(), repo.issues.iter().rev().map(row).collect()))
        }
        ["issues" | "pull", number, ..] => {
            let issue = repo.issue(number.parse().ok()?)?;
            Some((format!("{} #{}", issue.title, issue.number), conversation(site, repo, issue)))
        }
        ["runs", id] | ["actions", "runs", _, "job", id] => {
            let check = repo.check_runs.iter().find(|check| check.id.to_string() == *id)?;
            let output = [&check.summary, &check.text, &check.log].map(|part| part.as_deref().unwrap_or_default());
            Some((
                check.name.clone(),
                block(check.conclusion.as_deref().unwrap_or("running"), output.join("\n").trim()),
            ))
        }
        _ => None,
    }
}

fn conversation(site: &Site, repo: &Repo, issue: &Issue) -> String {
    let said = |comment: &Comment, what: &str| block(&format!("{} {what}", comment.author), &comment.body);
    let mut page = link(&repo.full_name, &repo.full_name);
    page += &block(&format!("{}, by {}", state(issue), issue.author), &issue.body);
    page.extend(issue.comments.iter().map(|comment| said(comment, "commented")));
    if let Some(pull) = &issue.pull {
        let reviews = pull.reviews.iter().filter(|review| review.state != "PENDING");
        for review in reviews {
            page += &said(&review.comment, &review.state.to_lowercase().replace('_', " "));
            let lines = pull.line_comments.iter().filter(|line| line.review == review.comment.id);
            page.extend(lines.map(|line| said(&line.comment, &format!("on {}:{}", line.path, line.line))));
        }
        let diff = site.bare(&repo.full_name).run(&["diff", &pull.range()]).unwrap_or_else(|error| error.message);
        page += &block(&format!("Changes from {} into {}", pull.head, pull.base), &diff);
    }
    page
}

fn state(issue: &Issue) -> &'static str {
    match &issue.pull {
        Some(pull) if pull.merge.is_some() => "Merged",
        _ if !issue.is_open() => "Closed",
        Some(pull) if pull.draft => "Draft",
        _ => "Open",
    }
}

fn link(path: &str, text: &str) -> String {
    format!("<p><a href=\"/{}\">{}</a></p>", escape(path), escape(text))
}

fn block(heading: &str, text: &str) -> String {
    format!("<h3>{}</h3><pre>{}</pre>", escape(heading), escape(text))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
