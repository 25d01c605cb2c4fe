//! What a route is given to send: one notice, or a burst of them.

use darn_model::{Lane, NotifyTo};
use darn_protocol::{RunNotice, RunRef};
use darn_store::Undelivered;
use serde::Serialize;

use crate::base::Base;

/// How many runs the text of a group names, and the bytes that each may take.
const LISTED: usize = 8;
const LINE: usize = 160;

/// Where on its route a message goes.
#[derive(Debug, Default, PartialEq, Serialize)]
pub struct Address {
    pub target: Option<String>,
    pub thread: Option<String>,
}

impl Address {
    pub fn of(to: Option<&NotifyTo>) -> Self {
        let given =
            |text: &Option<String>| text.as_deref().map(str::trim).filter(|text| !text.is_empty()).map(Into::into);
        to.map_or_else(Self::default, |to| Self { target: given(&to.target), thread: given(&to.thread) })
    }
}

/// Its JSON is what the `json` and `command` routes send, so no field is ever renamed.
#[derive(Debug, Serialize)]
pub struct Message {
    pub title: String,
    pub body: String,
    #[serde(flatten)]
    pub address: Address,
    pub events: Vec<RunNotice>,
}

/// The same in every attempt.
pub fn id(item: &Undelivered) -> String {
    format!("{}-{}", item.run, item.id)
}

pub fn event(cx: &Base, item: &Undelivered) -> RunNotice {
    let (run, body) = (&item.told, legible(cx, &item.notice.body));
    let batch = item.notice.batch.zip(run.batch());
    RunNotice {
        id: id(item),
        run: RunRef::from(&run.id),
        title: legible(cx, &item.notice.title),
        state: run.state(),
        stage: run.stage,
        needs_you: batch
            .map_or(darn_workflow::status(run).lane == Lane::NeedsYou, |(counts, _)| counts.need_the_user()),
        ask: run.ask().map(|ask| ask.topic.kind()),
        // Nobody is asked to allow a command that is not shown as it is.
        options: if body == item.notice.body {
            item.notice.options.iter().map(ToString::to_string).collect()
        } else {
            Vec::new()
        },
        pr_url: run.pull().map(|pull| pull.url.clone()),
        batch: batch.map(|(_, member)| RunRef::from(&member.id)),
        body,
    }
}

impl Message {
    pub fn new(cx: &Base, items: &[Undelivered], address: Address) -> Self {
        Self::of(items.iter().map(|item| event(cx, item)).collect(), address)
    }

    pub fn of(events: Vec<RunNotice>, address: Address) -> Self {
        if let [only] = &events[..] {
            return Self { title: only.title.clone(), body: only.body.clone(), address, events };
        }
        let line = |event: &RunNotice| {
            let subject = event.body.lines().next().unwrap_or_default();
            clip(&format!("{} ({}): {subject}", event.title, subject_of(event)), LINE)
        };
        let mut lines: Vec<_> = events.iter().take(LISTED).map(line).collect();
        if events.len() > LISTED {
            lines.push(format!("and {} more", events.len() - LISTED));
        }
        let title = match events.iter().filter(|event| event.needs_you).count() {
            all if all == events.len() => format!("{all} runs need you"),
            0 => format!("News from {} runs", events.len()),
            1 => format!("News from {} runs, and 1 needs you", events.len()),
            some => format!("News from {} runs, and {some} need you", events.len()),
        };
        Self { title, body: lines.join("\n"), address, events }
    }

    pub fn test() -> Self {
        let (title, body) = ("A test from Darn".to_owned(), "This route works.".to_owned());
        Self { title, body, address: Address::default(), events: Vec::new() }
    }

    pub fn needs_you(&self) -> bool {
        self.events.iter().any(|event| event.needs_you)
    }

    /// The answers that can be given from the message itself.
    pub fn options(&self) -> &[String] {
        match &self.events[..] {
            [only] => &only.options,
            _ => &[],
        }
    }

    /// The body, for a reader who cannot click through to the run.
    pub fn body_with_run(&self) -> String {
        match &self.events[..] {
            [only] => format!("{}\ndarn show {}", self.body, subject_of(only)),
            _ => self.body.clone(),
        }
    }

    /// The whole of it for a chat. A space of no width follows each `@`, so that no server reads a mention.
    pub fn chat_text(&self) -> String {
        format!("{}\n{}", self.title, self.body_with_run()).replace('@', "@\u{200b}")
    }
}

/// The batch or the run that the event is about.
fn subject_of(event: &RunNotice) -> &RunRef {
    event.batch.as_ref().unwrap_or(&event.run)
}

/// With no secret, and no character that hides or reorders others.
pub fn legible(cx: &Base, text: &str) -> String {
    let hides = |c: char| {
        (c.is_control() && c != '\n') || matches!(c, '\u{200b}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    cx.masker.mask(text).replace(hides, "\u{fffd}")
}

/// At most `bytes` long.
pub fn clip(text: &str, bytes: usize) -> String {
    if text.len() <= bytes {
        return text.to_owned();
    }
    format!("{}…", &text[..text.floor_char_boundary(bytes - '…'.len_utf8())])
}

/// For the desktop and Slack, which both read these three characters as markup.
pub fn escape_markup(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
