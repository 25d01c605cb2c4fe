//! Three agents for the sample's bug.

use darn_tests::{Agent, Run, Text, World, sample};
use serde_json::{Value, json};

/// Shell that adds `tests/test_NAME.py`, which holds these assertions.
fn test(name: &str, assertions: &[&str]) -> (String, Value) {
    let body: String = assertions.iter().map(|line| format!("        self.assertEqual({line})\n")).collect();
    let file = format!(
        "import unittest\n\nfrom stats import mean\n\n\nclass Mean(unittest.TestCase):\n    def test_{name}(self):\n{body}"
    );
    let claim = json!({"command": format!("python3 -m unittest tests.test_{name}"), "tests": [format!("test_{name}")]});
    (format!("cat >tests/test_{name}.py <<'END'\n{file}END"), claim)
}

fn agent(name: &str, assertions: &[&str], title: &str, fix: &str) -> Agent {
    let ((add_test, claim), change) = (test(name, assertions), json!({"title": title, "summary": "See the diff."}));
    let agent = Agent::new().on("analyse", &format!("echo {name} >$HOME/who"), sample::analysis());
    agent.on("reproduce", &add_test, claim).on("fix", fix, change.clone()).on(
        "repair",
        "echo I am $(cat $HOME/who).",
        change,
    )
}

/// Its fix is the largest, so that only the matrix can put it first.
pub fn right() -> Agent {
    let fix = "printf 'def mean(numbers):\\n    total = sum(numbers)\\n    return total / len(numbers)\\n' >stats.py";
    agent("fractions", &["mean([1, 2]), 1.5", "mean([1, 1, 1, 2]), 1.25"], sample::FIX_TITLE, fix)
}

/// It fits only its own weak test, and is proven by it.
pub fn narrow() -> Agent {
    let fix = "sed -i 's|return |return 1.5 if numbers == [1, 2] else |' stats.py";
    agent("one_case", &["mean([1, 2]), 1.5"], "Give 1.5 for 1 and 2", fix)
}

/// Its test asks for the wrong answer, which its fix does not give either.
pub fn wrong() -> Agent {
    agent("rounding", &["mean([1, 2]), 2"], "Round the mean", "sed -i 's|return .*|return max(numbers) // 2|' stats.py")
}

pub const ALL: [&str; 6] = ["--agent", "narrow", "--agent", "wrong", "--agent", "right"];

pub fn enter(world: &World) {
    for (name, agent) in [("narrow", narrow()), ("wrong", wrong()), ("right", right())] {
        world.agent(name, agent);
    }
}

/// One field of each attempt, in the order of the JSON.
pub fn each<'a>(run: &'a Run, pointer: &str) -> Vec<&'a Value> {
    run["attempts"].items().iter().map(|attempt| attempt.pointer(pointer).unwrap_or(&Value::Null)).collect()
}

pub fn attempt(world: &World, run: &Run, number: u32) -> Run {
    darn_tests::eventually("the attempt has been started", || {
        let id = format!("{}.{number}", run.id());
        world.darn(&["show", &id]).output().status.success().then(|| world.darn(&["show", &id]).run())
    })
}
