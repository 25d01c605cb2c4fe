//! A registry with ClawHub's public API.

use std::{
    fs,
    path::{Path, PathBuf},
};

use darn_model::{Code, Error, Remedy, Result, SkillFinding, SkillOrigin};
use reqwest::Response;
use serde_json::Value;
use url::Url;

use crate::{
    archive::{Limit, unpack},
    files::inside,
    web,
    yaml::text,
};

const LARGEST_ANSWER: u64 = 4_000_000;
const MOST_HITS: &str = "30";

pub struct Registry {
    url: String,
    base: Url,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hit {
    pub slug: String,
    pub owner: Option<String>,
    pub title: Option<String>,
    pub summary: Option<String>,
    pub version: Option<String>,
}

/// One version of a skill, not yet unpacked.
pub struct Download {
    pub origin: SkillOrigin,
    /// What the registry's own moderation says.
    pub findings: Vec<SkillFinding>,
    archive: PathBuf,
    /// For a whole repository's archive, the skill's folder in it.
    path: Option<PathBuf>,
}

impl Download {
    /// Returns the skill's folder. It blocks.
    pub fn unpack(&self, to: &Path) -> Result<PathBuf> {
        let Some(path) = &self.path else { return unpack(&self.archive, to, 0, Limit::SKILL).map(|()| to.to_owned()) };
        unpack(&self.archive, to, 1, Limit::COLLECTION).map(|()| to.join(path))
    }
}

impl Registry {
    pub fn at(url: &str) -> Result<Self> {
        Ok(Self { url: url.to_owned(), base: web::checked(url)? })
    }

    pub async fn search(&self, query: &str) -> Result<Vec<Hit>> {
        let answer = self.json(self.get(&["search"], &[("q", Some(query)), ("limit", Some(MOST_HITS))]).await?).await?;
        let hit = |hit: &Value| {
            Some(Hit {
                slug: text(&hit["slug"])?,
                owner: text(&hit["ownerHandle"]),
                title: text(&hit["displayName"]),
                summary: text(&hit["summary"]),
                version: text(&hit["version"]),
            })
        };
        Ok(answer["results"].as_array().ok_or_else(|| self.not_understood())?.iter().filter_map(hit).collect())
    }

    /// With no `version`, the latest. The archive goes into `folder`.
    pub async fn fetch(
        &self,
        slug: &str,
        owner: Option<&str>,
        version: Option<&str>,
        folder: &Path,
    ) -> Result<Download> {
        let about = self.json(self.get(&["skills", slug], &[("ownerHandle", owner)]).await?).await?;
        let owner = owner.map(str::to_owned).or_else(|| text(&about["owner"]["handle"]));
        let version = version.map(str::to_owned).or_else(|| text(&about["latestVersion"]["version"]));
        let query = [("slug", Some(slug)), ("ownerHandle", owner.as_deref()), ("version", version.as_deref())];
        let (response, archive) = (self.get(&["download"], &query).await?, folder.join("download"));
        let kind = response.headers().get("content-type").and_then(|kind| kind.to_str().ok());
        let mut path = None;
        fs::create_dir_all(folder).map_err(|cause| Error::io("create", folder, &cause))?;
        if kind.is_some_and(|kind| kind.contains("json")) {
            // A skill that lives on GitHub is handed over as the address of its repository's archive.
            let handover = self.json(response).await?;
            let url = handover["archiveUrl"].as_str().and_then(|url| Url::parse(url).ok());
            let url = url.filter(|url| web::may_lead(&self.base, url)).ok_or_else(|| self.not_understood())?;
            let within = inside(Path::new(handover["path"].as_str().unwrap_or_default()));
            path = Some(within.ok_or_else(|| self.not_understood())?);
            web::download(url.as_str(), &archive).await?;
        } else {
            web::save(response, &archive).await?;
        }
        let origin = SkillOrigin::Registry { url: self.url.clone(), slug: slug.to_owned(), owner, version };
        Ok(Download { origin, findings: moderation(&about["moderation"]).into_iter().collect(), archive, path })
    }

    async fn get(&self, path: &[&str], query: &[(&str, Option<&str>)]) -> Result<Response> {
        let mut url = self.base.clone();
        url.path_segments_mut().map_err(|()| self.not_understood())?.pop_if_empty().extend(["api", "v1"]).extend(path);
        url.query_pairs_mut().extend_pairs(query.iter().filter_map(|(name, value)| Some((name, (*value)?))));
        let response = web::get(&url).await?;
        if response.status().is_success() { Ok(response) } else { Err(self.refusal(response).await) }
    }

    async fn json(&self, response: Response) -> Result<Value> {
        serde_json::from_slice(&body(response).await?).map_err(|_| self.not_understood())
    }

    async fn refusal(&self, response: Response) -> Error {
        let wait = response.headers().get("retry-after").and_then(|wait| wait.to_str().ok()?.parse::<u32>().ok());
        let (status, bytes) = (response.status(), body(response).await.unwrap_or_default());
        let json: Value = serde_json::from_slice(&bytes).unwrap_or_default();
        let said = text(&json["message"]).unwrap_or_else(|| String::from_utf8_lossy(&bytes).trim().to_owned());
        let said = Some(said).filter(|said| !said.is_empty() && !said.starts_with('<'));
        let said = said.map(|said| format!(": {said:.300}")).unwrap_or_default();
        let choices: Vec<_> =
            json["matches"].as_array().into_iter().flatten().filter_map(|it| text(&it["ref"])).collect();
        let message = format!("The registry at {} answered {}{said}", self.url, status.as_u16());
        let error = |code, hint: &str| Error::new(code, format!("{}.", message.trim_end_matches(['.', ':'])), hint);
        match status.as_u16() {
            404 | 410 => error(Code::NoSkill, "Find the name with `darn skills search`. Start a folder with `./`.")
                .with_darn("skills search"),
            409 if !choices.is_empty() => {
                error(Code::AmbiguousSkill, &format!("Choose from `{}`.", choices.join("`, `")))
            }
            429 => error(Code::RateLimited, &format!("Try again in {} seconds.", wait.unwrap_or(60))),
            _ => error(Code::RegistryFailed, "Check `skills.registry` in config.toml, or try again later.")
                .with(Remedy::EditSettings),
        }
    }

    fn not_understood(&self) -> Error {
        let message = format!("{} does not answer as a skill registry does.", self.url);
        Error::new(Code::RegistryFailed, message, "Check `skills.registry` in config.toml.").with(Remedy::EditSettings)
    }
}

async fn body(response: Response) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let keep = |chunk: &[u8]| {
        bytes.extend(chunk);
        Ok(())
    };
    web::read(response, LARGEST_ANSWER, keep).await.map(|()| bytes)
}

fn moderation(verdict: &Value) -> Option<SkillFinding> {
    let critical = verdict["isMalwareBlocked"] == true || verdict["verdict"] == "malicious";
    (critical || verdict["isSuspicious"] == true).then(|| SkillFinding {
        critical,
        rule: "registry".to_owned(),
        message: format!("The registry marks it as {}.", if critical { "malware" } else { "suspicious" }),
        file: String::new(),
        line: 0,
        excerpt: text(&verdict["summary"]).map(|summary| format!("{summary:.200}")).unwrap_or_default(),
    })
}
