//! Bytes as text.

use std::borrow::Cow;

/// Reads a file that a person saved: UTF-8, or UTF-16 where a byte order mark says so. The mark is dropped, and bytes
/// that fit no character become U+FFFD.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    encoding_rs::UTF_8.decode(bytes).0
}
