//! A run's transcript. It goes to a file and to clients, past the workflow and the database.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{Error, Millis, Stage};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct LogEntry {
    pub at: Millis,
    pub stage: Stage,
    #[serde(flatten)]
    pub item: LogItem,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum LogItem {
    /// Darn says what it did. Backticks mark code. `output` names a file for `runs.output`.
    Note {
        text: String,
        output: Option<String>,
    },
    /// A result that Darn measured. `ok` is whether it is the result that the stage needs.
    Measured {
        ok: bool,
        title: String,
        detail: String,
        output: Option<String>,
    },
    /// Something stopped the run.
    Problem {
        error: Error,
    },
    /// The user's answer or request.
    User {
        text: String,
    },
    /// What Darn sent to the agent to start a turn.
    Prompt {
        text: String,
    },
    /// A piece of the agent's message, in Markdown. Pieces that follow each other join with nothing between them.
    Text {
        text: String,
    },
    /// A piece of the agent's reasoning. Pieces join as those of its message do.
    Thought {
        text: String,
    },
    /// The agent calls a tool. `summary` is the command, path or pattern.
    Tool {
        id: String,
        name: String,
        kind: ToolKind,
        summary: String,
    },
    ToolResult {
        id: String,
        ok: bool,
        output: String,
    },
    /// The proxy refused a host.
    Blocked {
        host: String,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum ToolKind {
    Read,
    Search,
    Edit,
    Command,
    Fetch,
    Other,
}

impl LogItem {
    pub fn note(text: impl Into<String>) -> Self {
        Self::Note { text: text.into(), output: None }
    }

    /// Every piece of free text in the item.
    pub fn texts_mut(&mut self) -> Vec<&mut String> {
        match self {
            Self::Note { text, .. }
            | Self::User { text }
            | Self::Prompt { text }
            | Self::Text { text }
            | Self::Thought { text }
            | Self::Tool { summary: text, .. }
            | Self::ToolResult { output: text, .. }
            | Self::Blocked { host: text } => vec![text],
            Self::Measured { title, detail, .. } => vec![title, detail],
            Self::Problem { error } => vec![&mut error.message, &mut error.hint],
        }
    }
}
