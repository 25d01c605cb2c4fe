use darn_config::{RouteSettings, WebhookFormat};

use crate::load;

const ROUTES: &str = "[notify.routes.team]\nkind = 'Slack'\nurl_env = '$HOOK'\ntoken_env = 'TOKEN'\n\
    [notify.routes.bell]\nkind = 'command'\ncommand = ['ring', '--twice']\n";

#[test]
fn every_route_is_a_default_unless_the_defaults_are_named() {
    assert_eq!(load("").unwrap().notify.default, ["desktop"]);
    assert_eq!(load(ROUTES).unwrap().notify.default, ["desktop", "bell", "team"]);
    assert_eq!(load(format!("[notify]\ndefault = ['team', 'team']\n{ROUTES}")).unwrap().notify.default, ["team"]);
    assert_eq!(load(format!("[notify]\ndefault = []\n{ROUTES}")).unwrap().notify.default, [""; 0]);
}

#[test]
fn a_route_is_a_webhook_or_a_command() {
    let routes = load(ROUTES).unwrap().notify.routes;
    let (url_env, token_env) = (Some("HOOK".to_owned()), Some("TOKEN".to_owned()));
    assert_eq!(routes["team"], RouteSettings::Webhook { format: WebhookFormat::Slack, url: None, url_env, token_env });
    assert_eq!(routes["bell"], RouteSettings::Command { command: vec!["ring".into(), "--twice".into()] });
    assert_eq!((routes["team"].kind(), routes["bell"].kind()), ("slack", "command"));
}

#[test]
fn plain_http_is_for_this_machine_and_for_ntfy_nearby() {
    let cases = [
        ("https://a.example/x", true, true),
        ("http://127.0.0.1:9/x", true, true),
        ("http://192.168.1.4/x", false, true),
        ("http://nas.local/x", false, true),
        ("http://[fd00::1]/x", false, true),
        ("http://a.example/x", false, false),
        ("http://10.0.0.1.example/x", false, false),
        ("ftp://localhost/x", false, false),
    ];
    for (url, json, ntfy) in cases {
        let taken = |kind| load(format!("[notify.routes.a]\nkind = '{kind}'\nurl = '{url}'")).is_ok();
        assert_eq!((taken("json"), taken("ntfy")), (json, ntfy), "{url}");
    }
}

#[test]
fn a_mistake_is_named_without_the_url() {
    let cases = [
        ("url = 'https://a.example/hush'", "no `kind`"),
        ("kind = 'https://a.example/hush'", "\"discord\""),
        ("kind = 'slack'", "no `url`"),
        ("kind = 'command'", "no `command`"),
        ("kind = 'slack'\nurl = 'a.example/hush'", "not an http"),
        ("kind = 'slack'\nurl = 'http://a.example/hush'", "plain http"),
        ("kind = 'slack'\nurl = https://a.example/hush", "TOML"),
        ("kind = 'slack'\nurl_env = 'https://a.example/hush'", "variable's name"),
        ("kind = 'slack'\nurl = 'https://a.example/hush'\nurl_env = 'A'", "both"),
        ("kind = 'slack'\nurl_env = 'A'\n[notify]\ndefault = 'https://a.example/hush'", "`desktop`, `a`"),
    ];
    for (text, words) in cases {
        let error = load(format!("[notify.routes.a]\n{text}")).unwrap_err().to_string();
        assert!(error.contains(words) && !error.contains("hush"), "{text}: {error}");
    }
    let settings = load("[notify.routes.a]\nkind = 'json'\nurl = 'https://a.example/hush'").unwrap();
    assert!(!format!("{settings:?}").contains("hush"));
}
