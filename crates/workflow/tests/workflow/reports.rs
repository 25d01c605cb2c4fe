use darn_model::TurnKind;
use darn_workflow::report::{Report, parse};

fn title(message: &str) -> Result<String, String> {
    parse(TurnKind::Fix, message).map(|report| match report {
        Report::Change { change, .. } => change.title,
        other => panic!("{other:?}"),
    })
}

#[test]
fn the_last_block_is_read_however_it_is_fenced() {
    const REPORT: &str = r#"{"title": "T", "summary": "S"}"#;
    for message in [
        format!("```json\n{{\"title\": \"old\", \"summary\": \"S\"}}\n```\nThen:\n```json\n{REPORT}\n```"),
        format!("Größe\r\n```JSON\r\n{REPORT}\r\n```\r\nSee the ```json block above."),
        format!("  ````json\n  {REPORT}\n  ````"),
        format!("```json {REPORT}```"),
        format!("```json\n{REPORT}"),
        "```json\n{\"title\": \"T\", \"summary\": \"Use ```json {} ``` here\", \"question\": null}\n```".to_owned(),
    ] {
        assert_eq!(title(&message).as_deref(), Ok("T"), "{message}");
    }
}

#[test]
fn a_wrong_report_names_its_fault() {
    for (json, fault) in [
        ("[]", "not a JSON object"),
        (r#"{"title": "T",}"#, "not valid JSON"),
        (r#"{"title": " ", "summary": "S"}"#, "`title`"),
        (r#"{"title": "T", "summary": "S", "decisions": [1]}"#, "`decisions`"),
    ] {
        let message = format!("```json\n{{\"title\": \"old\", \"summary\": \"S\"}}\n```\n```json\n{json}\n```");
        assert!(title(&message).unwrap_err().contains(fault), "{json}");
    }
    assert!(parse(TurnKind::Reproduce, "```json\n{\"command\": \"x\"}\n```").unwrap_err().contains("`tests`"));
}
