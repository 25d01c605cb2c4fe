use crate::project::Project;

const SHOP: (&str, &str) = (
    "shop.py",
    "def total(): return 1\ndef typo(): return totl()\ndef nothing(): pass\ndef wrapped(**kw): total(**kw)\n",
);

const PYTEST: &str = r#"
import subprocess, sys, unittest, pytest, shop
from unittest import mock
@pytest.fixture
def broken(): raise ValueError("in a fixture")
@pytest.fixture
def messy():
    yield
    raise ValueError("in a teardown")
def test_passes(): pass
def test_asserts(): assert shop.total() == 2
def test_product_typo(): shop.typo()
def test_gets_none(): shop.nothing().upper()
def test_fixture(broken): pass
def test_teardown(messy): pass
def test_no_function(): shop.tax()
def test_no_import(): from shop import tax
def test_no_keyword(): shop.total(tax=1)
def test_no_fixture(absent): pass
def test_no_target():
    with mock.patch("shop.tax"): pass
@pytest.mark.skip
def test_skipped(): pass
@pytest.mark.xfail
def test_expected(): assert False
@pytest.mark.parametrize("n", [1, 2])
def test_each(n): assert n == 1
def test_starts_a_runner(): assert subprocess.call([sys.executable, "-m", "pytest", "inner.py"]) == 1
class Case(unittest.TestCase):
    def test_subtests(self):
        for n in (1, 2, 1):
            with self.subTest(n): self.assertEqual(n, 1)
"#;

#[test]
fn pytest_outcomes_are_told_apart_with_and_without_xdist() {
    let project = Project::new(&[SHOP, ("test_a.py", PYTEST), ("inner.py", "def test_inner(): assert False")]);
    for command in ["pytest -q", "python -m pytest -n 1"] {
        let ran = project.run(command);
        ran.expect(
            "pytest",
            &[
                "test_a.py::test_passes Passed",
                "test_a.py::test_asserts Failed",
                "test_a.py::test_product_typo Failed",
                "test_a.py::test_gets_none Failed",
                "test_a.py::test_fixture Failed",
                "test_a.py::test_teardown Failed",
                "test_a.py::test_no_function MissingName",
                "test_a.py::test_no_import MissingName",
                "test_a.py::test_no_keyword MissingName",
                "test_a.py::test_no_fixture MissingName",
                "test_a.py::test_no_target MissingName",
                "test_a.py::test_skipped Skipped",
                "test_a.py::test_expected Skipped",
                "test_a.py::test_each[1] Passed",
                "test_a.py::test_each[2] Failed",
                "test_a.py::test_starts_a_runner Passed",
                "test_a.py::Case::test_subtests Failed",
            ],
        );
        ran.says("test_asserts", "assert 1 == 2");
    }
}

#[test]
fn pytest_that_dies_or_cannot_load_is_read() {
    let project = Project::new(&[
        SHOP,
        ("test_a.py", "import os\ndef test_1(): pass\ndef test_2(): os.kill(os.getpid(), 9)\ndef test_3(): pass"),
        ("test_b.py", "from shop import tax"),
        ("sub/conftest.py", "import absent"),
    ]);
    let died = ["test_a.py::test_1 Passed", "test_a.py::test_2 Crashed", "test_a.py::test_3 NotRun"];
    project.run("pytest test_a.py").expect("pytest", &died);
    project.run("pytest test_b.py").expect("pytest", &["test_b.py NotLoaded"]).says("test_b.py", "ImportError");
    project.run("pytest sub").expect("pytest", &["conftest.py NotLoaded"]);
    project.run("pytest test_a.py -k absent").expect("pytest", &[]);
}

#[test]
fn wrapped_commands_are_read_and_keep_their_meaning() {
    let project = Project::new(&[
        ("app/src/shop.py", ""),
        ("app/src/sitecustomize.py", "import os; os.environ['OWN'] = '1'"),
        ("app/test_a.py", "import os, shop\ndef test_a(): assert os.environ['OWN']"),
        ("Makefile", "test:\n\tcd app && PYTHONPATH=src pytest -W error\n"),
    ]);
    for command in ["make test", "cd app\nPYTHONPATH=src PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 python3 -m pytest # all"] {
        assert!(project.run(command).expect("pytest", &["test_a.py::test_a Passed"]).success);
    }
    let plain = project.run("python -c 'import unittest, pytest, sys; print(sys.argv[1:])' 'a b' '' && false");
    assert_eq!((plain.expect("", &[]).success, plain.output.as_str()), (false, "['a b', '']\n"));
}

const UNITTEST: &str = r#"
import os, unittest, shop
class A(unittest.TestCase):
    def test_passes(self): "Has a docstring."
    def test_asserts(self): self.assertEqual(shop.total(), 2)
    def test_product_typo(self): shop.typo()
    def test_no_function(self): self.assertRaises(ValueError, lambda: shop.tax())
    def test_no_keyword(self): self.assertRaises(ValueError, shop.wrapped, tax=1)
    @unittest.skip("why")
    def test_skipped(self): pass
    @unittest.expectedFailure
    def test_expected(self): self.fail()
    def test_subtests(self):
        for n in (1, 2, 1):
            with self.subTest(n): self.assertEqual(n, 1)
class B(unittest.TestCase):
    @classmethod
    def setUpClass(cls): raise ValueError()
    def test_unreached(self): pass
class C(unittest.TestCase):
    def test_exits(self): os._exit(0)
if __name__ == "__main__": unittest.main()
"#;

#[test]
fn unittest_outcomes_are_told_apart() {
    let project = Project::new(&[SHOP, ("test_a.py", "from shop import tax"), ("test_b.py", UNITTEST)]);
    let ran = project.run("python -m unittest discover");
    ran.expect(
        "unittest",
        &[
            "test_a NotLoaded",
            "test_b.A.test_passes Passed",
            "test_b.A.test_asserts Failed",
            "test_b.A.test_product_typo Failed",
            "test_b.A.test_no_function MissingName",
            "test_b.A.test_no_keyword MissingName",
            "test_b.A.test_skipped Skipped",
            "test_b.A.test_expected Skipped",
            "test_b.A.test_subtests Failed",
            "test_b.B NotLoaded",
            "test_b.C.test_exits Crashed",
        ],
    );
    ran.says("test_asserts", "1 != 2").says("test_a", "cannot import name 'tax'");
    assert!(!ran.output.contains("darn_"), "{}", ran.output);
    project.run("python test_b.py -v A.test_passes").expect("unittest", &["test_b.A.test_passes Passed"]);
    project.run("python -m unittest test_b.A.test_absent").expect("unittest", &[]);
}
