//! What Darn needs to know about one kind of agent.

use std::{collections::BTreeMap, path::Path};

use darn_model::{Abilities, AgentProtocol, AgentSpec, launch::ModelRoute};
use futures_util::future::BoxFuture;

use crate::{
    acp::Acp,
    claude::Claude,
    codex::Codex,
    command::Command,
    pi::Pi,
    turn::{Turn, TurnOutcome},
};

pub(crate) fn of(spec: &AgentSpec) -> &'static dyn Adapter {
    match spec.protocol {
        AgentProtocol::Claude => &Claude,
        AgentProtocol::Codex => &Codex,
        AgentProtocol::Pi => &Pi,
        AgentProtocol::Acp => &Acp,
        AgentProtocol::Command => &Command,
    }
}

pub(crate) trait Adapter: Sync {
    fn turn<'a>(&self, turn: Turn<'a>) -> BoxFuture<'a, TurnOutcome>;

    /// All but `login`, which follows from [`Self::login`].
    fn abilities(&self, spec: &AgentSpec) -> Abilities;

    fn needs_model(&self, _: &AgentSpec) -> bool {
        true
    }

    fn model_route(&self, spec: &AgentSpec, key: &str) -> Option<ModelRoute>;

    fn login(&self) -> Option<Login> {
        None
    }

    /// Whether it takes `SKILLS_DIR` as a plugin, and so needs no catalogue in its prompt.
    fn takes_plugin(&self) -> bool {
        false
    }

    /// Whether `--version` makes the program print its version.
    fn tells_version(&self, _: &AgentSpec) -> bool {
        true
    }
}

/// An agent's own way of signing in.
pub(crate) struct Login {
    pub args: &'static [&'static str],
    /// The variables that name the folder to keep the sign-in in.
    pub folder_vars: &'static [&'static str],
    /// What a sign-in leaves in that folder.
    pub file: &'static str,
    /// What a signed-in agent must reach.
    pub hosts: &'static [&'static str],
}

impl Login {
    pub fn env(&self, folder: &Path) -> BTreeMap<String, String> {
        self.folder_vars.iter().map(|name| ((*name).to_owned(), folder.to_string_lossy().into_owned())).collect()
    }
}
