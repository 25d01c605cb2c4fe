//! Reads what people and bots wrote on a pull request: what is new, whose it is, and what Darn itself has said.

use std::collections::BTreeMap;

use darn_model::{
    Feedback, FeedbackKind, Hold, Item, Mark, Millis, PullReading, ReviewState, Said, Signal, Thread, Todo,
};

use super::suggestion;
use crate::{actions::DECISIONS_MARKER, text::clip};

const OWN_MARKER: &str = "<!-- darn:";
const LONGEST_COMMENT: usize = 6_000;
const LONGEST_CONTEXT: usize = 1_500;
/// Of a long thread, the first comment and this many of the last are kept.
const LAST_OF_THREAD: usize = 9;
/// What a bot writes this soon after a reply of Darn's is taken for an answer to it.
const ECHO_TIME: Millis = 10 * 60_000;
/// A pull request that draws more is left to the user.
const MOST_ITEMS: usize = 200;
/// An approval in these words alone asks for nothing.
const PRAISE: &str = "a all and approve approved awesome excellent fine fix for go good great it job lgtm looks lot \
    me much nice now ok okay perfect ship so thank thanks the this to very work you 1";
/// With these too, a comment under a suggestion asks for nothing else.
const ASSENT: &str = "agree agreed apply change do i please suggestion that with yes";

/// The marker of Darn's answer to a comment.
pub(super) fn marker(id: u64, declines: bool) -> String {
    format!("{OWN_MARKER}{}:{id} -->", if declines { "declined" } else { "reply" })
}

fn key(comment: &Feedback) -> String {
    let kind = match comment.kind {
        FeedbackKind::Comment => "comment",
        FeedbackKind::Review => "review",
        FeedbackKind::Line => "line",
    };
    format!("{kind}-{}", comment.id)
}

/// A quotation of Darn's words is somebody else's comment.
fn own_marker(comment: &Feedback) -> Option<&str> {
    let mut lines = comment.body.lines().filter(|line| !line.trim_start().starts_with('>'));
    lines.find_map(|line| Some(&line[line.find(OWN_MARKER)?..]))
}

/// The first comment of its review thread. The conversation has none.
fn thread_of(comment: &Feedback) -> Option<u64> {
    (comment.kind == FeedbackKind::Line).then(|| comment.in_reply_to.unwrap_or(comment.id))
}

/// Whether the comment asks nothing, and has only words from these lists.
fn says_only(comment: &Feedback, lists: &[&str]) -> bool {
    let text = comment.body.to_lowercase();
    let mut words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    !text.contains('?') && words.all(|word| lists.iter().flat_map(|list| list.split(' ')).any(|known| known == word))
}

fn says_nothing(comment: &Feedback) -> bool {
    let praise = comment.kind != FeedbackKind::Line && says_only(comment, &[PRAISE]);
    comment.body.trim().is_empty() || comment.review_state == Some(ReviewState::Dismissed) || praise
}

pub(super) struct Discussion<'a> {
    news: &'a PullReading,
    login: Option<&'a str>,
}

impl<'a> Discussion<'a> {
    pub fn new(news: &'a PullReading, login: Option<&'a str>) -> Self {
        Self { news, login }
    }

    /// Whether the user or the pull request's author wrote it.
    fn is_ours(&self, comment: &Feedback) -> bool {
        let is =
            |login: Option<&str>| login.zip(comment.author.as_deref()).is_some_and(|(a, b)| a.eq_ignore_ascii_case(b));
        is(self.login) || is(self.news.pull.author.as_deref())
    }

    /// Only an app that the repository has installed can write as a bot.
    fn is_trusted(&self, comment: &Feedback) -> bool {
        let asked = comment.author.as_ref().is_some_and(|author| self.news.requested_reviewers.contains(author));
        comment.role.is_maintainer() || comment.bot || asked || self.is_ours(comment)
    }

    /// The comment that a reply of Darn's answers, and whether it declines.
    fn answer(&self, comment: &Feedback) -> Option<(u64, bool)> {
        let marker = own_marker(comment).filter(|_| self.is_ours(comment))?.strip_prefix(OWN_MARKER)?;
        let (kind, rest) = marker.split_once(':').filter(|(kind, _)| ["reply", "declined"].contains(kind))?;
        Some((rest.split(' ').next()?.parse().ok()?, kind == "declined"))
    }

