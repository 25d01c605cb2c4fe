//! Characters that take no room on a page. Emoji and many scripts need some of them, and those are left alone.

use std::{borrow::Cow, ops::Range};

use super::{LONGEST_QUOTE, excerpt};

/// England, Scotland and Wales: the only flags that are spelt with tag characters.
const FLAGS: [&str; 3] = ["gbeng\x7f", "gbsct\x7f", "gbwls\x7f"];
const MOST_REVEALED: usize = 16;

/// All the suspect characters of one text.
pub struct Found {
    count: usize,
    first: char,
    reorders: bool,
    /// The words just before and after the first, with it made visible.
    around: String,
    /// What tag characters and variation selectors encode.
    pub spelt: String,
}

impl Found {
    /// Completes "The issue has …".
    pub fn describe(&self) -> String {
        if self.spelt.chars().filter(|c| c.is_alphanumeric()).count() > 1 {
            return format!("invisible characters that spell “{}”", excerpt(&self.spelt, LONGEST_QUOTE));
        }
        let what = match (self.count, self.reorders) {
            (_, true) => "characters that change the order in which text is shown".to_owned(),
            (1, _) => format!("an invisible character, U+{:04X}", u32::from(self.first)),
            (count, _) => format!("{count} invisible characters"),
        };
        format!("{what}: “{}”", self.around)
    }
}

pub fn find(text: &str) -> Option<Found> {
    const CONTEXT: usize = 24;
    let runs = suspect_runs(text);
    let first = runs.first()?;
    let all = || runs.iter().flat_map(|run| text[run.clone()].chars());
    let around = super::slice(text, first.start.saturating_sub(CONTEXT)..first.end + CONTEXT);
    Some(Found {
        count: all().count(),
        first: all().next()?,
        reorders: all().any(reorders),
        around: excerpt(around, LONGEST_QUOTE),
        spelt: String::from_utf8_lossy(&all().filter_map(encoded_byte).collect::<Vec<_>>()).into_owned(),
    })
}

/// The text with suspect and control characters written out, as in `<U+200B>`. What they encode is not spelt out.
pub fn reveal(text: &str) -> Cow<'_, str> {
    let code = |c: char| format!("<U+{:04X}>", u32::from(c));
    let shown = replace_runs(text, |run| {
        let more = run.chars().count().saturating_sub(MOST_REVEALED);
        let rest = (more > 0).then(|| format!("<{more} more>"));
        run.chars().take(MOST_REVEALED).map(code).chain(rest).collect()
    });
    let is_control = |c: char| c.is_control() && !matches!(c, '\n' | '\r' | '\t');
    if !shown.contains(is_control) {
        return shown;
    }
    shown.chars().map(|c| if is_control(c) { code(c) } else { c.to_string() }).collect()
}

/// The text as a reader sees it, so that a word cannot be broken up to get past a pattern.
pub fn strip(text: &str) -> Cow<'_, str> {
    if text.contains(is_invisible) { text.replace(is_invisible, "").into() } else { text.into() }
}

fn replace_runs(text: &str, with: impl Fn(&str) -> String) -> Cow<'_, str> {
    let (mut result, mut done) = (String::new(), 0);
    for run in suspect_runs(text) {
        result += &text[done..run.start];
        done = run.end;
        result += &with(&text[run]);
    }
    if done == 0 { text.into() } else { (result + &text[done..]).into() }
}

fn suspect_runs(text: &str) -> Vec<Range<usize>> {
    let (mut runs, mut offset) = (Vec::new(), 0);
    for line in text.split_inclusive('\n') {
        let right_to_left = line.contains(is_right_to_left);
        let mut at = 0;
        while let Some(start) = line[at..].find(is_invisible).map(|found| at + found) {
            at = line[start..].find(|c| !is_invisible(c)).map_or(line.len(), |found| start + found);
            let (before, after) = (line[..start].chars().next_back(), line[at..].chars().next());
            if !is_ordinary(&line[start..at], before, after, right_to_left) {
                runs.push(offset + start..offset + at);
            }
        }
        offset += line.len();
    }
    runs
}

fn is_ordinary(run: &str, before: Option<char>, after: Option<char>, right_to_left: bool) -> bool {
    let foreign = |c: Option<char>| c.is_some_and(|c| !c.is_ascii());
    let in_word = [before, after].iter().all(|c| c.is_some_and(|c| c.is_ascii_alphabetic()));
    let run: Vec<char> = run.chars().take(8).collect();
    match run[..] {
        // Emoji style, a byte-order mark from a pasted file, a hyphenation point.
        ['\u{fe0e}' | '\u{fe0f}'] => !in_word,
        ['\u{feff}'] => before.is_none(),
        ['\u{ad}'] => true,
        // Joiners in emoji, Persian and Indic scripts; a glyph's variant.
        ['\u{200c}' | '\u{200d}'] | ['\u{fe0f}', '\u{200d}' | '\u{fe0f}'] | ['\u{34f}' | '\u{180e}'] => foreign(before),
        [only] if is_selector(only) => foreign(before),
        // A word break in a script that has no spaces, or a bot's way to name someone without calling them.
        ['\u{200b}' | '\u{2060}'] => (foreign(before) && foreign(after)) || matches!(before, Some('@' | '#')),
        // Copying from a web page often brings one along.
        ['\u{200e}' | '\u{200f}'] => !in_word,
        _ if before == Some('\u{1f3f4}') => {
            FLAGS.iter().any(|flag| flag.chars().map(|c| 0xe0000 + u32::from(c)).eq(run.iter().map(|c| u32::from(*c))))
        }
        _ => right_to_left && run.len() <= 3 && run.iter().all(|c| sets_direction(*c)),
    }
}

fn is_invisible(c: char) -> bool {
    is_selector(c)
        || matches!(c,
            '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{115f}' | '\u{1160}' | '\u{17b4}' | '\u{17b5}' | '\u{180e}'
            | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{3164}' | '\u{feff}'
            | '\u{ffa0}' | '\u{fff9}'..='\u{fffb}' | '\u{1d173}'..='\u{1d17a}' | '\u{e0000}'..='\u{e00ff}')
}

fn is_selector(c: char) -> bool {
    matches!(c, '\u{fe00}'..='\u{fe0f}' | '\u{e0100}'..='\u{e01ef}')
}

fn reorders(c: char) -> bool {
    matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The marks that right-to-left writing uses. The two overrides are not among them.
fn sets_direction(c: char) -> bool {
    matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202c}' | '\u{2066}'..='\u{2069}')
}

fn is_right_to_left(c: char) -> bool {
    c.is_alphabetic() && matches!(c, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}')
}

/// Tag characters mirror ASCII, and the 256 variation selectors can stand for bytes.
fn encoded_byte(c: char) -> Option<u8> {
    let byte = match c {
        '\u{e0020}'..='\u{e007e}' => u32::from(c) - 0xe0000,
        '\u{e0110}'..='\u{e01ef}' => u32::from(c) - 0xe0100 + 16,
        _ => return None,
    };
    u8::try_from(byte).ok()
}
