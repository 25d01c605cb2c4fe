//! Monorepos, the tests of one module, and the check for a project with no tests.

use darn_model::Narrow::{self, Module, Never, Package};
use darn_proof::{detect_reads, fallback_check};

use crate::{detect::detect, project::Project};

fn owned<'a>(paths: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    paths.into_iter().map(String::from).collect()
}

pub fn narrow(files: &[(&str, &str)], changed: &[&str], how: Narrow) -> Option<String> {
    let paths = owned(files.iter().map(|(path, _)| *path));
    let allowed = detect_reads(&paths);
    let read = |path: &str| {
        assert!(allowed.iter().any(|one| one == path), "{path} is not in detect_reads");
        files.iter().find(|(name, _)| *name == path).map(|(_, text)| text.as_bytes().to_vec())
    };
    darn_proof::narrow(&paths, &read, &owned(changed.iter().copied()), how)
}

const PYTEST: &str = "def test_it(): pass\n";

#[test]
fn a_node_workspace_runs_the_changed_package_and_all_that_need_it() {
    let package = |name: &str, needs: &str| {
        format!(r#"{{"name": "{name}", "scripts": {{"test": "node --test"}}, "devDependencies": {{"{needs}": "*"}}}}"#)
    };
    let members = [
        ("libs/it's core/package.json", &*package("core", "x")),
        ("libs/it's core/core.test.js", "require('node:test')('t', () => { throw 1 })"),
        ("libs/mid/package.json", r#"{"name": "mid", "dependencies": {"core": "*"}}"#),
        ("libs/app/package.json", &package("app", "mid")),
        ("libs/app/app.test.js", "require('node:test')('t', () => {})"),
        ("libs/other/package.json", &package("other", "x")),
        ("libs/other/other.test.js", "require('node:test')('t', () => {})"),
    ];
    let with = |root: &[(&'static str, &'static str)]| [&members[..], root].concat();
    let (npm, change) = (with(&[("package.json", r#"{"workspaces": ["libs/*"]}"#)]), "libs/it's core/index.js");
    let project = Project::new(&npm);
    let ran = project.run(&narrow(&npm, &[change, "CHANGELOG.md"], Package).unwrap());
    assert!(!ran.expect("node:test", &["core.test.js > t Failed", "app.test.js > t Passed"]).success);
    assert_eq!(project.run(&detect(&npm).test.unwrap()).reading.results.len(), 3);
    let module = narrow(&npm, &["libs/app/src/app.js"], Module).unwrap();
    assert!(
        module.contains("npm test -- ")
            && project.run(&module).expect("node:test", &["app.test.js > t Passed"]).success
    );

    let pnpm = ("pnpm-workspace.yaml", "packages:\r\n  # all\r\n  - 'libs/**'\r\n  - \"!x\"\r\ncatalog:\r\n  a: 1\r\n");
    let listed = ("package.json", r#"{"workspaces": {"packages": ["./libs/*"]}}"#);
    for (root, run) in [
        ([("package.json", "{}"), pnpm], "pnpm test"),
        ([listed, ("yarn.lock", "")], "yarn test"),
        ([listed, ("bun.lock", "")], "bun run test"),
    ] {
        assert_eq!(
            narrow(&with(&root), &["libs/other/a.js"], Package).unwrap(),
            format!("cd ./libs/other && {{ {run}; }}")
        );
    }
    for changed in [&[change, "package.json"][..], &["README.md"], &[], &[change, "libs/mid/a.test.js"]] {
        assert_eq!(narrow(&npm, changed, Package), None, "{changed:?}");
    }
    assert_eq!(narrow(&npm, &[change], Never), None);
    assert_eq!(narrow(&with(&[listed, ("test/all.js", "")]), &[change], Package), None);
}

#[test]
fn a_workspaces_untracked_builds_are_made_in_order() {
    let built = r#""main": "dist/a.js", "scripts": {"build": "tsc"}"#;
    let files = [
        ("package.json", r#"{"workspaces": ["*"]}"#),
        ("a/package.json", &format!(r#"{{"name": "a", "dependencies": {{"b": "*"}}, {built}}}"#)),
        ("b/package.json", &format!(r#"{{"name": "b", {built}}}"#)),
    ];
    assert_eq!(detect(&files).build.unwrap(), "(cd ./b && { npm run build; }) && (cd ./a && { npm run build; })");
}

#[test]
fn a_cargo_workspace_follows_renamed_and_inherited_dependencies() {
    let package = |name: &str, rest: &str| format!("[package]\nname = '{name}'\nversion = '1.0.0'\n{rest}");
    let files = [
        (
            "Cargo.toml",
            "[workspace]\nmembers = ['c/*']\n[workspace.dependencies]\nx = { package = 'one', path = 'c/one' }",
        ),
        ("c/one/Cargo.toml", &package("one", "")),
        ("c/two/Cargo.toml", &package("two", "[dependencies]\nx.workspace = true")),
        ("c/three/Cargo.toml", &package("three", "[target.'cfg(unix)'.dev-dependencies]\ntwo.path = '../two'")),
        ("c/four/Cargo.toml", &package("four", "")),
    ];
    let command = narrow(&files, &["c/one/src/lib.rs"], Module).unwrap();
    assert_eq!(command, "cargo test -p one -p two -p three --no-fail-fast --offline");
    assert_eq!(narrow(&files, &["c/one/src/lib.rs", "Cargo.lock"], Package), None);
    assert_eq!(narrow(&files, &["c/new/src/lib.rs"], Package), None);
}

#[test]
fn a_uv_workspace_is_set_up_whole_and_tested_in_part() {
    let files = [
        ("pyproject.toml", "[tool.uv.workspace]\nmembers = ['p/*']"),
        ("uv.lock", ""),
        ("p/a/pyproject.toml", "[project]\nname = 'Shop_Core'"),
        ("p/a/test_a.py", PYTEST),
        ("p/b/pyproject.toml", "[project]\nname = 'b'\ndependencies = ['shop-core>=1']"),
        ("p/b/test_b.py", PYTEST),
        ("p/c/pyproject.toml", "[project]\nname = 'c'"),
        ("p/c/test_c.py", PYTEST),
    ];
    assert!(detect(&files).setup.unwrap().contains("uv sync --frozen --all-packages"));
    let ran = Project::new(&files).run(&narrow(&files, &["p/a/core.py"], Package).unwrap());
    ran.expect("pytest", &["p/a/test_a.py::test_it Passed", "p/b/test_b.py::test_it Passed"]);
}

#[test]
fn a_modules_tests_also_run_on_a_base_that_lacks_the_new_ones() {
    let files = [("shop/cart.py", ""), ("tests/test_cart.py", PYTEST), ("tests/test_tax.py", PYTEST)];
    let ran = Project::new(&files).run(&narrow(&files, &["shop/cart.py", "tests/test_new.py"], Module).unwrap());
    assert!(ran.expect("pytest", &["tests/test_cart.py::test_it Passed"]).success);
    for changed in ["shop/util.py", "tests/conftest.py", "shop/rates.json"] {
        assert_eq!(narrow(&files, &["shop/cart.py", changed], Module), None, "{changed}");
    }
    assert_eq!(narrow(&files, &["shop/cart.py"], Package), None);
}

#[test]
fn siblings_are_each_set_up_and_tested() {
    let files = [
        ("README.md", ""),
        ("api/requirements.txt", "six"),
        ("api/test_api.py", PYTEST),
        ("jobs/requirements.txt", "-e ../api"),
        ("jobs/test_jobs.py", PYTEST),
        ("apps/web/package.json", r#"{"scripts": {"test": "node --test"}, "dependencies": {"a": "1"}}"#),
        ("apps/web/a.test.js", "require('node:test')('t', () => {})"),
        ("examples/demo/Cargo.toml", ""),
    ];
    let (project, found) = (Project::new(&files), detect(&files));
    let setup = found.setup.unwrap();
    for part in ["cd ./api && { python3 -m venv /darn/home/venv &&", "cd ./apps/web && { npm install", "venv-2/bin/pip"]
    {
        assert!(setup.contains(part) && !setup.contains("cargo"), "{setup}");
    }
    let all = ["test_api.py::test_it Passed", "test_jobs.py::test_it Passed", "a.test.js > t Passed"];
    project.run(&found.test.unwrap()).expect("pytest, node:test", &all);
    project.run(&narrow(&files, &["api/app.py"], Package).unwrap()).expect("pytest", &all[..2]);
    assert_eq!(narrow(&files, &["api/app.py", "compose.yml"], Package), None);
}

#[test]
fn the_fallback_check_fails_only_on_a_changed_file_that_does_not_parse() {
    let good = [("-a b.py", "x = 1"), ("a.js", "let x"), ("a.sh", "true"), ("a.go", "package p"), ("old.py", "(")];
    let bad = [("b.py", "("), ("b.js", "("), ("b.sh", "if"), ("b.go", "(")];
    let project = Project::new(&[&good[..], &bad, &[("tests/fixtures/c.py", "(")]].concat());
    let changed = ["-a b.py", "a.js", "a.sh", "a.go", "not_on_the_base.py", "tests/fixtures/c.py"];
    let files = owned(changed.into_iter().chain(bad.map(|(path, _)| path)).chain(["old.py", "README.md"]));
    let ran = project.run(&fallback_check(&owned(changed), &files).unwrap());
    assert!(ran.success, "{}", ran.output);
    for (path, _) in bad {
        assert!(!project.run(&fallback_check(&owned([path, "a.sh"]), &files).unwrap()).success, "{path}");
    }
    assert_eq!(fallback_check(&owned(["README.md", "deleted.py"]), &files), None);
}
