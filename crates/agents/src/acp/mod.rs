//! Any agent that speaks the Agent Client Protocol.

mod client;
mod gemini;
mod meter;
mod opencode;
mod updates;

use darn_model::{Abilities, AgentSpec, Preset, Provider, Result, launch::ModelRoute};
use futures_util::future::BoxFuture;

use self::client::Client;
use crate::{
    adapter::Adapter,
    command::{self, Command},
    protocol, provider,
    setup::Setup,
    turn::{Turn, TurnOutcome, TurnRequest},
};

pub(crate) struct Acp;

impl Adapter for Acp {
    fn turn<'a>(&self, turn: Turn<'a>) -> BoxFuture<'a, TurnOutcome> {
        Box::pin(protocol::run::<Client>(turn))
    }

    fn abilities(&self, spec: &AgentSpec) -> Abilities {
        let cost = spec.preset == Some(Preset::OpenCode) && provider::of(spec) != Ok(Provider::Compatible);
        Abilities { permissions: true, steering: true, resume: true, cost, login: false }
    }

    fn needs_model(&self, spec: &AgentSpec) -> bool {
        spec.preset.is_some() || Command.needs_model(spec)
    }

    fn model_route(&self, spec: &AgentSpec, key: &str) -> Option<ModelRoute> {
        match spec.preset {
            Some(Preset::OpenCode) => provider::route(spec, provider::of(spec).ok()?, true, key),
            Some(Preset::Gemini) => provider::route(spec, Provider::Google, false, key),
            None => Command.model_route(spec, key),
        }
    }

    fn tells_version(&self, spec: &AgentSpec) -> bool {
        spec.preset.is_some()
    }
}

/// How to start the agent, and the model to choose once its session is open.
fn setup(request: &TurnRequest) -> Result<(Setup, Option<String>)> {
    let mut setup = Setup::default();
    let model = match request.spec.preset {
        Some(Preset::OpenCode) => opencode::set_up(request, &mut setup)?,
        Some(Preset::Gemini) => {
            gemini::set_up(request, &mut setup);
            None
        }
        None => {
            command::model_variables(request, &mut setup);
            request.spec.model.clone()
        }
    };
    Ok((setup, model))
}
