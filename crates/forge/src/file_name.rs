//! A name under which a download can be saved.

const LONGEST_STEM: usize = 80;
const LONGEST_EXTENSION: usize = 10;
/// Agents pass a file with one of these to the model as it is, and a wrong one fails their turn.
const MEDIA: [&str; 6] = ["png", "jpg", "jpeg", "gif", "webp", "pdf"];
/// Where a format's first bytes stand, what they are, and its extension.
const SIGNATURES: [(usize, &[u8], &str); 11] = [
    (0, b"\x89PNG\r\n", "png"),
    (0, b"\xff\xd8\xff", "jpg"),
    (0, b"GIF87a", "gif"),
    (0, b"GIF89a", "gif"),
    (8, b"WEBPVP8", "webp"),
    (0, b"%PDF-", "pdf"),
    (4, b"ftypqt", "mov"),
    (4, b"ftyp", "mp4"),
    (0, b"\x1a\x45\xdf\xa3", "webm"),
    (0, b"PK\x03\x04", "zip"),
    (0, b"\x1f\x8b", "gz"),
];

/// `segment` is the end of a URL's path. The name is ASCII, and is neither hidden nor like an option.
pub fn file_name(segment: &str, bytes: &[u8]) -> String {
    let decoded: String = percent_encoding::percent_decode_str(segment)
        .decode_utf8_lossy()
        .chars()
        .map(|c| if c.is_ascii_alphanumeric() || "-.".contains(c) { c } else { '_' })
        .collect();
    let is_extension = |text: &str| (1..=LONGEST_EXTENSION).contains(&text.len());
    let (stem, given) = decoded.rsplit_once('.').filter(|(_, end)| is_extension(end)).unwrap_or((&decoded, ""));
    let stem = stem[..stem.len().min(LONGEST_STEM)].trim_matches(['.', '-', '_']);
    let (given, found) = (given.to_lowercase(), kind_of(bytes));
    let is_misnamed = given.is_empty() || MEDIA.contains(&found) || MEDIA.contains(&given.as_str());
    format!("{}.{}", if stem.is_empty() { "attachment" } else { stem }, if is_misnamed { found } else { &given })
}

fn kind_of(bytes: &[u8]) -> &'static str {
    let signed = SIGNATURES.iter().find(|(at, start, _)| bytes.get(*at..).is_some_and(|rest| rest.starts_with(start)));
    match (signed, str::from_utf8(bytes)) {
        (Some((_, _, extension)), _) => extension,
        (None, Ok(text)) if text.trim_end().ends_with("</svg>") => "svg",
        (None, Ok(text)) if !text.contains('\0') => "txt",
        _ => "bin",
    }
}
