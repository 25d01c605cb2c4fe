//! Repositories and issues.

use darn_protocol::{FoundIssue, IssueDetail, PreferencesView, RepoView};

use super::{bullets, clip, facts, headed, indent, one_line, quote, section, table, warnings, when};

const DELETED_ACCOUNT: &str = "a deleted account";

/// A command to run next, with the `--repo` that this one was given.
pub fn in_repo(command: &str, repo: Option<&str>) -> String {
    repo.map_or_else(|| command.to_owned(), |repo| format!("{command} --repo {}", quote(repo)))
}

pub fn added(repo: &RepoView) -> String {
    let place = if repo.host.is_some() { "" } else { " It is not on GitHub, so it has no issues." };
    format!("Added {}.{place}\n\nNext: {}", one_line(&repo.name), next(repo))
}

pub fn cloned(repo: &RepoView) -> String {
    let place = one_line(&format!("{} is in {}", repo.name, repo.path.as_deref().unwrap_or_default()));
    format!("{place}\n\nNext: {}", next(repo))
}

pub fn preferences(view: &PreferencesView, repo: Option<&str>) -> String {
    let chosen = &view.preferences;
    let or_default = |value: &Option<String>| match value.as_deref() {
        None => Some("(default)".to_owned()),
        Some("") => Some("(turned off)".to_owned()),
        Some(_) => value.clone(),
    };
    let given = if chosen.registry_credentials { "given to set-up" } else { "kept out" };
    let strangers = if chosen.sign_in_on_strangers { "may use an agent's sign-in" } else { "needs an API key" };
    let policy = chosen.follow_up;
    let standing = match [
        policy.rerun_flaky.then_some("rerun a flaky job"),
        policy.push_ci_repairs.then_some("push a proven CI repair"),
    ] {
        [None, None] => "none".to_owned(),
        kinds => format!(
            "{}; at most {} rounds of a pull request",
            kinds.into_iter().flatten().collect::<Vec<_>>().join(", "),
            policy.max_rounds
        ),
    };
    let rows = facts([
        ("Agent", or_default(&chosen.agent)),
        ("Model", or_default(&chosen.model)),
        ("Set-up", or_default(&chosen.commands.setup)),
        ("Build", or_default(&chosen.commands.build)),
        ("Test", or_default(&chosen.commands.test)),
        ("Lint", or_default(&chosen.commands.lint)),
        ("Allowed hosts", Some(chosen.allow_hosts.join(", "))),
        ("Registry credentials", Some(given.to_owned())),
        ("A stranger's code", Some(strangers.to_owned())),
        ("Conflicts", Some(if policy.rebase { "rebase" } else { "merge the base" }.to_owned())),
        ("Standing permission", Some(standing)),
    ]);
    let found = section("Registry credentials on this machine", &bullets(&view.credentials_found));
    let uses = view
        .permission_uses
        .iter()
        .map(|listed| [listed.run.to_string(), when(listed.used.at), listed.used.actions.join(" ")]);
    let found = found
        + &section("Your notes for its agents", &view.notes)
        + &section("Sent on your standing permission", &table(uses));
    format!("{rows}{found}\nNext: {}", in_repo("darn issues", repo))
}

pub fn removed(repo: &RepoView) -> String {
    format!("Removed {}. Its runs and its clone stay.\n\nNext: darn repo list", one_line(&repo.name))
}

pub fn list(repos: &[RepoView]) -> String {
    let Some(first) = repos.first() else {
        return "There are no repositories.\n\nNext: darn repo add FOLDER".to_owned();
    };
    let row = |repo: &RepoView| {
        let issues = match (&repo.host, repo.synced_at) {
            (None, _) => "not on GitHub".to_owned(),
            (_, None) => "not fetched".to_owned(),
            _ => repo.open_issues.to_string(),
        };
        [repo.name.clone(), repo.host.clone().unwrap_or_default(), issues, repo.path.clone().unwrap_or_default()]
    };
    let mut text = headed(["REPOSITORY", "HOST", "OPEN ISSUES", "CLONE"], repos.iter().map(row));
    for (repo, error) in repos.iter().filter_map(|repo| Some((repo, repo.sync_error.as_ref()?))) {
        text += &section(&format!("The issues of {} could not be fetched", one_line(&repo.name)), &error.to_string());
    }
    format!("{text}\nNext: {}", next(first))
}

fn next(repo: &RepoView) -> String {
    in_repo(if repo.host.is_some() { "darn issues" } else { "darn fix --text TEXT" }, Some(&repo.id))
}

pub fn issues(issues: &[FoundIssue], everywhere: bool, repo: Option<&str>) -> String {
    let Some(first) = issues.first() else {
        return format!("No open issue was found.\n\nNext: {}", in_repo("darn issues --sync", repo));
    };
    let row = |FoundIssue { summary: issue, repo_name, .. }: &FoundIssue| {
        let place = if everywhere { repo_name.as_str() } else { "" };
        let (labels, comments) = (clip(&issue.labels.join(", "), 30), issue.comment_count.to_string());
        [format!("{place}#{}", issue.number), clip(&issue.title, 70), labels, comments]
    };
    let rows = headed(["ISSUE", "TITLE", "LABELS", "COMMENTS"], issues.iter().map(row));
    let repo = if everywhere { Some(first.repo_name.as_str()) } else { repo };
    format!("{rows}\nNext: {}", in_repo(&format!("darn issue {}", first.summary.number), repo))
}

pub fn issue(detail: &IssueDetail, repo: Option<&str>) -> String {
    let issue = &detail.issue;
    let state = if issue.open { "Open" } else { "Closed" };
    let mut about = format!("{state}, by {}.", issue.author.as_deref().unwrap_or(DELETED_ACCOUNT));
    for (name, values) in [("Labels", &issue.labels), ("Assigned to", &issue.assignees)] {
        if !values.is_empty() {
            about += &format!(" {name}: {}.", values.join(", "));
        }
    }
    let (title, url) = (one_line(&issue.title), one_line(&issue.url));
    let mut text = format!("#{} {title}\n{}\n{url}\n\n{}", issue.id, one_line(&about), indent(&issue.body, 2));
    for comment in &detail.comments {
        let author = comment.author.as_deref().unwrap_or(DELETED_ACCOUNT);
        text += &section(&one_line(&format!("Comment by {author} (role: {})", comment.role)), &comment.body);
    }
    text += &warnings(&detail.warnings);
    text.extend(detail.stale.iter().map(|error| section("This is the cached copy", &error.to_string())));
    let next = if issue.open { format!("darn fix {}", issue.id) } else { "darn issues".to_owned() };
    format!("{text}\nNext: {}", in_repo(&next, repo))
}
