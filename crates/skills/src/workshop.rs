//! Makes drafts of skills from a user's corrections and an agent's reports.

use serde_json::{Deserializer, Value};

use crate::{manifest::slug, yaml::text};

const LONGEST_BODY: usize = 40_000;
const LONGEST_DESCRIPTION: usize = 300;
/// Words that make a remark a rule for later runs, wherever they stand in a sentence.
const LASTING: [&str; 6] = ["from now on", "next time", "in future", "in the future", "going forward", "in this repo"];
/// The same, where they start one. "It always fails" is no rule.
const OPENINGS: [&str; 7] =
    ["always", "never", "remember to", "remember that", "make sure to always", "we always", "we never"];
const FILLER: [&str; 22] = [
    "a", "an", "the", "to", "that", "this", "of", "in", "on", "for", "and", "we", "you", "your", "please", "from",
    "now", "next", "time", "future", "remember", "always",
];

/// What an agent is told while the workshop is on.
pub const INVITATION: &str = "If you worked out a procedure that later runs in this repository will need, such as how \
    to build, test or generate something here, add it to your report as \
    `\"skill\": {\"name\": \"short-name\", \"description\": \"when to use it\", \"body\": \"the steps, in Markdown\"}`. \
    Most turns have none. Leave out secrets, and whatever concerns only this task.";

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Draft {
    pub name: String,
    pub description: String,
    pub body: String,
}

impl Draft {
    /// The sentences of a message that are meant to outlast the run.
    pub fn of_correction(message: &str) -> Option<Self> {
        let rules: Vec<_> = message.lines().flat_map(sentences).filter(|sentence| is_rule(sentence)).collect();
        let first = slug(rules.first()?);
        let words: Vec<_> = first.split('-').filter(|word| !FILLER.contains(word)).take(5).collect();
        let bullets: String = rules.iter().map(|rule| format!("- {rule}\n")).collect();
        let body = format!("The maintainer asked for this in an earlier run. It holds for all work here.\n\n{bullets}");
        Self::new(&words.join("-"), &format!("A rule of this repository: {}", rules.join(" ")), &body)
    }

    /// The `skill` of the report that ends an agent's message.
    pub fn of_report(message: &str) -> Option<Self> {
        const OPENING: &str = "```json";
        let (mut rest, mut report) = (message, Value::Null);
        while let Some((_, after)) = rest.split_once(OPENING) {
            let mut values = Deserializer::from_str(after).into_iter::<Value>();
            report = values.next().and_then(Result::ok).unwrap_or_default();
            rest = if report.is_null() { after } else { &after[values.byte_offset()..] };
        }
        let skill = &report["skill"];
        Self::new(&text(&skill["name"])?, &text(&skill["description"])?, skill["body"].as_str()?)
    }

    fn new(name: &str, description: &str, body: &str) -> Option<Self> {
        let description = description.split_whitespace().collect::<Vec<_>>().join(" ");
        let body = body.trim().replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), "");
        (!body.is_empty() && body.len() <= LONGEST_BODY).then(|| Self {
            name: slug(name),
            description: description.chars().take(LONGEST_DESCRIPTION).collect(),
            body,
        })
    }

    /// Its `SKILL.md`.
    pub fn text(&self) -> String {
        format!(
            "---\nname: {}\ndescription: {}\n---\n\n{}\n",
            self.name,
            Value::from(self.description.as_str()),
            self.body
        )
    }
}

fn sentences(line: &str) -> Vec<&str> {
    let ends = line.match_indices(['.', '!', '?']).map(|(at, _)| at + 1).filter(|end| line[*end..].starts_with(' '));
    let cuts: Vec<_> = [0].into_iter().chain(ends).chain([line.len()]).collect();
    cuts.windows(2).map(|cut| line[cut[0]..cut[1]].trim_start_matches(['-', '*', ' ']).trim_end()).collect()
}

fn is_rule(sentence: &str) -> bool {
    let lower = sentence.to_lowercase();
    let start = ["no, ", "and ", "also ", "also, ", "please "]
        .iter()
        .fold(lower.as_str(), |rest, word| rest.trim_start_matches(word));
    let opens = OPENINGS.iter().any(|words| start.strip_prefix(words).is_some_and(|rest| rest.starts_with(' ')));
    let marked = opens || LASTING.iter().any(|words| lower.contains(words));
    marked && !lower.ends_with('?') && !start.starts_with("never mind") && lower.split(' ').count() > 2
}
