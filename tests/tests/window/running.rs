//! A long set-up or suite can be watched.

use darn_tests::{Agent, World, sample};

use crate::open;

const SLOW: &str = "import time\nimport unittest\n\n\nclass Zz(unittest.TestCase):\n    def test_slow(self):\n        \
    for step in range(1200):\n            print(f'Step <b>{step}</b>', flush=True)\n            time.sleep(0.5)\n";

#[test]
fn a_suite_shows_its_output_its_time_and_its_count_while_it_runs() {
    let world = World::new();
    let desktop = world.desktop();
    world.agent("mine", Agent::fixer());
    let repo = world.repo("stats", &[sample::FILES, &[("tests/test_zz.py", SLOW)]].concat());
    repo.start(&["fix", &repo.issue(sample::TITLE, sample::BODY).to_string()]);
    let window = open(&world, &desktop);
    window.click("nav-inbox");
    window.click("run-row");
    window.see("conversation", "The suite, with the change");
    window.see("conversation", "2 passed");
    window.see("running", "Step <b>9</b>");
    window.shot("running-suites");

    window.click("running [data-testid=open-output]");
    let shown = window.texts("output").concat().matches("Step").count();
    window.see("output", &format!("Step <b>{}</b>", shown + 12));
}