    /// Each review thread, and the conversation, oldest first.
    fn places(&self) -> BTreeMap<Option<u64>, Vec<&'a Feedback>> {
        let mut places = BTreeMap::<_, Vec<_>>::new();
        self.news.feedback.iter().for_each(|comment| places.entry(thread_of(comment)).or_default().push(comment));
        places
    }

    /// What the user had answered before Darn began to follow, with those answers.
    pub fn answered_by_hand(&self) -> Vec<String> {
        let answered = |place: Vec<&'a Feedback>| {
            let last = place.iter().rposition(|comment| self.is_ours(comment) && own_marker(comment).is_none());
            let end = last.filter(|last| place[..*last].iter().any(|comment| !self.is_ours(comment)));
            place.into_iter().take(end.map_or(0, |end| end + 1)).map(key)
        };
        self.places().into_values().flat_map(answered).collect()
    }

    pub fn verdicts(&self) -> BTreeMap<String, bool> {
        let mut verdicts = BTreeMap::new();
        for review in self.news.feedback.iter().filter(|review| self.is_trusted(review)) {
            match (review.author.clone(), review.review_state) {
                (Some(author), Some(ReviewState::Dismissed)) => verdicts.remove(&author),
                (Some(author), Some(state @ (ReviewState::Approved | ReviewState::ChangesRequested))) => {
                    verdicts.insert(author, state == ReviewState::Approved)
                }
                _ => None,
            };
        }
        verdicts
    }

    pub fn open_threads(&self) -> u32 {
        let open = self.places().into_keys().flatten().filter(|first| !self.news.resolved.contains(first));
        open.count().try_into().unwrap_or(u32::MAX)
    }

    pub fn decisions(&self) -> String {
        let is_log = |comment: &&Feedback| {
            self.is_ours(comment) && own_marker(comment).is_some_and(|marker| marker.starts_with(DECISIONS_MARKER))
        };
        let log = self.news.feedback.iter().find(is_log).map(|log| log.body.replace(DECISIONS_MARKER, ""));
        log.unwrap_or_default().replace("\r\n", "\n").trim().to_owned()
    }

    /// One item for each new comment in the conversation, and one for the new comments of each thread.
    pub fn items(&self, marks: &BTreeMap<String, Mark>) -> Vec<Item> {
        let mut items: Vec<Item> = Vec::new();
        for (thread, place) in self.places() {
            let answers: Vec<_> = place.iter().filter_map(|comment| self.answer(comment)).collect();
            // A reply in a thread answers all that came before the comment that it names.
            let is_answered = |id: u64| answers.iter().any(|(to, _)| *to == id || (thread.is_some() && *to > id));
            let mut open: Option<usize> = None;
            for (at, comment) in place.iter().enumerate() {
                let mark = marks.get(&key(comment)).copied();
                let settled = thread.is_some() && self.news.resolved.contains(&comment.id);
                if own_marker(comment).is_some()
                    || says_nothing(comment)
                    || is_answered(comment.id)
                    || settled
                    || mark == Some(Mark::Handled)
                {
                    continue;
                }
                let mut item = self.item(comment, &place[..at]);
                let joins = thread.is_some() && item.hold.is_none() && mark != Some(Mark::SetAside);
                match open.filter(|_| joins).and_then(|index| items.get_mut(index)) {
                    Some(earlier) => {
                        // Any other word on a suggestion may take it back, so the agent weighs the two.
                        if let (Signal::Feedback(new), Some(old)) = (&mut item.signal, earlier.thread())
                            && says_only(comment, &[PRAISE, ASSENT])
                        {
                            new.suggestion = new.suggestion.take().or(old.suggestion.clone());
                        }
                        *earlier = Item { keys: [earlier.keys.clone(), item.keys].concat(), ..item };
                    }
                    None => {
                        open = joins.then_some(items.len()).or(open);
                        items.push(item);
                    }
                }
            }
        }
        // Strangers cannot crowd the others out.
        items.sort_by_key(|item| {
            (item.hold.is_some(), item.thread().map(|thread| (thread.last.created_at, thread.last.id)))
        });
        items.truncate(MOST_ITEMS);
        items
    }

    fn item(&self, comment: &Feedback, earlier: &[&Feedback]) -> Item {
        let in_thread = thread_of(comment).is_some();
        let by_author = |id: u64| earlier.iter().find(|other| other.id == id && other.author == comment.author);
        let declined = earlier.iter().rev().find_map(|reply| {
            let (to, _) =
                self.answer(reply).filter(|(to, declines)| *declines && (in_thread || by_author(*to).is_some()))?;
            Some((by_author(to).copied(), *reply))
        });
        let context: Vec<&Feedback> = match declined {
            _ if in_thread => {
                let cut = earlier.len().saturating_sub(LAST_OF_THREAD);
                earlier.iter().take(cut.min(1)).chain(&earlier[cut..]).copied().collect()
            }
            Some((asked, reply)) => asked.into_iter().chain([reply]).collect(),
            None => Vec::new(),
        };
        let said = |other: &Feedback| {
            let body = own_marker(other).map_or_else(|| other.body.clone(), |marker| other.body.replace(marker, ""));
            Said { id: other.id, author: other.author.clone(), body: clip(body.trim(), LONGEST_CONTEXT).into_owned() }
        };
        let hold = if self.is_echo(comment, earlier) {
            Some(Hold::Echo)
        } else {
            (!self.is_trusted(comment)).then_some(Hold::Stranger)
        };
        let thread = Thread {
            last: Feedback { body: clip(&comment.body, LONGEST_COMMENT).into_owned(), ..comment.clone() },
            before: context.into_iter().map(said).collect(),
            suggestion: suggestion::of(comment),
            declined: declined.is_some(),
        };
        let signal = Signal::Feedback(Box::new(thread));
        Item { keys: vec![key(comment)], signal, hold, todo: Todo::Triage, ..Item::default() }
    }

    /// Two programs that answer each other would never stop.
    fn is_echo(&self, comment: &Feedback, earlier: &[&Feedback]) -> bool {
        let reply = earlier.iter().rposition(|other| self.answer(other).is_some());
        let Some(reply) = reply.filter(|_| comment.bot) else { return false };
        let is_first_since = earlier[reply..].iter().all(|other| other.author != comment.author);
        thread_of(comment).is_some() || is_first_since || comment.created_at - earlier[reply].created_at < ECHO_TIME
    }
}
