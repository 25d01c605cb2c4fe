//! What a failing suite may have left out.

use darn_model::{Outcome, Reading, TestResult, Unrun};
use darn_proof::{Suite, unrun};

const FILES: [(&str, &str); 9] = [
    ("calc.py", "def double(n): pass\n"),
    ("shop.py", "import calc\n"),
    ("words.py", "def shout(): pass\n"),
    ("tests/a/test_one.py", "def test_one(): pass\n"),
    ("tests/b/test_shop.py", "import yaml, shop\ndef test_total(): pass\n"),
    ("tests/b/test_words.py", "import yaml, words\ndef test_loud(): pass\ndef test_soft(): pass\n"),
    ("package.json", r#"{"scripts": {"test": "pytest tests/a", "all": "npm test && ./smoke"}}"#),
    ("Makefile", "test: venv\n\t@pytest tests/a\n\tpytest tests/b\n\none:\n\tpytest tests/a\n"),
    ("check.sh", "#!/bin/sh\nset -e\n# All of it; twice.\npytest tests/a\npytest tests/b\n"),
];
const ONE: (&str, Outcome) = ("tests/a/test_one.py::test_one", Outcome::Failed);

fn survey(command: &str, results: &[(&str, Outcome)]) -> Unrun {
    let result =
        |&(name, outcome): &(&str, _)| TestResult { name: name.into(), outcome, message: None, places: vec![] };
    let reading = Reading { runner: Some("pytest".into()), results: results.iter().map(result).collect() };
    let files = FILES.iter().map(|(path, text)| (path.to_string(), text.to_string())).collect();
    unrun(&Suite { command, is_narrowed: false, reading: &reading }, Some(&files), &["calc.py".to_owned()])
}

#[test]
fn a_command_of_several_steps_may_stop_at_a_failure_however_it_is_written() {
    for command in ["pytest tests/a && pytest tests/b", "make test", "sh check.sh", "./check.sh", "just test"] {
        assert_eq!(
            survey(command, &[ONE]).after_failure,
            ["tests/b/test_shop.py", "tests/b/test_words.py"],
            "{command}"
        );
    }
    assert_eq!(survey("npm run all", &[ONE]).after_failure[0], "./smoke");
}

#[test]
fn one_runner_hides_nothing_and_neither_does_a_failure_in_the_last_step() {
    let each = "failed=0; (cd ./a && { pytest; }) || failed=$?; (go test ./...) || failed=$?; exit $failed";
    for command in
        ["pytest tests/a", "cd . && A=1 python3 -m pytest", "make build && pytest", "npm test", "make one", each]
    {
        assert!(survey(command, &[ONE]).after_failure.is_empty(), "{command}");
    }
    let rest = ["test_shop.py::test_total", "test_words.py::test_loud", "test_words.py::test_soft[1]"];
    let all = [&[ONE][..], &rest.map(|name| (name, Outcome::Failed))].concat();
    assert!(survey("make test", &all).after_failure.is_empty());
}

#[test]
fn a_file_that_does_not_load_is_unrelated_only_if_it_cannot_reach_the_change() {
    let names = ["tests/b/test_shop.py", "tests/b/test_words.py", "tests.b.test_words", "elsewhere"];
    let found = survey("pytest", &names.map(|name| (name, Outcome::NotLoaded)));
    assert_eq!(Vec::from_iter(found.unrelated), [(names[2].to_owned(), 2), (names[1].to_owned(), 2)]);
}
