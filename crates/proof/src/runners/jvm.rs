//! Maven and Gradle, from the JUnit XML that they leave in the project. A shim would miss `./mvnw` and `./gradlew`.

use darn_model::{Outcome, Result, TestResult};

use super::{Hooks, Input, MAX_RESULTS, REST, Runner, junit, quote, result};
use crate::pattern::Pattern;

pub const MAVEN: Runner = Runner { name: "Maven", generic: false, prepare, read: |input| read(input, &MAVEN_SAYS) };
pub const GRADLE: Runner =
    Runner { name: "Gradle", generic: false, prepare: |_| Ok(()), read: |input| read(input, &GRADLE_SAYS) };

/// What the output says of tests that have no report.
struct Says {
    prefix: &'static str,
    compiler_error: Pattern,
    /// The first group is the module or task.
    unbuilt: Pattern,
    /// The first group, if there is one, is what never ran.
    stopped: Pattern,
}

static MAVEN_SAYS: Says = Says {
    prefix: "maven-",
    compiler_error: Pattern::any_of(&[r"^\[ERROR\] \S.*\.(java|kt):"]),
    unbuilt: Pattern::any_of(&[
        r"^\[ERROR\] Failed to execute goal \S+:(?:compile|testCompile|test-compile) .*? on project (\S+):",
    ]),
    stopped: Pattern::any_of(&[r"^\[INFO\] (.+?) \.* ?SKIPPED$", r"^\[ERROR\] .*The forked VM terminated"]),
};

static GRADLE_SAYS: Says = Says {
    prefix: "gradle-",
    compiler_error: Pattern::any_of(&[r"\.java:\d+: error: |^e: "]),
    unbuilt: Pattern::any_of(&[r"^Execution failed for task '(\S*:compile\w+)'"]),
    stopped: Pattern::any_of(&[r"Process 'Gradle Test Executor \d+' finished with non-zero"]),
};

/// Looking for their reports takes a walk through the whole checkout, which other projects are spared.
pub fn may_run(command: &str, files: &[String]) -> bool {
    let is_sign = |text: &str| ["pom.xml", "mvn", "gradle"].iter().any(|sign| text.contains(sign));
    is_sign(command) || files.iter().any(|file| is_sign(file))
}

fn prepare(hooks: &mut Hooks) -> Result<()> {
    if !hooks.may_run_jvm {
        return Ok(());
    }
    hooks.file("jvm/jvm.sh", include_str!("hooks/jvm.sh"))?;
    let script = quote(&hooks.path("jvm/jvm.sh"))?;
    let collect = quote(&format!("sh {script} collect \"$darn_project\""))?;
    hooks.prelude += &format!(
        "if command -v java >/dev/null || [ -n \"$JAVA_HOME\" ]; then \
         darn_project=$PWD; sh {script} clear \"$PWD\"; trap {collect} EXIT; fi; "
    );
    Ok(())
}

fn read(input: &Input, says: &'static Says) -> Option<Vec<TestResult>> {
    let mut all = junit::read_named(input, says.prefix);
    let mut error: Option<String> = None;
    for line in input.lines() {
        let found = if let Some(found) = says.unbuilt.captures(&line) {
            result(&found[1], Outcome::NotLoaded, error.as_ref().unwrap_or(&line))
        } else if let Some(found) = says.stopped.captures(&line).filter(|_| all.is_some()) {
            result(found.get(1).map_or(REST, |name| name.as_str()), Outcome::NotRun, "")
        } else {
            error = error.or_else(|| says.compiler_error.is_match(&line).then_some(line));
            continue;
        };
        let all = all.get_or_insert_default();
        if all.len() <= MAX_RESULTS && all.last() != Some(&found) {
            all.push(found);
        }
    }
    all
}
