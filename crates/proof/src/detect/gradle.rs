use darn_model::repo::Commands;

use super::{Kind, Project, commands, is_named};

const SCRIPTS: [&str; 4] = ["build.gradle", "build.gradle.kts", "settings.gradle", "settings.gradle.kts"];
const PINS: [&str; 4] = ["libs.versions.toml", "gradle.lockfile", "gradle.properties", "gradle-wrapper.properties"];

pub const KIND: Kind =
    Kind { reads: |_| false, declares_dependencies: |path| is_named(path, &SCRIPTS) || is_named(path, &PINS), detect };

fn detect(project: &Project) -> Option<Commands> {
    let gradle = if project.has("gradlew") { "sh gradlew --no-daemon" } else { "gradle --no-daemon" };
    // Only running the tests downloads what they need at run time. `cleanTest` stops that run from being reused.
    let setup = format!("{gradle} testClasses && {{ {gradle} --continue test || true; }}");
    let test = format!("{gradle} --offline --no-build-cache --continue cleanTest test");
    SCRIPTS.iter().any(|script| project.has(script)).then(|| commands(&setup, &test))
}
