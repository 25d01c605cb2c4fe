//! Where each model API is, and how it takes a key.

use darn_model::{AgentSpec, Code, Error, Provider, Remedy, Result, launch::ModelRoute};

use crate::setup::placeholder;

/// What a server that has only one model is asked for.
const ANY_MODEL: &str = "default";

/// The provider of an agent that speaks to several. It is never guessed: the key would go to the wrong company.
pub(crate) fn of(spec: &AgentSpec) -> Result<Provider> {
    spec.provider.or(spec.base_url.as_ref().map(|_| Provider::Compatible)).ok_or_else(|| {
        let hint = format!(
            "Under `[agents.{}]` in config.toml, set `provider` to \"anthropic\", \"openai\", \"google\" or \
            \"openrouter\", or set `base_url`.",
            spec.name
        );
        Error::new(Code::NoAgent, format!("{} does not know which provider its API key is for.", spec.label), hint)
            .with(Remedy::EditSettings)
    })
}

/// The model's own name. Users of Pi and OpenCode write its provider before it.
pub(crate) fn model(spec: &AgentSpec, provider: Provider) -> Option<&str> {
    let model = spec.model.as_deref().or((provider == Provider::Compatible).then_some(ANY_MODEL))?;
    Some(model.strip_prefix(provider.name()).and_then(|rest| rest.strip_prefix('/')).unwrap_or(model))
}

/// `versioned` is whether the agent's base URL ends in the API's version. If not, the agent adds that to each path.
pub(crate) fn route(spec: &AgentSpec, provider: Provider, versioned: bool, key: &str) -> Option<ModelRoute> {
    let bearer = || ("authorization", format!("Bearer {key}"));
    let (usual, (name, value)) = match provider {
        Provider::Anthropic => (Some(("https://api.anthropic.com", "v1")), ("x-api-key", key.to_owned())),
        Provider::Google => {
            (Some(("https://generativelanguage.googleapis.com", "v1beta")), ("x-goog-api-key", key.to_owned()))
        }
        Provider::OpenAi => (Some(("https://api.openai.com", "v1")), bearer()),
        Provider::OpenRouter => (Some(("https://openrouter.ai/api", "v1")), bearer()),
        Provider::Compatible => (None, bearer()),
    };
    let usual = usual.map(|(root, version)| if versioned { format!("{root}/{version}") } else { root.to_owned() });
    Some(ModelRoute {
        base_url: spec.base_url.clone().or(usual)?.trim_end_matches('/').to_owned(),
        headers: (!key.is_empty()).then(|| (name.to_owned(), value)).into_iter().collect(),
        placeholder: Some(placeholder().to_owned()),
    })
}
