//! Searches a cache of any tracker's open issues, with the query syntax that GitHub uses.

use std::{cmp::Reverse, ops::RangeInclusive, str::FromStr};

use darn_model::{Issue, IssueId, Millis, RepoRef};
use serde::{Deserialize, Serialize};
use strum::EnumString;

const DAY: Millis = 86_400_000;
/// GitHub's qualifiers that the cache has no data for.
const UNSUPPORTED: [&str; 11] = [
    "mentions",
    "involves",
    "commenter",
    "linked",
    "project",
    "reactions",
    "interactions",
    "reason",
    "team",
    "closed",
    "type",
];

/// An issue, made ready to be matched many times.
#[derive(Debug, Serialize, Deserialize)]
pub struct Searchable {
    /// Without its body.
    pub issue: Issue,
    // These are in lower case.
    title: String,
    text: String,
    repo: [String; 2],
    labels: Vec<String>,
    assignees: Vec<String>,
    author: Option<String>,
    milestone: Option<String>,
}

impl Searchable {
    pub fn new(repo: &RepoRef, mut issue: Issue) -> Self {
        let lower = |names: &[String]| names.iter().map(|name| name.to_lowercase()).collect();
        let (body, author) = (std::mem::take(&mut issue.body), issue.author.as_deref().unwrap_or_default());
        Self {
            title: issue.title.to_lowercase(),
            text: format!("{}\n{author}\n{}\n{body}", issue.title, issue.labels.join("\n")).to_lowercase(),
            repo: [repo.full_name().to_lowercase(), repo.name.to_lowercase()],
            labels: lower(&issue.labels),
            assignees: lower(&issue.assignees),
            author: issue.author.as_deref().map(str::to_lowercase),
            milestone: issue.milestone.as_deref().map(str::to_lowercase),
            issue,
        }
    }
}

#[derive(Debug, Clone, Copy, EnumString)]
#[strum(serialize_all = "lowercase")]
enum NameField {
    Label,
    Assignee,
    Author,
    Milestone,
    Repo,
}

impl NameField {
    fn of(self, one: &Searchable) -> &[String] {
        match self {
            Self::Label => &one.labels,
            Self::Assignee => &one.assignees,
            Self::Author => one.author.as_slice(),
            Self::Milestone => one.milestone.as_slice(),
            Self::Repo => &one.repo,
        }
    }

    fn are_people(self) -> bool {
        matches!(self, Self::Assignee | Self::Author)
    }
}

#[derive(Debug, Clone, Copy, Default, EnumString)]
#[strum(serialize_all = "lowercase")]
enum NumberField {
    #[default]
    Created,
    Updated,
    Comments,
}

impl NumberField {
    fn of(self, issue: &Issue) -> i64 {
        match self {
            Self::Created => issue.created_at,
            Self::Updated => issue.updated_at,
            Self::Comments => issue.comment_count.into(),
        }
    }

    /// The first and last value that `text` stands for. A date is a whole day in UTC.
    fn span(self, text: &str) -> Option<(i64, i64)> {
        if let Self::Comments = self {
            return text.parse::<u32>().ok().map(|count| (count.into(), count.into()));
        }
        let start = format!("{text}T00:00:00Z").parse::<jiff::Timestamp>().ok()?.as_millisecond();
        Some((start, start + DAY - 1))
    }

    fn range(self, text: &str) -> Option<RangeInclusive<i64>> {
        let span = |text| if text == "*" { Some((i64::MIN, i64::MAX)) } else { self.span(text) };
        let (sign, value) = text.split_at(text.len() - text.trim_start_matches(['<', '>', '=']).len());
        let (low, high) = value.split_once("..").filter(|_| sign.is_empty()).unwrap_or((value, value));
        let (first, last) = (span(low)?.0, span(high)?.1);
        Some(match sign {
            "" => first..=last,
            ">" => last.saturating_add(1)..=i64::MAX,
            ">=" => first..=i64::MAX,
            "<" => i64::MIN..=first.saturating_sub(1),
            "<=" => i64::MIN..=last,
            _ => return None,
        })
    }
}

#[derive(Debug)]
enum Test {
    /// A word or phrase, which may also be an issue's id.
    Text(String),
    AnyOf(NameField, Vec<String>),
    Has(NameField),
    Within(NumberField, RangeInclusive<i64>),
    Locked,
    Open,
}

/// Any text is a query. What cannot be applied is left out, and named in [`Self::notes`].
#[derive(Debug, Default)]
pub struct IssueQuery {
    /// Each with the outcome that it must have.
    tests: Vec<(Test, bool)>,
    title_only: bool,
    order: NumberField,
    ascending: bool,
    pub notes: Vec<String>,
}

impl IssueQuery {
    pub fn parse(text: &str) -> Self {
        let mut query = Self::default();
        let mut wanted = true;
        for word in split(text, char::is_whitespace) {
            match word {
                "NOT" => {
                    wanted = false;
                    continue;
                }
                "AND" => {}
                "OR" => query.notes.push("`OR` is left out. For either of two, write `label:a,b`.".to_owned()),
                _ => query.add(&word.to_lowercase(), wanted),
            }
            wanted = true;
        }
        // The text is the slowest to look through.
        query.tests.sort_by_key(|(test, _)| matches!(test, Test::Text(..)));
        query
    }

