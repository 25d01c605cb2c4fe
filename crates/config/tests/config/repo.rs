use darn_config::RepoSettings;
use darn_model::{Commands, Narrow, launch::Service};

fn some(text: &str) -> Option<String> {
    Some(text.to_owned())
}

#[test]
fn a_command_is_replaced_turned_off_or_left_as_detected() {
    let settings = RepoSettings::parse(b"test = 'make check'\nlint = ''\nbuild = 'make'").unwrap();
    let detected = Commands { setup: some("npm ci"), build: None, test: some("npm test"), lint: some("npm run lint") };
    assert_eq!(RepoSettings::default().commands(detected.clone()), detected);
    let expected = Commands { setup: some("npm ci"), build: some("make"), test: some("make check"), lint: None };
    assert_eq!(settings.commands(detected), expected);
    assert_eq!(settings.own_commands(), Commands { setup: None, lint: some(""), ..expected });
}

#[test]
fn a_repository_cannot_set_the_users_settings() {
    let settings = RepoSettings::parse(b"tests = 'x'\n[sandbox]\nallow_hosts = ['a.example']").unwrap();
    assert!(settings.warnings[0].ends_with("Did you mean `test`?"), "{:?}", settings.warnings);
    assert!(settings.warnings[1].starts_with(".darn/config.toml, line 2: `sandbox` is not a setting"));
    assert_eq!(RepoSettings { warnings: vec![], ..settings }, RepoSettings::default());
}

#[test]
fn variables_and_narrowing_are_read() {
    let text = "narrow = 'Package'\n[env]\nCI = true\nPYTHONPATH = 'src'\nNODE_OPTIONS = '--max_old_space_size=4096'";
    let settings = RepoSettings::parse(text.as_bytes()).unwrap();
    assert_eq!(settings.narrow, Some(Narrow::Package));
    let env: Vec<_> = settings.env.iter().map(|(name, value)| format!("{name}={value}")).collect();
    assert_eq!(env, ["CI=true", "NODE_OPTIONS=--max_old_space_size=4096", "PYTHONPATH=src"]);
}

#[test]
fn a_variable_that_would_steer_the_agent_is_left_out_and_named() {
    let names = "ANTHROPIC_BASE_URL OPENAI_BASE_URL CLAUDE_CONFIG_DIR CODEX_HOME OPENCODE_CONFIG_CONTENT \
        PI_CODING_AGENT_DIR GOOGLE_GEMINI_BASE_URL https_proxy NO_PROXY PATH HOME XDG_CONFIG_HOME LD_PRELOAD BASH_ENV \
        NODE_OPTIONS DARN_STAGE";
    for name in names.split_whitespace() {
        let text = format!("[env]\nTZ = 'UTC'\n{name} = '--no-warnings --require=./x.js'");
        let settings = RepoSettings::parse(text.as_bytes()).unwrap();
        assert_eq!(settings.env.keys().collect::<Vec<_>>(), ["TZ"], "{name}");
        assert!(settings.warnings[0].contains(&format!("line 3: `env.{name}`")), "{:?}", settings.warnings);
    }
}

#[test]
fn services_are_names_or_tables_in_the_files_order() {
    let services = |text: &str| RepoSettings::parse(text.as_bytes()).unwrap().services;
    let postgres = Service { name: "postgres".into(), ..Service::default() };
    for text in ["services = ['postgres', 'Postgres']", "services = 'postgres'", "[services.postgres]"] {
        assert_eq!(services(text), std::slice::from_ref(&postgres), "{text}");
    }
    let api = Service { name: "api".into(), command: some("./serve"), ready: some("./ping"), port: Some(81) };
    let text = "[services.postgres]\n[services.api]\ncommand = './serve'\nready = './ping'\nport = 81";
    assert_eq!(services(text), [postgres, api]);
}

#[test]
fn a_mistake_in_a_repositorys_file_is_named() {
    let cases = [
        ("narrow = 'file'", "\"module\""),
        ("[env]\n'A B' = 1", "variable's name"),
        ("services = [5432]", "not a name"),
        ("[services.a]\ncommand = 'x'", "when it is ready"),
        ("[services.a]\nport = 70000", "65535"),
    ];
    for (text, words) in cases {
        let error = RepoSettings::parse(text.as_bytes()).unwrap_err();
        assert!(error.to_string().contains(words), "{text}: {error}");
    }
}
