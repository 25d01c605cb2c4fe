//! What a file's path says about it, by the conventions of each language.

use std::sync::LazyLock;

use regex::Regex;

use crate::pattern::Pattern;

pub const NODE_LOCKS: [&str; 6] =
    ["package-lock.json", "npm-shrinkwrap.json", "pnpm-lock.yaml", "yarn.lock", "bun.lock", "bun.lockb"];
pub const PYTHON_LOCKS: [&str; 2] = ["uv.lock", "poetry.lock"];

fn any_of(patterns: &[&str]) -> Regex {
    Regex::new(&patterns.join("|")).expect("a valid pattern")
}

static TESTS: Pattern = Pattern::any_of(&[
    r"(^|/)([Tt]ests?|__(tests?|mocks|snapshots|fixtures)__|testFixtures|(android|integration)Test|e2e)/",
    r"(^|/)(tests?[-_]?(data|utils?|helpers?|support|fixtures|files|cases|suite)|[^/]+[-_]tests)/",
    r"^(t|specs?|testing|fixtures|snapshots|cypress)/",
    r"(^|/)(tests?|conftest|test[-_]?(utils?|helpers?)|test[-_][^/]*|[^/]*[-_]tests?)\.(py|rs|go|rb|sh|c|cc|cpp|[cm]?[jt]sx?)$",
    r"\.(test|spec|test-d)\.[cm]?[jt]sx?$|_spec\.rb$|\.(snap|ambr|golden|bats)$",
]);

static TEST_SETTINGS: Pattern = Pattern::any_of(&[
    r"(^|/)(\.?pytest\.(ini|toml)|tox\.(ini|toml)|noxfile\.py|\.coveragerc|nextest\.toml|\.taprc|setupTests\.\w+)$",
    r"(^|/)((jest|vitest|ava|karma|playwright)\.(config|conf|setup|workspace)\.\w+|\.mocharc(\.\w+)?)$",
]);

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

/// Whether the file's own name is one that runners look for.
pub fn is_named_as_test(path: &str) -> bool {
    static NAME: Pattern = Pattern::any_of(&[r"^test[-_].*\.\w+$|[-_.](tests?|spec)\.\w+$|Tests?\.(java|kt)$"]);
    NAME.is_match(file_name(path)) && !is_named_as_helper(path)
}

fn is_named_as_helper(path: &str) -> bool {
    static HELPER: Pattern =
        Pattern::any_of(&[r"(?i)(^|[-_.])(utils?|helpers?|support|fixtures?|common|base|setup|data)[-_.]"]);
    HELPER.is_match(file_name(path))
}

/// Whether only its name makes the file look like a test, as with `ab_test.py`.
pub fn is_test_by_name_alone(path: &str) -> bool {
    is_named_as_test(path) && !is_test_path(&format!("{}x", folder(path))) && !path.ends_with(".go")
}

pub fn is_source(path: &str) -> bool {
    SOURCE.is_match(path)
}

pub fn is_test_settings(path: &str) -> bool {
    TEST_SETTINGS.is_match(path)
}

pub fn is_requirements(path: &str) -> bool {
    (path.ends_with(".txt") || path.ends_with(".in"))
        && (file_name(path).contains("requirements") || folder(path).ends_with("requirements/"))
}

static DOCS: Pattern = Pattern::any_of(&[
    r"(?i)\.(md|markdown|mdx|rst|adoc|asciidoc|rdoc)$",
    r"(?i)(^|/)(readme|licen[cs]e(-\w+)?|copying|notice|authors|contributors|changelog|changes|history)(\.txt)?$",
    r"(?i)(^|/)(docs?|documentation|man)/.*\.(txt|png|jpe?g|gif|svg|webp|pdf|[1-8])$",
]);

static CHANGELOG: Pattern = Pattern::any_of(&[
    r"(?i)(^|/)(changelog|changes|history|news)(\.(md|rst|txt|adoc))?$",
    r"(^|/)(\.changeset|changelog\.d|newsfragments)/[^/]+\.(md|rst)$",
]);

