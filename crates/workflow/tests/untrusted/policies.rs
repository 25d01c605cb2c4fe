use darn_workflow::untrusted::{ai_policy, doubtful_label};

fn policy(text: &str) -> Option<String> {
    ai_policy(&[("AGENTS.md".into(), "Run the tests.".into()), ("CONTRIBUTING.md".into(), text.into())])
}

#[test]
fn a_ban_is_quoted_before_a_demand_for_disclosure() {
    let text = "# Tools\r\n\r\nDisclose any use of AI. Be kind. We do **not** accept\r\nAI-generated patches. Thanks!";
    let expected = "CONTRIBUTING.md restricts contributions made with AI: “We do not accept AI-generated patches.”";
    assert_eq!(policy(text).as_deref(), Some(expected));
}

#[test]
fn rules_are_found_in_their_usual_wordings() {
    let cases = [
        ("Patches written with the help of an LLM will be closed.", "restricts"),
        ("- The use of generative AI is forbidden here", "restricts"),
        ("Please don’t submit code produced by ChatGPT, e.g. as a patch.", "restricts"),
        ("Do not use LLMs to write a change.", "restricts"),
        ("## No AI contributions", "restricts"),
        ("If you used an AI tool, you must say so in the description.", "disclosed"),
        ("AI-assisted commits need an `Assisted-by` trailer.", "disclosed"),
    ];
    for (text, word) in cases {
        assert!(policy(text).is_some_and(|found| found.contains(word)), "{text}");
    }
}

#[test]
fn a_mention_of_ai_is_no_policy() {
    let texts = [
        "AI-assisted contributions are welcome.",
        "You need not disclose the use of AI.",
        "We do not ban AI-generated code.",
        "This library calls an LLM. Patches without tests will be closed.",
        "AI agents: never edit generated files, and do not use `any`.",
        "Do not submit vulnerabilities by email; see our disclosure policy.",
    ];
    for text in texts {
        assert_eq!(policy(text), None, "{text}");
    }
}

#[test]
fn doubtful_labels_are_known_in_common_spellings() {
    let doubtful = "question|Type: Question|kind/support|C-discussion|❓ question|:thinking: discussion|:question:|\
        needs design|Needs-Design|design-needed|status: needs decision|won't fix|wontfix|Resolution: Duplicate|invalid|\
        S-needs-info";
    for label in doubtful.split('|') {
        assert_eq!(doubtful_label(&["bug".into(), label.into()]), Some(label));
    }
    let plain =
        "bug|good first issue|area: design system|invalid-input|questionnaire|browser support|needs tests|type|";
    assert_eq!(doubtful_label(&plain.split('|').map(String::from).collect::<Vec<_>>()), None);
}
