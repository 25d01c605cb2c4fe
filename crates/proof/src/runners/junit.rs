//! JUnit XML that a command leaves in the report folder.

use darn_model::proof::{Outcome, TestResult};
use roxmltree::{Document, Node};

use super::{Input, Runner, failure_from, result};

pub const RUNNER: Runner = Runner {
    name: "JUnit XML",
    generic: true,
    prepare: |hooks| {
        hooks.env("DARN_REPORT_DIR", hooks.seen_at.to_owned());
        Ok(())
    },
    read,
};

const MAX_NESTING: usize = 64;

fn read(input: &Input) -> Option<Vec<TestResult>> {
    let mut all = None;
    for text in input.reports("", ".xml").filter(|text| is_shallow(text)) {
        let Ok(document) = Document::parse(&text) else { continue };
        if document.root_element().tag_name().name().starts_with("testsuite") {
            let cases = document.descendants().filter(|node| node.has_tag_name("testcase"));
            all.get_or_insert_with(Vec::new).extend(cases.map(case));
        }
    }
    all
}

/// The parser recurses, so a deep enough file would overflow the stack. This errs towards counting too deep.
fn is_shallow(text: &str) -> bool {
    let mut depth = 0_usize;
    let mut rest = text;
    while let Some((_, tag)) = rest.split_once('<') {
        let opaque =
            [("![CDATA[", "]]>"), ("!--", "-->"), ("?", "?>")].into_iter().find(|(open, _)| tag.starts_with(open));
        if let Some((open, close)) = opaque {
            rest = tag[open.len()..].split_once(close).map_or("", |(_, after)| after);
            continue;
        }
        let mut quote = None;
        let end = tag.find(|c| {
            match quote {
                None if c == '"' || c == '\'' => quote = Some(c),
                Some(open) if open == c => quote = None,
                _ => {}
            }
            quote.is_none() && c == '>'
        });
        let (inside, after) = tag.split_at(end.unwrap_or(tag.len()));
        if inside.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !inside.ends_with('/') {
            depth += 1;
        }
        if depth > MAX_NESTING {
            return false;
        }
        rest = after;
    }
    true
}

fn case(node: Node) -> TestResult {
    let own = node.attribute("name").unwrap_or_default();
    let name = match node.attribute("classname").filter(|class| !class.is_empty() && *class != own) {
        Some(class) => format!("{class}::{own}"),
        None => own.to_owned(),
    };
    let child = |tags: &[&str]| node.children().find(|child| tags.contains(&child.tag_name().name()));
    if child(&["skipped"]).is_some() || matches!(node.attribute("status"), Some("notrun" | "disabled" | "skipped")) {
        return result(&name, Outcome::Skipped, "");
    }
    // A test that passed only when Surefire ran it again has failed.
    let Some(failure) = child(&["failure", "error", "flakyFailure", "flakyError"]) else {
        return result(&name, Outcome::Passed, "");
    };
    let said = failure.attribute("message").filter(|said| !said.is_empty()).or(failure.text()).unwrap_or_default();
    let kind = failure.attribute("type").unwrap_or_default();
    let unloaded = said == "collection failure" || own == "initializationError" || own.is_empty();
    result(&name, if unloaded { Outcome::NotLoaded } else { failure_from(&format!("{kind} {said}")) }, said)
}
