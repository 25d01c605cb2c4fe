//! The Test Anything Protocol, in a command's output.

use darn_model::{Outcome, TestResult};

use super::{Input, MAX_MESSAGE, MAX_RESULTS, Runner, failure_from, result};
use crate::pattern::Pattern;

pub const RUNNER: Runner = Runner { name: "TAP", generic: true, prepare: |_| Ok(()), read };

static POINT: Pattern =
    Pattern::any_of(&[r"(?i)^(not )?ok(?: (\d+))?(?: -)?(?: (.*?))??(?: *# *(?:(skip|todo).*|time=.*))?(?: \{)?$"]);
static PLAN: Pattern = Pattern::any_of(&[r"^1\.\.(\d+)( *#.*)?$"]);

struct Point {
    indent: usize,
    name: String,
    outcome: Outcome,
    /// The diagnostics that follow it.
    said: String,
    /// Whether a parent has put its name in front.
    nested: bool,
}

#[derive(Default)]
struct Stream {
    points: Vec<Point>,
    has_version: bool,
    /// How many top-level points the plans promise.
    planned: Option<usize>,
    has_subtests: bool,
    /// tape names a test in a comment, and gives a point to each of its assertions. These are the comments, each
    /// with the number of points before it.
    headings: Vec<(String, usize)>,
    /// The output since the last point or heading.
    trailing: String,
    /// The indent of the diagnostic block that is open.
    block: Option<usize>,
}

impl Stream {
    fn take(&mut self, line: &str) {
        let text = line.trim_start();
        let indent = line.len() - text.len();
        if self.block.is_some_and(|open| indent >= open || text.is_empty()) {
            self.block = self.block.filter(|open| text != "..." || indent != *open);
            return self.note(text);
        }
        self.block = None;
        if text == "---" && indent > 0 {
            self.block = Some(indent);
        } else if text.starts_with("TAP version ") {
            self.has_version = true;
        } else if text.starts_with("# Subtest") {
            self.has_subtests = true;
        } else if let Some(plan) = text.starts_with("1..").then(|| PLAN.captures(text)).flatten() {
            if indent == 0 {
                self.planned = Some(self.planned.unwrap_or(0).saturating_add(plan[1].parse().unwrap_or(0)));
            }
        } else if let Some(found) =
            (text.starts_with("ok") || text.starts_with("not ok")).then(|| POINT.captures(text)).flatten()
        {
            let outcome = match (found.get(4), found.get(1)) {
                (Some(_), _) => Outcome::Skipped,
                (None, Some(_)) => Outcome::Failed,
                (None, None) => Outcome::Passed,
            };
            let name = found.get(3).filter(|name| !name.is_empty()).or(found.get(2)).map_or("", |name| name.as_str());
            self.add(indent, result(&name.replace("\\#", "#"), outcome, "").name, outcome);
        } else if let Some(heading) = line.strip_prefix("# ").filter(|_| self.has_version && self.planned.is_none()) {
            self.headings.push((result(heading, Outcome::Passed, "").name, self.points.len()));
            self.trailing.clear();
        } else {
            if text.starts_with('#') {
                self.note(text.trim_start_matches(['#', ' ']));
            }
            if self.trailing.len() < MAX_MESSAGE {
                self.trailing += &format!("{text}\n");
            }
        }
    }

    fn note(&mut self, text: &str) {
        let noise = ["duration_ms:", "location:", "..."].iter().any(|start| text.starts_with(start));
        if let Some(point) =
            self.points.last_mut().filter(|p| p.outcome == Outcome::Failed && p.said.len() < MAX_MESSAGE && !noise)
        {
            point.said += &format!("{text}\n");
        }
    }

    /// Subtests come before their parent's own point.
    fn add(&mut self, indent: usize, name: String, outcome: Outcome) {
        let mut causes = Vec::new();
        for child in self.points.iter_mut().rev().take_while(|point| point.indent > indent) {
            child.name = result(&format!("{name} > {}", child.name), outcome, "").name;
            child.nested = true;
            causes.push(child.verdict());
        }
        let only_names = causes.contains(&Outcome::MissingName) && !causes.contains(&Outcome::Failed);
        let outcome = if outcome == Outcome::Failed && only_names { Outcome::MissingName } else { outcome };
        self.points.push(Point { indent, name, outcome, said: String::new(), nested: false });
        self.trailing.clear();
    }

    fn finish(self) -> Vec<TestResult> {
        let mut results = if self.headings.first().is_some_and(|(_, at)| *at == 0) && !self.has_subtests {
            self.by_heading()
        } else {
            self.points.iter().map(|point| result(&point.name, point.verdict(), &point.said)).collect()
        };
        let reported = self.points.iter().filter(|point| !point.nested).count();
        if self.planned.is_none_or(|planned| planned > reported) {
            results.push(result("the remaining tests", Outcome::NotRun, ""));
        }
        results
    }

    fn by_heading(&self) -> Vec<TestResult> {
        let ends = self.headings.iter().skip(1).map(|(_, at)| Some(*at)).chain([None]);
        let test = |((name, start), end): (&(String, usize), Option<usize>)| {
            let points = &self.points[*start..end.unwrap_or(self.points.len())];
            if let Some(failure) = points.iter().find(|point| point.outcome == Outcome::Failed) {
                result(name, failure.verdict(), &format!("{}\n{}", failure.name, failure.said))
            } else if end.is_none() && self.planned.is_none() {
                let missing = failure_from(&self.trailing) == Outcome::MissingName;
                result(name, if missing { Outcome::MissingName } else { Outcome::Crashed }, &self.trailing)
            } else if points.iter().any(|point| point.outcome == Outcome::Passed) {
                result(name, Outcome::Passed, "")
            } else {
                result(name.trim_start_matches("SKIP "), Outcome::Skipped, "")
            }
        };
        self.headings.iter().zip(ends).map(test).collect()
    }
}

impl Point {
    fn verdict(&self) -> Outcome {
        match self.outcome {
            // Node reports a file whose process failed as if it were a test.
            Outcome::Failed if self.said.lines().any(|line| line.starts_with("exitCode:")) => Outcome::NotLoaded,
            Outcome::Failed => failure_from(&self.said),
            other => other,
        }
    }
}

fn read(input: &Input) -> Option<Vec<TestResult>> {
    let mut stream = Stream::default();
    for line in input.lines() {
        if stream.points.len().max(stream.headings.len()) > MAX_RESULTS {
            input.mark_cut();
            break;
        }
        stream.take(&line);
    }
    // Any program may print "ok".
    (stream.has_version || (stream.planned.is_some() && !stream.points.is_empty())).then(|| stream.finish())
}
