use darn_model::{Code, Error, Remedy};
use darn_protocol::{
    RunRef,
    methods::Request,
    relay::{Origin, Relayed},
    wire::ServerLine,
};
use serde_json::json;

#[test]
fn a_wrong_request_names_its_fault() {
    assert_eq!(Request::parse("runs.fly", json!({})).unwrap_err().code.to_string(), "unknown_method");
    let error = Request::parse("runs.approve", json!({"run": "k3f9"})).unwrap_err();
    assert_eq!(error.code.to_string(), "bad_request");
    assert!(error.message.contains("`digest`"), "{error}");
    assert!(matches!(Request::parse("runs.list", json!(null)), Ok(Request::ListRuns(_))));
}

#[test]
fn an_event_from_a_newer_supervisor_is_readable() {
    let line: ServerLine = serde_json::from_value(json!({"event": {"seq": 4, "type": "novel", "x": 1}})).unwrap();
    assert_eq!(line.event.unwrap().seq, 4);
}

#[test]
fn a_run_on_another_machine_is_one_string() {
    for typed in ["k3f9.2@box", "k3f9@box.2"] {
        let run: RunRef = serde_json::from_value(json!(typed)).unwrap();
        assert_eq!((&*run.id, run.machine.as_deref(), json!(run)), ("k3f9.2", Some("box"), json!("k3f9.2@box")));
    }
}

#[test]
fn another_machines_remedy_is_aimed_at_it_whatever_the_words() {
    let plain = Error::new(Code::NoRepo, "None.", "Try `darn repo list`.");
    assert_eq!(json!(plain), json!({"code": "no_repo", "message": "None.", "hint": "Try `darn repo list`."}));
    let mut errors = vec![plain.clone(), plain.with_darn("repo list")];
    errors.relay(&Origin::Machine("box".to_owned()));
    assert_eq!(errors[0].hint, "Try `darn repo list`.");
    let aimed = json!({
        "code": "no_repo",
        "message": "On box: None.",
        "hint": "Try `darn --machine box repo list`.",
        "remedy": {"kind": "darn", "arguments": "repo list"},
        "machine": "box",
    });
    assert_eq!(json!(errors[1]), aimed);
}

#[test]
fn what_another_machine_could_not_find_may_be_misnamed_or_private() {
    let sign_in = Remedy::SignIn { host: "github.com".to_owned() };
    let mut error = Error::new(Code::NotFound, "None.", "Sign in from Darn's window.").with(sign_in);
    error.relay(&Origin::Machine("box".to_owned()));
    assert!(error.hint.starts_with("Check the name") && error.hint.contains("--machine box auth login"), "{error}");
}
