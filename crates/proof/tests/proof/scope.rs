use darn_model::{Analysis, IssueKind};
use darn_proof::{Changed, ScopeFacts, is_docs_path, is_generated, is_skipped_in_audit, risk, scope, warnings};

pub fn edit(path: &str, old: impl AsRef<[u8]>, new: impl AsRef<[u8]>) -> Changed {
    Changed { path: path.into(), old: Some(old.as_ref().into()), new: Some(new.as_ref().into()) }
}

fn found(changes: &[Changed], expected: Option<&Analysis>, facts: &[ScopeFacts]) -> Vec<String> {
    scope(changes, expected, facts).iter().map(|warning| format!("{}: {}", warning.kind, warning.text)).collect()
}

fn analysis(files: &[&str], lines: u32) -> Analysis {
    let (files, text) = (files.iter().map(|file| file.to_string()).collect(), String::new);
    Analysis {
        kind: IssueKind::Bug,
        root_cause: text(),
        files,
        strategy: text(),
        risk: text(),
        estimated_lines: Some(lines),
    }
}

#[test]
fn files_outside_the_analysis_are_named_but_not_tests_locks_or_changelogs() {
    let paths = ["src/a.py", "src/ab.py", "lib/x/b.py", "library.py", "tests/test_a.py", "uv.lock", "CHANGELOG.md"];
    let changes = paths.map(|path| edit(path, "x = 1\n", "x = 2\n"));
    assert_eq!(
        found(&changes, Some(&analysis(&["/darn/repo/src/a.py:12", "./lib/"], 5)), &[]),
        ["outside_analysis: The analysis does not name `src/ab.py`, `library.py`."]
    );
    assert!(found(&changes, None, &[]).is_empty() && found(&changes, Some(&analysis(&[], 5)), &[]).is_empty());
}

#[test]
fn size_is_flagged_only_past_both_limits() {
    for (estimate, lines, flagged) in [(2, 52, false), (2, 53, true), (100, 300, false), (100, 301, true)] {
        let fact = |path: &str| ScopeFacts {
            path: path.into(),
            added_lines: lines - 1,
            removed_lines: 1,
            ..Default::default()
        };
        let paths = ["a.py", "test_a.py", "uv.lock"];
        let warnings = found(&paths.map(|path| edit(path, "1", "2")), Some(&analysis(&[], estimate)), &paths.map(fact));
        assert_eq!(warnings.len(), usize::from(flagged), "{estimate} {lines}");
    }
}

#[test]
fn whitespace_workflows_and_binaries_are_flagged() {
    let changes = [edit("a.py", "x", "x "), edit(".github/workflows/ci.yml", "a", "b"), edit("logo.png", "", "")];
    let facts = [
        ScopeFacts { path: "a.py".into(), whitespace_only_hunks: 1, ..Default::default() },
        ScopeFacts { path: "logo.png".into(), binary: true, ..Default::default() },
    ];
    let kinds: Vec<_> = scope(&changes, None, &facts).into_iter().map(|warning| warning.kind.to_string()).collect();
    assert_eq!(kinds, ["whitespace", "workflow_file", "binary"]);
}

#[test]
fn a_new_dependency_is_named_and_a_new_version_is_not() {
    #[rustfmt::skip]
    let rows = [
        ("package.json", "\u{feff}{\"dependencies\": {\"NAME\": \"1\"}}", "new"),
        ("a/Cargo.toml", "[target.'cfg(unix)'.dependencies]\nNAME = '1'", "new"),
        ("pyproject.toml", "[project]\ndependencies = ['NAME[x]>=1']", "new"),
        ("pyproject.toml", "[tool.poetry.group.dev.dependencies]\nNAME = '1'", "new"),
        ("requirements.txt", "# a comment\r\n-r base.txt\r\nNAME==1\r\n", "new"),
        ("go.mod", "module a\ngo 1.21\nrequire (\n\ta.b/NAME v1.0.0\n\tc.d/NAME v1.0.0 // indirect\n)\n", "a.b/new"),
        ("pom.xml", "<project><dependency><artifactId>NAME</artifactId><version>1</version></dependency></project>", "new"),
        ("build.gradle.kts", "testImplementation(\"a.b:NAME:1\")", "a.b:new"),
    ];
    for (path, text, name) in rows {
        let (old, new) = (text.replace("NAME", "old"), text.replace("NAME", "new"));
        assert_eq!(
            found(&[edit(path, &old, new)], None, &[]),
            [format!("new_dependency: `{path}` newly depends on `{name}`.")]
        );
        assert!(found(&[edit(path, &old, old.replace('1', "2"))], None, &[]).is_empty(), "{path}");
    }
}

