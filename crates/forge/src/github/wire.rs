//! The fields of GitHub's replies that Darn reads. What may be null or missing is optional.

use darn_model::{CommitId, IssueId, PullId, PullRequest, PullState};
use jiff::Timestamp;
use serde::{
    Deserialize,
    de::{DeserializeOwned, IgnoredAny},
};

/// The variant of one of the model's enums that GitHub writes in capitals.
pub fn variant<T: DeserializeOwned>(word: String) -> Option<T> {
    serde_json::from_value(word.to_lowercase().into()).ok()
}

#[derive(Deserialize)]
pub struct User {
    pub login: String,
    #[serde(rename = "type")]
    kind: Option<String>,
}

impl User {
    pub fn is_bot(&self) -> bool {
        self.kind.as_deref() == Some("Bot") || self.login.ends_with("[bot]")
    }
}

pub fn login(user: Option<User>) -> Option<String> {
    // GitHub shows a deleted account either as null or under this name.
    user.map(|user| user.login).filter(|login| login != "ghost")
}

#[derive(Deserialize)]
pub struct Repo {
    pub owner: User,
    pub name: String,
    pub default_branch: String,
    pub clone_url: String,
    pub html_url: String,
    #[serde(default)]
    pub archived: bool,
    pub private: Option<bool>,
    pub permissions: Option<Permissions>,
}

#[derive(Deserialize)]
pub struct Permissions {
    pub push: bool,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Label {
    Name(String),
    Full { name: Option<String> },
}

#[derive(Deserialize)]
pub struct Issue {
    pub number: u64,
    pub title: String,
    pub body: Option<String>,
    state: String,
    #[serde(default)]
    locked: bool,
    user: Option<User>,
    assignees: Option<Vec<User>>,
    #[serde(default)]
    labels: Vec<Label>,
    milestone: Option<Milestone>,
    #[serde(default)]
    comments: u32,
    created_at: Timestamp,
    updated_at: Timestamp,
    pub html_url: String,
    pub pull_request: Option<IgnoredAny>,
}

#[derive(Deserialize)]
struct Milestone {
    title: String,
}

impl From<Issue> for darn_model::Issue {
    fn from(issue: Issue) -> Self {
        let name = |label| match label {
            Label::Name(name) => Some(name),
            Label::Full { name } => name,
        };
        Self {
            id: IssueId::Number(issue.number),
            title: issue.title,
            body: issue.body.unwrap_or_default(),
            open: issue.state == "open",
            locked: issue.locked,
            author: login(issue.user),
            assignees: issue.assignees.into_iter().flatten().map(|user| user.login).collect(),
            labels: issue.labels.into_iter().filter_map(name).collect(),
            milestone: issue.milestone.map(|milestone| milestone.title),
            comment_count: issue.comments,
            created_at: issue.created_at.as_millisecond(),
            updated_at: issue.updated_at.as_millisecond(),
            url: issue.html_url,
        }
    }
}

#[derive(Deserialize)]
pub struct Pull {
    number: PullId,
    pub node_id: String,
    html_url: String,
    user: Option<User>,
    state: String,
    #[serde(default)]
    draft: bool,
    merged_at: Option<IgnoredAny>,
    pub title: String,
    pub body: Option<String>,
    pub updated_at: String,
    pub mergeable_state: Option<String>,
    pub requested_reviewers: Option<Vec<Option<User>>>,
    pub head: Branch,
    pub base: Branch,
}

#[derive(Deserialize)]
pub struct Branch {
    /// `owner:name`.
    pub label: Option<String>,
    #[serde(rename = "ref")]
    pub name: String,
    pub sha: CommitId,
    pub repo: Option<Repo>,
}

impl From<Pull> for PullRequest {
    fn from(pull: Pull) -> Self {
        let state = variant(pull.state).unwrap_or(PullState::Closed);
        Self {
            number: pull.number,
            url: pull.html_url,
            author: login(pull.user),
            state: if pull.merged_at.is_some() { PullState::Merged } else { state },
            draft: pull.draft,
            head_commit: pull.head.sha,
        }
    }
}

/// A page of a GraphQL list. An entry that the account may not see is null.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Connection<T> {
    nodes: Option<Vec<Option<T>>>,
    pub page_info: Option<PageInfo>,
}

impl<T> Connection<T> {
    pub fn take_visible(&mut self) -> impl Iterator<Item = T> {
        self.nodes.take().into_iter().flatten().flatten()
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct PageInfo {
    pub has_next_page: bool,
    pub end_cursor: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct PullNode {
    number: PullId,
    url: String,
    author: Option<User>,
    state: String,
    is_draft: bool,
    head_ref_oid: CommitId,
}

impl From<PullNode> for PullRequest {
    fn from(node: PullNode) -> Self {
        Self {
            number: node.number,
            url: node.url,
            author: login(node.author),
            state: variant(node.state).unwrap_or(PullState::Closed),
            draft: node.is_draft,
            head_commit: node.head_ref_oid,
        }
    }
}
