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

#[test]
fn a_change_is_tested_with_its_own_submodule() {
    let world = World::new();
    let library = world.local_repo("library", &[("limit.txt", "1\n")]);
    let old = "import unittest\nclass T(unittest.TestCase):\n    def test_limit(self):\n        self.assertEqual(open('lib/limit.txt').read(), '1\\n')\n";
    let repo = world.local_repo("stats", &[sample::FILES, &[("tests/test_limit.py", old)]].concat());
    repo.git(&[
        "-c",
        "protocol.file.allow=always",
        "submodule",
        "--quiet",
        "add",
        library.path.to_str().unwrap(),
        "lib",
    ]);
    repo.commit("Add the library", &[]);
    branch(&repo, "alone", &[TEST, FIXED]);
    assert_eq!(repo.darn(&["verify", "--base", "main", "--head", "alone"]).json()["verdict"], "proven");

    library.commit("Raise the limit", &[("limit.txt", "2\n")]);
    repo.git(&["-C", "lib", "-c", "protocol.file.allow=always", "pull", "--quiet"]);
    branch(&repo, "moved", &[TEST, FIXED]);
    let proof = repo.darn(&["verify", "--base", "main", "--head", "moved"]).json_with_status(1);
    assert!(proof["suite"]["newly_failing"][0].text().ends_with("test_limit"), "{proof}");
}

#[test]
fn a_dependency_that_the_change_removes_is_gone_and_a_refused_host_is_named() {
    let world = World::new();
    let setup = "setup = '''for name in $(cat requirements.txt); do touch ~/$name; done\n\
                 if [ -e ~/remote ]; then python3 -c 'import urllib.request as r; r.urlopen(\"http://packages.invalid\")'; fi'''\n\
                 test = 'python3 -m unittest discover'\n";
    let old = "import os, unittest\nclass T(unittest.TestCase):\n    def test_tool(self):\n        self.assertIn('tool', os.listdir(os.environ['HOME']))\n";
    let files = [(".darn/config.toml", setup), ("requirements.txt", "tool\n"), ("tests/test_tool.py", old)];
    let repo = world.local_repo("stats", &[sample::FILES, &files].concat());
    branch(&repo, "removed", &[TEST, FIXED, ("requirements.txt", "other\n")]);
    let proof = repo.darn(&["verify", "--base", "main", "--head", "removed"]).json_with_status(1);
    assert!(proof["suite"]["newly_failing"][0].text().ends_with("test_tool"), "{proof}");

    branch(&repo, "remote", &[TEST, FIXED, ("requirements.txt", "tool\nremote\n")]);
    repo.darn(&["verify", "--base", "main", "--head", "remote"]).json_with_status(1);
    assert!(world.darn(&["list"]).json()[0]["warnings"].to_string().contains("packages.invalid"));
}
