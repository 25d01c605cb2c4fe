use std::time::Duration;

use darn_config::{Settings, parse_duration};
use darn_model::{AgentProtocol, AgentSpec, Code};

use crate::load;

pub const FULL: &str = r#"# Darn's settings
default_agent = "mine"
review_agent = "codex"
max_parallel = 2
clone_dir = "~/code"

[hosts."Git.Example.com"]
api_url = "https://git.example.com/api/v3/"
client_id = "Iv1.0123"

[agents.mine]
protocol = "command"
label = "Größe"
command = ["python3", "/opt/mine/agent.py"]
read = ["/opt/mine"]
env = { MODE = "quick", LEVEL = 3 }
model = "small"
base_url = "http://127.0.0.1:9000"
api_key_env = "MY_KEY"

[sandbox]
allow_hosts = ["Docs.Example.com"]
allow_local = ["127.0.0.1:4873"]

[limits]
test = "90s"
stall = "5m"
processes = "20k"
memory = "1.5 GiB"

[budget]
run_cost = 2.5

[commit]
trailer = "Assisted-by"

[notify.routes.phone]
kind = "ntfy"
url = "https://ntfy.example/darn"
"#;

#[test]
fn a_missing_or_empty_file_gives_the_defaults() {
    let folder = tempfile::tempdir().unwrap();
    let settings = Settings::load(&folder.path().join("none/config.toml")).unwrap();
    assert_eq!(settings, load("").unwrap());
    assert_eq!(settings.max_parallel, 4);
    assert_eq!((settings.limits.setup.as_secs(), settings.limits.test.as_secs()), (1800, 900));
    let agent = settings.agent(None).unwrap();
    assert_eq!((agent.label.as_str(), agent.command.as_slice()), ("Claude Code", &["claude".to_owned()][..]));
}

#[test]
fn every_key_is_read() {
    let settings = load(FULL).unwrap();
    assert_eq!(settings.warnings, [""; 0]);
    assert_eq!((settings.limits.processes, settings.limits.memory), (Some(20_000), Some(3 << 29)));
    assert_eq!(settings.max_parallel, 2);
    assert_eq!(settings.review_agent.as_deref(), Some("codex"));
    assert_eq!(settings.clone_dir, Some(std::env::home_dir().unwrap().join("code")));
    assert_eq!(settings.hosts["git.example.com"].client_id.as_deref(), Some("Iv1.0123"));
    assert_eq!((settings.limits.stall.as_secs(), Settings::default().limits.stall.as_secs()), (300, 600));
    assert_eq!(settings.hosts["git.example.com"].api_url.as_deref(), Some("https://git.example.com/api/v3"));
    assert_eq!(settings.sandbox.allow_hosts, ["docs.example.com"]);
    assert_eq!(settings.sandbox.allow_local, ["127.0.0.1:4873"]);
    assert_eq!((settings.limits.setup.as_secs(), settings.limits.test.as_secs()), (1800, 90));
    let mine = AgentSpec {
        label: "Größe".into(),
        read: vec!["/opt/mine".into()],
        env: [("MODE".into(), "quick".into()), ("LEVEL".into(), "3".into())].into(),
        model: Some("small".into()),
        base_url: Some("http://127.0.0.1:9000".into()),
        api_key_env: Some("MY_KEY".into()),
        ..AgentSpec::new("mine", AgentProtocol::Command, &["python3", "/opt/mine/agent.py"])
    };
    assert_eq!(settings.agent(None).unwrap(), &mine);
    assert_eq!(settings.agent(Some("claude")).unwrap().protocol, AgentProtocol::Claude);
}

#[test]
fn unknown_keys_are_warnings() {
    let settings = load("max-parallel = 9\n[agents.claude]\nmodle = 'x'\n[limits]\nzzz = 1").unwrap();
    assert_eq!(settings.max_parallel, 4);
    let ends = [
        "line 1: `max-parallel` is not a setting, and is ignored. Did you mean `max_parallel`?",
        "line 3: `agents.claude.modle` is not a setting, and is ignored. Did you mean `model`?",
        "line 5: `limits.zzz` is not a setting, and is ignored. The keys under `[limits]` are `setup`, `test`, `stall`, `processes`, `memory`, `commands`.",
    ];
    let found: Vec<_> = settings.warnings.iter().map(|text| text.split_once("config.toml, ").unwrap().1).collect();
    assert_eq!(found, ends);
}

