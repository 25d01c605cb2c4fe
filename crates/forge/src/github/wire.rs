//! The fields of GitHub's replies that Darn reads. What may be null or missing is optional.

use darn_model::{
    CommitId, IssueId, Millis, PullId,
    repo::{self, PullRequest, PullState, Role},
};
use serde::{
    Deserialize, Deserializer,
    de::{DeserializeOwned, Error, IgnoredAny},
};

fn millis<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Millis, D::Error> {
    String::deserialize(deserializer)?.parse().map(jiff::Timestamp::as_millisecond).map_err(D::Error::custom)
}

pub fn optional_millis<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Millis>, D::Error> {
    #[derive(Deserialize)]
    struct Time(#[serde(deserialize_with = "millis")] Millis);
    Ok(Option::deserialize(deserializer)?.map(|Time(millis)| millis))
}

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
    #[serde(deserialize_with = "millis")]
    created_at: Millis,
    #[serde(deserialize_with = "millis")]
    updated_at: Millis,
    pub html_url: String,
    pub pull_request: Option<IgnoredAny>,
}

#[derive(Deserialize)]
struct Milestone {
    title: String,
}

impl From<Issue> for repo::Issue {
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
            created_at: issue.created_at,
            updated_at: issue.updated_at,
            url: issue.html_url,
        }
    }
}

#[derive(Deserialize)]
pub struct Comment {
    id: u64,
    user: Option<User>,
    author_association: Option<String>,
    body: Option<String>,
    #[serde(deserialize_with = "millis")]
    created_at: Millis,
}

impl From<Comment> for repo::Comment {
    fn from(comment: Comment) -> Self {
        Self {
            id: comment.id,
            author: login(comment.user),
            role: comment.author_association.and_then(variant).unwrap_or(Role::None),
            body: comment.body.unwrap_or_default(),
            created_at: comment.created_at,
        }
    }
}

#[derive(Deserialize)]
pub struct Pull {
    number: PullId,
    pub node_id: String,
    html_url: String,
    pub user: Option<User>,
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
        Self {
            number: pull.number,
            url: pull.html_url,
            author: login(pull.user),
            state: if pull.merged_at.is_some() {
                PullState::Merged
            } else {
                variant(pull.state).unwrap_or(PullState::Closed)
            },
            draft: pull.draft,
            head_commit: pull.head.sha,
        }
    }
}

/// The start of a GraphQL list.
#[derive(Deserialize)]
pub struct Nodes<T> {
    nodes: Option<Vec<Option<T>>>,
}

impl<T> Nodes<T> {
    pub fn visible(self) -> impl Iterator<Item = T> {
        self.nodes.into_iter().flatten().flatten()
    }
}

/// A page of a GraphQL list. An entry that the account may not see is null.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Connection<T> {
    pub nodes: Option<Vec<Option<T>>>,
    pub page_info: PageInfo,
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
