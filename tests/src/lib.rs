//! The harness of the end-to-end tests, which use the real binaries as a user does.
//!
//! ```text
//! let world = World::new();
//! world.agent("mine", Agent::fixer().on("analyse", "echo Looking.", sample::analysis()));
//! let repo = world.sample();
//! let run = world.wait(&repo.start(&["fix", "1"]));
//! assert_eq!(run["proof"]["verdict"], "proven");
//! world.approve(&run);
//! assert_eq!(repo.pulls().len(), 1);
//! ```
//!
//! Tests are plain `#[test]` functions, and every helper panics with what it saw. The binaries are those beside the
//! test's own executable, so run `cargo build --workspace` first.
//!
//! | Variable | Means |
//! |---|---|
//! | `DARN_TEST_BIN` | The folder that holds `darn` and `darn-desktop`. |
//! | `DARN_TEST_KEEP` | If set, a failed test keeps its folder, with a picture of its window. |

#![allow(clippy::unwrap_used)]

mod agent;
mod axe;
mod cli;
mod desktop;
mod files;
mod net;
mod process;
mod repo;
pub mod sample;
mod wait;
mod window;
mod wire;
mod world;

pub use darn_demo::forge::{Fault, Forge, NewIssue};
pub use darn_mocks::model::{Gate, Model, Script, Turn};

pub use self::{
    agent::{API_KEY, Agent, Scripts},
    cli::{Darn, Problem, Run, Text},
    desktop::Desktop,
    files::{files_holding, read, snapshot, write},
    net::{Port, http},
    process::{Daemon, descendants, is_alive, kill, stdout},
    repo::Repo,
    wait::{block_on, eventually, until},
    window::Window,
    wire::Wire,
    world::{USER, World, program},
};