#[test]
fn a_host_may_be_unquoted_or_pasted_as_a_url() {
    let settings =
        load("[hosts.git.example.com]\napi_url = 'https://a.example'\n[hosts.'https://b.example:8443/']").unwrap();
    assert_eq!(settings.hosts.keys().collect::<Vec<_>>(), ["b.example:8443", "git.example.com"]);
    assert_eq!(settings.warnings, [""; 0]);
}

#[test]
fn plain_http_is_for_loopback_only() {
    let with = |url: &str| load(format!("[hosts.h]\napi_url = '{url}'"));
    for url in ["http://127.0.0.1:8080/api/v3", "http://localhost:1", "http://[::1]:1"] {
        assert_eq!(with(url).unwrap().hosts["h"].api_url.as_deref(), Some(url));
    }
    for url in ["http://example.com", "http://127.0.0.1.example.com", "HTTP://localhost.example.com"] {
        assert!(with(url).unwrap_err().message.contains("plain http"), "{url}");
    }
}

#[test]
fn a_mistake_is_named_with_its_line_and_remedy() {
    let cases = [
        ("\ndefault_agent = mine", 2, "TOML"),
        ("default_agent = “mine”", 1, "curly quotes"),
        ("max_parallel = 1\nmax_parallel = 2", 2, "only one"),
        ("max_parallel = 0", 1, "from 1 to"),
        ("max_parallel = 2.5", 1, "whole number"),
        ("clone_dir = 'code'", 1, "relative path"),
        ("agents = 3", 1, "must be a table"),
        ("[limits]\n\ntest = 90", 3, "\"90s\""),
        ("[limits]\nsetup = '99999999999999999999h'", 2, "length of time"),
        ("\n[agents.a]\ncommand = ['x']", 2, "no `protocol`"),
        ("[agents.a]\nprotocol = 'command'", 1, "no `command`"),
        ("[agents.a]\nprotocol = 'telnet'", 2, "not a protocol"),
        ("[agents.claude]\ncommand = []", 2, "no program"),
        ("[agents.claude]\ncommand = 'npx claude'", 2, "each argument"),
        ("[agents.claude]\nread = [\n'/a',\n'b']", 4, "relative path"),
        ("[agents.claude]\nenv = { 'A=B' = 'c' }", 2, "variable's name"),
        ("[agents.'../a']\nprotocol = 'claude'", 1, "usable name"),
        ("[hosts.'a.example']\n[hosts.'a.example/']", 2, "second entry"),
        ("[sandbox]\nallow_hosts = ['a.example/path']", 2, "not a host"),
        ("[sandbox]\nallow_hosts = ['*.example']", 2, "wildcard"),
    ];
    for (text, line, words) in cases {
        let error = load(text).unwrap_err();
        assert_eq!(error.code, Code::BadSettings);
        assert!(error.message.contains(&format!("config.toml, line {line}: ")), "{text}: {error}");
        assert!(error.to_string().contains(words), "{text}: {error}");
    }
}

#[test]
fn a_pasted_secret_is_not_repeated() {
    for line in ["api_key_env = 'sk-hush'", "api_key_env = sk-hush", "base_url = 'https://u:sk-hush@a.example'"] {
        let error = load(format!("[agents.claude]\n{line}")).unwrap_err();
        assert!(!error.to_string().contains("hush"), "{error}");
    }
}

#[test]
fn a_folder_or_a_huge_file_is_refused() {
    assert_eq!(Settings::load(tempfile::tempdir().unwrap().path()).unwrap_err().code, Code::BadSettings);
    assert!(load("#".repeat(2 << 20)).unwrap_err().message.contains("over 1 MiB"));
}

#[test]
fn durations_need_a_unit() {
    for (text, seconds) in [("90s", 90), ("20m", 1200), ("2h", 7200), ("1h30m", 5400), (" 1.5 Hours ", 5400)] {
        assert_eq!(parse_duration(text), Some(Duration::from_secs(seconds)), "{text}");
    }
    for text in ["", "90", "m", "-1s", "5ms", "1h30", "1é"] {
        assert_eq!(parse_duration(text), None, "{text}");
    }
}
