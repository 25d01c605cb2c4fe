use darn_model::Commands;

use super::{Kind, Project, only_installs};

const SCRIPTS: [&str; 4] = ["test.sh", "run_tests.sh", "run-tests.sh", "runtests.sh"];

pub const KIND: Kind =
    Kind { reads: |path| SCRIPTS.contains(&path), habits: only_installs, detect, narrow: |_, _, _| None };

fn detect(project: &Project) -> Option<Commands> {
    let script = SCRIPTS.into_iter().find(|name| project.has(name))?;
    // It may not be executable.
    let shell =
        if project.text(script).lines().next().is_some_and(|line| line.contains("bash")) { "bash" } else { "sh" };
    Some(Commands { test: Some(format!("{shell} {script}")), ..Commands::default() })
}
