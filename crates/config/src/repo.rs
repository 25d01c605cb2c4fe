//! A repository's own `.darn/config.toml`. It chooses commands and conventions, and cannot widen the sandbox.

use std::collections::BTreeMap;

use darn_model::{Commands, Narrow, Result, launch::Service};

use crate::schema::{Choice, labels, tables};
use crate::values::{one_of, shell_command, without_repeats};
use crate::{Conventions, document::Document, table::Field, variables};

const NARROWINGS: &[Choice<Narrow>] =
    &[("never", "Never", Narrow::Never), ("package", "Package", Narrow::Package), ("module", "Module", Narrow::Module)];

tables! {
    /// An absent command is detected, and an empty one is turned off.
    #[derive(Debug, Clone, Default, PartialEq, Eq)]
    pub struct RepoSettings {
        /// Installs dependencies. It may use the network.
        #[setting(Text, shell_command, unset = "Detected")]
        pub setup: Option<String>,
        /// Runs offline, for each tree that is tested.
        #[setting(Text, shell_command, unset = "Detected")]
        pub build: Option<String>,
        /// The whole test suite.
        #[setting(Text, shell_command, unset = "Detected")]
        pub test: Option<String>,
        /// The linter.
        #[setting(Text, shell_command, unset = "Detected")]
        pub lint: Option<String>,
        /// Mends the files when a pull request's [format or lint check fails](follow-up.md#a-failed-check). Darn keeps
        /// its changes only in the files that the pull request changes.
        #[setting(Text, shell_command, unset = "The tool that CI's log names")]
        pub format: Option<String>,
        /// Starts the [dev server](guide.md#preview). It may use `$PORT`.
        #[setting(Text, shell_command, unset = "Detected")]
        pub preview: Option<String>,
        /// How far the suite is [narrowed](proof.md#narrowing) to a change: not at all, to the changed packages of a
        /// monorepo, or to the tests of the changed modules.
        #[setting(Choice(labels(NARROWINGS)), one_of(NARROWINGS),
            unset = "`\"package\"`, or `\"never\"` where `test` is not the detected one")]
        pub narrow: Option<Narrow>,
        /// [Variables](#variables) for the agent's commands and the tests.
        #[setting(Variables, variables::repo_env)]
        pub env: BTreeMap<String, String> = {},
        /// The servers that the tests need: a table for each, or a list of names.
        #[setting(Entries(ServiceTable::settings()), services, section = "Services")]
        pub services: Vec<Service> = [],
    } plus {
        pub conventions: Conventions,
        /// What was ignored, each with its line.
        pub warnings: Vec<String>,
    }

    pub struct ServiceTable {
        /// A shell command that serves until it is killed. It needs `ready` or `port`.
        #[setting(Text, shell_command)]
        command: Option<String>,
        /// A shell command that succeeds once the service is ready.
        #[setting(Text, shell_command)]
        ready: Option<String>,
        /// Without `ready`, the service is ready once this port takes a connection.
        #[setting(Amount, port)]
        port: Option<u16>,
    }
}

impl RepoSettings {
    /// Where it lies in a repository.
    pub const PATH: &str = ".darn/config.toml";

    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let read = |top: &Field| top.table(|table| Ok((Self::read(table)?, Conventions::read(table)?)));
        let ((settings, conventions), warnings) = Document::decode(Self::PATH, bytes)?.read(read)?;
        Ok(Self { conventions, warnings, ..settings })
    }

    /// As written, with the empty ones.
    pub fn own_commands(&self) -> Commands {
        let Self { setup, build, test, lint, .. } = self;
        Commands { setup: setup.clone(), build: build.clone(), test: test.clone(), lint: lint.clone() }
    }

    pub fn commands(&self, detected: Commands) -> Commands {
        self.own_commands().over(detected)
    }
}

/// They keep the file's order, since one may need another. The sandbox knows which can start without a command.
fn services(field: &Field) -> Result<Vec<Service>> {
    if !field.value.is_table() {
        return field.list(named_service).map(without_repeats);
    }
    let mut tables = field.fields()?;
    tables.sort_by_key(|(_, table)| table.offset);
    tables.iter().map(|(name, table)| service(name, table)).collect()
}

fn named_service(field: &Field) -> Result<Service> {
    if !field.value.is_str() {
        let hint = "Write `services = [\"postgres\"]`, or give each service a `[services.NAME]` table.";
        return Err(field.error("has an entry that is not a name.", hint));
    }
    Ok(Service { name: field.word()?.to_lowercase(), ..Service::default() })
}

fn service(name: &str, field: &Field) -> Result<Service> {
    let ServiceTable { command, ready, port } = field.table(ServiceTable::read)?;
    let [command, ready] = [command, ready].map(|script| script.filter(|script| !script.is_empty()));
    if command.is_some() && ready.is_none() && port.is_none() {
        return Err(field.error("does not say when it is ready.", "Give it a `port`, or a `ready` command."));
    }
    Ok(Service { name: name.to_owned(), command, ready, port })
}

fn port(field: &Field) -> Result<u16> {
    let port = |text: &str| text.parse().ok().filter(|port| *port != 0);
    field.parse(port, "must be a whole number from 1 to 65535.", "Write it as in `port = 5432`.")
}
