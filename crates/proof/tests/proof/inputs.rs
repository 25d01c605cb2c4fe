use darn_model::{Commands, FileChange, FileStatus};
use darn_proof::{Habits, Inputs, Reads, setup_habits};

use crate::detect::detect;

type Files<'a> = &'a [(&'a str, &'a str)];

fn read(files: Files, path: &str) -> Option<Vec<u8>> {
    files.iter().find(|(name, _)| *name == path).map(|(_, text)| text.as_bytes().to_vec())
}

fn habits(files: Files, own: Commands) -> Habits {
    let paths: Vec<_> = files.iter().map(|(path, _)| path.to_string()).collect();
    setup_habits(&paths, &|path| read(files, path), &own.over(detect(files)))
}

/// `+new`, `-removed`, `old>new`, `@link`, `!executable`, or a path that is edited.
fn change(spelled: &str) -> FileChange {
    let (old_path, path) = spelled.split_once('>').map_or((None, spelled), |(old, new)| (Some(old.to_owned()), new));
    let (before, after) = match path.chars().next().unwrap() {
        '+' => (None, Some("100644")),
        '-' => (Some("100644"), None),
        '@' => (Some("120000"), Some("120000")),
        '!' => (Some("100644"), Some("100755")),
        _ => (Some("100644"), Some("100644")),
    };
    FileChange {
        path: path.trim_start_matches(['+', '-', '@', '!']).to_owned(),
        old_path,
        status: FileStatus::Modified,
        additions: 1,
        deletions: 1,
        binary: false,
        old_mode: before.map(str::to_owned),
        new_mode: after.map(str::to_owned),
        blob: "blob".into(),
    }
}

fn reads(opened: &[&str], listed: &[&str]) -> Reads {
    let set = |paths: &[&str]| paths.iter().map(|path| path.to_string()).collect();
    Reads { opened: set(opened), listed: set(listed), ..Reads::default() }
}

/// With no `setup`, the detected one has run.
#[track_caller]
fn check(files: Files, setup: Option<&str>, reads: &Reads, counted: &[&str], ruled_out: &[&str]) {
    let habits = habits(files, Commands { setup: setup.map(str::to_owned), ..Commands::default() });
    let command = setup.map(str::to_owned).or(detect(files).setup).unwrap();
    let exists = |path: &str| files.iter().any(|(name, _)| std::path::Path::new(name).starts_with(path));
    let inputs = Inputs { command: &command, reads, habits: &habits, exists: &exists, read: &|path| read(files, path) };
    for (changes, counts) in [(counted, true), (ruled_out, false)] {
        for spelled in changes {
            assert_eq!(inputs.first_changed(&[change(spelled)]).is_some(), counts, "{spelled}");
        }
    }
}

#[test]
fn an_unknown_set_up_depends_on_what_it_opened_listed_or_may_have_asked_for() {
    let files = [
        ("build.js", "load('tests/extra.json')"),
        ("Makefile", "gen.c: grammar.y\n%.out: %.in\n"),
        ("schema.txt", ""),
        ("lib.js", ""),
        ("tests/a.js", ""),
        ("tests/cases/one.txt", ""),
        ("tests/made.js", ""),
    ];
    let mut seen = reads(&["build.js", "Makefile", "schema.txt"], &["tests/cases/"]);
    seen.changed.insert("generated.js".to_owned());
    let counted = [
        "schema.txt",
        "generated.js",
        "grammar.y",
        "table.in",
        "+local.conf",
        "-lib.js",
        "lib.js>other.js",
        "@link",
        "!lib.js",
        "+tests/cases/two.txt",
        "+tests/cases/more/three.txt",
        "-tests/cases/one.txt",
        "+tests/extra.json",
        "+tests/made.js",
        "+tests/hooks/any.sh",
    ];
    let command = Some("node build.js; make; test ! -d tests/hooks/");
    check(&files, command, &seen, &counted, &["lib.js", "tests/a.js", "+tests/b.js", "tests/a.js>tests/c.js"]);
    check(&files, command, &Reads { asked_git: true, ..seen }, &["lib.js", "+tests/b.js"], &[]);
}

