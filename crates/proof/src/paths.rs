//! What a file's path says about it, by the conventions of each language.

use std::sync::LazyLock;

use regex::Regex;

pub const NODE_LOCKS: [&str; 6] =
    ["package-lock.json", "npm-shrinkwrap.json", "pnpm-lock.yaml", "yarn.lock", "bun.lock", "bun.lockb"];
pub const PYTHON_LOCKS: [&str; 2] = ["uv.lock", "poetry.lock"];

pub fn any_of(patterns: &[&str]) -> Regex {
    Regex::new(&patterns.join("|")).expect("a valid pattern")
}

static TESTS: LazyLock<Regex> = LazyLock::new(|| {
    any_of(&[
        r"(^|/)([Tt]ests?|__(tests?|mocks|snapshots|fixtures)__|testFixtures|(android|integration)Test|e2e)/",
        r"(^|/)(tests?[-_]?(data|utils?|helpers?|support|fixtures|files|cases|suite)|[^/]+[-_]tests)/",
        r"^(t|specs?|testing|fixtures|snapshots|cypress)/",
        r"(^|/)(tests?|conftest|test[-_]?(utils?|helpers?)|test[-_][^/]*|[^/]*[-_]tests?)\.(py|rs|go|rb|sh|c|cc|cpp|[cm]?[jt]sx?)$",
        r"\.(test|spec|test-d)\.[cm]?[jt]sx?$|_spec\.rb$|\.(snap|ambr|golden|bats)$",
    ])
});

static TEST_SETTINGS: LazyLock<Regex> = LazyLock::new(|| {
    any_of(&[
        r"(^|/)(\.?pytest\.(ini|toml)|tox\.(ini|toml)|noxfile\.py|\.coveragerc|nextest\.toml|\.taprc|setupTests\.\w+)$",
        r"(^|/)((jest|vitest|ava|karma|playwright)\.(config|conf|setup|workspace)\.\w+|\.mocharc(\.\w+)?)$",
    ])
});

pub fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// With its closing slash, and empty at the root.
pub fn folder(path: &str) -> &str {
    &path[..path.len() - file_name(path).len()]
}

/// A test, or a helper, fixture or snapshot.
pub fn is_test_path(path: &str) -> bool {
    TESTS.is_match(path)
}

pub fn is_test_settings(path: &str) -> bool {
    TEST_SETTINGS.is_match(path)
}

pub fn is_requirements(path: &str) -> bool {
    (path.ends_with(".txt") || path.ends_with(".in"))
        && (file_name(path).contains("requirements") || folder(path).ends_with("requirements/"))
}
