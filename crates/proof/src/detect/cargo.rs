use super::{Kind, commands, is_named};

/// The build saves each later command its time. A base that does not compile may be the very bug, so it may fail.
const SETUP: &str = "cargo fetch && { cargo test --workspace --no-run || true; }";

pub const KIND: Kind = Kind {
    reads: |_| false,
    declares_dependencies: |path| is_named(path, &["Cargo.toml", "Cargo.lock"]),
    detect: |project| {
        project.has("Cargo.toml").then(|| commands(SETUP, "cargo test --workspace --no-fail-fast --offline"))
    },
};
