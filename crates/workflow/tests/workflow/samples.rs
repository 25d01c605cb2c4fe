//! Made-up requests, reports and findings.

use darn_model::{
    AgentChoice, Command, Commands, Comment, CommitId, Edits, EffectOutput, ForgeTarget, HookResult, Inspection, Issue,
    IssueContext, IssueId, Permission, Project, Published, PullId, PullRequest, PullState, RepoInfo, RepoRef,
    RepoRules, Request, ReviewScope, RunKind, Secret, Site, Snapshot, Spec, Subject, Target, TaskIssue, TurnEvent,
    Usage,
};
use serde_json::json;

pub const ISSUE: IssueId = IssueId::Number(12);
pub const ANALYSIS: &str = r#"{"kind": "bug", "root_cause": "The sum skips the last item.", "files": ["a.py"]}"#;
pub const CLAIM: &str = r#"{"command": "pytest", "tests": ["test_sum"]}"#;
pub const CHANGE: &str = r#"{"title": "Count the last item.", "summary": "The loop now runs to the end."}"#;
pub const QUESTION: &str = r#"{"question": "Which way?", "options": ["Up", "discard"]}"#;
pub const NO_FINDINGS: &str = r#"{"findings": []}"#;

pub fn repo() -> RepoRef {
    RepoRef { host: "example.org".into(), owner: "acme".into(), name: "shop".into() }
}

/// A fix is for issue 12; the other kinds have no issue.
pub fn request(kind: RunKind) -> Request {
    Request {
        spec: match kind {
            RunKind::Fix => Spec::Fix { issue: Some(ISSUE), afresh: false, no_test_first: false },
            RunKind::Task => Spec::Task(TaskIssue::None),
            RunKind::Review => review_of(Subject::Branch, false),
            RunKind::Verify => Spec::Verify { subject: Subject::Branch, command: None, allow_changed_tests: false },
        },
        project: Project { path: Some("/clone".into()), repo: Some(repo()) },
        text: "Add a flag".into(),
        author: agent("first"),
        ..Request::default()
    }
}

pub fn review_of(subject: Subject, report_only: bool) -> Spec {
    Spec::Review { subject, report_only, confirmed: false }
}

pub fn agent(name: &str) -> AgentChoice {
    AgentChoice { agent: name.into(), model: None }
}

pub fn snapshot(tree: &str) -> Snapshot {
    Snapshot { commit: CommitId::new(format!("commit-of-{tree}")), tree: tree.into() }
}

pub fn target(kind: RunKind) -> Target {
    let forge = ForgeTarget {
        info: RepoInfo {
            repo: repo(),
            default_branch: "trunk".into(),
            clone_url: "https://example.org/acme/shop.git".into(),
            url: String::new(),
            archived: false,
            can_push: Some(true),
        },
        login: Some("contributor".into()),
    };
    let context = IssueContext {
        issue: Issue {
            id: ISSUE,
            title: "Wrong total".into(),
            body: "It is wrong.".into(),
            open: true,
            locked: false,
            author: Some("reporter".into()),
            assignees: vec![],
            labels: vec![],
            milestone: None,
            comment_count: 0,
            created_at: 0,
            updated_at: 0,
            url: String::new(),
        },
        comments: vec![],
        linked: vec![],
        open_pulls: vec![],
        earlier_fixes: vec![],
    };
    let scope = ReviewScope { audit: false, files: vec!["a.py".into()], head: "head-commit".into() };
    Target {
        forge: (kind == RunKind::Fix).then_some(forge),
        issue: (kind == RunKind::Fix).then_some(context),
        start: matches!(kind, RunKind::Review | RunKind::Verify).then(|| snapshot("head-tree")),
        review: (kind == RunKind::Review).then_some(scope),
        branch: "fix/issue-12".into(),
        rules: RepoRules { commands: test_command("pytest"), ..RepoRules::default() },
        ..Target::new(Snapshot { commit: "base-commit".into(), tree: "base-tree".into() }, "trunk".into())
    }
}

pub fn issue(target: &mut Target) -> &mut IssueContext {
    target.issue.as_mut().unwrap()
}

pub fn forge(target: &mut Target) -> &mut ForgeTarget {
    target.forge.as_mut().unwrap()
}

pub fn test_command(command: &str) -> Commands {
    Commands { test: Some(command.into()), ..Commands::default() }
}

pub fn pull(state: PullState) -> PullRequest {
    let author = Some("contributor".into());
    PullRequest { number: PullId(13), url: "url".into(), author, state, draft: true, head_commit: "made".into() }
}

pub fn comment(id: u64, author: Option<&str>, role: &str) -> Comment {
    Comment {
        id,
        author: author.map(Into::into),
        role: serde_json::from_value(role.into()).unwrap(),
        body: format!("Comment {id}."),
        created_at: 0,
    }
}

pub fn worktree() -> EffectOutput {
    EffectOutput::Prepared { worktree: "/tree".into(), hosts: vec![], included: vec![], warnings: vec![] }
}

pub fn landed(pull: Option<PullRequest>) -> EffectOutput {
    EffectOutput::Published(Published { commit: Some("made".into()), pull, ..Published::default() })
}

pub fn commented(id: u64) -> EffectOutput {
    EffectOutput::Published(Published { comment: Some(id), ..Published::default() })
}

pub fn block(json: &str) -> String {
    format!("Done.\n```json\n{json}\n```\n")
}

/// A review's report, from each finding's file, line, score and kind of fix.
pub fn findings(found: &[(&str, u32, u8, &str)]) -> String {
    let finding = |(file, line, score, fix): &(&str, u32, u8, &str)| {
        let title = format!("Fault at {line}");
        json!({"file": file, "line": line, "score": score, "severity": "important", "title": title, "fix": fix})
    };
    json!({"findings": found.iter().map(finding).collect::<Vec<_>>()}).to_string()
}

/// Two files of 30 lines, of which the change touches 10 to 20.
pub fn sites() -> Vec<Site> {
    let site = |file: &str, is_test| Site { file: file.into(), lines: 30, touched: vec![(10, 20)], is_test };
    vec![site("a.py", false), site("test_a.py", true)]
}

pub fn clean() -> Inspection {
    Inspection { files: vec!["a.py".into()], ..Inspection::default() }
}

pub fn with_secret(blob: &str) -> Inspection {
    let secret = Secret { path: "a.py".into(), line: 3, what: "a private key".into(), blob: blob.into() };
    Inspection { secrets: vec![secret], ..clean() }
}

pub fn with_hooks(ok: bool, tree: &str, message: &str) -> Inspection {
    let hooks = HookResult { ok, tail: "lint says no".into(), tree: tree.into(), message: message.into() };
    Inspection { hooks: Some(hooks), ..clean() }
}

pub fn asks_to_run(id: &str, command: &str) -> TurnEvent {
    TurnEvent::Asks(Permission { id: id.into(), command: command.into() })
}

pub fn usage(tokens: u64, cost: f64) -> Usage {
    Usage { input_tokens: tokens, output_tokens: 0, cost_usd: Some(cost) }
}

pub fn new_body(body: &str) -> Command {
    Command::Edit(Edits { body: Some(body.into()), ..Edits::default() })
}

pub fn handoff() -> Command {
    Command::Handoff(agent("second"))
}
