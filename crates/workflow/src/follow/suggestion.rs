//! GitHub's suggestion blocks.

use darn_model::{Feedback, Suggestion, mask::MASK};
use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

const LONGEST: usize = 64_000;

/// The suggestion that a comment makes, if it makes exactly one that can be applied as it stands.
pub(super) fn of(comment: &Feedback) -> Option<Suggestion> {
    let (mut blocks, mut inside, mut quoted) = (Vec::new(), false, 0_usize);
    let body = comment.body.replace("\r\n", "\n");
    for event in Parser::new(&body) {
        match event {
            Event::Start(Tag::BlockQuote(_)) => quoted += 1,
            Event::End(TagEnd::BlockQuote(_)) => quoted -= 1,
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) if quoted == 0 && info.trim() == "suggestion" => {
                inside = true;
                blocks.push(String::new());
            }
            Event::Text(text) if inside => blocks.last_mut()?.push_str(&text),
            Event::End(TagEnd::CodeBlock) => inside = false,
            _ => {}
        }
    }
    let [text] = &blocks[..] else { return None };
    let last = comment.line.filter(|_| !comment.on_removed_lines && text.len() <= LONGEST && !text.contains(MASK))?;
    Some(Suggestion {
        commit: comment.commit.clone()?,
        path: comment.path.clone()?,
        first: comment.start_line.unwrap_or(last),
        last,
        lines: text.lines().map(str::to_owned).collect(),
    })
}

/// `file` with the suggestion in place. Every other byte stays, and the new lines end as the old ones did.
pub fn apply(file: &[u8], suggestion: &Suggestion) -> Option<Vec<u8>> {
    const BOM: &[u8] = b"\xef\xbb\xbf";
    let (mark, file) = file.strip_prefix(BOM).map_or((&[][..], file), |rest| (BOM, rest));
    let lines: Vec<_> = file.split_inclusive(|byte| *byte == b'\n').collect();
    let (first, last) =
        (usize::try_from(suggestion.first).ok()?.checked_sub(1)?, usize::try_from(suggestion.last).ok()?);
    let old = lines.get(first..last).filter(|old| !old.is_empty())?;
    let model = lines[..last].iter().rfind(|line| line.ends_with(b"\n"));
    let ending = if model.is_some_and(|line| line.ends_with(b"\r\n")) { "\r\n" } else { "\n" };
    let mut new = suggestion.lines.join(ending);
    if !suggestion.lines.is_empty() && old.last()?.ends_with(b"\n") {
        new += ending;
    }
    Some(
        [mark, &lines[..first].concat(), new.trim_start_matches('\u{feff}').as_bytes(), &lines[last..].concat()]
            .concat(),
    )
}

/// The same for a file that has changed since `commented`, if it holds the suggestion's lines in just one place.
pub fn apply_moved(commented: &[u8], file: &[u8], suggestion: &Suggestion) -> Option<Vec<u8>> {
    let lines = |text| <[u8]>::split_inclusive(text, |byte| *byte == b'\n').collect::<Vec<_>>();
    let (then, now) = (lines(commented), lines(file));
    let old =
        then.get(usize::try_from(suggestion.first).ok()?.checked_sub(1)?..usize::try_from(suggestion.last).ok()?)?;
    let mut places = (1_u64..).zip(now.windows(old.len().max(1))).filter(|(_, here)| *here == old);
    let (first, _) = places.next().filter(|_| places.next().is_none())?;
    apply(file, &Suggestion { first, last: first + suggestion.last - suggestion.first, ..suggestion.clone() })
}
