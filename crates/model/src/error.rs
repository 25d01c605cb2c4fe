//! The one error type: a stable code, the cause, and the remedy.

use std::{fmt, io, path::Path};

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{Code, Millis};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
#[ts(rename = "Problem")]
pub struct Error {
    /// Scripts and the window match on this, so a code never changes its meaning.
    pub code: Code,
    /// What went wrong.
    pub message: String,
    /// What the user can do about it.
    pub hint: String,
    /// The hint's main advice, for code to act on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub remedy: Option<Remedy>,
    /// The other machine that it came from, which is where its remedy applies.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub machine: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Remedy {
    SignIn {
        host: String,
    },
    RecoverDatabase,
    /// Change `config.toml`.
    EditSettings,
    /// Run `darn` with these arguments. They act on a whole machine, not on one run.
    Darn {
        arguments: String,
    },
    /// Run this command in a shell.
    Shell {
        command: String,
    },
    /// Try again at this time.
    Wait {
        until: Millis,
    },
    /// A remedy from another version of Darn.
    #[serde(other)]
    Unknown,
}

impl Error {
    pub fn new(code: Code, message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self { code, message: message.into(), hint: hint.into(), remedy: None, machine: None }
    }

    #[must_use]
    pub fn with(self, remedy: Remedy) -> Self {
        Self { remedy: Some(remedy), ..self }
    }

    /// Adds [`Remedy::Darn`].
    #[must_use]
    pub fn with_darn(self, arguments: impl Into<String>) -> Self {
        self.with(Remedy::Darn { arguments: arguments.into() })
    }

    /// Adds [`Remedy::Shell`].
    #[must_use]
    pub fn with_shell(self, command: impl Into<String>) -> Self {
        self.with(Remedy::Shell { command: command.into() })
    }

    /// A file operation failed. `action` completes "Could not …", as in `"create"`.
    pub fn io(action: &str, path: &Path, cause: &io::Error) -> Self {
        let hint = match cause.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "Free some disk space, then try again.",
            io::ErrorKind::NotFound => "Check that it has not been moved or deleted, then try again.",
            _ => "Check its owner and permissions, then try again.",
        };
        Self::new(Code::Io, format!("Could not {action} {}: {cause}.", path.display()), hint)
    }

    /// Something that no input should be able to cause.
    pub fn internal(cause: impl fmt::Display) -> Self {
        Self::new(
            Code::Internal,
            cause.to_string(),
            "This is a fault in Darn. Try again, and report it if it comes back.",
        )
    }

    pub fn is(&self, code: Code) -> bool {
        self.code == code
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.message, self.hint)
    }
}

impl std::error::Error for Error {}

/// Turns an [`io::Error`] into an [`Error`] that names the file.
pub trait IoContext<T> {
    fn or_io(self, action: &str, path: impl AsRef<Path>) -> Result<T>;
}

impl<T> IoContext<T> for io::Result<T> {
    fn or_io(self, action: &str, path: impl AsRef<Path>) -> Result<T> {
        self.map_err(|cause| Error::io(action, path.as_ref(), &cause))
    }
}
