//! What the stand-in remembers between starts. Times are seconds since the Unix epoch.

use std::{collections::BTreeMap, fs, io::ErrorKind, path::Path};

use darn_model::{Code, Error, IoContext, Result};
use serde::{Deserialize, Serialize};

use super::{Settings, checks::CheckRun, device::Device};

const FILE: &str = "forge.json";
const COLLABORATORS: [&str; 2] = ["contributor", "maintainer"];

pub fn now() -> i64 {
    jiff::Timestamp::now().as_second()
}

pub fn now_millis() -> i64 {
    jiff::Timestamp::now().as_millisecond()
}

#[derive(Serialize, Deserialize)]
pub struct Data {
    pub contributor_token: String,
    pub maintainer_token: String,
    pub visitor_token: String,
    pub repos: Vec<Repo>,
    #[serde(skip)]
    pub devices: Vec<Device>,
}

impl Data {
    pub fn load(dir: &Path) -> Result<Self> {
        let path = dir.join(FILE);
        let token = || format!("ghp_{}", (0..36).map(|_| fastrand::alphanumeric()).collect::<String>());
        match fs::read(&path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(Self {
                contributor_token: token(),
                maintainer_token: token(),
                visitor_token: token(),
                repos: Vec::new(),
                devices: Vec::new(),
            }),
            read => serde_json::from_slice(&read.or_io("read", &path)?).map_err(|cause| {
                Error::new(
                    Code::Forge,
                    format!("The GitHub stand-in's data in {} is damaged: {cause}.", path.display()),
                    format!("Delete {} to start afresh.", dir.display()),
                )
            }),
        }
    }

    pub fn save(&self, dir: &Path) -> Result<()> {
        let draft = dir.join(format!("{FILE}.new"));
        fs::write(&draft, serde_json::to_vec(self).map_err(Error::internal)?).or_io("write", &draft)?;
        fs::rename(&draft, dir.join(FILE)).or_io("rename", &draft)
    }

    pub fn user(&self, token: &str) -> Option<&'static str> {
        let accounts = [
            (&self.contributor_token, "contributor"),
            (&self.maintainer_token, "maintainer"),
            (&self.visitor_token, "visitor"),
        ];
        accounts.into_iter().find(|(known, _)| *known == token).map(|(_, user)| user)
    }

    /// Finds a repository by its present name, else by one that it had.
    pub fn repo(&mut self, full_name: &str) -> Option<&mut Repo> {
        let once_had = |repo: &Repo| repo.former_names.iter().any(|name| name.eq_ignore_ascii_case(full_name));
        let present = self.repos.iter().position(|repo| repo.is_named(full_name));
        let index = present.or_else(|| self.repos.iter().rposition(once_had))?;
        self.repos.get_mut(index)
    }
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Repo {
    pub id: u64,
    pub full_name: String,
    pub former_names: Vec<String>,
    pub default_branch: String,
    pub created_at: i64,
    pub settings: Settings,
    /// Pull requests too, as they share one row of numbers.
    pub issues: Vec<Issue>,
    pub statuses: Vec<Status>,
    pub check_runs: Vec<CheckRun>,
    pub reruns: Vec<u64>,
    /// The `author_association` of those for whom it was set.
    pub roles: BTreeMap<String, String>,
    pub forks: Vec<Fork>,
    /// For a fork, the id of the first repository of its line.
    pub network: Option<u64>,
    pub ready_at_millis: i64,
    pub ids_given: u64,
}

/// What a repository knows of a fork of it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Fork {
    pub id: u64,
    pub full_name: String,
    pub created_at: i64,
}

impl Fork {
    pub fn of(repo: &Repo) -> Self {
        Self { id: repo.id, full_name: repo.full_name.clone(), created_at: repo.created_at }
    }

    pub fn owner(&self) -> &str {
        self.full_name.split('/').next().unwrap_or_default()
    }

    /// Enough of the fork to describe it.
    pub fn outline(&self, parent: &Repo) -> Repo {
        Repo {
            id: self.id,
            full_name: self.full_name.clone(),
            default_branch: parent.default_branch.clone(),
            created_at: self.created_at,
            network: Some(parent.network.unwrap_or(parent.id)),
            settings: Settings { private: parent.settings.private, ..Settings::default() },
            ..Repo::default()
        }
    }
}

impl Repo {
    pub fn is_named(&self, full_name: &str) -> bool {
        self.full_name.eq_ignore_ascii_case(full_name)
    }

    pub fn owner(&self) -> &str {
        self.full_name.split('/').next().unwrap_or_default()
    }

    pub fn name(&self) -> &str {
        self.full_name.rsplit('/').next().unwrap_or_default()
    }

    pub fn can_push(&self, user: &str) -> bool {
        user == self.owner() || (self.network.is_none() && COLLABORATORS.contains(&user))
    }

    /// Whether git can reach it.
    pub fn is_ready(&self) -> bool {
        self.ready_at_millis <= now_millis()
    }

    pub fn fork_of(&self, pull: &Pull) -> Option<&Fork> {
        self.forks.iter().find(|fork| Some(fork.id) == pull.fork)
    }

    pub fn head_owner(&self, pull: &Pull) -> &str {
        self.fork_of(pull).map_or(self.owner(), Fork::owner)
    }

    pub fn is_visible_to(&self, user: Option<&str>) -> bool {
        !self.settings.private || user.is_some_and(|user| user == self.owner() || COLLABORATORS.contains(&user))
    }

