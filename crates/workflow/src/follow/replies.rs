//! Holds back a reply that tells of a change, unless that change is in the push.

use std::sync::LazyLock;

use darn_model::{Gap, Item, Run, Sort};
use regex::Regex;

use super::round::has_change;
use crate::{text::and_list, wording::claims_other_file};

/// Words that tell of a change, in a reply to something that was sorted as needing none.
static TELLS_OF_CHANGE: LazyLock<Regex> = LazyLock::new(|| {
    let settled = "done|fixed|addressed|resolved|gone|taken care of";
    let made = "added|adjusted|amended|applied|changed|cleaned|corrected|deleted|documented|dropped|extracted|implemented\
        |inlined|moved|pushed|refactored|removed|renamed|replaced|reverted|reworded|reworked|rewritten|rewrote|simplified\
        |switched|updated|made (?:the|that|this|these|those) changes?|went ahead|took (?:\\w+ )?(?:out|care)";
    let forms = [
        // "Fixed.", "I have just removed it", "this has been addressed".
        format!(
            r"(?:^\W*(?:@\S+ )?|[.!,;:–—-] +|\b(?:I|we)(?:['’]ve| have)? |\b(?:ha(?:s|ve)|\w+['’]s)(?: now)? been )(?:(?:all|now|just|also|since) )?(?:{settled}|{made})(?:[\s.!,:;*]|$)"
        ),
        // "That is fixed", "it's now removed", "the file is deleted now".
        format!(
            r"(?:\b(?:is|are|be)|['’]s) (?:(?:all )?(?:{settled})(?: now| too| in \w*\d\w*|[.!,;]|$)|now (?:{settled}|{made})|(?:{made}) now)"
        ),
        r"\b(?:latest|last|new|next|follow-up) (?:commit|push)\b|\bnew test".to_owned(),
        // "It now uses `abs`", "that is in place now". Not "for now" or "right now", which tell of no change.
        r"(?:^|[.!,;:] +)now (?:it|we|the|they|this|there)\b|\b(?:it|this|that|they|we|is|are|the \S+) now\b"
            .to_owned(),
        r"\b(?:in place|there|covered|handled|tested|documented|works?|does|should) now\b".to_owned(),
    ];
    Regex::new(&format!("(?im){}", forms.join("|"))).expect("a pattern written in this module")
});

/// Marks each item whose change the push lacks. The round then goes to the user, whatever their standing permission.
pub(crate) fn check(run: &mut Run) {
    let pushes = has_change(run);
    let since = run.evidence.inspection.as_ref().and_then(|found| found.since.as_ref());
    let Some(round) = &mut run.follow.round else { return };
    for item in round.items.iter_mut().filter(|item| !item.left_out && !item.takes_base()) {
        let gap = match item.change {
            Some(_) if !pushes || since.is_some_and(|since| since.undone.contains(&item.id)) => Some(Gap::Undone),
            Some(_) => since
                .zip(item.reply.as_deref().filter(|_| !item.reply_anyway))
                .filter(|(since, reply)| claims_other_file(reply, &since.pushed))
                .map(|_| Gap::OtherFile),
            None => calls_for_change(item).then_some(Gap::NotMade),
        };
        // What the user decided while the change was there no longer holds.
        if matches!(gap, Some(Gap::Undone | Gap::OtherFile)) && item.gap != gap {
            (item.reply_anyway, item.resolve) = (false, false);
        }
        item.gap = gap;
        round.asked |= gap.is_some();
    }
}

fn calls_for_change(item: &Item) -> bool {
    let drafted = item.reply.as_deref().filter(|_| !item.reply_anyway);
    let promised = item.sort == Some(Sort::Change) || drafted.is_some_and(|reply| TELLS_OF_CHANGE.is_match(reply));
    (item.thread().is_some() || item.check().is_some()) && (promised || item.gap == Some(Gap::NotMade))
}

/// What the user is told of the replies that are held, if there are any.
pub(super) fn notice(run: &Run) -> Option<String> {
    let held = run.round()?.items.iter().filter(|item| !item.left_out && item.is_reply_held());
    match &held.map(|item| item.id.to_string()).collect::<Vec<_>>()[..] {
        [] => None,
        [id] => Some(format!("The reply of item {id} is held, as its change is not in the push.")),
        ids => Some(format!("The replies of items {} are held, as their changes are not in the push.", and_list(ids))),
    }
}
