//! Turns a pipe's chunks, cut anywhere, into text or JSON lines, and reads the fields of those.

use darn_model::Millis;
use encoding_rs::Decoder;
use serde_json::Value;

/// A longer line is dropped. Only a tool's result can be this long, and it would be trimmed anyway.
const LONGEST_LINE: usize = 16 * 1024 * 1024;

/// A character that the chunk cuts in two waits in `decoder` for its other half. Invalid bytes become U+FFFD.
pub(crate) fn decode_chunk(decoder: &mut Decoder, chunk: &[u8], is_last: bool) -> String {
    let mut text = String::with_capacity(decoder.max_utf8_buffer_length(chunk.len()).unwrap_or_default());
    _ = decoder.decode_to_string(chunk, &mut text, is_last);
    text
}

#[derive(Default)]
pub(crate) struct JsonLines {
    line: Vec<u8>,
    too_long: bool,
}

impl JsonLines {
    /// The values that the chunk completes. Lines that are not JSON, such as a wrapper script's, are passed over.
    pub fn push(&mut self, chunk: &[u8]) -> Vec<Value> {
        let mut values = Vec::new();
        for piece in chunk.split_inclusive(|&byte| byte == b'\n') {
            self.too_long |= self.line.len() + piece.len() > LONGEST_LINE;
            if !self.too_long {
                self.line.extend_from_slice(piece);
            }
            if piece.ends_with(b"\n") {
                let Self { line, too_long } = std::mem::take(self);
                if !too_long {
                    values.extend(parse(&line));
                }
            }
        }
        values
    }
}

/// JavaScript programs cut strings between the halves of a surrogate pair and print the half, which `serde_json`
/// refuses. Such a line loses the character, not its meaning.
fn parse(line: &[u8]) -> Option<Value> {
    serde_json::from_slice(line).ok().or_else(|| {
        let mut mended = String::from_utf8_lossy(line).into_owned().into_bytes();
        let mut at = 0;
        while at < mended.len() {
            if let [b'\\', b'u', digits @ ..] = &mut mended[at..]
                && let [b'd' | b'D', b'8'..=b'9' | b'a'..=b'f' | b'A'..=b'F', _, _, ..] = digits
            {
                digits[..4].copy_from_slice(b"fffd");
            }
            at += if mended[at] == b'\\' { 2 } else { 1 };
        }
        serde_json::from_slice(&mended).ok()
    })
}

pub(crate) fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

pub(crate) fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// The text of a string, or of a list of blocks of which some may be pictures.
pub(crate) fn content(value: &Value) -> String {
    let block =
        |block: &Value| block["text"].as_str().map_or_else(|| format!("[{}]", text(&block["type"])), Into::into);
    value.as_str().map_or_else(|| items(value).iter().map(block).collect::<Vec<_>>().join("\n"), str::to_owned)
}

/// The sum of those of the fields that are there.
pub(crate) fn sum(value: &Value, fields: &[&str]) -> u64 {
    fields.iter().filter_map(|field| value[field].as_u64()).fold(0, u64::saturating_add)
}

/// A time that is given in seconds since the Unix epoch.
pub(crate) fn moment(seconds: &Value) -> Option<Millis> {
    seconds.as_f64().map(|seconds| (seconds * 1000.0) as Millis)
}
