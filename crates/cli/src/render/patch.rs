//! A patch in colour.

use crate::style::Style;

/// Colours a patch that comes in pages, which may end within a line.
#[derive(Default)]
pub struct Painter {
    in_hunk: bool,
    mid_line: bool,
    style: Option<Style>,
}

impl Painter {
    pub fn paint(&mut self, page: &[u8]) -> String {
        let mut text = String::new();
        for piece in String::from_utf8_lossy(page).split_inclusive('\n') {
            let line = piece.lines().next().unwrap_or_default();
            if !self.mid_line {
                self.in_hunk = line.starts_with("@@") || (self.in_hunk && !line.starts_with("diff "));
                self.style = match line.as_bytes().first() {
                    _ if !self.in_hunk => Some(Style::Strong),
                    Some(b'@') => Some(Style::Accent),
                    Some(b'+') => Some(Style::Good),
                    Some(b'-') => Some(Style::Bad),
                    _ => None,
                };
            }
            self.mid_line = !piece.ends_with('\n');
            text += &self.style.map_or_else(|| line.to_owned(), |style| style.on(line));
            text += if self.mid_line { "" } else { "\n" };
        }
        text
    }
}
