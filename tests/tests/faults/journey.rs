//! A whole fix and one follow-up round, by a user who tries again whenever something goes wrong.

use std::{
    collections::BTreeSet,
    fs, thread,
    time::{Duration, Instant},
};

use darn_demo::forge::NewLineComment;
use darn_tests::{Agent, Repo, Text, World, files_holding, until};
use serde_json::{Value, json};

const SORT: &str = r#"id=$(printf %s "$PROMPT" | sed -n 's/.*Comment id \([0-9]*\),.*/\1/p' | tail -n 1)
report "{\"items\": [{\"id\": $id, \"kind\": \"change\", \"reply\": \"Added the note.\"}]}""#;
const PATIENCE: Duration = Duration::from_secs(600);

/// Its agent does the same however often a turn is begun.
pub fn world() -> World {
    let world = World::new();
    let note = json!({"title": "Add a note", "summary": "As asked."});
    let agent = Agent::fixer().before("analyse", "echo KEPT-THROUGHOUT >.env").script("triage", SORT);
    world.agent("mine", agent.on("repair", "echo Fractions stay. >NOTE.txt", note));
    world.set_var("DARN_POLL", "1h");
    world
}

pub struct Journey<'a> {
    world: &'a World,
    repo: Repo<'a>,
    /// The codes of the errors that the user has met.
    pub errors: BTreeSet<String>,
}

impl<'a> Journey<'a> {
    /// `next_leg` is called whenever the user, or the maintainer, has done something new.
    pub fn take(world: &'a World, next_leg: impl Fn()) -> Self {
        let mut journey = Self { world, repo: world.sample(), errors: BTreeSet::new() };
        journey.go_until(|run| run["ask"]["kind"] == "approval");
        next_leg();
        journey.go_until(|run| run["state"] == "in_review");
        let comment = NewLineComment { path: "stats.py".into(), line: 2, start_line: None, body: "Add a note.".into() };
        world.forge.add_line_comment(&journey.repo.name, 2, "maintainer", comment).unwrap();
        next_leg();
        journey.go_until(|run| run["ask"]["kind"] == "approval");
        next_leg();
        journey.go_until(|run| run["state"] == "in_review");
        journey.assert_each_thing_once();
        journey.api("PATCH", "/pulls/2", json!({"state": "closed"}));
        next_leg();
        journey.go_until(|run| run["state"] == "done" && run["discarded"] == true);
        journey.assert_nothing_lost_or_left();
        journey
    }

    fn api(&self, method: &str, path: &str, body: Value) -> Value {
        self.world.forge.call_as("maintainer", method, &format!("/repos/{}{path}", self.repo.name), body).unwrap()
    }

    /// `None` if the command fails.
    fn darn(&mut self, args: &[&str]) -> Option<Value> {
        let output = self.repo.darn(&[args, &["--json"]].concat()).output();
        let printed: Value = serde_json::from_slice(&output.stdout).unwrap();
        if !output.status.success() {
            self.errors.insert(printed["error"]["code"].text().to_owned());
        }
        output.status.success().then_some(printed)
    }

    fn go_until(&mut self, arrived: impl Fn(&Value) -> bool) {
        let start = Instant::now();
        loop {
            assert!(start.elapsed() < PATIENCE, "the run gets no further, after {:?}", self.errors);
            let Some(runs) = self.darn(&["list"]) else { continue };
            let run = match runs.items() {
                [] => &Value::Null,
                [run] if arrived(run) => return,
                [run] => run,
                many => panic!("{} runs", many.len()),
            };
            self.errors.extend(run["error"]["code"].as_str().map(str::to_owned));
            let id = run["id"].as_str().unwrap_or_default();
            let _ = match run["state"].as_str() {
                None => self.darn(&["fix", "1"]),
                Some("needs_you") if run["ask"]["kind"] == "approval" => {
                    self.darn(&["approve", id, "--digest", run["proposal"]["digest"].text()])
                }
                Some("failed") => self.darn(&["retry", id]),
                Some("queued") if !run["resumes_at"].is_null() => self.darn(&["retry", id]),
                Some("in_review") => self.darn(&["sync", id]),
                Some("queued" | "working" | "done") => None,
                _ => panic!("the run has gone astray: {}, {}", run["state"], run["ask"]),
            };
            thread::sleep(Duration::from_millis(100));
        }
    }

    fn assert_each_thing_once(&self) {
        let git = |args: &[&str]| self.repo.remote_git(args);
        assert_eq!(
            git(&["for-each-ref", "--format=%(refname)", "refs/heads"]),
            "refs/heads/fix/issue-1\nrefs/heads/main"
        );
        assert_eq!(self.repo.pulls().len(), 1);
        assert_eq!(git(&["rev-list", "--count", "main..fix/issue-1"]), "2");
        assert_eq!(git(&["diff", "--name-only", "main", "fix/issue-1"]), "NOTE.txt\nstats.py\ntests/test_fraction.py");
        assert!(git(&["show", "fix/issue-1:stats.py"]).contains(") / len"));
        let own = |kind: &str| {
            let comments = self.api("GET", &format!("/{kind}/2/comments"), json!({}));
            comments.items().iter().filter(|comment| comment["user"]["login"] == "contributor").count()
        };
        assert_eq!((own("issues"), own("pulls")), (1, 1), "the decision log, and one reply");
    }

    fn assert_nothing_lost_or_left(&self) {
        let kept = files_holding(&self.world.path("darn/runs"), "KEPT-THROUGHOUT");
        assert!(kept.iter().any(|file| file.ends_with("kept/.env")), "{kept:?}");
        assert!(!self.errors.contains("internal"), "{:?}", self.errors);
        let folder = self.world.path("darn").display().to_string();
        let is_ours = |process: fs::DirEntry| {
            String::from_utf8_lossy(&fs::read(process.path().join("cmdline")).unwrap_or_default()).contains(&folder)
        };
        until("no sandbox or git is left", || !fs::read_dir("/proc").unwrap().flatten().any(is_ours));
    }
}
