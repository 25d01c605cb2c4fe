use std::{fs, path::Path, process::Stdio};

use darn_agents::{Auth, is_signed_in, login_command, login_hosts, model_route, needs_model};
use darn_mocks::model::{Script, Turn};
use darn_model::{
    AgentProtocol::{Claude, Command},
    Code,
    TurnKind::Fix,
    launch::{LOGIN_DIR, Launch},
};
use serde_json::json;

use crate::bench::{Bench, soon, spec};

pub fn plant_claude_login(bench: &Bench) {
    let login = json!({"claudeAiOauth": {
        "accessToken": "dummy", "refreshToken": "dummy", "expiresAt": 4_102_444_800_000_u64,
        "scopes": ["user:inference"],
    }});
    bench.write("login/.credentials.json", &login.to_string());
}

#[tokio::test]
async fn a_turn_uses_the_kept_sign_in_and_leaves_its_conversation_elsewhere() {
    let (mut bench, model) = Bench::claude(Script::new().on("fix", Turn::new().say("Fixed."))).await;
    bench.auth = Auth::Login;
    bench.spec.env.insert("ANTHROPIC_BASE_URL".into(), model.url());
    assert!(!is_signed_in(&bench.spec, &bench.path("login")));
    let error = bench.turn(Fix, None).await.0.message.unwrap_err();
    assert!(error.is(Code::AgentAuth) && error.hint.starts_with("Sign in"), "{error:?}");

    plant_claude_login(&bench);
    assert!(is_signed_in(&bench.spec, &bench.path("login")));
    assert_eq!(bench.turn(Fix, None).await.0.message.unwrap(), "Fixed.");
    assert!(model.requests().pop().unwrap().header("anthropic-beta").unwrap().contains("oauth"));
    let kept: Vec<_> = fs::read_dir(bench.path("login")).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    assert_eq!(kept, [".credentials.json"]);
    while let Ok(host) = bench.refused.try_recv() {
        assert!(login_hosts(&bench.spec).contains(&host), "{host}");
    }
}

/// Signing in needs an account, so this asks the real CLI for its status under the same variables.
#[tokio::test]
async fn the_sign_in_command_uses_the_kept_folder() {
    let (bench, _model) = Bench::claude(Script::new()).await;
    let (argv, env) = login_command(&bench.spec, &bench.program, Path::new(LOGIN_DIR)).unwrap();
    assert_eq!(argv[1..], ["auth", "login"]);
    for signed_in in [false, true] {
        let launch = Launch { env: env.clone().into_iter().collect(), ..Launch::new([&argv[0], "auth", "status"]) };
        let mut command = tokio::process::Command::from(bench.launcher.command(launch).unwrap());
        let output = soon(command.stdin(Stdio::null()).output()).await.unwrap();
        let status: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(status["loggedIn"], signed_in);
        plant_claude_login(&bench);
    }
}

#[test]
fn routes_follow_the_settings_and_never_print_the_key() {
    let claude = spec(Claude, &["claude"]);
    let route = model_route(&claude, "secret").unwrap();
    assert!(needs_model(&claude) && !format!("{route:?}").contains("secret"));
    assert_eq!(route.base_url, "https://api.anthropic.com");

    let mut own = spec(Command, &["agent"]);
    assert!(!needs_model(&own) && model_route(&own, "secret").is_none() && login_hosts(&own).is_empty());
    assert_eq!(login_command(&own, Path::new("agent"), Path::new("login")), None);
    own.base_url = Some("http://127.0.0.1:8080/v1".into());
    assert!(!needs_model(&own) && model_route(&own, "").unwrap().headers.is_empty());
    own.api_key_env = Some("MY_KEY".into());
    assert!(needs_model(&own));
    assert_eq!(model_route(&own, "secret").unwrap().headers, [("authorization".into(), "Bearer secret".into())]);
}

#[tokio::test]
async fn a_link_in_the_home_folder_does_not_make_darn_remove_the_sign_in() {
    let (mut bench, _model) = Bench::agent("codex", Script::new()).await;
    bench.auth = Auth::Login;
    bench.write("login/auth.json", "the sign-in");
    std::os::unix::fs::symlink(LOGIN_DIR, bench.path("home/.codex")).unwrap();
    assert!(bench.turn(Fix, None).await.0.message.is_err());
    assert_eq!(bench.read("login/auth.json"), "the sign-in");
}