static GENERATED: Pattern = Pattern::any_of(&[
    r"(^|/)(package-lock\.json|npm-shrinkwrap\.json|pnpm-lock\.yaml|packages\.lock\.json|go(\.work)?\.sum)$",
    r"\.(lock|lockb|lockfile|snap|ambr)$|[.-]min\.([cm]?js|css)$|\.([cm]?js|css|d\.ts)\.map$|\.bundle\.js$",
    r"(\.pb(\.gw)?\.(go|cc|h)|_pb2(_grpc)?\.pyi?|\.(g|freezed)\.dart|\.[Dd]esigner\.cs|[._](generated|gen)\.\w+)$",
    r"(^|/)(node_modules|_?vendor|vendored|third[-_]party|__snapshots__|__generated__|generated|dist)/",
    r"(^|/)(\.yarn/(releases|plugins|cache)/|\.pnp\.c?js$|(gradlew|mvnw)(\.bat|\.cmd)?$)",
]);

static NOT_SOURCE: Pattern = Pattern::any_of(&[
    r"(^|/)(build|\.git|coverage|__pycache__|\.venv)/",
    r"(?i)\.(png|jpe?g|gif|ico|icns|webp|avif|bmp|tiff?|psd|svg|pdf|docx?|xlsx?|pptx?|woff2?|[ot]tf|eot)$",
    r"(?i)\.(mp[34]|wav|ogg|flac|mov|webm|avi|zip|t?gz|bz2|xz|zst|7z|tar|[jw]ar|whl|sqlite3?|db|parquet|bin)$",
    r"(?i)\.(exe|dll|so|dylib|[oa]|class|pyc|wasm|onnx|safetensors|npy|pkl)$",
]);

static SOURCE: Pattern = Pattern::any_of(&[
    r"\.(rs|py|[cm]?[jt]sx?|go|java|kts?|scala|rb|php|cs|swift|[ch](pp)?|cc|exs?|lua|pl|(ba)?sh|sql|vue|svelte)$",
]);

/// What a path's words hint at, with the weight of each.
static HINTS: LazyLock<[(Regex, u32); 5]> = LazyLock::new(|| {
    [
        (r"o?auth([nz]|enti\w+|ori[sz]\w+)?|login|passw\w+|credential|session|token|jwt|permission|acl|secur\w+", 50),
        (r"crypt\w*|(en|de)crypt\w*|cipher|hash|sign(ing|ature)?|tls|ssl|cert\w*|secret|payment|billing", 45),
        (r"sql\w*|quer(y|ie)|db|database|migration|exec|shell|command|sandbox|upload|unsafe|ffi", 35),
        (r"pars(e|er|ing)|lexer|decod\w+|(de)?seriali[sz]\w+|saniti[sz]\w+|escap\w+|templat\w+|valid\w+", 30),
        (r"net(work)?|https?|socket|server|client|proxy|request|rout(e|er)|handler|controller|api|webhook|url", 25),
    ]
    .map(|(words, weight)| (any_of(&[&format!(r"\b({words})s?\b")]), weight))
});

/// Prose, or a picture in the docs. A Markdown file among the tests is a fixture.
pub fn is_docs_path(path: &str) -> bool {
    DOCS.is_match(path) && !is_test_path(path)
}

pub fn is_changelog(path: &str) -> bool {
    CHANGELOG.is_match(path)
}

/// Written by a tool or copied from another project: lock files, minified code, snapshots, vendored code.
pub fn is_generated(path: &str) -> bool {
    GENERATED.is_match(path)
}

pub fn is_skipped_in_audit(path: &str) -> bool {
    is_generated(path) || NOT_SOURCE.is_match(path)
}

/// Higher is riskier. Any source file ranks above any test, and any test above the docs.
pub fn risk(path: &str) -> u32 {
    static HUMP: Pattern = Pattern::any_of(&["([a-z0-9])([A-Z])"]);
    let kind = if is_skipped_in_audit(path) {
        return 0;
    } else if is_docs_path(path) {
        1
    } else if is_test_path(path) {
        2
    } else if SOURCE.is_match(path) {
        4
    } else {
        3
    };
    let words = HUMP.replace_all(path, "$1 $2").to_lowercase().replace('_', " ");
    kind * 200 + HINTS.iter().filter(|(hint, _)| hint.is_match(&words)).map(|(_, weight)| weight).sum::<u32>()
}
