//! Finds the tests that a source file defines. It goes by patterns and indentation, so it works in any language that
//! is laid out in the usual way.

use std::ops::Range;

use crate::pattern::Pattern;

/// The one group that matches is a test's name.
static TEST: Pattern = Pattern::any_of(&[
    r"(?m)^\s*(?:async )?def (test\w*)\(",
    r"#\[(?:\w+::)*test\b[^\n]*?\]\s*(?:#\[[^\n]*\]\s*)*(?:pub )?(?:async )?fn (\w+)",
    r#"(?:^|[^.\w]|\bt\.)(?:test|it)(?:\.\w+)?\(\s*(?:'([^'\n]+)'|"([^"\n]+)"|`([^`\n]+)`)"#,
    r"^func (Test\w+)\(",
    r"@(?:Parameterized)?Test\b[^{]*?(?:void|fun) (\w+)\(",
]);

static GROUP: Pattern = Pattern::any_of(&[
    r"(?m)^[ \t]*class (\w+)\b[^\n]*:[ \t\r]*$",
    r#"^[ \t]*(?:describe|suite)\(\s*(?:'([^'\n]+)'|"([^"\n]+)"|`([^`\n]+)`)"#,
    r"^[ \t]*mod (\w+) \{",
]);

pub struct Definition<'a> {
    pub name: &'a str,
    /// The line that holds the name. Lines count from 0.
    pub head: usize,
    /// With the decorators, attributes and comments above it.
    pub lines: Range<usize>,
}

pub fn test_names(text: &str) -> impl Iterator<Item = &str> {
    names(&TEST, text).map(|name| name.as_str())
}

pub fn tests(text: &str) -> Vec<Definition<'_>> {
    find(&TEST, text)
}

/// The classes, `describe` blocks and modules, which may hold tests.
pub fn groups(text: &str) -> Vec<Definition<'_>> {
    find(&GROUP, text)
}

fn names<'a>(pattern: &'static Pattern, text: &'a str) -> impl Iterator<Item = regex::Match<'a>> {
    pattern.captures_iter(text).filter_map(|found| found.iter().skip(1).flatten().next())
}

fn find<'a>(pattern: &'static Pattern, text: &'a str) -> Vec<Definition<'a>> {
    let lines: Vec<_> = text.lines().collect();
    let breaks: Vec<_> = text.match_indices('\n').map(|(at, _)| at).collect();
    let define = |name: regex::Match<'a>| {
        let head = breaks.partition_point(|at| *at < name.start());
        Definition { name: name.as_str(), head, lines: start(&lines, head)..end(&lines, head) }
    };
    names(pattern, text).map(define).collect()
}

fn indent(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

fn start(lines: &[&str], head: usize) -> usize {
    let (depth, mut start, mut in_arguments) = (indent(lines[head]), head, false);
    for (number, line) in lines[..head].iter().enumerate().rev() {
        let text = line.trim_start();
        if indent(line) == depth && ["@", "#", "//"].iter().any(|mark| text.starts_with(mark)) {
            (start, in_arguments) = (number, false);
        } else if indent(line) == depth && text.starts_with([')', ']']) && !in_arguments {
            // This may be the end of a decorator that takes several lines.
            in_arguments = true;
        } else if !in_arguments || indent(line) <= depth {
            break;
        }
    }
    start
}

fn end(lines: &[&str], head: usize) -> usize {
    let (depth, mut end) = (indent(lines[head]), head + 1);
    for (number, line) in lines.iter().enumerate().skip(end).filter(|(_, line)| !line.trim().is_empty()) {
        let is_bracket = indent(line) == depth && line.trim_start().starts_with([')', ']', '}', '{']);
        if indent(line) <= depth && !is_bracket {
            break;
        }
        end = number + 1;
    }
    end
}
