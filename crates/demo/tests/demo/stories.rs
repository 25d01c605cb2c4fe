//! Each story does what it tells, under real Python.

use std::{fs, process::Command};

use darn_demo::tour::{agent_turn, write_sample};
use darn_model::{Finding, FixKind, Severity, TurnKind};
use darn_workflow::report::{self, Report};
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

    /// Returns the findings, each with the line that it points at.
    fn review(&self) -> Vec<(Finding, String)> {
        let before = self.files();
        let message = format!("```json\n{}\n```", self.turn("review"));
        assert_eq!(self.files(), before);
        let Ok(Report::Review(review)) = report::parse(TurnKind::Review, &message) else { panic!("{message}") };
        let line = |finding: &Finding| self.sh(&format!("sed -n {}p {}", finding.line, finding.file)).1;
        review.findings.iter().map(|finding| (finding.clone(), line(finding))).collect()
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
fn the_plain_fix_turns_its_test_green() {
    let run = Run::new("Splitting a bill three ways loses a cent");
    let command = run.reproduce("9999 != 10000");
    assert!(run.turn("fix")["title"].is_string());
    run.passes(&command);
    run.passes(SUITE);
    assert_eq!(run.review(), []);
}

#[test]
fn the_minor_finding_is_real_and_is_left_to_the_user() {
    let run = Run::new("KeyError when importing a statement saved from Excel");
    run.reproduce("KeyError: 'date'");
    run.turn("fix");
    run.passes(SUITE);
    let [(finding, line)] = &run.review()[..] else { panic!("one finding") };
    assert_eq!((finding.severity, finding.fix, finding.score), (Severity::Minor, FixKind::Ambiguous, 55));
    assert!(line.contains("utf-8-sig"), "{line}");
    fs::write(run.repo.path().join("plain.csv"), b"date,payee,amount\n2024-03-01,Caf\xe9,-4.20\n").unwrap();
    assert!(run.sh("python3 -m ledger report plain.csv").1.contains("UnicodeDecodeError"));
}

#[test]
fn the_review_finds_the_signed_zero_and_the_repair_mends_it() {
    let mut run = Run::new("Negative amounts are printed wrong");
    let zero = "python3 -c 'from ledger.money import *; print(format_amount(0))'";
    run.reproduce("'-313.80' != '-312.20'");
    run.turn("fix");
    run.passes(SUITE);
    assert_eq!(run.sh(zero).1, "-0.00\n");
    let [(finding, line)] = &run.review()[..] else { panic!("one finding") };
    assert!(finding.fix == FixKind::Clear && finding.score >= 70 && line.contains("sign ="), "{finding:?}");
    run.reply(&finding.title);
    let repaired = run.turn("repair");
    run.passes(SUITE);
    assert_eq!((run.sh(zero).1.as_str(), run.review()), ("0.00\n", Vec::new()));

    run.reply("Please rename the variable.");
    let declined = run.turn("repair");
    run.reply(declined["options"][0].as_str().unwrap());
    assert_eq!(run.turn("repair"), repaired);
}

#[test]
fn an_unknown_review_says_that_it_is_scripted() {
    let run = Run::new("Add a dark mode");
    assert_eq!(run.review(), []);
    assert!(run.turn("review")["summary"].as_str().unwrap().contains("scripted"));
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
    assert_eq!(run.review(), []);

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
        assert_eq!(run.review(), []);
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
    assert_eq!(run.review(), []);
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
    assert_eq!(run.review(), []);
    assert_eq!(run.sh(example), (true, "2024-03     1,204.50\nbalance     1,204.50\n".into()));
}

#[test]
fn anything_off_the_script_is_declined_and_changes_nothing() {
    let unknown = Run::new("Add a dark mode");
    let changed = Run::new("Splitting a bill three ways loses a cent");
    fs::write(changed.repo.path().join("ledger/split.py"), "# rewritten\n").unwrap();
    for (run, stage) in [(&unknown, "analyse"), (&unknown, "fix"), (&changed, "fix"), (&changed, "deploy")] {
        let before = run.files();
        assert!(run.turn(stage)["question"].as_str().unwrap().contains("cannot improvise"));
        assert_eq!(run.files(), before);
    }
}
