//! Writes a run's log, masked, and tells clients that it grew.

use std::{
    sync::{Mutex, PoisonError},
    time::Duration,
};

use darn_model::{
    log::{LogEntry, LogItem},
    run::Run,
};
use darn_protocol::wire::Change;
use darn_store::LogFile;
use tokio::{
    sync::mpsc,
    time::{Instant, sleep_until},
};

use crate::app::{App, now};

/// How long the last word of a message waits for its rest, so that a secret cut in two is still masked.
const WORD_WAIT: Duration = Duration::from_millis(400);
const LONGEST_WORD: usize = 1024;
/// A steady stream is written, and announced, this often or when a batch is full.
const PACE: Duration = Duration::from_millis(80);
const BATCH: usize = 128;
/// An agent that prints without end must not fill the disk.
const MOST_PER_TURN: usize = 1 << 30;

static APPENDING: Mutex<()> = Mutex::new(());

/// A log that cannot be written does not stop its run.
pub fn append(app: &App, run: &str, mut entries: Vec<LogEntry>) {
    if entries.is_empty() {
        return;
    }
    entries.iter_mut().flat_map(|entry| entry.item.texts_mut()).for_each(|text| app.mask(text));
    let _alone = APPENDING.lock().unwrap_or_else(PoisonError::into_inner);
    match LogFile::new(app.layout.log(run)).append(&entries) {
        Ok(end) => app.hub.publish(Change::Log { run: run.to_owned(), end }),
        Err(error) => tracing::error!(%error, run, "log entries were lost"),
    }
}

pub fn say(app: &App, run: &Run, items: impl IntoIterator<Item = LogItem>) {
    let at = now();
    append(app, &run.id, items.into_iter().map(|item| LogEntry { at, stage: run.stage, item }).collect());
}

/// Logs an agent's events until it has no more.
pub async fn follow(app: &App, run: &Run, mut events: mpsc::Receiver<LogItem>) {
    let (mut items, mut logged, mut last_write, mut has_news) = (Vec::new(), 0, Instant::now(), false);
    loop {
        let (waiting, room) = (!items.is_empty(), BATCH - items.len());
        let received = tokio::select! {
            count = events.recv_many(&mut items, room) => Some(count),
            () = sleep_until(last_write + if has_news { PACE } else { WORD_WAIT }), if waiting => None,
        };
        has_news |= received.is_some();
        if received.is_some_and(|count| count > 0) && items.len() < BATCH && last_write.elapsed() < PACE {
            continue;
        }
        let mut whole = join(std::mem::take(&mut items));
        if std::mem::take(&mut has_news) && received != Some(0) {
            items.extend(take_last_word(&mut whole));
        }
        last_write = Instant::now();
        if logged <= MOST_PER_TURN {
            logged += whole.iter_mut().flat_map(LogItem::texts_mut).map(|text| text.len()).sum::<usize>();
            whole.extend(
                (logged > MOST_PER_TURN)
                    .then(|| LogItem::note("The rest of this turn is not logged: it is over 1 GiB.")),
            );
            say(app, run, whole);
        }
        if received == Some(0) {
            return;
        }
    }
}

fn join(items: Vec<LogItem>) -> Vec<LogItem> {
    let mut joined = Vec::new();
    for item in items {
        match (joined.last_mut(), item) {
            (Some(LogItem::Text { text }), LogItem::Text { text: more })
            | (Some(LogItem::Thought { text }), LogItem::Thought { text: more }) => text.push_str(&more),
            (_, item) => joined.push(item),
        }
    }
    joined
}

fn take_last_word(items: &mut Vec<LogItem>) -> Option<LogItem> {
    let (text, make): (_, fn(String) -> LogItem) = match items.last_mut()? {
        LogItem::Text { text } => (text, |text| LogItem::Text { text }),
        LogItem::Thought { text } => (text, |text| LogItem::Thought { text }),
        _ => return None,
    };
    let start = text.trim_end_matches(|c: char| c.is_ascii_graphic()).len();
    if start == text.len() || text.len() - start > LONGEST_WORD {
        return None;
    }
    let word = text.split_off(start);
    if text.is_empty() {
        items.pop();
    }
    Some(make(word))
}
