use std::path::PathBuf;

use darn_model::{AgentProtocol, AgentSpec, Code, Preset, Provider};

use crate::load;

const BUILT_IN: [&str; 5] = ["claude", "codex", "gemini", "opencode", "pi"];

fn agent(keys: &str) -> AgentSpec {
    load(format!("[agents.a]\n{keys}")).unwrap().agent(Some("a")).unwrap().clone()
}

fn turn_off(names: &[&str]) -> String {
    names.iter().map(|name| format!("agents.{name}.enabled = false\n")).collect()
}

#[test]
fn five_are_built_in_and_each_is_overridden_key_by_key() {
    let text = "[agents.claude]\ncommand = ['~/bin/claude', '~/x']\nread = '~'\n[agents.a]\nprotocol = 'pi'\n\
        [agents.opencode]\ncommand = ['wrapper']\nprovider = 'OpenRouter'\nrepo_config = true";
    let settings = load(text).unwrap();
    let names: Vec<_> = settings.agents.iter().map(|agent| (agent.name.as_str(), agent.builtin)).collect();
    assert_eq!(names, [&BUILT_IN.map(|name| (name, true))[..], &[("a", false)]].concat());
    let home: PathBuf = std::env::home_dir().unwrap();
    let claude = settings.agent(None).unwrap();
    assert_eq!((claude.label.as_str(), claude.protocol), ("Claude Code", AgentProtocol::Claude));
    assert_eq!(claude.command, [home.join("bin/claude").to_str().unwrap(), "~/x"]);
    assert_eq!((&claude.read, claude.repo_config), (&vec![home], false));
    let opencode = settings.agent(Some("opencode")).unwrap();
    assert_eq!((opencode.label.as_str(), opencode.preset), ("OpenCode", Some(Preset::OpenCode)));
    assert_eq!((opencode.provider, opencode.repo_config), (Some(Provider::OpenRouter), true));
}

#[test]
fn a_built_in_name_can_be_given_to_another_program() {
    let settings = load("[agents.gemini]\nprotocol = 'command'\ncommand = ['gemini', '-p']").unwrap();
    let agent = settings.agent(Some("gemini")).unwrap();
    assert_eq!((agent.protocol, agent.preset, agent.builtin), (AgentProtocol::Command, None, false));
}

#[test]
fn a_protocol_or_preset_implies_its_program() {
    for (keys, program) in [("protocol = 'codex'", "codex"), ("protocol = 'pi'", "pi"), ("preset = 'gemini'", "gemini")]
    {
        assert_eq!(agent(keys).command, [program]);
    }
}

#[test]
fn a_provider_is_implied_by_the_keys_variable_or_else_the_model() {
    let cases = [
        ("model = 'anthropic/some-model'", Some(Provider::Anthropic)),
        ("model = 'anthropic/some-model'\napi_key_env = 'OPENROUTER_API_KEY'", Some(Provider::OpenRouter)),
        ("api_key_env = 'GEMINI_API_KEY'", Some(Provider::Google)),
        ("api_key_env = 'OPENAI_API_KEY'\nbase_url = 'http://localhost:1/v1'", None),
        ("model = 'some-model'\napi_key_env = 'MY_KEY'", None),
    ];
    for (keys, provider) in cases {
        assert_eq!(agent(&format!("protocol = 'pi'\n{keys}")).provider, provider, "{keys}");
    }
}

#[test]
fn a_preset_is_recognised_by_its_program() {
    let cases = [
        ("'opencode', 'acp'", Some(Preset::OpenCode)),
        ("'/opt/bin/opencode.exe'", Some(Preset::OpenCode)),
        ("'npx', '-y', 'opencode-ai@1.2', 'acp'", Some(Preset::OpenCode)),
        ("'node', '/opt/bundle/gemini.js', '--acp'", Some(Preset::Gemini)),
        ("'npx', '@google/gemini-cli'", Some(Preset::Gemini)),
        ("'/opt/gemini/other', '--model', 'gemini'", None),
    ];
    for (command, preset) in cases {
        assert_eq!(agent(&format!("protocol = 'acp'\ncommand = [{command}]")).preset, preset, "{command}");
    }
}

#[test]
fn an_agent_that_is_asked_for_is_never_replaced_by_another() {
    let refusal = |text: &str, name| {
        let error = load(text).unwrap().agent(name).unwrap_err();
        assert_eq!(error.code, Code::NoAgent);
        error.to_string()
    };
    assert!(refusal("", Some("cluade")).contains("Did you mean `claude`?"));
    assert!(refusal("default_agent = 'gone'", None).contains("`gone`"));
    assert!(refusal(&turn_off(&BUILT_IN), None).contains("Add an agent"));
    assert!(refusal(&turn_off(&["claude"]), None).contains("No agent is the default"));
    assert!(refusal(&turn_off(&["claude"]), Some("claude")).contains("No enabled agent"));
    assert_eq!(load(turn_off(&BUILT_IN[..4])).unwrap().agent(None).unwrap().name, "pi");
    let one = "agents.claude.enabled = false\nagents.a.protocol = 'claude'\n";
    assert_eq!(load(one).unwrap().agent(None).unwrap().name, "a");
    assert!(refusal(&format!("{one}agents.b.protocol = 'claude'"), None).contains("`a`, `b`"));
}

#[test]
fn keys_that_do_not_fit_the_agent_are_refused() {
    let cases = [
        ("[agents.a]\nprotocol = 'acp'", "no `command`"),
        ("[agents.a]\npreset = 'other'", "`opencode`, `gemini`"),
        ("[agents.pi]\npreset = 'gemini'", "only the `acp` protocol"),
        ("[agents.pi]\nprovider = 'other'", "`openrouter`"),
        ("[agents.pi]\nprovider = 'compatible'", "no `base_url`"),
        ("[agents.codex]\nprovider = 'google'", "only one"),
    ];
    for (text, words) in cases {
        let error = load(text).unwrap_err();
        assert!(error.is(Code::BadSettings) && error.to_string().contains(words), "{text}: {error}");
    }
}
