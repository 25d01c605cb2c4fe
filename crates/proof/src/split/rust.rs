//! Tests that share a Rust file with the code they test.
//!
//! This works on tokens and not on a syntax tree: it copes with syntax newer than itself, and no depth of nesting
//! can overflow the stack.

use std::ops::Range;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::TestSide;
use crate::paths::{file_name, folder};

const MAX_DEPTH: usize = 16;

/// An item that exists only in a test build.
struct TestItem {
    /// The headings of the modules and `impl` blocks around it.
    scope: String,
    /// As in `mod tests`.
    heading: String,
    range: Range<usize>,
    /// For `mod name;`, where its file is: by name, or by a `path` attribute.
    file: Option<ModuleFile>,
}

enum ModuleFile {
    Named(String),
    At(String),
}

#[derive(Default)]
struct Outline {
    tests: Vec<TestItem>,
    /// Each scope, with the place where its body ends.
    ends: Vec<(String, usize)>,
}

impl Outline {
    fn of(text: &str) -> Option<Self> {
        let mut outline = Self { ends: vec![(String::new(), text.len())], ..Self::default() };
        let parsed = text.parse().map(|tokens| outline.scan(tokens, "", 0));
        // Or the thread would keep a copy of every text that it has read.
        proc_macro2::extra::invalidate_current_thread_spans();
        parsed.ok().map(|()| outline)
    }

    fn scan(&mut self, tokens: TokenStream, scope: &str, depth: usize) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let mut rest = &tokens[..];
        while !rest.is_empty() {
            if let [TokenTree::Punct(hash), TokenTree::Punct(bang), TokenTree::Group(_), after @ ..] = rest
                && (hash.as_char(), bang.as_char()) == ('#', '!')
            {
                rest = after;
                continue;
            }
            let start = rest[0].span().byte_range().start;
            let mut attributes = Vec::new();
            while let [TokenTree::Punct(hash), TokenTree::Group(group), after @ ..] = rest
                && hash.as_char() == '#'
            {
                attributes.push(group.span().source_text().unwrap_or_default().split_whitespace().collect::<String>());
                rest = after;
            }
            let (item, after) = rest.split_at(item_length(rest));
            rest = after;
            let Some(last) = item.last() else { break };
            let words: Vec<_> =
                item.iter().filter(|t| matches!(t, TokenTree::Ident(_))).map(ToString::to_string).collect();
            let words: Vec<_> = words.iter().map(String::as_str).filter(|word| *word != "pub").collect();
            let heading = words.join(" ");
            if attributes.iter().any(|attribute| marks_test(attribute)) {
                let path = attributes.iter().find_map(|a| a.strip_prefix("[path=\"")?.strip_suffix("\"]"));
                let file = match (&words[..], last) {
                    (["mod", name], TokenTree::Punct(_)) => {
                        Some(path.map_or(ModuleFile::Named((*name).to_owned()), |path| ModuleFile::At(path.to_owned())))
                    }
                    _ => None,
                };
                self.tests.push(TestItem {
                    scope: scope.to_owned(),
                    heading,
                    range: start..last.span().byte_range().end,
                    file,
                });
            } else if let (Some(&("mod" | "impl")), TokenTree::Group(body), true) =
                (words.first(), last, depth < MAX_DEPTH)
            {
                let scope = format!("{scope}/{heading}");
                self.ends.push((scope.clone(), body.span_close().byte_range().start));
                self.scan(body.stream(), &scope, depth + 1);
            }
        }
    }

    /// The text without the test items and the white space before each.
    fn product(&self, text: &str) -> String {
        let start = |test: &TestItem| text.get(..test.range.start).unwrap_or_default().trim_end().len();
        let edits = self.tests.iter().map(|test| (start(test)..test.range.end, String::new())).collect();
        apply(text, edits).trim().to_owned()
    }
}

