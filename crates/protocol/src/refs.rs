//! Ids that say which machine they belong to. On the wire each is a string: `ID`, or `ID@MACHINE`.

use std::fmt;

use darn_model::{BatchId, RunId};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

macro_rules! machine_ref {
    ($(#[$doc:meta])* $name:ident($id:ty, $new:path)) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize, TS)]
        #[serde(from = "String", into = "String")]
        #[ts(type = "string")]
        pub struct $name {
            /// `None` for the supervisor's own.
            pub machine: Option<String>,
            pub id: $id,
        }

        impl From<String> for $name {
            fn from(text: String) -> Self {
                let (id, machine) = split(text);
                Self { machine, id: $new(id) }
            }
        }

        impl Default for $name {
            fn default() -> Self {
                String::new().into()
            }
        }

        impl From<$name> for String {
            fn from(reference: $name) -> Self {
                reference.to_string()
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match &self.machine {
                    Some(machine) => f.pad(&format!("{}@{machine}", self.id)),
                    None => f.pad(&self.id),
                }
            }
        }
    };
}

machine_ref! {
    /// A run, here or on an added machine. In a parameter, its id may be a prefix that only one run has. An id
    /// that starts with `batch-` is a batch's.
    RunRef(RunId, RunId::new)
}
machine_ref! {
    /// A plan of changes to the skills, on the machine that made it.
    PlanRef(String, String::from)
}

impl From<&RunId> for RunRef {
    fn from(id: &RunId) -> Self {
        Self { machine: None, id: id.clone() }
    }
}

impl From<&BatchId> for RunRef {
    fn from(id: &BatchId) -> Self {
        Self { machine: None, id: RunId::new(&**id) }
    }
}

/// The id and the machine. An attempt's number may come last, as in `k3f9@box.2`.
fn split(text: String) -> (String, Option<String>) {
    let Some((id, machine)) = text.rsplit_once('@') else { return (text, None) };
    match machine.rsplit_once('.').filter(|(_, number)| number.parse::<u32>().is_ok()) {
        Some((machine, number)) => (format!("{id}.{number}"), Some(machine.to_owned())),
        None => (id.to_owned(), Some(machine.to_owned())),
    }
}
