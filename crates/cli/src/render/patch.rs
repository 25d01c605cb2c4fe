//! A patch in colour.

use crate::style::Style;

pub fn coloured(patch: &[u8]) -> String {
    let (mut text, mut in_hunk) = (String::new(), false);
    for line in String::from_utf8_lossy(patch).lines() {
        in_hunk = line.starts_with("@@") || (in_hunk && !line.starts_with("diff "));
        let style = match line.as_bytes().first() {
            _ if !in_hunk => Some(Style::Strong),
            Some(b'@') => Some(Style::Accent),
            Some(b'+') => Some(Style::Good),
            Some(b'-') => Some(Style::Bad),
            _ => None,
        };
        text += &style.map_or_else(|| line.to_owned(), |style| style.on(line));
        text.push('\n');
    }
    text
}
