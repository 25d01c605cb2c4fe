use darn_model::repo::Commands;

use super::{Kind, Project, commands, is_named};

pub const KIND: Kind = Kind { reads: |_| false, declares_dependencies: |path| is_named(path, &["pom.xml"]), detect };

fn detect(project: &Project) -> Option<Commands> {
    let maven = if project.has("mvnw") { "sh mvnw -B" } else { "mvn -B" };
    // Surefire downloads its test provider only when it runs tests.
    let setup = format!("{maven} test -Dmaven.test.failure.ignore=true");
    project.has("pom.xml").then(|| commands(&setup, &format!("{maven} --offline --fail-at-end test")))
}
