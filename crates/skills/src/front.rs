//! A `SKILL.md` as its front matter and its body, however it was saved and however loosely it was typed.

use std::borrow::Cow;

use darn_model::text::decode;
use serde_json::{Map, Value};

use crate::yaml::{self, BUDGET, Fault};

/// A file's text, with `\n` ending its lines, and without the padding that some editors leave at its end.
pub(crate) fn text_of(bytes: &[u8]) -> String {
    let text = decode(bytes);
    text.trim_end_matches(['\u{1a}', '\0']).replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

pub(crate) struct Parts<'a> {
    /// The YAML, and the number of the line before it.
    pub front: Option<(&'a str, usize)>,
    pub body: &'a str,
}

pub(crate) fn split(text: &str) -> Result<Parts<'_>, String> {
    let is_rule = |line: &str| line.starts_with("---") && line.trim_end().bytes().all(|byte| byte == b'-');
    let mut rest = text.trim_start();
    while let Some((_, after)) = rest.strip_prefix("<!--").and_then(|comment| comment.split_once("-->")) {
        rest = after.trim_start();
    }
    let Some(opening) = rest.split_inclusive('\n').next().filter(|line| is_rule(line)) else {
        return Ok(Parts { front: None, body: text });
    };
    let (before, inner) = text.split_at(text.len() - rest.len() + opening.len());
    let mut at = 0;
    for line in inner.split_inclusive('\n') {
        // Tools that rewrite a file often lose the line break before its first heading.
        let glued = line.starts_with("---#");
        if glued || is_rule(line) || line.trim_end() == "..." {
            let body = &inner[at + if glued { "---".len() } else { line.len() }..];
            return Ok(Parts { front: Some((&inner[..at], before.lines().count())), body });
        }
        at += line.len();
    }
    Err("Its front matter is never closed. End it with a line of `---`.".to_owned())
}

/// The keys, and whether the YAML had to be repaired. `lines_before` places an error in the file.
pub(crate) fn fields(front: &str, lines_before: usize) -> Result<(Map<String, Value>, bool), String> {
    let mut budget = BUDGET;
    let (mut sections, mut metadata) = (sections(front), None);
    // YAML would misread some JSON5, such as its comments, without failing.
    for section in sections.iter_mut().filter(|section| section.starts_with("metadata:")) {
        let value = section["metadata:".len()..].trim();
        if let Some(Ok(value)) = value.starts_with('{').then(|| yaml::json5(value)) {
            (metadata, *section) = (Some(value), "\n".repeat(section.lines().count()).into());
        }
    }
    let whole = yaml::parse(&sections.concat(), &mut budget);
    let (mut fields, repaired) = match whole {
        Ok(Value::Object(fields)) => (fields, false),
        Ok(Value::Null) => (Map::new(), false),
        Ok(_) => return Err("Its front matter is not a list of `key: value` lines.".to_owned()),
        Err(Fault::Unbounded) => return Err(explain(Fault::Unbounded, 0)),
        Err(Fault::Syntax { .. }) => (repair(&sections, lines_before)?, true),
    };
    fields.extend(metadata.map(|value| ("metadata".to_owned(), value)));
    Ok((fields, repaired))
}

/// Each top-level key with the lines that belong to it.
fn sections(front: &str) -> Vec<Cow<'_, str>> {
    let (mut sections, mut start, mut at) = (Vec::new(), 0, 0);
    for line in front.split_inclusive('\n') {
        if at > start && !line.starts_with([' ', '\t']) && pair(line).is_some() {
            sections.push(front[start..at].into());
            start = at;
        }
        at += line.len();
    }
    sections.push(front[start..].into());
    sections
}

/// A key, with its indent, and all that follows its colon.
fn pair(text: &str) -> Option<(&str, &str)> {
    let (key, value) = text.split_once(':')?;
    let word = key.trim();
    let plain =
        word.starts_with(char::is_alphanumeric) && word.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
    (plain && !value.starts_with("//")).then_some((key, value))
}

/// Reads key by key, and takes a value that YAML rejects as the text that it looks like.
fn repair(sections: &[Cow<str>], mut line: usize) -> Result<Map<String, Value>, String> {
    let (mut fields, mut budget) = (Map::new(), BUDGET);
    for section in sections {
        let read = match yaml::parse(section, &mut budget) {
            Err(Fault::Syntax { line, cause }) => match quoted(section).map(|text| yaml::parse(&text, &mut budget)) {
                None | Some(Err(Fault::Syntax { .. })) => Err(Fault::Syntax { line, cause }),
                Some(again) => again,
            },
            read => read,
        };
        match read.map_err(|fault| explain(fault, line))? {
            Value::Object(more) => fields.extend(more),
            Value::Null => {}
            // As in `name:pdf`.
            _ => match pair(section) {
                Some((key, value)) => drop(fields.insert(key.trim().to_owned(), value.trim().into())),
                None => return Err(format!("Line {} of it is not a `key: value` line.", line + 1)),
            },
        }
        line += section.lines().count();
    }
    Ok(fields)
}

fn quoted(section: &str) -> Option<String> {
    let (key, value) = pair(section)?;
    let first_line = value.lines().next().unwrap_or_default().trim();
    if first_line.is_empty() && key != "description" {
        let line = |line: &str| {
            let line = line.replace('\t', "  ");
            let plain = pair(&line).filter(|(_, value)| value.trim_start().starts_with(char::is_alphanumeric));
            plain.map(|(key, value)| format!("{key}: {}", Value::from(value.trim()))).unwrap_or(line) + "\n"
        };
        return Some(section.lines().map(line).collect());
    }
    let block = matches!(first_line, "|" | "|-" | "|+" | ">" | ">-" | ">+");
    let lines = value.lines().skip(usize::from(block)).filter(|line| !line.starts_with('#'));
    let text = lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
    let count = |c: char| text.matches(c).count();
    let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''));
    let closed = count('[') == count(']') && count('{') == count('}') && quote.is_none_or(|quote| count(quote) > 1);
    // A guess at a name or at the gates could be wrong with nothing to show it.
    let sure = key != "metadata" && (key != "name" || text == first_line);
    let inner = quote.and_then(|quote| text.strip_prefix(quote)?.strip_suffix(quote));
    (closed && sure).then(|| format!("{key}: {}", Value::from(inner.unwrap_or(&text))))
}

fn explain(fault: Fault, lines_before: usize) -> String {
    match fault {
        Fault::Syntax { line, cause } => {
            format!("Its front matter is not valid YAML, at line {}: {cause}.", lines_before + line)
        }
        Fault::Unbounded => "Its YAML expands past 2 MB or nests more than 64 deep.".to_owned(),
    }
}
