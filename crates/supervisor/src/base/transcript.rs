//! Writes a run's log, masked, and tells clients that it grew.

use std::{sync::Arc, time::Duration};

use darn_model::{
    Error, LogEntry, LogItem, Result, Run, RunId,
    mask::{MaskedStream, Masker},
};
use darn_protocol::{RunRef, wire::Change};
use darn_store::LogFile;
use tokio::{
    sync::{mpsc, oneshot},
    time::{Instant, sleep_until},
};

use super::{Base, Hub, Layout, now};

/// How long the last letters of a message wait, if a secret could start with them. More of one waits for its end.
const LETTER_WAIT: Duration = Duration::from_millis(400);
/// A steady stream is written, and announced, this often or when a batch is full. A batch is held in memory.
const PACE: Duration = Duration::from_millis(80);
const BATCH: usize = 32;
/// An agent that prints without end must not fill the disk.
const MOST_PER_TURN: usize = 1 << 30;

/// Writes every log on one thread, in the order of the calls, so that no caller waits for the disk.
pub struct Transcripts(mpsc::UnboundedSender<Task>);

enum Task {
    Append(RunId, Vec<LogEntry>),
    Flush(oneshot::Sender<()>),
}

impl Transcripts {
    pub fn start(layout: Layout, masker: Masker, hub: Arc<Hub>) -> Result<Self> {
        let (sender, mut tasks) = mpsc::unbounded_channel();
        let work = move || {
            while let Some(task) = tasks.blocking_recv() {
                match task {
                    Task::Append(run, entries) => match write(&layout, &masker, &run, entries) {
                        Ok(end) => hub.publish(Change::Log { run: RunRef::from(&run), end }),
                        Err(error) => tracing::error!(%error, %run, "log entries were lost"),
                    },
                    Task::Flush(done) => _ = done.send(()),
                }
            }
        };
        std::thread::Builder::new().name("transcripts".to_owned()).spawn(work).map_err(Error::internal)?;
        Ok(Self(sender))
    }

    /// A log that cannot be written does not stop its run.
    pub fn append(&self, run: &RunId, entries: Vec<LogEntry>) {
        if !entries.is_empty() {
            _ = self.0.send(Task::Append(run.clone(), entries));
        }
    }

    /// Returns once all that was appended before is in the files. Call it before reading one.
    pub async fn flush(&self) {
        let (done, flushed) = oneshot::channel();
        _ = self.0.send(Task::Flush(done));
        _ = flushed.await;
    }
}

fn write(layout: &Layout, masker: &Masker, run: &RunId, mut entries: Vec<LogEntry>) -> Result<u64> {
    for text in entries.iter_mut().flat_map(|entry| entry.item.texts_mut()) {
        *text = masker.mask(text).into_owned();
    }
    LogFile::new(layout.log(run)).append(&entries)
}

pub fn say(cx: &Base, run: &Run, items: impl IntoIterator<Item = LogItem>) {
    let at = now();
    cx.transcripts.append(&run.id, items.into_iter().map(|item| LogEntry { at, stage: run.stage, item }).collect());
}

pub fn note(cx: &Base, run: &Run, text: impl Into<String>) {
    say(cx, run, [LogItem::note(text)]);
}

/// Logs an agent's events until it has no more.
pub async fn follow(cx: &Base, run: &Run, mut events: mpsc::Receiver<LogItem>) {
    let (mut items, mut logged, mut last_write) = (Vec::new(), 0, Instant::now());
    let mut speech = Speech::new(&cx.masker);
    loop {
        let wait = if items.is_empty() { speech.holds_only_harmless().then_some(LETTER_WAIT) } else { Some(PACE) };
        let room = BATCH - items.len();
        let received = tokio::select! {
            count = events.recv_many(&mut items, room) => Some(count),
            () = sleep_until(last_write + wait.unwrap_or_default()), if wait.is_some() => None,
        };
        if received.is_some_and(|count| count > 0) && items.len() < BATCH && last_write.elapsed() < PACE {
            continue;
        }
        let is_over = received == Some(0);
        let shows_all = is_over || items.is_empty();
        let mut ready: Vec<_> = join(std::mem::take(&mut items)).into_iter().flat_map(|it| speech.push(it)).collect();
        if shows_all {
            ready.extend(speech.flush());
        }
        last_write = Instant::now();
        if logged <= MOST_PER_TURN {
            logged += ready.iter_mut().flat_map(LogItem::texts_mut).map(|text| text.len()).sum::<usize>();
            if logged > MOST_PER_TURN {
                ready.push(LogItem::note("The rest of this turn is not logged: it is over 1 GiB."));
            }
            say(cx, run, join(ready));
            // An agent that prints faster than the disk takes it must not fill the memory.
            cx.transcripts.flush().await;
        }
        if is_over {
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

/// An agent's message and its reasoning. Each comes in pieces, which may cut a secret anywhere.
struct Speech {
    text: MaskedStream,
    thought: MaskedStream,
}

impl Speech {
    fn new(masker: &Masker) -> Self {
        Self { text: MaskedStream::new(masker), thought: MaskedStream::new(masker) }
    }

    /// What can be logged now. What is held back goes before an item of another kind, to keep the order.
    fn push(&mut self, item: LogItem) -> Vec<LogItem> {
        match item {
            LogItem::Text { text } => {
                thought_item(self.thought.flush()).into_iter().chain(text_item(self.text.push(&text))).collect()
            }
            LogItem::Thought { text } => {
                text_item(self.text.flush()).into_iter().chain(thought_item(self.thought.push(&text))).collect()
            }
            other => self.flush().chain([other]).collect(),
        }
    }

    fn flush(&mut self) -> impl Iterator<Item = LogItem> {
        text_item(self.text.flush()).into_iter().chain(thought_item(self.thought.flush()))
    }

    fn holds_only_harmless(&self) -> bool {
        self.text.holds_only_harmless() || self.thought.holds_only_harmless()
    }
}

fn text_item(text: String) -> Option<LogItem> {
    (!text.is_empty()).then_some(LogItem::Text { text })
}

fn thought_item(text: String) -> Option<LogItem> {
    (!text.is_empty()).then_some(LogItem::Thought { text })
}
