//! Plays the supervisor's part, with made-up results.

use darn_model::{
    Error, Result,
    effect::{Effect, Notice, Turn},
    fact::{Fact, Product, TurnEnd, Wish},
    proof::{Proof, RedFinding, Reproduction, Split, Verdict},
    repo::{Issue, Project, PullRequest, PullState, RepoInfo, RepoRef},
    run::{AskKind, GitHubTarget, Request, Run, RunKind, RunState, Snapshot, Target},
};

pub const ANALYSIS: &str = r#"{"kind": "bug", "root_cause": "The sum skips the last item.", "files": ["a.py"]}"#;
pub const CLAIM: &str = r#"{"command": "pytest", "tests": ["test_sum"]}"#;
pub const CHANGE: &str = r#"{"title": "Count the last item.", "summary": "The loop now runs to the end."}"#;

pub struct Driver {
    pub run: Run,
    pub notices: Vec<Notice>,
    pub now: i64,
}

fn repo() -> RepoRef {
    RepoRef { host: "example.org".into(), owner: "acme".into(), name: "shop".into() }
}

pub fn target(on_github: bool) -> Target {
    let github = GitHubTarget {
        info: RepoInfo {
            repo: repo(),
            default_branch: "trunk".into(),
            clone_url: "https://example.org/acme/shop.git".into(),
            url: String::new(),
            archived: false,
            can_push: Some(true),
        },
        issue: Issue {
            number: 12,
            title: "Wrong total".into(),
            body: "It is wrong.".into(),
            open: true,
            locked: false,
            author: None,
            assignees: vec![],
            labels: vec![],
            comment_count: 0,
            created_at: 0,
            updated_at: 0,
            url: String::new(),
        },
        comments: vec![],
        open_pulls: vec![],
        login: None,
    };
    Target {
        github: on_github.then_some(github),
        base_commit: "base-commit".into(),
        base_tree: "base-tree".into(),
        base_name: "trunk".into(),
        branch: "fix/issue-12".into(),
        ..Target::default()
    }
}

pub fn pull(state: PullState) -> PullRequest {
    PullRequest { number: 13, url: "url".into(), author: None, state, draft: true, head_commit: "made".into() }
}

pub fn block(json: &str) -> String {
    format!("Done.\n```json\n{json}\n```\n")
}

impl Driver {
    pub fn new(kind: RunKind, issue: Option<u64>) -> Self {
        let project = Project { path: Some("/clone".into()), github: Some(repo()) };
        let request = Request { kind, project, issue, text: "Add a flag".into(), ..Request::default() };
        Self { run: darn_workflow::start("k3f9".into(), request, 0).run, notices: vec![], now: 0 }
    }

    pub fn prepared(kind: RunKind, issue: Option<u64>) -> Self {
        let mut driver = Self::new(kind, issue);
        driver.checked(target(issue.is_some())).end(Product::Prepared { worktree: "/tree".into(), hosts: vec![] });
        driver
    }

    pub fn analysing() -> Self {
        Self::prepared(RunKind::Fix, Some(12))
    }

    pub fn proving() -> Self {
        let mut driver = Self::analysing();
        driver.report(ANALYSIS).report(CLAIM).red(RedFinding::Fails).report(CHANGE);
        driver
    }

    pub fn proven() -> Self {
        let mut driver = Self::proving();
        driver.verdict(Verdict::Proven);
        driver
    }

    pub fn apply(&mut self, fact: Fact) -> Result<()> {
        self.now += 10;
        if let Some(step) = darn_workflow::step(&self.run, fact, self.now)? {
            self.run = step.run;
            self.notices.extend(step.notice);
        }
        Ok(())
    }

    fn finish(&mut self, result: Result<Product>) -> &mut Self {
        self.apply(Fact::Admitted).unwrap();
        self.apply(Fact::Ended { effect: self.run.pending.as_ref().unwrap().id, result }).unwrap();
        self
    }

    pub fn end(&mut self, product: Product) -> &mut Self {
        self.finish(Ok(product))
    }

    pub fn fail(&mut self, code: &str) -> &mut Self {
        self.finish(Err(Error::new(code, "It broke.", "Mend it.")))
    }

    pub fn checked(&mut self, target: Target) -> &mut Self {
        self.end(Product::Checked { target: Box::new(target), warnings: vec![] })
    }

    pub fn turned(&mut self, message: Result<String>, tree: &str) -> &mut Self {
        let snapshot = Snapshot { commit: "snapshot".into(), tree: tree.into() };
        let end = TurnEnd { message, session: None, usage: Default::default(), snapshot, warnings: vec![] };
        self.end(Product::Turned(Box::new(end)))
    }

    pub fn report(&mut self, json: &str) -> &mut Self {
        self.turned(Ok(block(json)), &format!("tree-{}", self.now))
    }

    pub fn red(&mut self, finding: RedFinding) -> &mut Self {
        self.end(Product::Reproduced(Reproduction {
            finding,
            detail: "3 != 6".into(),
            output: "o".into(),
            tail: "t".into(),
        }))
    }

    pub fn verdict(&mut self, verdict: Verdict) -> &mut Self {
        let Effect::Prove { tree, .. } = self.effect().clone() else { panic!("not proving: {:?}", self.effect()) };
        let split = Split {
            base_commit: "base-commit".into(),
            base_tree: "base-tree".into(),
            red_tree: "red".into(),
            green_tree: tree,
            test_files: vec![],
        };
        let command = self.run.claim.as_ref().map(|claim| claim.command.clone());
        let (reasons, tests, steps, warnings) = Default::default();
        let proof = Proof { verdict, reasons, command, tests, suite: None, lint: None, steps, split, warnings };
        self.end(Product::Proved { proof: Box::new(proof), feedback: "test_other broke".into() })
    }

    pub fn wish(&mut self, wish: Wish) -> &mut Self {
        self.apply(Fact::User(wish)).unwrap();
        self
    }

    /// The code of the error, once it is seen that the run is as it was.
    pub fn refused(&mut self, wish: Wish) -> String {
        let before = self.run.clone();
        let error = self.apply(Fact::User(wish)).unwrap_err();
        assert_eq!(self.run, before);
        error.code
    }

    pub fn digest(&self) -> String {
        self.run.proposal.as_ref().unwrap().digest()
    }

    pub fn approve(&mut self) -> &mut Self {
        self.wish(Wish::Approve { digest: self.digest(), force: false })
    }

    pub fn effect(&self) -> &Effect {
        &self.run.pending.as_ref().unwrap().effect
    }

    pub fn turn(&self) -> &Turn {
        let Effect::Turn(turn) = self.effect() else { panic!("not a turn: {:?}", self.effect()) };
        turn
    }

    pub fn asks(&self) -> AskKind {
        assert_eq!(self.run.state, RunState::NeedsYou);
        self.run.ask.as_ref().unwrap().kind
    }
}
