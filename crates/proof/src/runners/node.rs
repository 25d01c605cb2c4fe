//! node:test, through a script that every Node process loads first.

use darn_model::{
    Result,
    proof::{Outcome, TestResult},
};

use super::{Hooks, Input, Runner, events, quote};

pub const RUNNER: Runner = Runner { name: "node:test", generic: false, prepare, read };

fn prepare(hooks: &mut Hooks) -> Result<()> {
    hooks.file("node/record.cjs", include_str!("hooks/node.cjs"))?;
    let option = format!("--require \"{}\"", hooks.path("node/record.cjs"));
    let quoted = quote(&option)?;
    hooks.env("NODE_OPTIONS", option);
    hooks.shim(
        "node",
        &format!("case $NODE_OPTIONS in *{quoted}*) ;; *) export NODE_OPTIONS={quoted}\" $NODE_OPTIONS\" ;; esac"),
    )
}

fn read(input: &Input) -> Option<Vec<TestResult>> {
    let mut results = events::read(input, "node")?;
    // A file fails as a whole when its process dies. If one of its tests was running, that test is the failure.
    let crashed = results.iter().filter(|result| result.outcome == Outcome::Crashed);
    let files: std::collections::HashSet<_> =
        crashed.filter_map(|result| Some(result.name.split_once(" > ")?.0.to_owned())).collect();
    results.retain(|result| result.outcome != Outcome::NotLoaded || !files.contains(&result.name));
    Some(results)
}
