//! Documents as earlier releases stored them. These files are never rewritten.

use darn_model::{proposal::Approved, run::Run};
use serde_json::Value;

fn holds(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| holds(new, old)))
        }
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| holds(new, old))
        }
        _ => new == old,
    }
}

#[test]
fn a_stored_run_opens_whole() {
    let documents: Vec<_> = include_str!("stored/runs-0.1.jsonl").lines().collect();
    assert_eq!(documents.len(), 3);
    for document in documents {
        let run: Run = serde_json::from_str(document).unwrap();
        assert!(
            holds(&serde_json::to_value(&run).unwrap(), &serde_json::from_str(document).unwrap()),
            "run {}",
            run.id
        );
    }
}

#[test]
fn a_stored_approval_keeps_its_digest_and_an_altered_one_is_refused() {
    let document = include_str!("stored/approval-0.1.json");
    assert_eq!(serde_json::from_str::<Approved>(document).unwrap().actions().len(), 3);
    assert!(serde_json::from_str::<Approved>(&document.replace("fix/issue-4", "main")).is_err());
}
