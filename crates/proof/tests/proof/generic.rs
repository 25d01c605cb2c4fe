//! JUnit XML, TAP, and report folders that hold what they should not.

use crate::project::Project;

#[test]
fn junit_xml_in_the_report_folder_is_read() {
    let tests = "import os, pytest\ndef test_ok(): pass\ndef test_bad(): assert 1 == 2\n\
                 def test_name(): os.tax()\ndef test_skip(): pytest.skip()";
    let project = Project::new(&[("test_a.py", tests), ("test_b.py", "import absent")]);
    // -E keeps Darn's own hook out.
    let ran = project.run("python -E -m pytest --continue-on-collection-errors --junitxml=$DARN_REPORT_DIR/a/b.xml");
    let expected = [
        "test_a::test_ok Passed",
        "test_a::test_bad Failed",
        "test_a::test_name MissingName",
        "test_a::test_skip Skipped",
        "test_b NotLoaded",
    ];
    ran.expect("JUnit XML", &expected).says("test_bad", "1 == 2");
    let both = project.run("pytest test_a.py::test_ok --junitxml=$DARN_REPORT_DIR/b.xml");
    both.expect("pytest", &["test_a.py::test_ok Passed"]);
}

#[test]
fn tap_from_perl_is_read() {
    let script = "use Test::More tests => 5; ok(1, 'adds #1'); is(1, 2, 'totals'); SKIP: { skip 'why', 1 }\n\
                  subtest cart => sub { ok(1, 'opens'); done_testing }; die;";
    let expected = [
        "adds #1 Passed",
        "totals Failed",
        "3 Skipped",
        "cart > opens Passed",
        "cart Passed",
        "the remaining tests NotRun",
    ];
    Project::new(&[("a.t", script)]).run("perl a.t").expect("TAP", &expected).says("totals", "expected: '2'");
}

#[test]
fn tap_that_names_tests_in_comments_is_read_by_those_names() {
    let tap = "TAP version 13\n# adds\nok 1 equal\n# totals\nok 2 equal\nnot ok 3 equal\n  ---\n    expected: 2\n  ...\n\n1..3\n# tests 3\n";
    let project = Project::new(&[("tap", tap)]);
    project.run("cat tap").expect("TAP", &["adds Passed", "totals Failed"]).says("totals", "expected: 2");
    let died = ["adds Passed", "totals MissingName", "the remaining tests NotRun"];
    project.run("head -4 tap; echo 'TypeError: shop.tax is not a function'").expect("TAP", &died);
}

#[test]
fn other_output_is_not_mistaken_for_results() {
    let project = Project::new(&[("a", "")]);
    project
        .run(r"printf 'ok 1 - x\nok\tshop\t0.1s\n\377\376\nrunning 2 tests\n'; head -c 3000000 /dev/zero")
        .expect("", &[]);
}

#[test]
fn links_pipes_and_oversized_reports_are_not_read() {
    let report = r#"<testsuite><testcase name="outside"/></testsuite>"#;
    let deep = format!("<testsuite>{}", "<a b='/>'>".repeat(200_000));
    let project = Project::new(&[("elsewhere/a.xml", report), ("deep.xml", &deep)]);
    let odd = "r=$DARN_REPORT_DIR; ln -s $PWD/elsewhere/a.xml $PWD/elsewhere $r; mkfifo $r/pipe.xml; cp deep.xml $r; echo '<' >$r/b.xml";
    project.run(odd).expect("", &[]);
    let big = project.run("cp elsewhere/a.xml $DARN_REPORT_DIR; truncate -s 1G $DARN_REPORT_DIR/big.xml");
    big.expect("JUnit XML", &["outside Passed", "the results past Darn's size limit NotRun"]);
}

#[test]
fn the_reason_for_a_skip_is_kept() {
    let python =
        "import unittest\nclass A(unittest.TestCase):\n    @unittest.skip('no database')\n    def test_a(self): pass";
    let node = "require('node:test')('test_a', { skip: 'no database' }, () => {})";
    let project = Project::new(&[("test_a.py", python), ("a.js", node)]);
    for command in
        ["pytest", "python -m unittest", "node a.js", "python -E -m pytest --junitxml=$DARN_REPORT_DIR/a.xml"]
    {
        project.run(command).says("test_a", "no database");
    }
}
