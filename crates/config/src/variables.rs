//! Environment variables in the settings.

use std::collections::BTreeMap;

use darn_model::Result;

use crate::table::Field;

/// The variables that a repository may not set, since they would steer the agent: each reason with its names. `*`
/// stands for any start or end.
pub const RESERVED_VARIABLES: [(&str, &str); 4] = [
    (
        "configures an agent or its model",
        "ANTHROPIC_* CLAUDE* CODEX_* OPENAI_* AZURE_OPENAI_* OPENROUTER_* OPENCODE* PI_* GEMINI_* GOOGLE_GEMINI_* \
        GOOGLE_GENAI_* GOOGLE_VERTEX_* GOOGLE_API_KEY CODE_ASSIST_* AWS_BEARER_TOKEN_BEDROCK MCP_* DARN_*",
    ),
    (
        "changes how the network is reached",
        "HTTP_PROXY HTTPS_PROXY ALL_PROXY NO_PROXY FTP_PROXY NPM_CONFIG_PROXY *_HTTP_PROXY *_HTTPS_PROXY \
        NODE_USE_ENV_PROXY SSL_CERT_* *_CA_BUNDLE NODE_EXTRA_CA_CERTS NODE_TLS_REJECT_UNAUTHORIZED",
    ),
    (
        "changes where programs and their settings are found",
        "PATH HOME SHELL XDG_* GIT_DIR GIT_WORK_TREE GIT_EXEC_PATH GIT_CONFIG*",
    ),
    (
        "loads code into other programs",
        "LD_* DYLD_* GCONV_PATH GLIBC_TUNABLES BASH_ENV ZDOTDIR OPENSSL_CONF OPENSSL_MODULES NODE_OPTIONS \
        BUN_OPTIONS BUN_BE_BUN BUN_INSPECT*",
    ),
];
/// Test suites often need these, and they load nothing.
const HARMLESS_NODE_OPTIONS: [&str; 6] = [
    "--max-old-space-size",
    "--experimental-vm-modules",
    "--enable-source-maps",
    "--openssl-legacy-provider",
    "--no-warnings",
    "--no-deprecation",
];

pub fn is_variable(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// Reads the name of a variable that holds a secret. It is never quoted back: the likely slip is to paste the secret.
pub fn secret_variable(hint: &str) -> impl Fn(&Field) -> Result<String> {
    move |field| {
        let name = field.word()?.trim_start_matches('$').to_owned();
        if is_variable(&name) { Ok(name) } else { Err(field.error("is not a variable's name.", hint)) }
    }
}

/// Reads a table of variables, and leaves out those for which `value` gives nothing.
pub fn read<T>(field: &Field, value: fn(&str, &Field) -> Result<Option<T>>) -> Result<BTreeMap<String, T>> {
    let mut env = BTreeMap::new();
    for (name, field) in field.fields()? {
        if !is_variable(name) {
            return Err(field.error("is not a variable's name.", "Use letters, digits and `_`."));
        }
        env.extend(value(name, &field)?.map(|value| (name.to_owned(), value)));
    }
    Ok(env)
}

pub fn agent_env(field: &Field) -> Result<BTreeMap<String, String>> {
    read(field, |_, value| value.scalar().map(Some))
}

pub fn repo_env(field: &Field) -> Result<BTreeMap<String, String>> {
    read(field, |name, field| {
        let value = field.scalar()?;
        let Some(reason) = objection(&name.to_uppercase(), &value) else { return Ok(Some(value)) };
        field.warn(&format!("{reason}, and is ignored. If the tests need it, set it in `test`."));
        Ok(None)
    })
}

fn objection(name: &str, value: &str) -> Option<&'static str> {
    let harmless = |option: &str| {
        HARMLESS_NODE_OPTIONS.contains(&option.split('=').next().unwrap_or(option).replace('_', "-").as_str())
    };
    if name == "NODE_OPTIONS" && value.split_whitespace().all(harmless) {
        return None;
    }
    let fits = |pattern: &str| match (pattern.strip_prefix('*'), pattern.strip_suffix('*')) {
        (Some(end), _) => name.ends_with(end),
        (_, Some(start)) => name.starts_with(start),
        _ => name == pattern,
    };
    RESERVED_VARIABLES.iter().find(|(_, patterns)| patterns.split(' ').any(fits)).map(|(reason, _)| *reason)
}
