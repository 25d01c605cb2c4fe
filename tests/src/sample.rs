//! A tiny Python project with one bug, and the steps that mend it. It needs no set-up, so its runs are quick.

use serde_json::{Value, json};

use crate::{Agent, Repo, Script, Turn, World};

pub const TITLE: &str = "The mean of 1 and 2 is 1";
pub const BODY: &str = "`mean([1, 2])` should be **1.5**.";
pub const FIX_TITLE: &str = "Keep the fraction of a mean";

pub const FILES: &[(&str, &str)] = &[
    (".gitignore", "__pycache__/\n.env\nnotes/\n"),
    ("stats.py", "def mean(numbers):\n    return sum(numbers) // len(numbers)\n"),
    ("tests/__init__.py", ""),
    (
        "tests/test_whole.py",
        "import unittest\n\nfrom stats import mean\n\n\nclass Whole(unittest.TestCase):\n    \
         def test_whole(self):\n        self.assertEqual(mean([2, 4]), 3)\n",
    ),
];

/// Shell that adds a test which shows the bug.
pub const ADD_TEST: &str = "cat >tests/test_fraction.py <<'END'
import unittest

from stats import mean


class Fraction(unittest.TestCase):
    def test_fraction(self):
        self.assertEqual(mean([1, 2]), 1.5)
END";
/// Shell that mends the bug.
pub const FIX: &str = "sed -i 's|return .*|return sum(numbers) / len(numbers)|' stats.py";
/// Shell that makes the new test pass, and breaks the old one.
pub const WRONG_FIX: &str = "sed -i 's|return .*|return 1.5|' stats.py";

/// The report of `analyse`.
pub fn analysis() -> Value {
    json!({
        "kind": "bug",
        "root_cause": "Floor division drops the fraction.",
        "files": ["stats.py"],
        "strategy": "Use true division.",
        "risk": "low",
    })
}

/// The report of `reproduce`.
pub fn claim() -> Value {
    json!({"command": "python3 -m unittest tests.test_fraction", "tests": ["test_fraction"]})
}

/// The report of `fix` and `repair`.
pub fn change() -> Value {
    json!({"title": FIX_TITLE, "summary": "Divide exactly.", "decisions": ["No rounding: callers can round."]})
}

/// A model that mends the bug. Its `fix` turn starts with the steps of `before_fix`.
pub fn script(before_fix: Turn) -> Script {
    Script::new()
        .on("analyse", Turn::new().say("I will read the code first.").read("stats.py").report(analysis()))
        .on("reproduce", Turn::new().shell(ADD_TEST).report(claim()))
        .on("fix", before_fix.shell(FIX).report(change()))
}

impl Agent {
    /// An agent that mends the sample's bug.
    pub fn fixer() -> Self {
        Self::new().on("analyse", "", analysis()).on("reproduce", ADD_TEST, claim()).on("fix", FIX, change()).on(
            "repair",
            FIX,
            change(),
        )
    }
}

impl World {
    /// The sample as `acme/stats`, with its bug as issue 1.
    pub fn sample(&self) -> Repo<'_> {
        let repo = self.repo("stats", FILES);
        repo.issue(TITLE, BODY);
        repo
    }
}
