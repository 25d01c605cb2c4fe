//! The sample project's CI, its review bot and its maintainer. They follow a script, and run no code.
//!
//! What they do next is read off the stand-in, so a restart repeats nothing.

use std::{
    collections::HashMap,
    fs,
    path::{Path, PathBuf},
    sync::Arc,
    time::{Duration, Instant},
};

use darn_model::{IoContext, Result};
use serde_json::{Value, json};

use super::{
    REPO, clear, git,
    stories::lost_cent::{self, CHANGELOG, GUIDE, OLD_SHARES, SPLIT},
};
use crate::forge::{Forge, NewCheck, NewLineComment, PullRecord};

const LOOK_EVERY: Duration = Duration::from_millis(500);
/// How long they take over each step, at the usual pace.
const DELAY: Duration = Duration::from_secs(6);
const DOCTEST: &str = "python3 -m doctest docs/splitting.md";

pub(super) struct Colleagues {
    pub forge: Arc<Forge>,
    pub scratch: PathBuf,
    pub pace: f32,
}

impl Colleagues {
    pub async fn play(self) {
        // When each state of a pull request next gets a step. A state with no step left has none.
        let mut due: HashMap<(u64, String, bool), Option<Instant>> = HashMap::new();
        let later = || Some(Instant::now() + DELAY.mul_f32(self.pace).max(LOOK_EVERY * 4));
        loop {
            tokio::time::sleep(LOOK_EVERY).await;
            for pull in self.forge.pulls(REPO).into_iter().filter(|pull| pull.open) {
                let due = due.entry((pull.number, pull.head_commit.clone(), pull.draft)).or_insert_with(later);
                if due.is_some_and(|due| due <= Instant::now()) {
                    let more = self.step(&pull).await.inspect_err(|error| eprintln!("{error}"));
                    *due = later().filter(|_| matches!(more, Ok(true)));
                }
            }
        }
    }

    /// Returns whether another step may follow.
    async fn step(&self, pull: &PullRecord) -> Result<bool> {
        let (number, head) = (pull.number, &pull.head_commit);
        let checks = self.get(&format!("commits/{head}/check-runs"))?["check_runs"].take();
        let checks = checks.as_array().map_or(&[][..], Vec::as_slice);
        if checks.is_empty() {
            if pull.title.contains(lost_cent::TITLE) && self.get(&format!("pulls/{number}/comments"))? == json!([]) {
                self.review(pull).await?;
            }
            self.run_ci(head).await;
            return Ok(true);
        }
        let green = checks.iter().all(|check| check["conclusion"] == "success");
        if pull.draft || !green || self.get(&format!("pulls/{number}"))?["mergeable"] == false {
            return Ok(false);
        }
        let reviews = self.get(&format!("pulls/{number}/reviews"))?;
        if reviews.as_array().into_iter().flatten().any(|review| review["state"] == "APPROVED") {
            self.forge.call_as("maintainer", "PUT", &format!("/repos/{REPO}/pulls/{number}/merge"), json!({}))?;
            return Ok(false);
        }
        self.forge.add_review(REPO, number, "maintainer", "APPROVE", "").map(|_| true)
    }

    fn get(&self, path: &str) -> Result<Value> {
        self.forge.call_as("maintainer", "GET", &format!("/repos/{REPO}/{path}"), json!({}))
    }

    /// Empty if the commit lacks the file.
    async fn file(&self, commit: &str, path: &str) -> String {
        git(&self.forge.git_dir(REPO), &["show", &format!("{commit}:{path}")]).await.unwrap_or_default()
    }

    async fn run_ci(&self, head: &str) {
        let outdated =
            self.file(head, SPLIT).await.contains("divmod") && self.file(head, GUIDE).await.contains(OLD_SHARES);
        let failure = format!(
            "##[group]Run {DOCTEST}\n\u{1b}[36;1m{DOCTEST}\u{1b}[0m\n##[endgroup]\nFile \"{GUIDE}\", line 6\n\
             Expected:\n    {OLD_SHARES}\nGot:\n    [3334, 3333, 3333]\n##[error]Process completed with exit code 1."
        );
        for (name, failure) in [("tests", None), ("docs / doctest", outdated.then_some(failure))] {
            let conclusion = Some(if failure.is_some() { "failure" } else { "success" }.to_owned());
            let log = Some(failure.unwrap_or_default());
            self.forge.add_check(
                REPO,
                head,
                NewCheck { name: name.to_owned(), conclusion, log, ..NewCheck::default() },
            );
        }
    }

    async fn review(&self, pull: &PullRecord) -> Result<()> {
        if self.file(&pull.head_commit, CHANGELOG).await.contains(lost_cent::ENTRY) {
            self.add_to_changelog(&self.scratch.join("maintainer")).await?;
        }
        let code = self.file(&pull.head_commit, SPLIT).await;
        for (author, on, body) in lost_cent::REVIEW {
            if let Some((line, _)) = (1..).zip(code.lines()).find(|(_, line)| line.contains(on)) {
                let comment =
                    NewLineComment { path: SPLIT.to_owned(), line, start_line: None, body: (*body).to_owned() };
                self.forge.add_line_comment(REPO, pull.number, author, comment)?;
            }
        }
        Ok(())
    }

    /// Moves `main`, in the very place where the pull request adds its entry.
    async fn add_to_changelog(&self, clone: &Path) -> Result<()> {
        clear(clone)?;
        fs::create_dir_all(clone).or_io("create", clone)?;
        git(clone, &["clone", "--quiet", &self.forge.git_dir(REPO).to_string_lossy(), "."]).await?;
        let path = clone.join(CHANGELOG);
        let text = fs::read_to_string(&path).or_io("read", &path)? + "- The summary lists each month.\n";
        fs::write(&path, text).or_io("write", &path)?;
        let identity = ["-c", "user.name=maintainer", "-c", "user.email=maintainer@example.invalid"];
        git(clone, &[&identity[..], &["commit", "--quiet", "--all", "--message=Note the monthly summary"]].concat())
            .await?;
        git(clone, &["push", "--quiet"]).await?;
        clear(clone)
    }
}
