//! What can still be checked in a project that has no tests and no linter.

use crate::{
    paths::{folder, is_generated},
    shell,
};

/// Keeps the command well under the system's limit on one argument.
const MAX_FILES: usize = 300;

/// Each checks one file's syntax, and needs none of its imports.
const CHECKERS: [(&[&str], &str); 7] = [
    (&[".py"], "python3 -m py_compile"),
    (&[".js", ".mjs", ".cjs"], "node --check"),
    (&[".sh", ".bash"], "bash -n"),
    (&[".rb"], "ruby -c"),
    (&[".php"], "php -l"),
    (&[".lua"], "luac -p"),
    (&[".go"], "gofmt -e -l"),
];

/// Each compiles the whole project, if it has that file at its root.
const COMPILERS: [(&[&str], &str, &str); 6] = [
    (&[".rs"], "Cargo.toml", "cargo check --workspace --all-targets --offline"),
    (&[".ts", ".tsx", ".mts", ".cts"], "tsconfig.json", "tsc --noEmit"),
    (&[".java", ".kt"], "pom.xml", "mvn -B --offline test-compile"),
    (&[".java", ".kt"], "build.gradle", "gradle --no-daemon --offline testClasses"),
    (&[".java", ".kt"], "build.gradle.kts", "gradle --no-daemon --offline testClasses"),
    (&[".c", ".h", ".cc", ".cpp", ".hpp"], "Makefile", "make"),
];

/// A command that compiles or parses the `changed` paths. `files` lists the tree that has the change.
///
/// It also runs on the base: there it passes over new files, and a missing tool fails it on both trees alike.
pub fn fallback_check(changed: &[String], files: &[String]) -> Option<String> {
    // A fixture or a template may be malformed on purpose.
    let is_sample = |path: &str| {
        folder(path).split('/').any(|name| name.contains("fixtures") || ["testdata", "templates"].contains(&name))
    };
    let present = changed.iter().filter(|path| files.contains(path) && !is_generated(path) && !is_sample(path));
    let present: Vec<_> = present.take(MAX_FILES).collect();
    let ending_in = |ends: &[&str]| -> Vec<_> {
        present.iter().filter(|path| ends.iter().any(|end| path.ends_with(end))).map(|p| shell::path(p)).collect()
    };
    // There a `.js` file may hold syntax that Node does not know.
    let is_transpiled =
        files.iter().any(|file| file.ends_with(".jsx") || file.ends_with(".babelrc") || file.contains("babel.config."));

    let mut steps = Vec::new();
    for (ends, checker) in CHECKERS {
        let paths = ending_in(if is_transpiled && ends[0] == ".js" { &ends[1..] } else { ends }).join(" ");
        if !paths.is_empty() {
            let program = checker.split(' ').next().unwrap_or(checker);
            steps.push(format!(
                r#"command -V {program} || exit 127; for p in {paths}; do [ ! -e "$p" ] || {checker} "$p" || exit; done"#
            ));
        }
    }
    for (ends, manifest, compiler) in COMPILERS {
        if !ending_in(ends).is_empty() && files.iter().any(|file| file == manifest) {
            steps.push(compiler.to_owned());
        }
    }
    shell::each(steps)
}
