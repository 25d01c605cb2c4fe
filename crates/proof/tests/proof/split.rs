use darn_proof::{Changed, TestSide, split, warnings};

fn change(path: &str, old: Option<&str>, new: Option<&str>) -> Changed {
    Changed { path: path.into(), old: old.map(Vec::from), new: new.map(Vec::from) }
}

fn edit(path: &str, old: &str, new: &str) -> Changed {
    change(path, Some(old), Some(new))
}

fn paths(changes: &[Changed]) -> Vec<String> {
    split(changes).into_iter().map(|(path, _)| path).collect()
}

/// The file as the red tree has it.
fn red(path: &str, old: &str, new: &str) -> String {
    match split(&[edit(path, old, new)]).pop() {
        None => old.into(),
        Some((_, TestSide::Whole)) => new.into(),
        Some((_, TestSide::Content(bytes))) => String::from_utf8(bytes).unwrap(),
        Some((_, TestSide::Stored(_))) => unreachable!("these files are in memory"),
    }
}

#[test]
fn files_are_sorted_by_convention() {
    let tests = "tests/a.py pkg/test_a.py a_test.go conftest.py src/a.test.tsx src/__snapshots__/a.snap src/test/java/A.java \
                 pkg/testdata/a.bin src/tests.rs test.js pytest.ini jest.config.js requirements-dev.txt fixtures/a.json";
    for path in tests.split_whitespace() {
        assert_eq!(split(&[edit(path, "", "")]), [(path.to_owned(), TestSide::Whole)]);
        assert_eq!(paths(&[change(path, Some("a"), None)]), [path]);
    }
    let product = "src/latest.py contest/a.py src/attest.rs numpy/testing/utils.py shop/fixtures/a.json requirements.txt README.md";
    for path in product.split_whitespace() {
        assert_eq!(split(&[edit(path, "a", "b")]), [], "{path}");
    }
}

#[test]
fn a_new_sample_goes_with_whoever_uses_it() {
    let (sample, test) =
        (change("examples/odd.csv", None, Some("")), edit("test_a.py", "", "open('examples/odd.csv')"));
    assert_eq!(paths(&[sample.clone(), test.clone()]), ["examples/odd.csv", "test_a.py"]);
    assert_eq!(paths(&[sample, test, edit("shop.py", "", "load('odd.csv')")]), ["test_a.py"]);
}

#[test]
fn inline_rust_tests_go_onto_the_old_code() {
    let file = |code: &str, tests: &str| {
        format!("//! Größe }}\n#![allow(unused)]\nuse a::{{b, c}};\nconst S: T = T {{ a: 1 }};\n{code}\n{tests}")
    };
    let (bug, fix) = ("const fn f() -> u8 { 1 }", "const fn f() -> u8 { 2 }");
    let module = |body: &str| format!("\n/// Tests.\n#[cfg(test)]\nmod tests {{ {body} }}\n");
    let (one, two) = (module("#[test] fn a() {}"), module("fn f() -> u8 { 2 } #[test] fn a() { \"}\"; }"));
    for old_tests in ["", &one, &two] {
        assert_eq!(red("src/a.rs", &file(bug, old_tests), &file(fix, &two)), file(bug, &two));
    }
    assert_eq!(split(&[edit("src/a.rs", &file(bug, &one), &file(bug, &two))])[0].1, TestSide::Whole);
    assert!(!red("src/a.rs", &file(bug, &one), &file(fix, "")).contains("mod tests"));

    let (wide, narrow) = ("const A: &str = \"a  b\";", "const A: &str = \"a b\";");
    assert_eq!(red("src/a.rs", &file(wide, ""), &file(narrow, &one)), file(wide, &one));

    let nested = "mod m { fn f() { 2 } #[tokio::test] async fn t() {} } impl A { #[cfg(all(test, unix))] fn h() {} }";
    assert_eq!(
        red("src/a.rs", "mod m { fn f() { 1 } } impl A { }", nested),
        "mod m { fn f() { 1 } \n#[tokio::test] async fn t() {}\n} impl A { \n#[cfg(all(test, unix))] fn h() {}\n}"
    );
    for product in ["#[cfg(not(test))] fn f() {}", "#[cfg(any(test, unix))] fn f() {}", "fn broken( {"] {
        assert_eq!(red("src/a.rs", "fn g() {}", product), "fn g() {}");
    }
    assert_eq!(split(&[edit("src/a.rs", "fn g() {}", &("(".repeat(100_000) + &")".repeat(100_000)))]), []);
}

