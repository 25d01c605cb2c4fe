//! A settings file's bytes as TOML, with every complaint tied to a line.

use std::{cell::RefCell, collections::BTreeSet};

use darn_model::{Code, Error, Result, text};
use toml::de::{DeTable, DeValue};

use crate::table::Field;

pub const MAX_BYTES: usize = 1 << 20;
const MAX_WARNINGS: usize = 50;

pub struct Document {
    /// What messages call the file. Without a name, they give no file and no line.
    name: Option<String>,
    text: String,
    /// Some bytes could not be decoded. That matters in a value, and not in a comment.
    lossy: bool,
    warnings: RefCell<BTreeSet<(usize, String)>>,
}

impl Document {
    pub fn decode(name: impl ToString, bytes: &[u8]) -> Result<Self> {
        let name = name.to_string();
        if bytes.len() > MAX_BYTES {
            let hint = "Check that it is the settings file, and shorten it.";
            return Err(Error::new(Code::BadSettings, format!("{name} is over 1 MiB."), hint));
        }
        let text = text::decode(bytes);
        let lossy = text.contains(char::REPLACEMENT_CHARACTER) && str::from_utf8(bytes).is_err();
        // DOS editors end a file with Ctrl-Z, and a file that was converted twice has doubled carriage returns.
        let text = text.trim_end_matches(['\u{1a}', '\0']);
        let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        Ok(Self { name: Some(name), text, lossy, warnings: RefCell::default() })
    }

    /// For a draft, whose lines the user cannot look up.
    pub fn without_locations(self) -> Self {
        Self { name: None, ..self }
    }

    /// Gives the top table to `read`, and returns its result with the warnings, in the order of their lines.
    pub fn read<T>(self, read: impl FnOnce(&Field) -> Result<T>) -> Result<(T, Vec<String>)> {
        let top = DeTable::parse(&self.text).map_err(|cause| self.syntax_error(&cause))?;
        let value = read(&Field::root(&self, &DeValue::Table(top.into_inner())))?;
        Ok((value, self.warnings.take().into_iter().map(|(_, text)| text).collect()))
    }

    /// `at` is a byte offset in the text.
    pub fn error(&self, at: usize, cause: &str, hint: &str) -> Error {
        Error::new(Code::BadSettings, self.locate(at, cause), hint)
    }

    pub fn warn(&self, at: usize, text: &str) {
        let mut warnings = self.warnings.borrow_mut();
        if warnings.len() < MAX_WARNINGS {
            warnings.insert((at, self.locate(at, text)));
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
        let Some(name) = &self.name else { return text.to_owned() };
        format!("{name}, line {}: {text}", self.line_index(at) + 1)
    }

    fn line_index(&self, at: usize) -> usize {
        self.text.bytes().take(at).filter(|byte| *byte == b'\n').count()
    }

    /// The line itself is never quoted, since it may hold a secret.
    fn syntax_error(&self, cause: &toml::de::Error) -> Error {
        let at = cause.span().map_or(0, |span| span.start);
        let line = self.text.lines().nth(self.line_index(at)).unwrap_or_default();
        let hint = if line.contains('\0') {
            "That line holds null bytes. Save the file as UTF-8."
        } else if line.contains(['“', '”', '‘', '’', '„']) {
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

/// What text copied from a web page has in place of a space.
pub fn is_odd_space(c: char) -> bool {
    (c.is_whitespace() && !c.is_ascii()) || matches!(c, '\u{200b}' | '\u{feff}')
}
