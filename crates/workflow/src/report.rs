//! Reads the report that ends an agent's message. An error is a sentence for the agent.

use darn_model::{
    Analysis, ChangeReport, Finding, FindingOutcome, FixKind, IssueKind, Review, Severity, Sort, TestClaim, TurnKind,
};
use serde_json::{Deserializer, Map, Value};

use crate::text::{clip, one_line};

const LONGEST_FIELD: usize = 8_000;
const LONGEST_LIST: usize = 50;
const MOST_FINDINGS: usize = 200;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Report {
    Analysis(Analysis),
    Claim(TestClaim),
    CannotReproduce(String),
    NoTestFramework(String),
    /// As the reviewer gave it, before Darn's policy.
    Review(Review),
    /// `claim` is set when the test was renamed or replaced.
    Change {
        change: ChangeReport,
        claim: Option<TestClaim>,
    },
    Triage(Vec<Triaged>),
    Question {
        text: String,
        options: Vec<String>,
    },
}

/// How the agent has sorted one comment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Triaged {
    pub id: u64,
    pub sort: Sort,
    pub reply: Option<String>,
    /// False for a nit that is not worth making.
    pub trivial: bool,
    pub lesson: Option<String>,
}

/// The replies in the report of a round's repair.
#[derive(Debug, Default)]
pub(crate) struct Replies {
    /// To the comment that the turn was about.
    pub own: Option<String>,
    pub others: Vec<(u64, String)>,
}

pub fn parse(kind: TurnKind, message: &str) -> Result<Report, String> {
    let Value::Object(fields) = last_block(message)? else { return Err("The report is not a JSON object.".into()) };
    let fields = Fields(fields);
    if let Some(text) = fields.remark("question") {
        return Ok(Report::Question { text, options: fields.list("options")? });
    }
    match kind {
        TurnKind::Analyse => analysis(&fields).map(Report::Analysis),
        // Darn can try a test, so one that is given outweighs any remark beside it.
        TurnKind::Reproduce => claim(&fields).map(Report::Claim).or_else(|fault| {
            let cannot = fields.remark("cannot_reproduce").map(Report::CannotReproduce);
            cannot.or_else(|| fields.remark("no_test_framework").map(Report::NoTestFramework)).ok_or(fault)
        }),
        TurnKind::Triage => triage(&fields).map(Report::Triage),
        TurnKind::Review => review(&fields).map(Report::Review),
        TurnKind::Fix | TurnKind::Repair => Ok(Report::Change {
            change: ChangeReport {
                title: one_line(&fields.text("title")?),
                summary: fields.text("summary")?,
                decisions: fields.list("decisions")?,
                pitfalls: fields.list("pitfalls").unwrap_or_default(),
                follow_ups: fields.list("follow_ups").unwrap_or_default(),
            },
            claim: claim(&fields).ok(),
        }),
    }
}

/// Parsing each block as JSON finds its end, so a fence inside one of its strings is no boundary.
fn last_block(message: &str) -> Result<Value, String> {
    const OPENING: &str = "```json";
    let lower = message.to_ascii_lowercase();
    let mut last = Err("It has no fenced `json` block.".to_owned());
    let mut at = 0;
    while let Some(found) = lower[at..].find(OPENING) {
        at += found + OPENING.len();
        let rest = &message[at..];
        if !rest.trim_start_matches([' ', '\t']).starts_with(['\r', '\n', '{']) {
            continue;
        }
        let mut values = Deserializer::from_str(rest).into_iter::<Value>();
        last = match values.next() {
            Some(Ok(value)) => Ok(value),
            Some(Err(cause)) => Err(format!("Its last `json` block is not valid JSON: {cause}.")),
            None => Err("Its last `json` block is empty.".to_owned()),
        };
        if last.is_ok() {
            at += values.byte_offset();
        }
    }
    last
}

fn analysis(fields: &Fields) -> Result<Analysis, String> {
    let kind: Option<IssueKind> = fields.word("kind");
    let kind = kind.ok_or("`kind` must be `bug`, `feature`, `docs`, `chore`, `question` or `needs_design`.")?;
    Ok(Analysis {
        kind,
        root_cause: fields.text("root_cause")?,
        files: fields.list("files")?,
        strategy: fields.optional("strategy").unwrap_or_default(),
        risk: fields.optional("risk").map(|risk| one_line(&risk)).unwrap_or_default(),
        estimated_lines: fields.0.get("estimated_lines").and_then(Value::as_u64).and_then(|n| n.try_into().ok()),
    })
}

fn claim(fields: &Fields) -> Result<TestClaim, String> {
    let flaky = fields.0.get("flaky") == Some(&Value::Bool(true));
    let claim = TestClaim { command: fields.text("command")?, tests: fields.list("tests")?, flaky };
    if claim.command.chars().count() > LONGEST_FIELD {
        return Err(format!("`command` is over {LONGEST_FIELD} characters."));
    }
    if claim.tests.is_empty() {
        return Err("`tests` must name at least one test.".into());
    }
    Ok(claim)
}

