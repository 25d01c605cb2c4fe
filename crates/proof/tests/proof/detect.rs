use darn_model::Commands;
use darn_proof::detect_reads;

use crate::project::Project;

pub fn detect(files: &[(&str, &str)]) -> Commands {
    let paths: Vec<_> = files.iter().map(|(path, _)| path.to_string()).collect();
    let allowed = detect_reads(&paths);
    darn_proof::detect(&paths, &|path| {
        assert!(allowed.iter().any(|one| one == path), "{path} is not in detect_reads");
        files.iter().find(|(name, _)| *name == path).map(|(_, text)| text.as_bytes().to_vec())
    })
}

const PYTEST: (&str, &str) = ("tests/test_a.py", "def test_a(): pass\n");
const UNITTEST: &str = "import unittest, shop\nclass A(unittest.TestCase):\n    def test_a(self): pass\n";
const PACKAGE: (&str, &str) =
    ("package.json", "\u{feff}{\"scripts\": {\"test\": \"tape\"}, \"devDependencies\": {\"tape\": \"5\"}}");

#[test]
fn each_kind_of_project_gets_its_commands() {
    let extras = "[build-system]\r\n[project.optional-dependencies]\r\ntests = ['freezegun']\r\ndev = ['x']\r\n";
    let groups = "[build-system]\n[dependency-groups]\ntest = ['a>=1; os_name == \"posix\"', {include-group = 'b'}]\n\
                  b = ['c', {include-group = 'test'}]";
    type Row<'a> = (&'a [(&'a str, &'a str)], &'a str, &'a str);
    #[rustfmt::skip]
    let rows: &[Row] = &[
        (&[("pyproject.toml", extras), ("PKG-INFO", ""), PYTEST], "pip install -e '.[tests]' pytest", "-m pytest"),
        (&[("pyproject.toml", groups), PYTEST], "-e . 'a>=1; os_name == \"posix\"' c pytest", "-m pytest"),
        (&[("pyproject.toml", "[project]\ndependencies = ['six']"), PYTEST], "pip install six pytest", "-m pytest"),
        (&[("setup.py", "extras_require={'test': []}"), ("tests/test_a.py", UNITTEST)], "-e '.[test]'", "unittest discover -s tests"),
        (&[("requirements.txt", ""), ("docs/requirements.txt", ""), ("requirements-dev.txt", ""), PYTEST], "install -r requirements.txt -r requirements-dev.txt pytest", "pytest"),
        (&[("requirements.txt", "a==1 --hash=x"), PYTEST], "pytest && /darn/home/venv/bin/pip install -r requirements.txt", "pytest"),
        (&[("pyproject.toml", groups), ("uv.lock", ""), PYTEST], "=/darn/home/venv uv sync --frozen --group test", "pytest"),
        (&[("pyproject.toml", "[tool.poetry]"), PYTEST], "=/darn/home/venv poetry install", "pytest"),
        (&[("pyproject.toml", "not toml ["), PYTEST], "pip install pytest", "pytest"),
        (&[PACKAGE, ("pyproject.toml", "")], "npm install --no-package-lock", "npm test"),
        (&[PACKAGE, ("package-lock.json", "")], "npm ci", "npm test"),
        (&[PACKAGE, ("pnpm-lock.yaml", "")], "pnpm install --frozen-lockfile", "pnpm test"),
        (&[("package.json", r#"{"packageManager": "pnpm@9.1.0+sha512.0"}"#)], "/venv pnpm@9.1.0; }", ""),
        (&[PACKAGE, ("yarn.lock", "")], "yarn install --frozen-lockfile", "yarn test"),
        (&[PACKAGE, ("yarn.lock", ""), (".yarnrc.yml", "")], "yarn install --immutable", "yarn test"),
        (&[PACKAGE, ("bun.lock", "")], "bun install --frozen-lockfile", "bun run test"),
        (&[("package.json", "{}"), ("a.test.js", "")], "", "node --test"),
        (&[("Cargo.toml", ""), PACKAGE], "cargo fetch", "cargo test --workspace --no-fail-fast"),
        (&[("go.mod", "")], "go mod download", "go test ./..."),
        (&[("pom.xml", "")], "mvn -B test", "mvn -B --offline"),
        (&[("build.gradle.kts", ""), ("gradlew", "")], "sh gradlew", "--offline"),
        (&[("Makefile", "test := 1\nall check: a\n\ttest: no\n")], "", "make check"),
        (&[("Makefile", "all:\n"), ("README.md", "")], "", ""),
    ];
    for (files, setup, test) in rows {
        let found = detect(files);
        for (command, part) in [(&found.setup, setup), (&found.test, test)] {
            assert!(
                command.as_ref().map_or(part.is_empty(), |c| !part.is_empty() && c.contains(part)),
                "{files:?}: {found:?}"
            );
        }
    }
}

#[test]
fn the_detected_command_finds_the_tests_in_each_python_layout() {
    let shop = ("shop.py", "");
    let layouts: [&[(&str, &str)]; 4] = [
        &[shop, ("test_a.py", UNITTEST)],
        &[shop, ("tests/test_a.py", UNITTEST)],
        &[shop, ("tests/test_a.py", UNITTEST), ("tests/__init__.py", "")],
        &[shop, ("tests/test_a.py", "import shop\ndef test_a(): pass")],
    ];
    for files in layouts {
        let ran = Project::new(files).run(&detect(files).test.unwrap());
        assert!(ran.success && ran.reading.results.len() == 1, "{files:?}: {}", ran.output);
    }
}

#[test]
fn a_linter_must_be_both_configured_and_installed() {
    let lint = |files: &[(&str, &str)]| detect(files).lint;
    assert_eq!(lint(&[("pyproject.toml", "[tool.ruff]")]), None);
    assert_eq!(lint(&[("requirements-dev.txt", "ruff==1")]), None);
    assert!(
        lint(&[("pyproject.toml", "[tool.ruff]"), ("requirements-dev.txt", "ruff==1")]).unwrap().starts_with("ruff")
    );
    assert_eq!(lint(&[("package.json", r#"{"scripts": {"lint": "eslint ."}}"#)]), None);
    let installed = r#"{"scripts": {"lint": "eslint ."}, "devDependencies": {"eslint": "9"}}"#;
    assert_eq!(lint(&[("package.json", installed)]).unwrap(), "npm run lint");
}

#[test]
fn an_untracked_build_is_made_for_each_tree() {
    let package = ("package.json", r#"{"main": "./dist/index.js", "scripts": {"build": "tsc"}}"#);
    assert_eq!(detect(&[package]).build.unwrap(), "npm run build");
    assert_eq!(detect(&[package, ("dist/index.js", "")]).build, None);
}

#[test]
fn an_install_script_needs_a_set_up_even_with_no_dependencies() {
    let setup = |scripts: &str| detect(&[("package.json", &format!("{{\"scripts\": {{{scripts}}}}}"))]).setup;
    assert_eq!(setup(r#""test": "node --test""#), None);
    assert!(setup(r#""test": "node --test", "postinstall": "node generate.js""#).unwrap().starts_with("npm install"));
}

#[test]
fn a_folder_with_no_manifest_uses_what_is_there() {
    assert!(detect(&[PYTEST]).setup.unwrap().starts_with("python3 -c 'import pytest' 2>/dev/null || "));
    assert_eq!(detect(&[("test/a.test.js", "require('node:test')")]).test.unwrap(), "node --test");
    assert_eq!(detect(&[("test/a.test.js", "describe()")]).test, None);
    assert_eq!(detect(&[("test.sh", "#!/usr/bin/env bash\n")]).test.unwrap(), "bash test.sh");
}

#[test]
fn a_linter_of_uncommitted_files_is_known_through_its_script() {
    let package = r#"{"scripts": {"lint": "eslint .", "precommit": "lint-staged"}}"#;
    let all = [("package.json", package), ("Makefile", "lint:\n\truff $(shell git diff --cached --name-only)\n")];
    let reads = |command: &str| {
        let named = all.iter().filter(|(path, _)| darn_proof::command_files(command).contains(path));
        darn_proof::reads_uncommitted(command, &named.map(|(path, text)| (*path, text.to_string())).collect::<Vec<_>>())
    };
    for command in ["make lint", "npm run precommit", "pre-commit run", "ruff $(git diff --name-only HEAD -- '*.py')"] {
        assert!(reads(command), "{command}");
    }
    for command in
        ["npm run lint", "pre-commit run --all-files", "git diff main HEAD", "gofmt -w . && git diff --quiet HEAD"]
    {
        assert!(!reads(command), "{command}");
    }
}
