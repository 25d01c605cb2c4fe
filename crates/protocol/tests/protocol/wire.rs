use darn_protocol::{methods::Request, typescript, wire::ServerLine};
use serde_json::json;

#[test]
fn the_windows_types_are_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../ui/src/host/generated.ts");
    if std::env::var_os("DARN_WRITE_BINDINGS").is_some() {
        std::fs::write(path, typescript::declarations()).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == typescript::declarations(), "run scripts/bindings");
}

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
