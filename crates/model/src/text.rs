//! Bytes as text.

use std::borrow::Cow;

use anstream::adapter::StripBytes;

/// Reads a file that a person saved: UTF-8, or UTF-16 where a byte order mark says so. The mark is dropped, and bytes
/// that fit no character become U+FFFD.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    encoding_rs::UTF_8.decode(bytes).0
}

/// A program's output without escape sequences, and with no ASCII control characters but tabs and newlines.
pub fn strip_ansi(text: &str) -> String {
    String::from_utf8_lossy(&AnsiStripper::default().strip(text.as_bytes())).into_owned()
}

/// [`strip_ansi`] for output that arrives in pieces, which may cut a sequence in two.
#[derive(Default)]
pub struct AnsiStripper(StripBytes);

impl AnsiStripper {
    pub fn strip(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut text = Vec::with_capacity(bytes.len());
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            // anstream keeps carriage returns, form feeds, and any byte that follows a broken UTF-8 character.
            let printed = self.0.strip_next(line).flatten();
            text.extend(printed.filter(|&&byte| byte == b'\t' || !byte.is_ascii_control()));
            if line.ends_with(b"\n") {
                text.push(b'\n');
                // A sequence that was left open must not swallow the lines that follow.
                self.0 = StripBytes::new();
            }
        }
        text
    }
}
