//! An open pull request, and the people and programs around it.

use darn_demo::forge::{NewCheck, NewLineComment, PullRecord};
use darn_tests::{Agent, Repo, Run, Text, World, sample, write};
use serde_json::{Value, json};

pub const CHANGELOG: (&str, &str) = ("CHANGELOG.md", "# Changes\n\n- The first release.\n");
pub const GUIDE: (&str, &str) = ("guide.txt", ">>> from stats import mean\n>>> mean([2, 4])\n3\n");
pub const DOCTEST: &str = "python3 -m doctest guide.txt";

/// Sorts each comment by a word in it.
const TRIAGE: &str = r#"printf %s "$PROMPT" | python3 -c '
import json, re, sys
items = []
for id, text in re.findall(r"Comment id (\d+), .*?```+data\n(.*?)\n```+\n\n", sys.stdin.read(), re.S):
    text = text.split("The new comment:")[-1]
    kind = "disagreement" if "ound" in text else "question" if "?" in text else "change"
    items.append({"id": int(id), "kind": kind, "reply": "Callers can round." if kind == "disagreement" else "Noted.",
                  "lesson": "Give every function a docstring." if "docstring" in text else None})
print("```json\n" + json.dumps({"items": items}) + "\n```")'"#;

const REPAIR: &str = r#"
if asked 'conflict with the base branch'; then sed -i '/^[<=>]\{7\}/d' CHANGELOG.md; title='Keep both entries'
elif asked 'has failed in CI'; then sed -i 's/^3$/3.0/' guide.txt; title='Show the fraction in the guide'
elif asked 'user has now decided'; then printf '\n\ndef rounded(numbers):\n    return round(mean(numbers))\n' >>stats.py; title='Add a rounded mean'
else echo "Note $TURN." >>"note-$TURN.txt"; title="Add note $TURN"; fi
report "{\"title\": \"$title\", \"summary\": \"As asked.\"}""#;

pub fn agent() -> Agent {
    let fix = format!("{}\necho '- Keep the fraction.' >>CHANGELOG.md", sample::FIX);
    Agent::fixer().on("fix", &fix, sample::change()).script("triage", TRIAGE).script("repair", REPAIR)
}

pub fn world() -> World {
    let world = World::new();
    world.agent("mine", agent());
    // Only `darn sync` asks GitHub, unless a test says otherwise.
    world.set_var("DARN_POLL", "1h");
    world
}

pub fn project(world: &World) -> Repo<'_> {
    let repo = world.repo("stats", &[sample::FILES, &[CHANGELOG, GUIDE]].concat());
    repo.issue(sample::TITLE, sample::BODY);
    repo
}

pub struct Scene<'a> {
    pub world: &'a World,
    pub repo: Repo<'a>,
    /// As it was when the pull request opened.
    pub run: Run,
}

impl<'a> Scene<'a> {
    /// Darn fixes issue 1, and opens pull request 2.
    pub fn open(world: &'a World) -> Self {
        Self::of(world, project(world))
    }

    pub fn of(world: &'a World, repo: Repo<'a>) -> Self {
        let run = world.approve(&repo.settle(&["fix", "1", "--no-review"]).offers("proven")).is("in_review");
        Self { world, repo, run }
    }

    pub fn pull(&self) -> PullRecord {
        self.repo.pulls().remove(0)
    }

    #[track_caller]
    pub fn sync(&self) -> Run {
        self.world.settle(&["sync", self.run.id()])
    }

    /// `darn WORDS RUN REST`, then waits.
    #[track_caller]
    pub fn darn(&self, words: &[&str], rest: &[&str]) -> Run {
        self.world.settle(&[words, &[self.run.id()], rest].concat())
    }

    #[track_caller]
    pub fn api(&self, login: &'static str, method: &str, path: &str, body: Value) -> Value {
        self.world.forge.call_as(login, method, &format!("/repos/{}{path}", self.repo.name), body).unwrap()
    }

    /// A job of GitHub Actions on the head, whose one step ran `command`.
    pub fn job(&self, name: &str, conclusion: &str, command: &str, printed: &str) {
        let log = format!(
            "##[group]Run {command}\n\u{1b}[36;1m{command}\u{1b}[0m\n##[endgroup]\n{printed}\n##[error]Exit code 1."
        );
        let check =
            NewCheck { name: name.into(), conclusion: Some(conclusion.into()), log: Some(log), ..NewCheck::default() };
        self.world.forge.add_check(&self.repo.name, &self.pull().head_commit, check);
    }

    pub fn comment(&self, author: &'static str, path: &str, line: u64, body: &str) -> u64 {
        let comment = NewLineComment { path: path.into(), line, start_line: None, body: body.into() };
        self.world.forge.add_line_comment(&self.repo.name, self.pull().number, author, comment).unwrap()
    }

    /// Everything that was written on the pull request in the name of its author.
    pub fn replies(&self) -> Vec<String> {
        let pull = self.pull();
        let lists = ["issues", "pulls"]
            .map(|kind| self.api("maintainer", "GET", &format!("/{kind}/{}/comments", pull.number), json!({})));
        let own = lists.iter().flat_map(Text::items).filter(|comment| comment["user"]["login"] == *pull.author);
        own.map(|comment| comment["body"].text().to_owned()).collect()
    }

    /// A colleague's commit on a branch of `repo`, pushed with the maintainer's token. Returns its id.
    pub fn push(&self, repo: &str, branch: &str, file: &str, added: &str) -> String {
        let (world, dir) = (self.world, self.world.path("colleague"));
        let url = format!("http://maintainer:{}@{}/{repo}.git", world.forge.reviewer_token(), world.forge.host());
        let _ = std::fs::remove_dir_all(&dir);
        world.git(&world.path(""), &["clone", "--quiet", "--branch", branch, &url, "colleague"]);
        write(dir.join(file), &(std::fs::read_to_string(dir.join(file)).unwrap_or_default() + added));
        world.git(&dir, &["add", "--all"]);
        world.git(
            &dir,
            &["commit", "--quiet", "--author=Colleague <colleague@example.invalid>", "-m", &format!("Add to {file}")],
        );
        world.git(&dir, &["push", "--quiet"]);
        world.git(&dir, &["rev-parse", "HEAD"])
    }

    /// Runs git where the pull request's branch is.
    #[track_caller]
    pub fn git(&self, args: &[&str]) -> String {
        self.world.git(&self.world.forge.git_dir(&self.pull().head_repo), args)
    }

    /// A file on the pull request's branch.
    pub fn file(&self, path: &str) -> String {
        self.git(&["show", &format!("{}:{path}", self.pull().head)])
    }
}

pub fn items(run: &Run) -> &[Value] {
    run["follow_up"]["round"]["items"].items()
}

pub fn sorts(run: &Run) -> Vec<&str> {
    items(run).iter().map(|item| item["sort"].as_str().unwrap_or_else(|| item["source"]["kind"].text())).collect()
}

pub fn actions(run: &Run) -> Vec<&str> {
    run["proposal"]["actions"].items().iter().map(Text::text).collect()
}
