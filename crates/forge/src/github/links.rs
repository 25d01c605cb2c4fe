//! Finds where a Markdown text has links, and reads the issues and pull requests that it refers to.

use std::{collections::HashSet, sync::LazyLock};

use darn_model::{Code, Issue, IssueId, RepoRef, Result, text::decode};
use pulldown_cmark::{Event, Parser, Tag, TagEnd};
use regex::Regex;

use super::{GitHub, transport::Request, wire};
use crate::{Forge, MOST_LINKED_ISSUES, parse_reference};

static UNLINKED_HTML: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?is)<!--.*?(-->|\z)|<pre\b[^>]*>.*?</pre>|<code\b[^>]*>.*?</code>"));
/// A whole URL is taken even if it is no reference, so that its anchor is not read as one.
static MENTION: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"(?i)(?<closing>\b(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?)(?::[ \t]*|[ \t]+))?",
        r#"(?<target>https?://[^\s<>"')\]]+|[\w.-]+/[\w.-]+#\d+\b|\B#\d+\b|\b(?:gh-|pr#|issue#)\d+\b)"#,
    ))
});

pub(super) struct Mention {
    pub repo: RepoRef,
    pub number: u64,
    /// Whether it follows one of GitHub's closing keywords.
    pub closing: bool,
}

/// What `markdown`, written in `home`, refers to on the same host.
pub(super) fn mentions(home: &RepoRef, markdown: &str) -> Vec<Mention> {
    let text = prose(markdown);
    let read = |found: regex::Captures| {
        let reference = parse_reference(found["target"].trim_end_matches(['!', '?', ':'])).ok()?;
        if reference.host.is_some_and(|host| !host.eq_ignore_ascii_case(&home.host)) {
            return None;
        }
        let elsewhere = |(owner, name)| RepoRef { host: home.host.clone(), owner, name };
        let repo = reference.repo.map_or_else(|| home.clone(), elsewhere);
        Some(Mention { repo, number: reference.number, closing: found.name("closing").is_some() })
    };
    MENTION.captures_iter(&text).filter_map(read).collect()
}

impl GitHub {
    /// Pull requests count too. References in code and hidden comments do not, and what cannot be read is left out.
    pub(super) async fn mentioned_issues(
        &self,
        repo: &RepoRef,
        texts: &[&str],
        own: &IssueId,
    ) -> Result<Vec<(String, Issue)>> {
        let mut asked = HashSet::from([(repo.id(), own.clone())]);
        let mut wanted: Vec<Mention> = texts.iter().flat_map(|text| mentions(repo, text)).collect();
        wanted.retain(|mention| asked.insert((mention.repo.id(), IssueId::Number(mention.number))));
        if wanted.is_empty() {
            return Ok(Vec::new());
        }
        let Some(home) = unless_limited(self.repo(repo).await)?.map(|info| info.repo) else { return Ok(Vec::new()) };
        // One repository can be named in several ways, which only GitHub can tell.
        let (mut found, mut seen) = (Vec::new(), HashSet::from([(home.id(), own.clone())]));
        for mention in wanted.iter().take(2 * MOST_LINKED_ISSUES) {
            if let Some((place, issue)) = unless_limited(self.linked_issue(&home, mention).await)?.flatten()
                && seen.insert((place.id(), issue.id.clone()))
            {
                found.push((format!("{}#{}", place.full_name(), issue.id), issue));
            }
            if found.len() == MOST_LINKED_ISSUES {
                break;
            }
        }
        Ok(found)
    }

    async fn linked_issue(&self, home: &RepoRef, mention: &Mention) -> Result<Option<(RepoRef, Issue)>> {
        let mut place = home.clone();
        if mention.repo.id() != home.id() {
            let found = self.repo_as_sent(&mention.repo).await?;
            place = self.named(found.owner.login, found.name)?;
            if found.private != Some(false) && place.id() != home.id() {
                return Ok(None);
            }
        }
        let url = self.url(&place, &format!("/issues/{}", mention.number))?;
        // An issue that was moved redirects, perhaps into a private repository.
        let reply = self.transport.send(Request::get(url, "a linked issue").unfollowed()).await?;
        if reply.status.is_redirection() {
            return Ok(None);
        }
        Ok(Some((place, self.transport.read::<wire::Issue>(&reply)?.into())))
    }
}

/// Passes over any failure but a rate limit, after which the same request would work.
fn unless_limited<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.is(Code::RateLimited) => Err(error),
        result => Ok(result.ok()),
    }
}

#[allow(clippy::unwrap_used, reason = "every pattern is a constant")]
pub fn pattern(source: &str) -> Regex {
    Regex::new(source).unwrap()
}

/// `markdown` without its code and its HTML comments, and with each link's address in place of its text.
pub fn prose(markdown: &str) -> String {
    let (mut text, mut depth_unlinked) = (String::new(), 0_usize);
    for event in Parser::new(&decode(markdown.as_bytes())) {
        match event {
            Event::Start(Tag::CodeBlock(_)) => depth_unlinked += 1,
            Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                depth_unlinked += 1;
                text.extend([" ", &*dest_url, " "]);
            }
            Event::End(TagEnd::CodeBlock | TagEnd::Link | TagEnd::Image) => depth_unlinked -= 1,
            Event::Text(part) | Event::Html(part) | Event::InlineHtml(part) if depth_unlinked == 0 => text += &part,
            Event::Start(Tag::Emphasis | Tag::Strong) | Event::End(TagEnd::Emphasis | TagEnd::Strong) => {}
            _ => text.push('\n'),
        }
    }
    UNLINKED_HTML.replace_all(&text, "\n").into_owned()
}