/// An item ends at a semicolon or a block, but a block may be just part of a value or an import.
fn item_length(tokens: &[TokenTree]) -> usize {
    let is = |token: &TokenTree, c| matches!(token, TokenTree::Punct(punct) if punct.as_char() == c);
    let mut keywords = tokens.iter().map_while(|token| match token {
        TokenTree::Ident(word) => Some(word.to_string()),
        TokenTree::Group(group) if group.delimiter() == Delimiter::Parenthesis => Some(String::new()),
        _ => None,
    });
    let keyword = |word: &String| ["fn", "const", "static", "use", "impl", "mod"].contains(&word.as_str());
    let first = keywords.find(keyword);
    let has_value = matches!(first.as_deref(), Some("const" | "static" | "use"))
        && !keywords.take(4).any(|word| word == "fn" || word == "extern");
    let ends = |token| {
        is(token, ';') || (!has_value && matches!(token, TokenTree::Group(g) if g.delimiter() == Delimiter::Brace))
    };
    tokens.iter().position(ends).map_or(tokens.len(), |at| at + 1)
}

/// `attribute` has its brackets and no white space.
fn marks_test(attribute: &str) -> bool {
    let name = attribute.trim_start_matches('[').split(['(', ']']).next().unwrap_or_default();
    let requires_test =
        attribute.strip_prefix("[cfg(all(").is_some_and(|all| all.starts_with("test,") || all.ends_with(",test))]"));
    attribute == "[cfg(test)]"
        || requires_test
        || matches!(name.rsplit("::").next(), Some("test" | "rstest" | "test_case"))
}

fn apply(text: &str, mut edits: Vec<(Range<usize>, String)>) -> String {
    edits.sort_by_key(|(range, _)| range.start);
    let mut result = String::new();
    let mut done = 0;
    for (range, replacement) in edits {
        result += text.get(done..range.start).unwrap_or_default();
        result += &replacement;
        done = range.end;
    }
    result + text.get(done..).unwrap_or_default()
}

pub fn test_side(old: &str, new: &str) -> Option<TestSide> {
    // Tokens take many times the memory of their text.
    if !old.contains("test") && !new.contains("test") {
        return None;
    }
    let (before, after) = (Outline::of(old)?, Outline::of(new)?);
    let text = |test: &TestItem| new.get(test.range.clone()).unwrap_or_default();
    let mut unplaced: Vec<_> = after.tests.iter().collect();
    let mut edits = Vec::new();
    for test in &before.tests {
        let same = unplaced.iter().position(|other| other.scope == test.scope && other.heading == test.heading);
        edits.push((test.range.clone(), same.map_or("", |at| text(unplaced.remove(at))).to_owned()));
    }
    for test in unplaced {
        // A test in a module that the fix itself adds has no place in the red tree.
        if let Some((_, end)) = before.ends.iter().find(|(scope, _)| *scope == test.scope) {
            edits.push((*end..*end, format!("\n{}\n", text(test))));
        }
    }
    let red = apply(old, edits);
    if red == old {
        None
    } else if before.product(old) == after.product(new) {
        Some(TestSide::Whole)
    } else {
        Some(TestSide::Content(red.into_bytes()))
    }
}

/// The paths, perhaps without their `.rs`, of the modules that this file declares for tests only.
pub fn test_modules(path: &str, text: &str) -> Vec<String> {
    let Some(stem) = file_name(path).strip_suffix(".rs").filter(|_| text.contains("test")) else { return Vec::new() };
    let below = if matches!(stem, "lib" | "main" | "mod") { String::new() } else { format!("{stem}/") };
    let place = |test: TestItem| match test.file? {
        ModuleFile::At(file) => Some(format!("{}{}", folder(path), file.trim_start_matches("./"))),
        ModuleFile::Named(name) => {
            let scope: String = test.scope.split("/mod ").skip(1).map(|module| format!("{module}/")).collect();
            Some(format!("{}{below}{scope}{name}", folder(path)))
        }
    };
    Outline::of(text).into_iter().flat_map(|outline| outline.tests).filter_map(place).collect()
}
