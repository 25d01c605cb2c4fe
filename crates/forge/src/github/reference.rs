//! GitHub's ways to write a reference. A repository's path has exactly two parts.

use darn_model::GITHUB_COM;
use url::Url;

use crate::Reference;

pub fn parse(text: &str) -> Option<Reference> {
    local(text).or_else(|| in_repo(text)).or_else(|| link(text))
}

fn local(text: &str) -> Option<Reference> {
    let text = text.to_ascii_lowercase();
    let after = |word| Some(text.strip_prefix(word)?.trim_start());
    let rest = after("pr").or_else(|| after("issue")).or_else(|| after("gh-")).unwrap_or(&text);
    let number = number(rest.strip_prefix('#').unwrap_or(rest))?;
    Some(Reference { host: None, repo: None, number, pull: text.starts_with("pr") })
}

fn in_repo(text: &str) -> Option<Reference> {
    let (place, digits) = text.split_once('#')?;
    let (host, repo) = match place.split('/').collect::<Vec<_>>()[..] {
        [owner, name] => (None, repo(owner, name)?),
        [site, owner, name] => (Some(host(&web_url(site)?)?), repo(owner, name)?),
        _ => return None,
    };
    Some(Reference { host, repo: Some(repo), number: number(digits)?, pull: false })
}

fn link(text: &str) -> Option<Reference> {
    let url = web_url(text)?;
    let path: Vec<&str> = url.path_segments()?.filter(|part| !part.is_empty()).collect();
    let [owner, name, kind @ ("issues" | "pull" | "pulls"), last, ..] = path[..] else { return None };
    let digits = last.strip_suffix(".diff").or(last.strip_suffix(".patch")).unwrap_or(last);
    let (host, repo) = (Some(host(&url)?), Some(repo(owner, name)?));
    Some(Reference { host, repo, number: number(digits)?, pull: kind != "issues" })
}

fn web_url(text: &str) -> Option<Url> {
    // The URL parser would drop a line break, and so join two references into one.
    if text.contains(char::is_whitespace) {
        return None;
    }
    let (site, _) = text.split_once('/').unwrap_or((text, ""));
    if site.ends_with(':') {
        return Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    }
    // Without a scheme, only a dot or a port tells a host from a folder.
    Url::parse(&format!("https://{text}")).ok().filter(|_| site.contains(['.', ':']))
}

fn host(url: &Url) -> Option<String> {
    let name = url.host_str()?;
    let name = name.strip_prefix("www.").filter(|name| *name == GITHUB_COM).unwrap_or(name);
    let host = url.port().map_or_else(|| name.to_owned(), |port| format!("{name}:{port}"));
    name.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '[').then_some(host)
}

fn repo(owner: &str, name: &str) -> Option<(String, String)> {
    let name = name.strip_suffix(".git").unwrap_or(name);
    (is_name(owner) && !owner.contains('.') && is_name(name)).then(|| (owner.to_owned(), name.to_owned()))
}

/// Whether `text` could be an owner's or a repository's name, and so is safe in a path.
pub(super) fn is_name(text: &str) -> bool {
    !matches!(text, "" | "." | "..") && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
}

/// GitHub's numbers start at 1 and fit GraphQL's `Int`.
fn number(digits: &str) -> Option<u64> {
    let number = digits.parse().ok().filter(|number| (1..=i32::MAX as u64).contains(number));
    number.filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()))
}
