//! Reads the part of GraphQL that Darn writes: one operation of fields with arguments, and no fragments.

use std::{iter::Peekable, vec::IntoIter};

use serde_json::{Value, json};

const DEEPEST: usize = 20;

pub struct Field {
    /// The name of its value in the reply.
    pub alias: String,
    pub name: String,
    /// An object, with variables filled in.
    pub arguments: Value,
    pub fields: Vec<Field>,
}

type Tokens<'a> = Peekable<IntoIter<&'a str>>;

pub fn parse(query: &str, variables: &Value) -> Option<Vec<Field>> {
    let mut tokens = split(query)?.into_iter().peekable();
    while tokens.next_if(|token| *token != "{").is_some() {}
    let fields = selection(&mut tokens, variables, 0)?;
    (tokens.next().is_none() && !fields.is_empty()).then_some(fields)
}

fn split(mut text: &str) -> Option<Vec<&str>> {
    let is_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '$' | '-');
    let mut tokens = Vec::new();
    loop {
        text = text.trim_start_matches(|c: char| c.is_whitespace() || c == ',');
        let length = match text.chars().next() {
            None => return Some(tokens),
            Some('"') => text[1..].find('"')? + 2,
            Some(c) if is_word(c) => text.find(|c| !is_word(c)).unwrap_or(text.len()),
            Some(c) => c.len_utf8(),
        };
        tokens.push(&text[..length]);
        text = &text[length..];
    }
}

fn value(tokens: &mut Tokens, variables: &Value, depth: usize) -> Option<Value> {
    match tokens.next().filter(|_| depth <= DEEPEST)? {
        "[" => {
            let mut items = Vec::new();
            while tokens.next_if_eq(&"]").is_none() {
                items.push(value(tokens, variables, depth + 1)?);
            }
            Some(items.into())
        }
        "{" => {
            let mut object = json!({});
            while tokens.next_if_eq(&"}").is_none() {
                let (key, _) = (tokens.next()?, tokens.next_if_eq(&":")?);
                object[key] = value(tokens, variables, depth + 1)?;
            }
            Some(object)
        }
        word => Some(match word.strip_prefix('$') {
            Some(variable) => variables[variable].clone(),
            None => serde_json::from_str(word).unwrap_or_else(|_| json!(word)),
        }),
    }
}

fn selection(tokens: &mut Tokens, variables: &Value, depth: usize) -> Option<Vec<Field>> {
    let mut fields = Vec::new();
    if depth > DEEPEST {
        return None;
    }
    if tokens.next_if_eq(&"{").is_none() {
        return Some(fields);
    }
    while tokens.next_if_eq(&"}").is_none() {
        let alias = tokens.next()?;
        let name = if tokens.next_if_eq(&":").is_some() { tokens.next()? } else { alias };
        let mut arguments = json!({});
        if tokens.next_if_eq(&"(").is_some() {
            while tokens.next_if_eq(&")").is_none() {
                let (key, _) = (tokens.next()?, tokens.next_if_eq(&":")?);
                arguments[key] = value(tokens, variables, depth)?;
            }
        }
        let inner = selection(tokens, variables, depth + 1)?;
        fields.push(Field { alias: alias.into(), name: name.into(), arguments, fields: inner });
    }
    Some(fields)
}