    /// Unique across repositories, and like GitHub's too large for 32 bits.
    pub fn new_id(&mut self) -> u64 {
        self.ids_given += 1;
        self.id * 10_000_000_000 + self.ids_given
    }

    pub fn issue(&self, number: u64) -> Option<&Issue> {
        self.issues.iter().find(|issue| issue.number == number)
    }

    pub fn issue_mut(&mut self, number: u64) -> Option<&mut Issue> {
        self.issues.iter_mut().find(|issue| issue.number == number)
    }

    pub fn pulls(&self) -> impl Iterator<Item = (&Issue, &Pull)> {
        self.issues.iter().filter_map(|issue| Some((issue, issue.pull.as_ref()?)))
    }

    /// Gives `issue` its id and number, and opens it.
    pub fn open(&mut self, issue: Issue, at: i64) -> u64 {
        let (id, number) = (self.new_id(), self.issues.len() as u64 + 1);
        self.issues.push(Issue { id, number, created_at: at, updated_at: at, ..issue });
        number
    }

    pub fn comment(&mut self, number: u64, author: &str, body: &str) -> Option<Comment> {
        let comment = Comment { id: self.new_id(), ..Comment::new(author, body) };
        let issue = self.issue_mut(number)?;
        issue.updated_at = comment.created_at;
        issue.comments.push(comment.clone());
        Some(comment)
    }

    /// The issues that `text` names after one of GitHub's closing keywords.
    pub fn closed_by(&self, text: &str) -> Vec<u64> {
        const KEYWORDS: [&str; 9] =
            ["close", "closes", "closed", "fix", "fixes", "fixed", "resolve", "resolves", "resolved"];
        let (text, name) = (text.to_lowercase(), self.full_name.to_lowercase());
        let words: Vec<&str> = text.split_whitespace().collect();
        let named = |word: &str| {
            let in_url = || Some(word.split_once(&format!("/{name}/issues/"))?.1);
            let rest = word.strip_prefix(name.as_str()).unwrap_or(word).strip_prefix('#').or_else(in_url)?;
            rest.split(|c: char| !c.is_alphanumeric()).next()?.parse().ok()
        };
        words
            .windows(2)
            .filter(|pair| KEYWORDS.contains(&pair[0].trim_start_matches(['(', '*', '_']).trim_end_matches(':')))
            .filter_map(|pair| named(pair[1]))
            .filter(|number| self.issue(*number).is_some_and(|issue| issue.pull.is_none()))
            .collect()
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Issue {
    pub id: u64,
    pub number: u64,
    pub title: String,
    pub body: String,
    /// Empty for a deleted account.
    pub author: String,
    pub labels: Vec<String>,
    pub assignees: Vec<String>,
    pub milestone: Option<String>,
    pub created_at: i64,
    pub updated_at: i64,
    pub closed_at: Option<i64>,
    pub locked: bool,
    pub comments: Vec<Comment>,
    pub pull: Option<Pull>,
}

impl Issue {
    pub fn is_open(&self) -> bool {
        self.closed_at.is_none()
    }

    pub fn state(&self) -> &'static str {
        if self.is_open() { "open" } else { "closed" }
    }

    pub fn close(&mut self) {
        if self.is_open() {
            self.updated_at = now();
            self.closed_at = Some(self.updated_at);
        }
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Comment {
    pub id: u64,
    pub author: String,
    pub body: String,
    pub created_at: i64,
    pub edited_at: Option<i64>,
}

impl Comment {
    /// With no id yet.
    pub fn new(author: &str, body: &str) -> Self {
        Self { id: 0, author: author.into(), body: body.into(), created_at: now(), edited_at: None }
    }

    pub fn updated_at(&self) -> i64 {
        self.edited_at.unwrap_or(self.created_at)
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Pull {
    pub head: String,
    /// The id of the fork that holds `head`.
    pub fork: Option<u64>,
    pub base: String,
    pub head_commit: String,
    pub base_commit: String,
    pub draft: bool,
    pub merge: Option<Merge>,
    pub requested_reviewers: Vec<String>,
    pub reviews: Vec<Review>,
    pub line_comments: Vec<LineComment>,
}

impl Pull {
    pub fn is_submitted(&self, line: &LineComment) -> bool {
        self.reviews.iter().any(|review| review.comment.id == line.review && review.state != "PENDING")
    }

    /// The revisions whose diff is the pull request's change.
    pub fn range(&self) -> String {
        format!("{}...{}", self.base_commit, self.head_commit)
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Merge {
    pub commit: String,
    pub by: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Review {
    pub comment: Comment,
    pub state: String,
    pub commit: String,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct LineComment {
    pub comment: Comment,
    pub review: u64,
    pub reply_to: Option<u64>,
    pub commit: String,
    pub path: String,
    pub side: String,
    pub line: u64,
    pub position: u64,
    pub hunk: String,
    pub start_line: Option<u64>,
    /// The last commit that had its lines, and how far down they had moved there.
    pub moved: Option<(String, i64)>,
    pub outdated: bool,
    /// Of its thread, if it is the first there.
    pub resolved: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Status {
    pub id: u64,
    pub commit: String,
    pub state: String,
    pub context: String,
    pub description: Option<String>,
    pub target_url: Option<String>,
    pub author: String,
    pub created_at: i64,
}
