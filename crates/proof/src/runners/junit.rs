//! JUnit XML that a command leaves in the report folder.

use darn_model::{Outcome, TestResult};
use roxmltree::Node;

use super::{Input, Runner, failure_from, result};
use crate::xml;

pub const RUNNER: Runner = Runner {
    name: "JUnit XML",
    generic: true,
    prepare: |hooks| {
        hooks.env("DARN_REPORT_DIR", hooks.seen_at.to_owned());
        Ok(())
    },
    read: |input| read_named(input, ""),
};

/// What Surefire and Gradle call a failure of the class itself, such as its set-up.
const WHOLE_CLASS: [&str; 3] = ["initializationError", "classMethod", ""];

/// Reads the reports whose file names start with `prefix`.
pub fn read_named(input: &Input, prefix: &str) -> Option<Vec<TestResult>> {
    let mut all = None;
    for text in input.reports(prefix, ".xml") {
        let Some(document) = xml::parse(&text) else { continue };
        if document.root_element().tag_name().name().starts_with("testsuite") {
            let cases = document.descendants().filter(|node| node.has_tag_name("testcase"));
            all.get_or_insert_with(Vec::new).extend(cases.map(case));
        }
    }
    all
}

fn case(node: Node) -> TestResult {
    let own = node.attribute("name").unwrap_or_default();
    let name = match node.attribute("classname").filter(|class| !class.is_empty() && *class != own) {
        Some(class) if WHOLE_CLASS.contains(&own) => class.to_owned(),
        Some(class) => format!("{class}::{own}"),
        None => own.to_owned(),
    };
    let child = |tags: &[&str]| node.children().find(|child| tags.contains(&child.tag_name().name()));
    if child(&["skipped"]).is_some() || matches!(node.attribute("status"), Some("notrun" | "disabled" | "skipped")) {
        let reason = child(&["skipped"]).and_then(|skipped| skipped.attribute("message").or(skipped.text()));
        return result(&name, Outcome::Skipped, reason.unwrap_or_default());
    }
    // A test that passed only when Surefire ran it again has failed.
    let Some(failure) = child(&["failure", "error", "flakyFailure", "flakyError"]) else {
        return result(&name, Outcome::Passed, "");
    };
    let said = failure.attribute("message").filter(|said| !said.is_empty()).or(failure.text()).unwrap_or_default();
    let kind = failure.attribute("type").unwrap_or_default();
    let unloaded = said == "collection failure"
        || WHOLE_CLASS.contains(&own)
        || node.attribute("classname") == Some(own) && own.contains('.') && !own.contains(' ');
    result(&name, if unloaded { Outcome::NotLoaded } else { failure_from(&format!("{kind} {said}")) }, said)
}
