//! A repository's `[env]`. The agent gets these variables too, so those that would steer it are left out.

use std::collections::BTreeMap;

use darn_model::Result;

use crate::{table::Field, values::is_variable};

/// Each reason with its names, in which `*` stands for any start or end.
const RESERVED: [(&str, &[&str]); 4] = [
    (
        "configures an agent or its model",
        &[
            "ANTHROPIC_*",
            "CLAUDE*",
            "CODEX_*",
            "OPENAI_*",
            "AZURE_OPENAI_*",
            "OPENROUTER_*",
            "OPENCODE*",
            "PI_*",
            "GEMINI_*",
            "GOOGLE_GEMINI_*",
            "GOOGLE_GENAI_*",
            "GOOGLE_VERTEX_*",
            "GOOGLE_API_KEY",
            "CODE_ASSIST_*",
            "AWS_BEARER_TOKEN_BEDROCK",
            "MCP_*",
            "DARN_*",
        ],
    ),
    (
        "changes how the network is reached",
        &[
            "HTTP_PROXY",
            "HTTPS_PROXY",
            "ALL_PROXY",
            "NO_PROXY",
            "FTP_PROXY",
            "NPM_CONFIG_PROXY",
            "*_HTTP_PROXY",
            "*_HTTPS_PROXY",
            "NODE_USE_ENV_PROXY",
            "SSL_CERT_*",
            "*_CA_BUNDLE",
            "NODE_EXTRA_CA_CERTS",
            "NODE_TLS_REJECT_UNAUTHORIZED",
        ],
    ),
    (
        "changes where programs and their settings are found",
        &["PATH", "HOME", "SHELL", "XDG_*", "GIT_DIR", "GIT_WORK_TREE", "GIT_EXEC_PATH", "GIT_CONFIG*"],
    ),
    (
        "loads code into other programs",
        &[
            "LD_*",
            "DYLD_*",
            "GCONV_PATH",
            "GLIBC_TUNABLES",
            "BASH_ENV",
            "ZDOTDIR",
            "OPENSSL_CONF",
            "OPENSSL_MODULES",
            "NODE_OPTIONS",
            "BUN_OPTIONS",
            "BUN_BE_BUN",
            "BUN_INSPECT*",
        ],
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

pub fn read(field: &Field) -> Result<BTreeMap<String, String>> {
    let mut env = BTreeMap::new();
    for (name, field) in field.fields()? {
        if !is_variable(name) {
            return Err(field.error("is not a variable's name.", "Use letters, digits and `_`."));
        }
        let value = field.scalar()?;
        match objection(&name.to_uppercase(), &value) {
            Some(reason) => field.warn(&format!("{reason}, and is ignored. If the tests need it, set it in `test`.")),
            None => drop(env.insert(name.to_owned(), value)),
        }
    }
    Ok(env)
}

fn objection(name: &str, value: &str) -> Option<&'static str> {
    let harmless = |option: &str| {
        HARMLESS_NODE_OPTIONS.contains(&option.split('=').next().unwrap_or(option).replace('_', "-").as_str())
    };
    if name == "NODE_OPTIONS" && value.split_whitespace().all(harmless) {
        return None;
    }
    let fits = |pattern: &&str| match (pattern.strip_prefix('*'), pattern.strip_suffix('*')) {
        (Some(end), _) => name.ends_with(end),
        (_, Some(start)) => name.starts_with(start),
        _ => name == *pattern,
    };
    RESERVED.iter().find(|(_, patterns)| patterns.iter().any(fits)).map(|(reason, _)| *reason)
}