#[test]
fn public_names_are_flagged_unless_they_only_move() {
    for (path, private, public) in [
        ("a.rs", "pub(crate) fn Tax() {}", "pub const fn Tax() {}"),
        ("a.py", "def _tax(): pass", "class Tax: pass"),
        ("a.ts", "function Tax() {}", "export async function Tax() {}"),
        ("a.go", "func tax() {}", "func (c *Cart) Tax() {}"),
        ("A.java", "int Tax() {}", "  public static List<int> Tax() {}"),
    ] {
        let said = |verb| [format!("public_api: `{path}` {verb} the public API: `Tax`.")];
        assert_eq!(found(&[edit(path, private, public)], None, &[]), said("adds to"));
        assert_eq!(found(&[edit(path, public, private)], None, &[]), said("removes from"));
        let elsewhere = |folder| edit(&format!("{folder}/{path}"), private, public);
        assert!(found(&[edit(path, public, private), elsewhere("b"), elsewhere("tests")], None, &[]).is_empty());
    }
}

#[test]
fn rewritten_line_endings_and_damaged_accents_are_shown() {
    let rows: [(&[u8], &[u8], &str); 13] = [
        (b"a\r\nb\r\n", b"a\r\nc\r\n", ""),
        (b"caf\xe9\na\n", b"caf\xe9\nb\n", ""),
        ("café\n".as_bytes(), "cafés\n".as_bytes(), ""),
        ("café\n".as_bytes(), "café\ncafÃ©\n".as_bytes(), ""),
        (b"a\r\nb\r\n", b"a\nc\n", "had CRLF line endings, and now has LF ones"),
        (b"a\r\nb\r\n", b"a\r\nc\n", "now has mixed ones"),
        (b"caf\xe9\n", "caf\u{fffd}\n".as_bytes(), "damaged"),
        (b"caf\xe9\n", b"caf\n", "damaged"),
        ("café\n".as_bytes(), "cafÃ©\n".as_bytes(), "damaged"),
        ("café\n".as_bytes(), b"caf?\n", "damaged"),
        (b"caf\xe9\n", "café\n".as_bytes(), "converted to UTF-8"),
        ("café\n".as_bytes(), b"caf\xe9\n", "no longer valid UTF-8"),
        (b"\xef\xbb\xbfa\n", b"a\n", "lost its byte-order mark"),
    ];
    for (old, new, text) in rows {
        let warnings = found(&[edit("a.txt", old, new)], None, &[]);
        assert!(
            warnings.len() == usize::from(!text.is_empty()) && warnings.concat().contains(text),
            "{text}: {warnings:?}"
        );
    }
}

#[test]
fn should_panic_is_suspect_on_an_old_test_or_one_that_asserts() {
    let kinds = |old: &str, new: &str| {
        Vec::from_iter(warnings(&[edit("src/a.rs", old, new)]).into_iter().map(|w| w.kind.to_string()))
    };
    let (plain, marked) = ("#[test]\nfn t() { f(); }\n", "#[test]\n#[should_panic]\nfn t() { f(); }\n");
    assert_eq!(kinds(plain, marked), ["expected_failure"]);
    assert_eq!(kinds("", &marked.replace("f()", "if a { b } assert!(f())")), ["expected_failure"]);
    assert!(kinds("", &format!("{marked}#[test]\nfn u() {{ assert!(f()); }}")).is_empty());
    assert!(kinds(marked, &marked.replace("f()", "assert!(f())")).is_empty());
    // The verdict reads each of them.
    let many = |test: &str| (0..12).map(|n| test.replace("t()", &format!("t{n}()"))).collect::<String>();
    let last = warnings(&[edit("src/a.rs", many(plain), many(marked))]).pop().unwrap();
    assert_eq!(last.kind, darn_model::WarningKind::ExpectedFailure { test: "t11".into() });
}

#[test]
fn paths_are_told_apart_and_ranked() {
    assert!(["README", "docs/a.png", "a/B.MD"].into_iter().all(is_docs_path));
    assert!(!["docs/conf.py", "requirements.txt", "tests/a.md", "src/history.py"].into_iter().any(is_docs_path));
    assert!(["a/yarn.lock", "a.min.js", "vendor/a.go", "a_pb2.py", "a.snap"].into_iter().all(is_generated));
    assert!(["coverage/a.js", "build/a.py", "a.PNG", "go.sum"].into_iter().all(is_skipped_in_audit));
    assert!(
        !["build.rs", "src/lock.rs", "admin.js", "distance/a.py", ".github/a.yml"].into_iter().any(is_skipped_in_audit)
    );
    let ranked = [
        "src/OAuthTokenParser.java",
        "src/auth.py",
        "db/a.go",
        "http.rs",
        "author.py",
        "a.yml",
        "test_auth.py",
        "auth.md",
        "uv.lock",
    ];
    assert!(ranked.is_sorted_by(|a, b| risk(a) > risk(b)), "{:?}", ranked.map(risk));
}
