//! The stand-in's records as GitHub's JSON.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::forge::data::{Comment, Issue, LineComment, Pull, Repo, Review, Status};

/// Links that the schema demands. Most lead to routes that the stand-in does not serve.
const USER_LINKS: &str = "events followers following gists received_events repos starred subscriptions organizations";
const REPO_LINKS: &str = "archive assignees blobs branches collaborators comments commits compare contents \
    contributors deployments downloads events forks git_commits git_refs git_tags hooks issue_comment issue_events \
    issues keys labels languages merges milestones notifications pulls releases stargazers statuses subscribers \
    subscription tags teams trees";
const REPO_FLAGS_OFF: &str =
    "disabled has_downloads has_projects has_wiki has_pages has_discussions allow_rebase_merge";
const REPO_COUNTS: &str =
    "forks forks_count size stargazers_count watchers watchers_count network_count subscribers_count";

/// Adds the fields of `more` to `object`.
pub fn join(mut object: Value, more: Value) -> Value {
    if let (Some(fields), Value::Object(more)) = (object.as_object_mut(), more) {
        fields.extend(more);
    }
    object
}

pub fn links(names: &str, under: &str) -> Value {
    names.split(' ').map(|name| (format!("{name}_url"), format!("{under}/{name}"))).collect()
}

fn each(names: &str, value: Value) -> Value {
    names.split(' ').map(|name| (name, value.clone())).collect()
}

pub fn time(seconds: i64) -> String {
    jiff::Timestamp::from_second(seconds).unwrap_or_default().to_string()
}

fn id_of(name: &str) -> u64 {
    Sha256::digest(name).iter().take(4).fold(0, |id, byte| id << 8 | u64::from(*byte))
}

pub fn encode(name: &str) -> String {
    url::form_urlencoded::byte_serialize(name.as_bytes()).collect::<String>().replace('+', "%20")
}

fn user(host: &str, login: &str) -> Value {
    if login.is_empty() {
        return Value::Null;
    }
    let (id, url) = (id_of(login), format!("http://{host}/api/v3/users/{}", encode(login)));
    let fields = json!({
        "login": login,
        "id": id,
        "node_id": format!("U_{id}"),
        "type": if login.ends_with("[bot]") { "Bot" } else { "User" },
        "site_admin": false,
        "gravatar_id": "",
        "avatar_url": format!("http://{host}/avatars/{id}"),
        "html_url": format!("http://{host}/{}", encode(login)),
        "url": url,
    });
    join(fields, links(USER_LINKS, &url))
}

pub fn profile(host: &str, login: &str) -> Value {
    [
        each("name company blog location email hireable bio", Value::Null),
        each("public_repos public_gists followers following", json!(0)),
        each("created_at updated_at", json!(time(0))),
    ]
    .into_iter()
    .fold(user(host, login), join)
}

pub struct View<'a> {
    pub host: &'a str,
    pub repo: &'a Repo,
}

