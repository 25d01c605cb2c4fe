use darn_tests::{
    Agent, Repo, Text, World, read,
    sample::{self, FIX},
};
use serde_json::json;

const TEST: (&str, &str) = (
    "tests/test_fraction.py",
    "import unittest\nfrom stats import mean\nclass T(unittest.TestCase):\n    def test_fraction(self):\n        self.assertEqual(mean([1, 2]), 1.5)\n",
);
const FIXED: (&str, &str) = ("stats.py", "def mean(numbers):\n    return sum(numbers) / len(numbers)\n");

fn branch(repo: &Repo, name: &str, files: &[(&str, &str)]) {
    repo.git(&["switch", "--quiet", "--create", name, "main"]);
    repo.commit(name, files);
}

#[test]
fn a_range_is_proved_with_no_agent_and_only_proven_exits_zero() {
    let world = World::new();
    let repo = world.local_repo("stats", sample::FILES);
    let passing = TEST.1.replace("[1, 2]), 1.5", "[2, 2]), 2");
    branch(&repo, "right", &[TEST, FIXED]);
    branch(&repo, "untested", &[FIXED]);
    branch(&repo, "idle-test", &[(TEST.0, &passing), FIXED]);
    branch(&repo, "unfixed", &[TEST, ("README", "Words.\n")]);
    for (head, status, verdict) in
        [("right", 0, "proven"), ("untested", 1, "unproven"), ("idle-test", 1, "failed"), ("unfixed", 1, "failed")]
    {
        let proof = repo.darn(&["verify", "--base", "main", "--head", head]).json_with_status(status);
        assert_eq!(proof["verdict"], verdict, "{head}: {}", proof["reasons"]);
    }
    let named = ["verify", "--base", "main", "--head", "right", "--command", "python3 -m unittest tests.test_fraction"];
    assert!(repo.darn(&named).json()["tests"][0]["name"].text().ends_with("test_fraction"));
    repo.darn(&["verify", "--base", "main", "--head", "nowhere"]).fails("bad_revision");
    repo.darn(&["verify", "--base", "main", "--head", "main"]).fails("no_changes");
}

#[test]
fn a_receipt_is_replayed_and_a_strangers_code_stays_in_the_sandbox() {
    let world = World::new();
    world.agent("mine", Agent::fixer());
    let repo = world.sample();
    let run = world.approve(&repo.settle(&["fix", "1", "--no-review"]));
    let replayed = repo.darn(&["verify", run["pr_url"].text()]).json();
    assert_eq!((&replayed["command"], &replayed["split"]), (&run["proof"]["command"], &run["proof"]["split"]));

    let mark = world.path("home/mark");
    let nosy = format!("{}try:\n    open({mark:?}, 'w')\nexcept OSError:\n    pass\n", FIXED.1);
    branch(&repo, "theirs", &[TEST, (FIXED.0, &nosy)]);
    repo.push("theirs");
    let pull = json!({"title": "Theirs", "head": "theirs", "base": "main"});
    world.forge.call_as("maintainer", "POST", "/repos/acme/stats/pulls", pull).unwrap();
    let number = repo.pulls().last().unwrap().number.to_string();
    assert_eq!(repo.darn(&["verify", &number]).json()["verdict"], "proven");
    assert!(!mark.exists());
}

#[test]
fn a_hunk_that_no_test_needs_is_marked_and_can_be_dropped_and_the_split_corrected() {
    let world = World::new();
    let padded = format!("{}{}END = 1\n", sample::FILES[1].1, "# A line.\n".repeat(12));
    world.agent(
        "mine",
        Agent::fixer().on("fix", &format!("{FIX}; sed -i 's/END = 1/END = 2/' stats.py"), sample::change()),
    );
    let repo = world.local_repo("stats", &[sample::FILES, &[("stats.py", &padded)]].concat());
    let run = repo.settle(&["fix", "--text", "The mean is wrong", "--no-review"]).offers("proven");

    let checked = world.settle(&["hunks", run.id()]).offers("proven");
    let mark = |hunk, needed| json!({"path": "stats.py", "hunk": hunk, "needed": needed});
    assert_eq!((&checked["hunks"], checked.digest()), (&json!([mark(0, true), mark(1, false)]), run.digest()));

    world.darn(&["drop", run.id(), "nowhere.py"]).fails("not_changed");
    let dropped = world.settle(&["drop", run.id(), "stats.py", "--hunk", "1"]).offers("proven");
    assert!(read(dropped.worktree().join("stats.py")).ends_with("END = 1\n") && dropped.digest() != run.digest());

    assert_eq!(world.settle(&["split", run.id(), "stats.py", "--test"]).asks("stuck")["proof"]["verdict"], "failed");
    world.settle(&["split", run.id(), "stats.py", "--fix"]).offers("proven");
}
