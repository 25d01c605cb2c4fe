//! The client, against a supervisor that says what the test tells it to.

use std::time::Duration;

use darn_model::{Code, Places};
use darn_protocol::{VERSION, client::Client, methods::GetStatus, socket};
use serde_json::json;
use tempfile::TempDir;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};

const SUBSCRIBED: &str = "{\"id\": 1, \"result\": true}\n";
const SNAPSHOT: &str =
    "{\"event\": {\"seq\": 1, \"type\": \"snapshot\", \"runs\": [], \"repos\": [], \"machines\": []}}\n";
const BAD_EVENT: &str = "{\"event\": {\"seq\": 2, \"type\": \"run\", \"run\": {\"id\": \"k3f9\"}}}\n";
const LOG_EVENT: &str = "{\"event\": {\"seq\": 3, \"type\": \"log\", \"run\": \"k3f9\", \"end\": 9}}\n";
const SECOND: &str = "{\"id\": 2, \"result\": 7}\n";

/// Sends one of `answers` for each request. It hangs up after one that stops in the middle of a line.
fn supervisor(answers: &[&[u8]]) -> (TempDir, Places) {
    let home = TempDir::new().unwrap();
    let places = Places::under(home.path());
    std::fs::create_dir_all(places.socket().parent().unwrap()).unwrap();
    let listener = socket::bind(&places.socket()).unwrap();
    let answers: Vec<_> = answers.iter().map(|answer| answer.to_vec()).collect();
    tokio::spawn(async move {
        let (reader, mut writer) = listener.accept().await.unwrap().0.into_split();
        let mut requests = BufReader::new(reader).lines();
        for answer in answers {
            requests.next_line().await.unwrap();
            writer.write_all(&answer).await.unwrap();
            if !answer.ends_with(b"\n") {
                return;
            }
        }
        std::future::pending::<()>().await;
    });
    (home, places)
}

async fn client(answers: &[&[u8]]) -> Client {
    Client::connect_running(&supervisor(answers).1).await.unwrap()
}

async fn soon<T>(work: impl Future<Output = T>) -> T {
    tokio::time::timeout(Duration::from_secs(30), work).await.expect("the client froze")
}

#[tokio::test]
async fn an_unreadable_event_ends_the_subscription_and_says_why() {
    let client = client(&[[SUBSCRIBED, SNAPSHOT, BAD_EVENT, LOG_EVENT].concat().as_bytes(), SECOND.as_bytes()]).await;
    let mut events = soon(client.subscribe(false)).await.unwrap();
    assert_eq!(soon(events.recv()).await.unwrap().seq, 1);
    assert!(soon(events.recv()).await.is_none());
    let error = client.why_unsubscribed();
    assert!(error.is(Code::VersionMismatch) && error.message.contains("missing field"), "{error}");
    assert_eq!(soon(client.call_raw("any", json!({}))).await, Ok(json!(7)));
}

#[tokio::test]
async fn an_unreadable_snapshot_is_an_error_before_or_after_the_reply() {
    for lines in [[SUBSCRIBED, BAD_EVENT], [BAD_EVENT, SUBSCRIBED]] {
        let client = client(&[lines.concat().as_bytes()]).await;
        assert_eq!(soon(client.subscribe(true)).await.unwrap_err().code.to_string(), "version_mismatch");
    }
}

#[tokio::test]
async fn an_unreadable_reply_fails_its_own_call() {
    let client = client(&[b"{\"id\": 1, \"error\": \"no\"}\n", SECOND.as_bytes()]).await;
    assert_eq!(soon(client.call_raw("any", json!({}))).await.unwrap_err().code.to_string(), "version_mismatch");
    assert_eq!(soon(client.call_raw("any", json!({}))).await, Ok(json!(7)));
}

#[tokio::test]
async fn a_line_that_names_no_call_fails_them_all() {
    for (line, code) in [
        (&b"hello\n"[..], "version_mismatch"),
        (b"\xff\xfe\n", "version_mismatch"),
        (b"{\"id\": \"1\", \"result\": 7}\n", "version_mismatch"),
        (b"{\"reply\": 1}\n", "version_mismatch"),
        (b"{\"error\": {\"code\": \"bad_request\", \"message\": \"M\", \"hint\": \"H\"}}\n", "bad_request"),
        (b"{\"id\": 1, \"res", "disconnected"),
    ] {
        let client = client(&[line]).await;
        for _ in 0..2 {
            assert_eq!(soon(client.call_raw("any", json!({}))).await.unwrap_err().code.to_string(), code);
        }
    }
}

#[tokio::test]
async fn a_supervisor_that_dies_ends_the_subscription_as_disconnected() {
    let client = client(&[[SUBSCRIBED, SNAPSHOT, &LOG_EVENT[..20]].concat().as_bytes()]).await;
    let mut events = soon(client.subscribe(false)).await.unwrap();
    assert!(soon(events.recv()).await.is_some() && soon(events.recv()).await.is_none());
    assert_eq!(client.why_unsubscribed().code.to_string(), "disconnected");
}

#[tokio::test]
async fn a_status_of_another_shape_is_not_taken_for_no_supervisor() {
    let status = |id: u64| format!("{}\n", json!({"id": id, "result": {"version": VERSION}}));
    let (_home, places) = supervisor(&[status(1).as_bytes(), status(2).as_bytes()]);
    let client = soon(Client::connect(&places)).await.unwrap();
    assert_eq!(soon(client.call(GetStatus {})).await.unwrap_err().code.to_string(), "version_mismatch");
}
