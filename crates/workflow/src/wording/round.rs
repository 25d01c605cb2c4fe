//! What a round's own commit says.

use darn_model::{Gap, Item, Round, Run, Signal};

use super::without_files;
use crate::text::bullets;

/// The items whose changes the commit holds. One with a gap is there only in part.
fn changed<'a>(run: &Run, round: &'a Round) -> Vec<&'a Item> {
    let since = run.inspection().and_then(|found| found.since.as_ref());
    let is_in =
        |item: &&Item| item.gap != Some(Gap::Undone) || since.is_some_and(|since| since.in_part.contains(&item.id));
    round
        .items
        .iter()
        .filter(|item| item.change.is_some() && !item.left_out && !item.takes_base())
        .filter(is_in)
        .collect()
}

/// An item's own title tells the user what was done. A commit says it as an order.
fn order(item: &Item) -> String {
    let path = item.thread().and_then(|thread| thread.last.path.as_deref());
    match (&item.signal, path) {
        (Signal::Edits, _) => "Add edits made by hand".to_owned(),
        (Signal::Lesson { .. }, _) => "Add to the instructions".to_owned(),
        (_, Some(path)) if item.applied => format!("Apply a suggestion to {path}"),
        (Signal::Check { .. }, _) if item.applied => "Format the code".to_owned(),
        _ => item.title.clone(),
    }
}

pub(super) fn title(run: &Run, round: &Round) -> String {
    let items = changed(run, round);
    let (checks, comments) =
        (items.iter().any(|item| item.check().is_some()), items.iter().any(|item| item.thread().is_some()));
    match (&items[..], checks, comments) {
        ([only], ..) if only.gap.is_none() => return order(only),
        ([], ..) if round.merge.is_some() => "Adapt to the base branch",
        (_, true, true) => "Mend the checks and address the review",
        (_, true, false) => "Mend the checks",
        (_, false, true) => "Address the review",
        (_, false, false) => "Revise the change",
    }
    .to_owned()
}

pub(super) fn summary(run: &Run, round: &Round) -> String {
    let line = |item: &&Item| if item.gap.is_some() { format!("In part: {}", order(item)) } else { order(item) };
    match &changed(run, round)[..] {
        [only] if only.gap.is_none() => match run.inspection().and_then(|found| found.since.as_ref()) {
            Some(since) => without_files(&only.summary, &[], &since.pushed),
            None => only.summary.clone(),
        },
        items => bullets(&items.iter().map(line).collect::<Vec<_>>()),
    }
}