impl View<'_> {
    pub fn api(&self, path: &str) -> String {
        format!("http://{}/api/v3/repos/{}{path}", self.host, self.repo.full_name)
    }

    pub fn web(&self, path: &str) -> String {
        format!("http://{}/{}{path}", self.host, self.repo.full_name)
    }

    pub fn page_of(&self, issue: &Issue) -> String {
        self.web(&format!("/{}/{}", if issue.pull.is_some() { "pull" } else { "issues" }, issue.number))
    }

    pub fn user(&self, login: &str) -> Value {
        user(self.host, login)
    }

    fn role(&self, login: &str) -> &str {
        match self.repo.roles.get(login) {
            Some(role) => role,
            _ if login == self.repo.owner() => "OWNER",
            _ if self.repo.can_push(login) => "COLLABORATOR",
            _ => "NONE",
        }
    }

    pub fn repository(&self) -> Value {
        let repo = self.repo;
        let fields = json!({
            "id": repo.id,
            "node_id": format!("R_{}", repo.id),
            "name": repo.name(),
            "full_name": repo.full_name,
            "owner": self.user(repo.owner()),
            "fork": repo.network.is_some(),
            "allow_forking": !repo.settings.no_forks,
            "private": repo.settings.private,
            "archived": repo.settings.archived,
            "default_branch": repo.default_branch,
            "url": self.api(""),
            "html_url": self.web(""),
            "svn_url": self.web(""),
            "clone_url": self.web(".git"),
            "git_url": format!("git://{}/{}.git", self.host, repo.full_name),
            "ssh_url": format!("ssh://git@{}/{}.git", self.host, repo.full_name),
        });
        [
            links(REPO_LINKS, &self.api("")),
            each(REPO_FLAGS_OFF, json!(false)),
            each(REPO_COUNTS, json!(0)),
            each("has_issues allow_merge_commit allow_squash_merge", json!(true)),
            each("description homepage language mirror_url license", Value::Null),
            each("created_at updated_at pushed_at", json!(time(repo.created_at))),
            each("open_issues open_issues_count", json!(repo.issues.iter().filter(|issue| issue.is_open()).count())),
        ]
        .into_iter()
        .fold(fields, join)
    }

    pub fn repository_for(&self, user: Option<&str>) -> Value {
        let rights = |user| json!({"permissions": {"admin": false, "push": self.repo.can_push(user), "pull": true}});
        join(self.repository(), user.map(rights).unwrap_or_default())
    }

    fn label(&self, name: &str) -> Value {
        let id = id_of(name);
        json!({
            "id": id,
            "node_id": format!("LA_{id}"),
            "url": self.api(&format!("/labels/{}", encode(name))),
            "name": name,
            "description": "",
            "color": format!("{:06x}", id & 0xff_ffff),
            "default": false,
            "archived_at": null,
            "archived_by": null,
        })
    }

    fn milestone(&self, title: &str, issue: &Issue) -> Value {
        let id = id_of(title);
        let url = self.api(&format!("/milestones/{id}"));
        json!({
            "id": id,
            "node_id": format!("MI_{id}"),
            "number": id,
            "url": url,
            "html_url": url,
            "labels_url": format!("{url}/labels"),
            "state": "open",
            "title": title,
            "description": null,
            "creator": null,
            "open_issues": 1,
            "closed_issues": 0,
            "created_at": time(issue.created_at),
            "updated_at": time(issue.updated_at),
            "closed_at": null,
            "due_on": null,
        })
    }

    /// What an issue and a pull request have in common.
    fn thread(&self, issue: &Issue) -> Value {
        json!({
            "id": issue.id,
            "node_id": format!("{}_{}", if issue.pull.is_some() { "PR" } else { "I" }, issue.id),
            "number": issue.number,
            "title": issue.title,
            "body": Some(&issue.body).filter(|body| !body.is_empty()),
            "state": issue.state(),
            "locked": issue.locked,
            "user": self.user(&issue.author),
            "author_association": self.role(&issue.author),
            "labels": issue.labels.iter().map(|name| self.label(name)).collect::<Value>(),
            "assignee": issue.assignees.first().map(|login| self.user(login)),
            "assignees": issue.assignees.iter().map(|login| self.user(login)).collect::<Value>(),
            "milestone": issue.milestone.as_deref().map(|title| self.milestone(title, issue)),
            "created_at": time(issue.created_at),
            "updated_at": time(issue.updated_at),
            "closed_at": issue.closed_at.map(time),
            "html_url": self.page_of(issue),
            "comments_url": self.api(&format!("/issues/{}/comments", issue.number)),
        })
    }

    fn pull_links(&self, issue: &Issue, pull: &Pull) -> Value {
        let page = self.page_of(issue);
        json!({
            "url": self.api(&format!("/pulls/{}", issue.number)),
            "html_url": page,
            "diff_url": format!("{page}.diff"),
            "patch_url": format!("{page}.patch"),
            "merged_at": pull.merge.as_ref().and(issue.closed_at).map(time),
        })
    }

    pub fn issue(&self, issue: &Issue) -> Value {
        let url = self.api(&format!("/issues/{}", issue.number));
        let fields = json!({"url": url, "repository_url": self.api(""), "comments": issue.comments.len()});
        let as_pull = |pull: &Pull| json!({"draft": pull.draft, "pull_request": self.pull_links(issue, pull)});
        [fields, links("events labels", &url), issue.pull.as_ref().map(as_pull).unwrap_or_default()]
            .into_iter()
            .fold(self.thread(issue), join)
    }

    pub fn pull(&self, issue: &Issue, pull: &Pull) -> Value {
        let (number, fork) = (issue.number, self.repo.fork_of(pull).map(|fork| fork.outline(self.repo)));
        let end = |repo: &Repo, branch: &str, commit: &str| {
            let (owner, repo) = (repo.owner(), View { host: self.host, repo }.repository());
            let label = format!("{owner}:{branch}");
            json!({"label": label, "ref": branch, "sha": commit, "user": self.user(owner), "repo": repo})
        };
        let mut fields = json!({
            "head": end(fork.as_ref().unwrap_or(self.repo), &pull.head, &pull.head_commit),
            "base": end(self.repo, &pull.base, &pull.base_commit),
            "requested_reviewers": pull.requested_reviewers.iter().map(|login| self.user(login)).collect::<Value>(),
            "draft": pull.draft,
            "auto_merge": null,
            "merge_commit_sha": pull.merge.as_ref().map(|merge| &merge.commit),
            "_links": {"html": {"href": self.page_of(issue)}, "self": {"href": self.api(&format!("/pulls/{number}"))}},
        });
        for (name, path) in [
            ("issue", format!("/issues/{number}")),
            ("comments", format!("/issues/{number}/comments")),
            ("commits", format!("/pulls/{number}/commits")),
            ("review_comments", format!("/pulls/{number}/comments")),
            ("review_comment", "/pulls/comments{/number}".to_owned()),
            ("statuses", format!("/statuses/{}", pull.head_commit)),
        ] {
            fields[format!("{name}_url")] = json!(self.api(&path));
            fields["_links"][name] = json!({"href": self.api(&path)});
        }
        [fields, self.pull_links(issue, pull)].into_iter().fold(self.thread(issue), join)
    }

    /// What every kind of comment has.
    fn remark(&self, kind: &str, comment: &Comment) -> Value {
        json!({
            "id": comment.id,
            "node_id": format!("{kind}_{}", comment.id),
            "user": self.user(&comment.author),
            "author_association": self.role(&comment.author),
            "body": comment.body,
        })
    }

    pub fn comment(&self, issue: &Issue, comment: &Comment) -> Value {
        let fields = json!({
            "url": self.api(&format!("/issues/comments/{}", comment.id)),
            "html_url": format!("{}#issuecomment-{}", self.page_of(issue), comment.id),
            "issue_url": self.api(&format!("/issues/{}", issue.number)),
            "created_at": time(comment.created_at),
            "updated_at": time(comment.updated_at()),
        });
        join(self.remark("IC", comment), fields)
    }

    fn on_pull(&self, number: u64, anchor: &str) -> Value {
        let (page, pull) = (self.web(&format!("/pull/{number}#{anchor}")), self.api(&format!("/pulls/{number}")));
        json!({
            "html_url": page,
            "pull_request_url": pull,
            "_links": {"html": {"href": page}, "pull_request": {"href": pull}},
        })
    }

    pub fn review(&self, number: u64, review: &Review) -> Value {
        let mut fields = json!({"state": review.state, "commit_id": review.commit});
        if review.state != "PENDING" {
            fields["submitted_at"] = json!(time(review.comment.created_at));
        }
        let place = self.on_pull(number, &format!("pullrequestreview-{}", review.comment.id));
        [fields, place].into_iter().fold(self.remark("PRR", &review.comment), join)
    }

    pub fn line_comment(&self, number: u64, line: &LineComment) -> Value {
        let url = self.api(&format!("/pulls/comments/{}", line.comment.id));
        let mut place = self.on_pull(number, &format!("discussion_r{}", line.comment.id));
        place["_links"]["self"] = json!({"href": url});
        let (commit, shift) = line.moved.clone().unwrap_or((line.commit.clone(), 0));
        let moved = |number: u64| number.checked_add_signed(shift).filter(|_| !line.outdated);
        let fields = json!({
            "commit_id": commit,
            "original_commit_id": line.commit,
            "original_line": line.line,
            "start_line": line.start_line.and_then(moved),
            "original_start_line": line.start_line,
            "url": url,
            "pull_request_review_id": line.review,
            "path": line.path,
            "side": line.side,
            "diff_hunk": line.hunk,
        });
        [
            fields,
            place,
            moved(line.line).map(|number| json!({"line": number})).unwrap_or_default(),
            each("position original_position", json!(line.position)),
            each("created_at updated_at", json!(time(line.comment.created_at))),
            line.reply_to.map(|id| json!({"in_reply_to_id": id})).unwrap_or_default(),
        ]
        .into_iter()
        .fold(self.remark("PRRC", &line.comment), join)
    }

    pub fn status(&self, status: &Status) -> Value {
        json!({
            "id": status.id,
            "node_id": format!("SC_{}", status.id),
            "url": self.api(&format!("/statuses/{}", status.commit)),
            "avatar_url": null,
            "state": status.state,
            "context": status.context,
            "description": status.description,
            "target_url": status.target_url,
            "creator": self.user(&status.author),
            "created_at": time(status.created_at),
            "updated_at": time(status.created_at),
        })
    }
}
