//! A settings file's bytes as TOML, with every complaint tied to a line.

use std::cell::RefCell;

use darn_model::{Code, Error, Result};
use toml::de::DeTable;

use crate::table::Table;

pub const MAX_BYTES: usize = 1 << 20;

pub struct Document {
    name: String,
    text: String,
    /// Some bytes could not be decoded. That matters in a value, and not in a comment.
    lossy: bool,
    warnings: RefCell<Vec<(usize, String)>>,
}

impl Document {
    /// `name` is what messages call the file.
    pub fn decode(name: &str, bytes: &[u8]) -> Result<Self> {
        if bytes.len() > MAX_BYTES {
            let hint = "Check that it is the settings file, and shorten it.";
            return Err(Error::new(Code::BadSettings, format!("{name} is over 1 MiB."), hint));
        }
        let (text, lossy) = decode(bytes);
        Ok(Self { name: name.to_owned(), text, lossy, warnings: RefCell::default() })
    }

    /// Gives the top table to `read`, and returns its result with the warnings, in the order of their lines.
    pub fn read<T>(self, read: impl FnOnce(&mut Table) -> Result<T>) -> Result<(T, Vec<String>)> {
        let top = DeTable::parse(&self.text).map_err(|cause| self.syntax_error(&cause))?;
        let mut table = Table::new(&self, top.get_ref(), String::new());
        let value = read(&mut table)?;
        table.finish();
        let mut warnings = self.warnings.take();
        warnings.sort();
        Ok((value, warnings.into_iter().map(|(_, text)| text).collect()))
    }

    /// `at` is a byte offset in the text.
    pub fn error(&self, at: usize, cause: &str, hint: &str) -> Error {
        Error::new(Code::BadSettings, self.locate(at, cause), hint)
    }

    pub fn warn(&self, at: usize, text: &str) {
        const MOST: usize = 50;
        let mut warnings = self.warnings.borrow_mut();
        if warnings.len() < MOST {
            warnings.push((at, self.locate(at, text)));
        }
    }

    /// The text, unless saving it again would damage it.
    pub fn whole_text(&self) -> Option<&str> {
        (!self.lossy).then_some(&self.text)
    }

    pub fn is_damaged(&self, value: &str) -> bool {
        self.lossy && value.contains(char::REPLACEMENT_CHARACTER)
    }

    fn locate(&self, at: usize, text: &str) -> String {
        format!("{}, line {}: {text}", self.name, self.line_index(at) + 1)
    }

    fn line_index(&self, at: usize) -> usize {
        self.text.bytes().take(at).filter(|byte| *byte == b'\n').count()
    }

    /// The line itself is never quoted, since it may hold a secret.
    fn syntax_error(&self, cause: &toml::de::Error) -> Error {
        let at = cause.span().map_or(0, |span| span.start);
        let line = self.text.lines().nth(self.line_index(at)).unwrap_or_default();
        let hint = if line.contains(['“', '”', '‘', '’', '„']) {
            "Replace the curly quotes on that line with straight ones: \"…\"."
        } else if line.contains(is_odd_space) {
            "That line holds a no-break or invisible space. Replace it with an ordinary one."
        } else if line.trim_start().starts_with("```") {
            "That line is a Markdown code fence. Remove it, and the one at the end."
        } else if cause.message().contains("duplicate") {
            "Keep only one of the two."
        } else if cause.message().contains("escape") {
            "Double each backslash, or put the text in single quotes."
        } else {
            "Mend that line. The file is TOML: `key = \"text\"`, `key = 4`, `key = [\"a\", \"b\"]`, `# comment`."
        };
        self.error(at, &format!("{}.", cause.message().trim().replace('\n', "; ")), hint)
    }
}

/// A text file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. Its lines end in `\n`.
pub fn decode_text(bytes: &[u8]) -> Option<String> {
    let (text, lossy) = decode(bytes);
    (!lossy).then_some(text)
}

/// The text, and whether some bytes could not be decoded.
fn decode(bytes: &[u8]) -> (String, bool) {
    let (text, lossy) = match bytes {
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => utf16(bytes, u16::from_be_bytes),
        _ => (String::from_utf8_lossy(bytes).into_owned(), str::from_utf8(bytes).is_err()),
    };
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    (text, lossy)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (String, bool) {
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    (String::from_utf16_lossy(&units), String::from_utf16(&units).is_err())
}

/// What text copied from a web page has in place of a space.
pub fn is_odd_space(c: char) -> bool {
    (c.is_whitespace() && !c.is_ascii()) || matches!(c, '\u{200b}' | '\u{feff}')
}
