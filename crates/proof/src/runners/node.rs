//! node:test, Jest, Vitest and Mocha, through a script that every Node process loads first.

use darn_model::{Outcome, Result, TestResult};

use super::{Hooks, Input, Runner, events, quote};

pub const RUNNER: Runner = Runner { name: "node:test", generic: false, prepare, read };
pub const JEST: Runner = Runner { name: "Jest", read: |input| events::read(input, "jest"), ..RECORDED };
pub const VITEST: Runner = Runner { name: "Vitest", read: |input| events::read(input, "vitest"), ..RECORDED };
pub const MOCHA: Runner = Runner { name: "Mocha", read: |input| events::read(input, "mocha"), ..RECORDED };
/// One script attaches all four recorders.
const RECORDED: Runner = Runner { prepare: |_| Ok(()), ..RUNNER };

const SCRIPTS: [(&str, &str); 7] = [
    ("preload.cjs", include_str!("hooks/node_preload.cjs")),
    ("record.cjs", include_str!("hooks/node_record.cjs")),
    ("node.cjs", include_str!("hooks/node.cjs")),
    ("jest.cjs", include_str!("hooks/jest.cjs")),
    ("mocha.cjs", include_str!("hooks/mocha.cjs")),
    ("vitest.cjs", include_str!("hooks/vitest.cjs")),
    ("vitest-reporter.mjs", "export default globalThis[Symbol.for('darn.vitest')];\n"),
];

fn prepare(hooks: &mut Hooks) -> Result<()> {
    SCRIPTS.iter().try_for_each(|(name, script)| hooks.file(&format!("node/{name}"), script))?;
    let option = format!("--require \"{}\"", hooks.path("node/preload.cjs"));
    let quoted = quote(&option)?;
    let script =
        format!("case $NODE_OPTIONS in *{quoted}*) ;; *) export NODE_OPTIONS={quoted}\" $NODE_OPTIONS\" ;; esac");
    // The repository's own value stays. Commands also set it themselves.
    hooks.prelude += &format!("{script}; ");
    hooks.shim("node", &script)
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
