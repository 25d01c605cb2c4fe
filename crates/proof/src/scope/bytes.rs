//! Damage that an editor does to a file's bytes, which a diff hardly shows. Each finding completes "The file …".

use std::{collections::HashSet, sync::LazyLock};

use regex::bytes::Regex;

use crate::Changed;

const BOM: &[u8] = b"\xef\xbb\xbf";

/// The replacement character, and UTF-8 that was read as Latin-1 or Windows-1252.
static GARBLED: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"\x{fffd}|[ÂÃ][\x{80}-\x{bf}]|â€").expect("a valid pattern"));

fn edited(change: &Changed) -> Option<(&[u8], &[u8])> {
    Some((change.old.as_deref()?, change.new.as_deref()?)).filter(|(old, new)| !old.is_empty() && !new.is_empty())
}

fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line))
}

pub fn line_endings(change: &Changed) -> Option<String> {
    let style = |bytes: &[u8]| {
        let crlf = bytes.windows(2).filter(|pair| pair == b"\r\n").count();
        match (crlf, bytes.iter().filter(|&&byte| byte == b'\n').count() - crlf) {
            (0, 0) => None,
            (0, _) => Some("LF"),
            (_, 0) => Some("CRLF"),
            _ => Some("mixed"),
        }
    };
    let (old, new) = edited(change)?;
    let (old, new) = (style(old)?, style(new)?);
    (old != new).then(|| format!("had {old} line endings, and now has {new} ones"))
}

pub fn encoding(change: &Changed) -> Option<String> {
    let (old, new) = edited(change)?;
    let (was_utf8, is_utf8) = (str::from_utf8(old).is_ok(), str::from_utf8(new).is_ok());
    // Only a line that had accents can have lost them. A test may add garbled text on purpose.
    let mut lost: HashSet<_> = lines(old).filter(|line| !line.is_ascii()).collect();
    if !lost.is_empty() {
        lines(new).for_each(|line| _ = lost.remove(line));
    }
    let replaced_by = |mark: &str| {
        let plain = |line: &&[u8]| String::from_utf8_lossy(line).replace(|c: char| !c.is_ascii(), mark).into_bytes();
        let mut plain: HashSet<_> = lost.iter().map(plain).collect();
        lines(old).for_each(|line| _ = plain.remove(line));
        lines(new).any(|line| plain.contains(line))
    };
    let garbled = || GARBLED.find_iter(new).count() > GARBLED.find_iter(old).count();
    let finding = if !lost.is_empty() && (garbled() || replaced_by("?") || (!was_utf8 && replaced_by(""))) {
        "has accented characters that the change damaged"
    } else if was_utf8 && !is_utf8 {
        "is no longer valid UTF-8"
    } else if !was_utf8 && is_utf8 && !new.is_ascii() {
        "was converted to UTF-8 from another encoding"
    } else if old.starts_with(BOM) != new.starts_with(BOM) {
        if new.starts_with(BOM) { "gained a byte-order mark" } else { "lost its byte-order mark" }
    } else {
        return None;
    };
    Some(finding.to_owned())
}
