//! Documents as earlier releases stored them. These files are never rewritten.

use std::collections::BTreeSet;

use darn_model::Approved;
use darn_store::{read_run, write_run};
use serde_json::{Value, json};

/// Every string and number in a document.
fn values(value: &Value) -> BTreeSet<String> {
    match value {
        Value::Object(fields) => fields.values().flat_map(values).collect(),
        Value::Array(items) => items.iter().flat_map(values).collect(),
        Value::Null | Value::Bool(_) => BTreeSet::new(),
        other => [other.to_string()].into(),
    }
}

/// Opens a document of format 1, and checks that today's form holds all of its data.
fn open_whole(old: &Value) -> darn_model::Run {
    let run = read_run(&old.to_string()).unwrap_or_else(|error| panic!("{error}: {old}"));
    let written = write_run(&run).unwrap();
    assert_eq!(read_run(&written).unwrap(), run);
    // These are now keys, or follow from other data.
    let mut old = old.clone();
    (old["state"], old["request"]["kind"], old["intent"]) = Default::default();
    if old["request"]["pull"].is_u64() && old["request"]["issue"].is_null() && old["target"].is_object() {
        old["target"]["github"]["issue"] = Value::Null;
    }
    let implied = json!([
        ["approval", "question", "permission", "choice", "not_reproduced", "stuck"],
        ["", "comment", "effect", "The race was stopped"]
    ]);
    let lost = &(&values(&old) - &values(&serde_json::from_str(&written).unwrap())) - &values(&implied);
    assert!(lost.is_empty(), "{lost:?} of {old}");
    run
}

#[test]
fn a_stored_run_opens_whole() {
    let documents: Vec<_> = include_str!("stored/runs-0.1.jsonl").lines().collect();
    assert_eq!(documents.len(), 3);
    for document in documents {
        open_whole(&serde_json::from_str(document).unwrap());
    }
}

#[tokio::test]
async fn the_runs_in_a_released_database_open_whole() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("darn.db");
    std::fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/stored/darn-0.1.db"), &file).unwrap();
    let database = sqlx::SqlitePool::connect(&format!("sqlite:{}", file.display())).await.unwrap();
    let documents: Vec<String> = sqlx::query_scalar("SELECT document FROM runs").fetch_all(&database).await.unwrap();
    assert_eq!(documents.len(), 5);
    for document in documents {
        open_whole(&serde_json::from_str(&document).unwrap());
    }
}

/// Each line holds a run, and what the release said of it.
#[test]
fn a_run_of_format_1_stands_where_it_stood_in_every_state() {
    let lines = include_str!("stored/states-1.jsonl").lines();
    assert!(lines.clone().count() > 20);
    for line in lines {
        let old: Value = serde_json::from_str(line).unwrap();
        let run = open_whole(&old["run"]);
        let now = json!({
            "status": darn_workflow::status(&run),
            "stages": darn_workflow::stages(&run),
            // The samples' pull requests have an empty title.
        "title": Some(run.title()).filter(|title| !title.is_empty()).map_or(old["title"].clone(), Value::from),
            "digest": run.proposal().map(|proposal| proposal.digest()),
        });
        assert!(now.as_object().unwrap().iter().all(|(key, now)| old[key] == *now), "{now} of {line}");
        assert_eq!(json!(run.state()), old["run"]["state"]);
    }
}

/// Fails when a change to a Rust type changes the stored form, which then needs a new version.
#[test]
fn a_run_of_todays_format_is_written_as_it_was_read() {
    for document in include_str!("stored/runs-2.jsonl").lines() {
        let [old, new]: [Value; 2] = [document, &write_run(&read_run(document).unwrap()).unwrap()]
            .map(|text| serde_json::from_str(text).unwrap());
        assert_eq!(new, old);
    }
}

#[test]
fn what_is_no_run_or_is_too_new_is_refused() {
    let newer =
        include_str!("stored/runs-2.jsonl").lines().next().unwrap().replacen(r#""version":2"#, r#""version":3"#, 1);
    for text in ["{}", "[]", "7", r#"{"request":{},"target":{},"undo":{}}"#, r#"{"version":0,"run":{}}"#, &newer] {
        assert!(read_run(text).unwrap_err().is(darn_model::Code::Database), "{text}");
    }
}

#[test]
fn a_stored_approval_keeps_its_digest_and_an_altered_one_is_refused() {
    // The upgrader gives a comment this name, which the digest does not depend on.
    let stored = include_str!("stored/approval-0.1.json").trim();
    let document = stored.replace(r#""action":"comment""#, r#""action":"pull_comment""#);
    assert_eq!(serde_json::from_str::<Approved>(&document).unwrap().record(), stored);
    assert!(serde_json::from_str::<Approved>(&document.replace("fix/issue-4", "main")).is_err());
}
