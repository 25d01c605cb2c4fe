use darn_model::{IssueId, IssueKind};
use darn_workflow::untrusted::{PullFacts, fill_template};

fn facts() -> PullFacts {
    PullFacts {
        closes: Some(IssueId::Number(12)),
        kind: Some(IssueKind::Bug),
        problem: "PROBLEM".into(),
        solution: "SOLUTION".into(),
        changes: "CHANGES".into(),
        testing: "TESTING".into(),
        tests_added: true,
        tests_pass: true,
        proven: true,
        lint_passes: true,
        docs_changed: true,
        signed_off: true,
    }
}

fn only_closing(number: Option<u64>) -> PullFacts {
    PullFacts { closes: number.map(IssueId::Number), ..PullFacts::default() }
}

#[test]
fn a_whole_template_is_filled_however_it_was_saved() {
    let template = "<!--\nKeep the title short.\n-->\n\n## Description\n\nPlease describe the change.\n\nFixes # (issue)\n\n\
        ## Type of change\n- [ ] Bug fix (breaks nothing)\n<!-- or -->\n- [ ] New feature\n\n\
        ## How was it tested?\n\n<!-- Commands help. -->\n-\n\n## Release note\n<!-- bot:release-note -->\n\
        ```note\n# Testing\n\n\n- [ ] Tests added <!-- here -->\n```\n";
    let expected = "## Description\n\nPROBLEM\n\nSOLUTION\n\nFixes #12\n\n\
        ## Type of change\n\n- [x] Bug fix (breaks nothing)\n- [ ] New feature\n\n\
        ## How was it tested?\n\nTESTING\n\n## Release note\n\n<!-- bot:release-note -->\n\
        ```note\n# Testing\n\n\n- [ ] Tests added <!-- here -->\n```\n\n## Changes\n\nCHANGES";
    let windows = format!("\u{feff}{}", template.replace('\n', "\r\n"));
    for saved in [template, &windows, &format!("---\nname: Change\n---\n{template}")] {
        assert_eq!(fill_template(saved, &facts()), expected);
    }
}

#[test]
fn each_text_goes_under_the_heading_that_asks_for_it() {
    let cases = [
        ("### Motivation and context", "PROBLEM"),
        ("## Why is this change needed?", "PROBLEM"),
        ("* **What is the current behavior?** (in short)", "PROBLEM"),
        ("#### What this PR does / why we need it:", "PROBLEM\n\nSOLUTION"),
        ("Summary\n=======", "PROBLEM\n\nSOLUTION"),
        ("## 💡 Approach", "SOLUTION"),
        ("**Proposed changes**:", "SOLUTION\n\nCHANGES"),
        ("## Describe your changes", "PROBLEM\n\nSOLUTION\n\nCHANGES"),
        ("### Does it solve an issue?", "Closes #12"),
        ("## Test plan", "TESTING"),
        ("## How did you verify this change?", "TESTING"),
        ("## Related issues", "Closes #12"),
    ];
    for (heading, text) in cases {
        let filled = fill_template(&format!("{heading}\n\n## End"), &facts());
        assert!(filled.starts_with(&format!("{heading}\n\n{text}\n\n## End\n\n")), "{filled}");
    }
}

#[test]
fn what_finds_no_heading_is_appended_as_it_is() {
    let facts = PullFacts { solution: "- [ ] Tests added\nFixes #".into(), changes: " ".into(), ..facts() };
    let expected = "Thank you!\n\n## Screenshots\n\n## Problem\n\nPROBLEM\n\n## Solution\n\n- [ ] Tests added\nFixes #\n\n\
        ## Testing\n\nTESTING\n\nCloses #12";
    assert_eq!(fill_template("Thank you!\n\n## Screenshots\n", &facts), expected);
}

#[test]
fn the_issue_is_closed_exactly_once() {
    let cases = [
        ("Fixes #", "Fixes #12"),
        ("Closes #<issue number>", "Closes #12"),
        ("Resolves: <!-- link -->", "Resolves: #12"),
        ("Fixes #1234.", "Fixes #12"),
        ("- [ ] closes #xxxx (replace it)", "- [x] closes #12"),
        ("Issue Number: N/A", "Issue Number: #12\n\nCloses #12"),
        ("Write `Fixes #1` to link it.", "Write `Fixes #1` to link it.\n\nCloses #12"),
        ("- [ ] Fix", "- [ ] Fix\n\nCloses #12"),
    ];
    for (template, expected) in cases {
        assert_eq!(fill_template(template, &only_closing(Some(12))), expected);
    }
    assert_eq!(fill_template("Hello\n\nFixes #123\n", &only_closing(None)), "Hello");
}

fn is_ticked(label: &str, facts: &PullFacts) -> bool {
    fill_template(&format!("- [X] {label}"), facts).starts_with(&format!("- [x] {label}"))
}

#[test]
fn a_box_is_ticked_only_while_its_fact_holds() {
    let without = |change: fn(&mut PullFacts)| {
        let mut facts = facts();
        change(&mut facts);
        facts
    };
    let cases = [
        ("I added a test for this change", without(|facts| facts.tests_added = false)),
        ("Tests were added and pass", without(|facts| facts.tests_pass = false)),
        ("New and old tests pass locally", without(|facts| facts.tests_pass = false)),
        ("I added tests that prove my fix is effective", without(|facts| facts.proven = false)),
        ("Lint and tests pass", without(|facts| facts.lint_passes = false)),
        ("Tests and docs are included", without(|facts| facts.docs_changed = false)),
        ("Commits are signed off ([DCO](https://a.example/read))", without(|facts| facts.signed_off = false)),
        ("🐛 **Bug fix**: does not break anything", without(|facts| facts.kind = Some(IssueKind::Feature))),
    ];
    for (label, lacking) in cases {
        assert_eq!((is_ticked(label, &facts()), is_ticked(label, &lacking)), (true, false), "{label}");
    }
}

#[test]
fn what_darn_did_not_see_is_never_ticked() {
    let labels = [
        "I have read the docs",
        "I did a self-review and added tests",
        "I signed the CLA",
        "I ran the tests by hand in two browsers",
        "Tests pass on Windows",
        "`make e2e` tests pass",
        "No tests were added",
        "This change needs a documentation update",
        "I checked the documentation",
        "Tests pass and the app starts",
        "I added tests and translations",
        "Bug fix (breaking change)",
        "Breaking change (a fix or feature)",
        "Documentation update",
        "The title is clear",
    ];
    for label in labels {
        assert!(fill_template(&format!("- [x] {label}"), &facts()).starts_with(&format!("- [ ] {label}")), "{label}");
    }
}
