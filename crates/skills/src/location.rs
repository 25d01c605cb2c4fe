//! From what the user types to where a skill is.

use darn_model::{Code, Error, Result, SkillOrigin};
use url::Url;

use crate::web;

const FORMS: &str = "Give a folder's full path, a git URL, or a registry's name such as `pdf` or `@owner/pdf@1.2.0`.";

/// A folder's absolute path, a git URL with or without a `#revision`, a page of a folder on GitHub, or a name in
/// `registry`.
pub fn locate(typed: &str, registry: &str) -> Result<SkillOrigin> {
    let typed = typed.trim();
    if typed.starts_with('/') {
        return Ok(SkillOrigin::Folder { path: typed.to_owned() });
    }
    // The registry's own page for a skill.
    let page =
        typed.strip_prefix(registry).and_then(|rest| rest.strip_prefix('/')).map(|it| it.replace("/skills/", "/"));
    if page.is_none() && typed.contains(':') {
        return git(typed.strip_prefix("git+").unwrap_or(typed));
    }
    let name = page.as_deref().unwrap_or(typed).trim_start_matches('@').trim_end_matches('/');
    let (name, version) = name.split_once('@').map_or((name, None), |(name, version)| (name, Some(version)));
    let (owner, slug) = name.split_once('/').map_or((None, name), |(owner, slug)| (Some(owner), slug));
    let is_word = |word: &str| {
        word.starts_with(char::is_alphanumeric) && word.chars().all(|c| c.is_alphanumeric() || "-_.+".contains(c))
    };
    if ![owner, Some(slug), version].into_iter().flatten().all(is_word) {
        return Err(Error::new(Code::BadSource, format!("`{typed:.200}` does not name a skill's source."), FORMS));
    }
    Ok(SkillOrigin::Registry {
        url: registry.to_owned(),
        slug: slug.to_lowercase(),
        owner: owner.map(str::to_lowercase),
        version: version.filter(|version| *version != "latest").map(str::to_owned),
    })
}

fn git(typed: &str) -> Result<SkillOrigin> {
    let (url, revision) = typed.split_once('#').map_or((typed, None), |(url, revision)| (url, Some(revision)));
    let (mut url, mut revision, mut path) = (url.trim_end_matches('/'), revision.map(str::to_owned), None);
    let usable = match url.split_once("://") {
        Some(("ssh" | "file", _)) => true,
        Some(_) => web::checked(url).is_ok(),
        // As in `git@host:path`, and never one of git's helpers, as in `ext::`.
        None => url.starts_with(char::is_alphanumeric) && !url.contains("::") && !url.contains(char::is_whitespace),
    };
    if !usable {
        let message = format!("Darn does not fetch from `{:.200}`.", without_credentials(url));
        return Err(Error::new(
            Code::BadUrl,
            message,
            "Use an https, ssh or file URL. Plain http is for this machine only.",
        ));
    }
    let page = ["/-/tree/", "/tree/", "/-/blob/", "/blob/"].into_iter().find_map(|mark| url.split_once(mark));
    if let Some((repository, rest)) =
        page.filter(|(start, _)| start.starts_with("http") && start.matches('/').count() > 3)
    {
        let (branch, folder) = rest.split_once('/').unwrap_or((rest, ""));
        let folder = folder.trim_end_matches(crate::SKILL_FILE).trim_end_matches('/');
        (url, revision) = (repository, revision.or(Some(branch.to_owned())));
        path = Some(folder.to_owned()).filter(|folder| !folder.is_empty());
    }
    Ok(SkillOrigin::Git { url: url.to_owned(), revision: revision.filter(|it| !it.is_empty()), commit: None, path })
}

/// A web address without its user and password, for a file or a message.
pub fn without_credentials(address: &str) -> String {
    let web = Url::parse(address).ok().filter(|url| url.scheme().starts_with("http") && url.authority().contains('@'));
    web.map_or(address.to_owned(), |mut url| {
        let _ = (url.set_username(""), url.set_password(None));
        url.into()
    })
}