#[test]
fn a_warm_up_build_depends_on_all_that_it_read_but_its_sources() {
    let projects = [
        (("Cargo.toml", "[package]"), "src/lib.rs", "+tests/new.rs"),
        (("go.mod", "module shop"), "cart.go", "+cart_test.go"),
        (("pom.xml", "<project/>"), "src/main/java/Cart.java", "+src/test/java/CartTest.java"),
        (("build.gradle", ""), "src/main/kotlin/Cart.kt", "+src/test/kotlin/CartTest.kt"),
    ];
    for (manifest, source, test) in projects {
        let files = [manifest, (source, ""), ("schema.txt", ""), ("tests/data/a.json", "")];
        let seen = reads(&[manifest.0, source, "schema.txt"], &["", "src/", "tests/", "tests/data/"]);
        let counted = [manifest.0, "schema.txt", "+tests/data/b.json", &format!("-{source}")];
        check(&files, None, &seen, &counted, &[source, test, "README.md"]);
        check(&files, Some("./build"), &seen, &[source, test], &[]);
        check(&files, None, &Reads { changed: [source.to_owned()].into(), ..seen }, &[source], &[]);
    }
}

#[test]
fn a_build_is_trusted_only_where_the_tests_make_it_again() {
    let files = [
        ("Cargo.toml", "[package]"),
        ("build.rs", ""),
        ("src/build.rs", ""),
        ("a/Cargo.toml", "package.build = 'b.rs'"),
    ];
    let tested_by = |test: &str| habits(&files, Commands { test: Some(test.to_owned()), ..Commands::default() });
    assert_eq!(tested_by("cargo nextest run").rebuilt, [".rs"]);
    assert_eq!(tested_by("cargo nextest run").build_scripts, ["a/b.rs", "build.rs"]);
    assert_eq!(tested_by("./check target/debug/shop").rebuilt, [""; 0]);

    let side_by_side = |package| habits(&[("core/Cargo.toml", ""), ("web/package.json", package)], Commands::default());
    assert_eq!(side_by_side(r#"{"dependencies": {"a": "1"}}"#).rebuilt, [".rs"]);
    assert_eq!(side_by_side(r#"{"scripts": {"prepare": "wasm-pack build ../core"}}"#).rebuilt, [""; 0]);
}

#[test]
fn an_installer_makes_nothing_of_the_tests_that_it_lists() {
    let python = [("pyproject.toml", "[build-system]"), ("shop.py", ""), ("tests/test_a.py", "")];
    let seen = Reads { asked_git: true, ..reads(&["pyproject.toml"], &["", "tests/"]) };
    check(&python, None, &seen, &["pyproject.toml", "+other.py", "+setup.cfg"], &["shop.py", "+tests/test_b.py"]);
    check(&python, None, &reads(&["tests/test_a.py"], &["tests/"]), &["+tests/test_b.py"], &[]);

    let seen = reads(&["package.json"], &[""]);
    check(&[("package.json", r#"{"dependencies": {"a": "1"}}"#)], None, &seen, &["+.npmrc"], &["+a.test.js"]);
    check(&[("package.json", r#"{"scripts": {"postinstall": "node x"}}"#)], None, &seen, &["+a.test.js"], &[]);
}

#[test]
fn an_installer_makes_nothing_of_a_new_script_in_a_folder_that_it_never_looked_at() {
    let manifest = r#"{"dependencies": {"a": "1"}, "bin": "src/cli.js"}"#;
    let files = [("package.json", manifest), ("src/a.js", ""), ("patches/a.patch", "")];
    let counted = ["+server.js", "+src/cli.js", "+patches/b.js", "+new/index.js", "+src/package.json", "+src/b.c"];
    check(&files, None, &reads(&["package.json"], &["patches/"]), &counted, &["+src/b.ts", "+src/new/notes.md"]);
    check(&files, Some("sh setup.sh"), &reads(&["package.json"], &[]), &["+src/b.ts"], &[]);
}
