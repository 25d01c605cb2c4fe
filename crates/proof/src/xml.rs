//! XML from the code under test.

use roxmltree::Document;

const MAX_NESTING: usize = 64;

pub fn parse(text: &str) -> Option<Document<'_>> {
    is_shallow(text).then(|| Document::parse(text).ok()).flatten()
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