    fn add(&mut self, word: &str, wanted: bool) {
        let (name, raw) = word.split_once(':').unwrap_or_default();
        let (name, as_qualifier) = name.strip_prefix('-').map_or((name, wanted), |name| (name, !wanted));
        let value = unquote(raw);
        let test = match (name, NameField::from_str(name).ok(), NumberField::from_str(name).ok()) {
            ("is" | "state" | "no" | "has" | "in" | "sort", ..) | (_, Some(_), _) | (.., Some(_))
                if value.is_empty() =>
            {
                // It is still being typed.
                return;
            }
            (_, Some(names), _) if value == "*" => Some((Test::Has(names), true)),
            (_, Some(names), _) => {
                let values = split(raw, |c| c == ',').into_iter().map(unquote);
                let login = |value: String| match value.strip_prefix('@') {
                    Some(login) if names.are_people() && login != "me" => login.to_owned(),
                    _ => value,
                };
                Some((Test::AnyOf(names, values.map(login).collect()), true))
            }
            (.., Some(field)) => field.range(&value).map(|range| (Test::Within(field, range), true)),
            ("no" | "has", ..) => NameField::from_str(&value).ok().map(|names| (Test::Has(names), name == "has")),
            ("is" | "state" | "type", ..) if value == "open" || value == "issue" => Some((Test::Open, true)),
            ("is" | "state", ..) if value == "closed" || value == "pr" => {
                self.notes.extend(as_qualifier.then(|| "Darn lists open issues only.".to_owned()));
                Some((Test::Open, false))
            }
            ("is", ..) => ["locked", "unlocked"].contains(&&*value).then(|| (Test::Locked, value == "locked")),
            ("in", ..) if value == "title" => return self.title_only = true,
            ("sort", ..) => match NumberField::from_str(value.trim_end_matches("-asc").trim_end_matches("-desc")) {
                Ok(order) => {
                    self.order = order;
                    self.ascending = value.ends_with("-asc");
                    return;
                }
                Err(_) => None,
            },
            _ if matches!(name, "state" | "in") || UNSUPPORTED.contains(&name) => None,
            _ => return self.tests.push((Test::Text(unquote(word)), wanted)),
        };
        match test {
            Some((test, outcome)) => self.tests.push((test, outcome == as_qualifier)),
            None => self.notes.push(format!("Darn cannot search by `{}`, and leaves it out.", word.replace('`', "'"))),
        }
    }

    /// Whether it names the signed-in user, as `@me`.
    pub fn names_me(&self) -> bool {
        let me = |names: &NameField, values: &[String]| names.are_people() && values.iter().any(|value| value == "@me");
        self.tests.iter().any(|(test, _)| matches!(test, Test::AnyOf(names, values) if me(names, values)))
    }

    /// `me` is the signed-in user's login, in lower case.
    pub fn matches(&self, one: &Searchable, me: Option<&str>) -> bool {
        self.tests.iter().all(|(test, wanted)| {
            let holds = match test {
                Test::Text(text) => {
                    is_id(text, &one.issue.id)
                        || if self.title_only { &one.title } else { &one.text }.contains(text.as_str())
                }
                Test::AnyOf(names, values) => values.iter().any(|value| {
                    let value = if names.are_people() && value == "@me" { me } else { Some(value.as_str()) };
                    names.of(one).iter().any(|own| Some(own.as_str()) == value)
                }),
                Test::Has(names) => !names.of(one).is_empty(),
                Test::Within(field, range) => range.contains(&field.of(&one.issue)),
                Test::Locked => one.issue.locked,
                Test::Open => one.issue.open,
            };
            holds == *wanted
        })
    }

    /// Matches are listed by rising key. An issue that is named by its id comes first.
    pub fn sort_key(&self, issue: &Issue) -> impl Ord + use<> {
        let named = |(test, _): &(Test, bool)| matches!(test, Test::Text(text) if is_id(text, &issue.id));
        let sign = if self.ascending { 1 } else { -1 };
        let number = if let IssueId::Number(number) = issue.id { number.cast_signed() } else { 0 };
        (Reverse(self.tests.iter().any(named)), sign * self.order.of(issue), sign * number)
    }
}

fn is_id(text: &str, id: &IssueId) -> bool {
    match id {
        IssueId::Number(number) => text.trim_start_matches('#').parse() == Ok(*number),
        IssueId::Key(key) => text.eq_ignore_ascii_case(key),
    }
}

/// The pieces between the separators that are outside quotes.
fn split(text: &str, separates: impl Fn(char) -> bool) -> Vec<&str> {
    let (mut quoted, mut escaped) = (false, false);
    let pieces = text.split(|c| {
        quoted ^= is_quote(c) && !escaped;
        escaped = c == '\\' && !escaped;
        !quoted && separates(c)
    });
    pieces.filter(|piece| !piece.is_empty()).collect()
}

fn unquote(text: &str) -> String {
    let mut chars = text.chars().peekable();
    let mut bare = String::new();
    while let Some(c) = chars.next() {
        match c {
            '\\' => bare.push(chars.next_if(|next| is_quote(*next) || *next == '\\').unwrap_or(c)),
            _ if is_quote(c) => {}
            _ => bare.push(c),
        }
    }
    bare
}

fn is_quote(c: char) -> bool {
    matches!(c, '"' | '“' | '”')
}
