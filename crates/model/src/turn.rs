//! One turn of an agent.

use serde::{Deserialize, Serialize};
use strum::{Display, IntoStaticStr};

use crate::{Usage, UsageWindow};

/// What the agent is asked for in one turn: its `DARN_STAGE`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, Display, IntoStaticStr)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum TurnKind {
    Analyse,
    Reproduce,
    Fix,
    #[default]
    Repair,
    Review,
    Triage,
}

impl TurnKind {
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// Whether the agent only reads, in a conversation of its own.
    pub fn only_reads(self) -> bool {
        matches!(self, Self::Review | Self::Triage)
    }
}

/// The turn that is under way, or that the open question came from.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TurnState {
    pub kind: TurnKind,
    /// What the agent was told in this turn, beyond the stage's own prompt.
    pub notes: Vec<String>,
    /// How often a wrong report was explained.
    pub corrections: u32,
    pub crashes: u32,
    /// The user wants the agent to stop.
    pub interrupting: bool,
    pub process: ProcessState,
}

/// What belongs to one start of the agent's program.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ProcessState {
    /// The part of the run's usage that this process has reported.
    pub spent: Usage,
    pub silent: bool,
    /// The commands that wait for the user, the first of them shown.
    pub asking: Vec<Permission>,
    pub answers: Vec<Permit>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Permission {
    pub id: String,
    pub command: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Permit {
    pub id: String,
    /// Why the command may not run. `None` allows it.
    pub denied: Option<String>,
}

/// What happens while a turn is under way.
#[derive(Debug, Clone, PartialEq)]
pub enum TurnEvent {
    /// The program is about to start, perhaps not for the first time.
    Started,
    Asks(Permission),
    /// All that this process has spent so far.
    Spent(Usage),
    Session(String),
    Window(UsageWindow),
    /// The agent has heard this many of the run's instructions.
    Heard(usize),
    Silent(bool),
}
