use darn_model::Commands;

use super::{Kind, Project, only_installs};

/// In the order in which make looks for them.
const MAKEFILES: [&str; 3] = ["GNUmakefile", "makefile", "Makefile"];

pub const KIND: Kind =
    Kind { reads: |path| MAKEFILES.contains(&path), habits: only_installs, detect, narrow: |_, _, _| None };

fn detect(project: &Project) -> Option<Commands> {
    let text = project.text(MAKEFILES.into_iter().find(|name| project.has(name))?);
    let rules = text.lines().filter(|line| !line.starts_with(['\t', '#'])).filter_map(|line| line.split_once(':'));
    let targets: Vec<_> = rules
        .filter(|(names, rest)| !names.contains('=') && !rest.trim_start_matches(':').starts_with('='))
        .flat_map(|(names, _)| names.split_whitespace())
        .collect();
    let target = ["test", "tests", "check"].into_iter().find(|target| targets.contains(target))?;
    Some(Commands { test: Some(format!("make {target}")), ..Commands::default() })
}