fn triage(fields: &Fields) -> Result<Vec<Triaged>, String> {
    let read = |item: Fields| {
        let id = item.id().ok_or("Each item's `id` must be the comment's id.")?;
        let sorts = [Sort::Change, Sort::Question, Sort::Nit, Sort::Disagreement, Sort::None];
        let sort = item.word("kind").filter(|sort| sorts.contains(sort));
        let sort = sort.ok_or("Each item's `kind` must be `change`, `question`, `nit`, `disagreement` or `none`.")?;
        let reply = item.optional("reply");
        if reply.is_none() && matches!(sort, Sort::Question | Sort::Disagreement) {
            return Err(format!("The item {id} needs a `reply`."));
        }
        let trivial = sort != Sort::Nit || item.0.get("trivial") != Some(&Value::Bool(false));
        Ok(Triaged { id, sort, reply, trivial, lesson: item.optional("lesson") })
    };
    fields.objects("items").ok_or("`items` must be a list.")?.map(read).collect()
}

pub(crate) fn replies(message: &str) -> Replies {
    let Ok(Value::Object(fields)) = last_block(message) else { return Replies::default() };
    let fields = Fields(fields);
    let others =
        fields.objects("replies").into_iter().flatten().filter_map(|item| item.id().zip(item.optional("reply")));
    Replies { own: fields.optional("reply"), others: others.collect() }
}

fn review(fields: &Fields) -> Result<Review, String> {
    let items =
        fields.0.get("findings").and_then(Value::as_array).ok_or("`findings` must be a list, even if empty.")?;
    let read = |(id, item): (u32, &Value)| {
        let fields = Fields(item.as_object().cloned().unwrap_or_default());
        finding(id, &fields).map_err(|fault| format!("In finding {id}, {fault}"))
    };
    Ok(Review {
        findings: (1..).zip(items.iter().take(MOST_FINDINGS)).map(read).collect::<Result<_, _>>()?,
        summary: fields.optional("summary").unwrap_or_default(),
        tests_to_add: fields.list("tests_to_add").unwrap_or_default(),
        ..Review::default()
    })
}

fn finding(id: u32, fields: &Fields) -> Result<Finding, String> {
    let file = fields.text("file")?;
    let file = file.strip_prefix(darn_model::launch::REPO_DIR).map_or(&*file, |rest| rest.trim_start_matches('/'));
    let severity: Option<Severity> = fields.word("severity");
    Ok(Finding {
        id,
        file: file.trim_start_matches("./").to_owned(),
        line: fields.number("line").and_then(|line| line.try_into().ok()).ok_or("`line` must be a line's number.")?,
        score: (fields.number("score").and_then(|score| score.try_into().ok()).filter(|score| *score <= 100))
            .ok_or("`score` must be a number from 0 to 100.")?,
        severity: severity.ok_or("`severity` must be `blocker`, `important` or `minor`.")?,
        title: one_line(&clip(&fields.text("title")?, 300)),
        impact: fields.optional("impact").map(|text| clip(&text, 1_000).into_owned()).unwrap_or_default(),
        // What is not said to be clear is never repaired unasked.
        fix: fields.word("fix").unwrap_or(FixKind::Ambiguous),
        outcome: FindingOutcome::Reported,
        dismissed: false,
    })
}

struct Fields(Map<String, Value>);

impl Fields {
    fn word<T: serde::de::DeserializeOwned>(&self, name: &str) -> Option<T> {
        serde_json::from_value(self.optional(name)?.to_ascii_lowercase().replace(['-', ' '], "_").into()).ok()
    }

    /// GitHub's ids are too large to pass through a fraction.
    fn id(&self) -> Option<u64> {
        let id = self.0.get("id")?;
        id.as_u64().or_else(|| id.as_str()?.trim().trim_start_matches('#').parse().ok())
    }

    fn objects(&self, name: &str) -> Option<impl Iterator<Item = Self>> {
        let items = self.0.get(name)?.as_array()?.iter().take(MOST_FINDINGS);
        Some(items.map(|item| Self(item.as_object().cloned().unwrap_or_default())))
    }

    /// A fraction is cut off, so that 69.9 never passes for 70.
    fn number(&self, name: &str) -> Option<u64> {
        let value = self.0.get(name)?;
        let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())?;
        (number >= 0.0).then_some(number as u64)
    }

    fn optional(&self, name: &str) -> Option<String> {
        self.0.get(name)?.as_str().and_then(tidy)
    }

    /// A field that agents also fill in to say that it does not apply.
    fn remark(&self, name: &str) -> Option<String> {
        const BLANKS: [&str; 9] = ["", "na", "no", "none", "nil", "null", "false", "notapplicable", "noquestions"];
        let letters = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        self.optional(name).filter(|text| !BLANKS.contains(&letters(text).as_str()))
    }

    fn text(&self, name: &str) -> Result<String, String> {
        self.optional(name).ok_or_else(|| format!("`{name}` must be a string that is not empty."))
    }

    /// A missing list is empty, and one string is a list of one.
    fn list(&self, name: &str) -> Result<Vec<String>, String> {
        match self.0.get(name) {
            None | Some(Value::Null) => Ok(Vec::new()),
            Some(Value::String(only)) => Ok(tidy(only).into_iter().collect()),
            Some(Value::Array(items)) if items.iter().all(Value::is_string) => {
                Ok(items.iter().filter_map(Value::as_str).filter_map(tidy).take(LONGEST_LIST).collect())
            }
            Some(_) => Err(format!("`{name}` must be a list of strings.")),
        }
    }
}

fn tidy(text: &str) -> Option<String> {
    let text = clip(text.trim(), LONGEST_FIELD).replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), "");
    (!text.is_empty()).then_some(text)
}
