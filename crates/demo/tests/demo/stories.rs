//! Each story does what it tells, under real Python.

use std::{fs, process::Command};

use darn_demo::tour::{agent_turn, write_sample};
use serde_json::Value;
use tempfile::TempDir;

const SUITE: &str = "python3 -m unittest discover";

struct Run {
    title: &'static str,
    repo: TempDir,
    home: TempDir,
    words: String,
}

impl Run {
    fn new(title: &'static str) -> Self {
        let repo = TempDir::new().unwrap();
        write_sample(repo.path()).unwrap();
        Self { title, repo, home: TempDir::new().unwrap(), words: String::new() }
    }

    fn reply(&mut self, words: &str) {
        self.words += &format!("```text\n{words}\n```\n\n");
    }

    /// Plays the turn twice, as after a crash, and returns its report.
    fn turn(&self, stage: &str) -> Value {
        let prompt = format!("```data\nTitle: {}\n```\n\n{}Darn stage: {stage}\n", self.title, self.words);
        let [first, second] = [(); 2].map(|()| {
            let mut out = Vec::new();
            agent_turn(stage, &prompt, self.repo.path(), self.home.path(), 0.0, &mut out).unwrap();
            let message = String::from_utf8(out).unwrap();
            let report = message.rsplit_once("```json\n").unwrap().1.trim_end().strip_suffix("```").unwrap();
            (serde_json::from_str::<Value>(report).unwrap(), self.files())
        });
        assert_eq!(first, second);
        first.0
    }

    fn files(&self) -> String {
        self.sh("grep -r '' . | sort").1
    }

    fn sh(&self, command: &str) -> (bool, String) {
        let mut sh = Command::new("sh");
        sh.args(["-c", command]).current_dir(&self.repo).env("PYTHONDONTWRITEBYTECODE", "1");
        let output = sh.output().unwrap();
        (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    }

    fn passes(&self, command: &str) {
        let (ok, output) = self.sh(command);
        assert!(ok && output.contains("\nOK") && !output.contains("Ran 0"), "{output}");
    }

    /// Returns the command of a new test that fails with `symptom`.
    fn reproduce(&self, symptom: &str) -> String {
        let before = self.files();
        assert_eq!(self.turn("analyse")["kind"], "bug");
        assert_eq!(self.files(), before);
        let report = self.turn("reproduce");
        let command = report["command"].as_str().unwrap();
        let (ok, output) = self.sh(command);
        assert!(!ok && output.contains(symptom) && output.contains(report["tests"][0].as_str().unwrap()), "{output}");
        command.to_owned()
    }
}

#[test]
fn the_plain_fixes_turn_their_tests_green() {
    for (title, symptom) in [
        ("Splitting a bill three ways loses a cent", "9999 != 10000"),
        ("Negative amounts are printed wrong", "'-313.80' != '-312.20'"),
        ("KeyError when importing a statement saved from Excel", "KeyError: 'date'"),
    ] {
        let run = Run::new(title);
        let command = run.reproduce(symptom);
        assert!(run.turn("fix")["title"].is_string());
        run.passes(&command);
        run.passes(SUITE);
    }
}

#[test]
fn the_wrong_fix_breaks_an_old_test_until_it_is_repaired() {
    let mut run = Run::new("Monthly payments on the 31st crash in February");
    run.passes(SUITE);
    let command = run.reproduce("ValueError");
    run.turn("fix");
    run.passes(&command);
    let (ok, output) = run.sh(SUITE);
    assert!(!ok && output.contains("FAIL: test_keeps_a_late_day_of_the_month"), "{output}");
    let repaired = run.turn("repair");
    run.passes(SUITE);

    let before = run.files();
    run.reply("Please rename the variable.");
    let declined = run.turn("repair");
    assert!(declined["question"].as_str().unwrap().contains("cannot improvise"));
    run.reply(declined["options"][0].as_str().unwrap());
    assert_eq!(run.turn("repair"), repaired);
    run.reply("And add a comment.");
    assert_eq!((run.turn("repair"), run.files()), (declined, before));
}

#[test]
fn the_answer_decides_the_rounding() {
    for (answer, tie) in [(Ok(0), "13\n"), (Ok(1), "12\n"), (Err("Use banker's rounding"), "12\n")] {
        let mut run = Run::new("Sales tax is often a cent too low");
        let asked = run.turn("analyse");
        run.reply(&format!("{} I do not mind.", asked["question"]));
        assert_eq!(run.turn("analyse"), asked);
        run.reply(answer.map_or_else(|words| words, |option: usize| asked["options"][option].as_str().unwrap()));
        run.reproduce("149 != 150");
        run.turn("fix");
        run.passes(SUITE);
        assert_eq!(run.sh("python3 -c 'from ledger.tax import *; print(tax_on(250, \"5\"))'").1, tie);
    }
}

#[test]
fn the_drift_does_not_reproduce_and_a_forced_fix_says_so() {
    let run = Run::new("Balance drifts after many small payments");
    run.turn("analyse");
    run.passes(run.turn("reproduce")["command"].as_str().unwrap());
    let before = run.files();
    assert!(run.turn("fix")["summary"].as_str().unwrap().contains("changes no behaviour"));
    assert_ne!(run.files(), before);
    run.passes(SUITE);
}

#[test]
fn the_readme_example_works_once_it_is_fixed() {
    let run = Run::new("The first command in the README does not exist");
    fs::write(run.repo.path().join("statement.csv"), "date,payee,amount\n2024-03-01,Salary,\"1,204.50\"\n").unwrap();
    let example = "grep '^python3 -m ledger' README.md | sh";
    assert!(run.sh(example).1.contains("invalid choice: 'summary'"));
    assert_eq!(run.turn("analyse")["kind"], "docs");
    run.turn("fix");
    assert_eq!(run.sh(example), (true, "2024-03     1,204.50\nbalance     1,204.50\n".into()));
}

#[test]
fn anything_off_the_script_is_declined_and_changes_nothing() {
    let unknown = Run::new("Add a dark mode");
    let changed = Run::new("Splitting a bill three ways loses a cent");
    fs::write(changed.repo.path().join("ledger/split.py"), "# rewritten\n").unwrap();
    for (run, stage) in [(&unknown, "analyse"), (&unknown, "fix"), (&changed, "fix"), (&changed, "review")] {
        let before = run.files();
        assert!(run.turn(stage)["question"].as_str().unwrap().contains("cannot improvise"));
        assert_eq!(run.files(), before);
    }
}
