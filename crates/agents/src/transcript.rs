//! What an agent says and does, shaped for the run's log.

use darn_model::{LogItem, ToolKind, launch::REPO_DIR, mask::Masker};

use crate::AgentEvent;

const SUMMARY_BYTES: usize = 2000;
const OUTPUT_BYTES: usize = 8000;
/// A longer word is cut where the limit falls.
const LONGEST_WORD: usize = 512;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Voice {
    Text,
    Thought,
}

pub(crate) struct Transcript {
    masker: Masker,
    /// Not yet passed on.
    events: Vec<AgentEvent>,
    /// The kind of piece that the next one would be joined to.
    voice: Option<Voice>,
    paragraph_ended: bool,
}

impl Transcript {
    pub fn new(masker: &Masker) -> Self {
        Self { masker: masker.clone(), events: Vec::new(), voice: None, paragraph_ended: false }
    }

    pub fn event(&mut self, event: AgentEvent) {
        self.events.push(event);
    }

    pub fn take(&mut self) -> Vec<AgentEvent> {
        std::mem::take(&mut self.events)
    }

    pub fn say(&mut self, voice: Voice, piece: &str) {
        if piece.is_empty() {
            return;
        }
        let gap = if self.paragraph_ended && self.voice == Some(voice) { "\n\n" } else { "" };
        (self.voice, self.paragraph_ended) = (Some(voice), false);
        let text = [gap, piece].concat();
        self.send(match voice {
            Voice::Text => LogItem::Text { text },
            Voice::Thought => LogItem::Thought { text },
        });
    }

    /// What is said next starts a new paragraph.
    pub fn end_paragraph(&mut self) {
        self.paragraph_ended = true;
    }

    pub fn tool(&mut self, id: &str, name: &str, kind: ToolKind, summary: &str) {
        let summary = relative(&trim(&self.masker.mask(summary), SUMMARY_BYTES));
        let summary = summary.strip_prefix("cd . && ").unwrap_or(&summary).to_owned();
        self.item(LogItem::Tool { id: id.to_owned(), name: name.to_owned(), kind, summary });
    }

    pub fn tool_result(&mut self, id: &str, ok: bool, output: &str) {
        let output = relative(&trim(&self.masker.mask(output), OUTPUT_BYTES));
        self.item(LogItem::ToolResult { id: id.to_owned(), ok, output });
    }

    pub fn note(&mut self, text: String) {
        self.item(LogItem::note(text));
    }

    fn item(&mut self, item: LogItem) {
        self.voice = None;
        self.send(item);
    }

    fn send(&mut self, item: LogItem) {
        self.event(AgentEvent::Log(item));
    }
}

/// Keeps the start and the end, and cuts between words where it can.
fn trim(text: &str, limit: usize) -> String {
    if text.len() <= limit {
        return text.to_owned();
    }
    let head = &text[..text.floor_char_boundary(limit / 2)];
    let tail = &text[text.ceil_char_boundary(text.len() - limit / 2)..];
    let head = head.rsplit_once(char::is_whitespace).filter(|(_, cut)| cut.len() < LONGEST_WORD).map_or(head, |s| s.0);
    let tail = tail.split_once(char::is_whitespace).filter(|(cut, _)| cut.len() < LONGEST_WORD).map_or(tail, |s| s.1);
    format!("{head}\n[{} bytes left out]\n{tail}", text.len() - head.len() - tail.len())
}

/// Rewrites paths in the worktree as the user knows them.
fn relative(text: &str) -> String {
    let in_name = |c: char| c.is_alphanumeric() || "._-".contains(c);
    let mut out = String::with_capacity(text.len());
    let mut rest = text;
    while let Some((before, after)) = rest.split_once(REPO_DIR) {
        out.push_str(before);
        rest = after;
        if before.ends_with(|c| in_name(c) || c == '/') || after.starts_with(in_name) {
            out.push_str(REPO_DIR);
        } else if let Some(inside) = after.strip_prefix('/').filter(|inside| inside.starts_with(in_name)) {
            rest = inside;
        } else {
            out.push('.');
        }
    }
    out + rest
}