#[test]
fn a_file_declared_only_for_tests_is_a_test_file() {
    let changes = [
        edit("src/cart.rs", "fn f() {}", "fn f() {} #[cfg(test)] mod checks; mod tax;"),
        change("src/cart/checks.rs", None, Some("")),
        change("src/cart/tax.rs", None, Some("")),
    ];
    assert_eq!(paths(&changes), ["src/cart.rs", "src/cart/checks.rs"]);
}

#[test]
fn only_test_dependencies_go_into_red() {
    let old = "[dependencies]\na = '1'\n[[bin]]\nname = 'x'\n";
    let cargo = red("Cargo.toml", old, "[dependencies]\na = '2'\n[target.'cfg(unix)'.dev-dependencies]\nb = '1'\n");
    let expected = format!("{old}[target.'cfg(unix)'.dev-dependencies]\nb = '1'\n");
    assert_eq!(cargo.parse::<toml::Table>().unwrap(), expected.parse().unwrap());

    let old = r#"{"exports":{"require":"a","default":"b"},"dependencies":{"a":"1"}}"#;
    let package = red("package.json", old, r#"{"dependencies":{"a":"2"},"devDependencies":{"b":"1"}}"#);
    assert_eq!(package.split_whitespace().collect::<String>(), old.replace("}}", r#"},"devDependencies":{"b":"1"}}"#));

    let lock = edit("uv.lock", "a", "b");
    let only_tests = edit("pyproject.toml", "[project]", "[project]\n[dependency-groups]\ntest = ['b']");
    assert_eq!(paths(&[only_tests, lock.clone()]), ["pyproject.toml", "uv.lock"]);
    assert_eq!(split(&[edit("pyproject.toml", "[project]", "[project]\ndependencies = ['b']"), lock]), []);
}

#[test]
fn shortcuts_are_warned_of() {
    let kinds =
        |changes: &[Changed]| warnings(changes).into_iter().map(|w| w.kind.to_string()).collect::<Vec<_>>().join(" ");
    let test = "def test_a(): pass\n";
    for (change, expected) in [
        (edit("test_a.py", test, "def test_b(): pass"), "deleted_test"),
        (change("tests/a.js", Some("it('adds', f)"), None), "deleted_test"),
        (edit("src/a.rs", "#[test]\nfn a() {}", "fn a() {}"), "deleted_test"),
        (edit("test_a.py", test, &format!("@pytest.mark.skip\n{test}")), "skipped_test"),
        (edit("src/a.rs", "#[test]\nfn a() {}", "#[test]\n#[ignore]\nfn a() {}"), "skipped_test"),
        (edit("a.test.js", "it('adds', f)", "it.skip('adds', f)"), "skipped_test"),
        (edit("package.json", r#"{"scripts":{"test":"tape"}}"#, r#"{"scripts":{"test":"true"}}"#), "test_config"),
        (edit("Makefile", "test:\n\tpytest\n", "test:\n\ttrue\n"), "test_config"),
        (edit(".darn/config.toml", "", "test = 'true'"), "test_config"),
        (edit(".github/workflows/ci.yml", "a", "b"), "ci_config"),
        (edit("package.json", r#"{"version":"1"}"#, r#"{"version":"2"}"#), ""),
        (edit("test_a.py", test, &format!("{test}def test_b(): pass")), ""),
    ] {
        assert_eq!(kinds(std::slice::from_ref(&change)), expected, "{}", change.path);
    }
    assert_eq!(kinds(&[change("test_a.py", Some(test), None), change("test_b.py", None, Some(test))]), "");
}
