//! What an agent says and does, shaped for the run's log.

use darn_model::{
    launch::REPO_DIR,
    log::{LogItem, ToolKind},
};

use crate::AgentEvent;

const SUMMARY_BYTES: usize = 2000;
const OUTPUT_BYTES: usize = 8000;
/// Longer than any token that is masked.
const LONGEST_WORD: usize = 512;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Voice {
    Text,
    Thought,
}

#[derive(Default)]
pub(crate) struct Transcript {
    /// Not yet passed on.
    events: Vec<AgentEvent>,
    /// The kind of piece that the next one would be joined to.
    voice: Option<Voice>,
    /// The unfinished last word. Secrets are masked piece by piece, so no piece may end in the middle of one.
    held: String,
    paragraph_ended: bool,
}

impl Transcript {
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
        if self.voice != Some(voice) {
            self.flush();
            self.voice = Some(voice);
        } else if self.paragraph_ended {
            self.held.push_str("\n\n");
        }
        self.paragraph_ended = false;
        self.held.push_str(piece);
        let word = self.held.bytes().rev().take(LONGEST_WORD).position(|byte| byte.is_ascii_whitespace());
        let word = word.unwrap_or(if self.held.len() < LONGEST_WORD { self.held.len() } else { 0 });
        let word = self.held.split_off(self.held.len() - word);
        self.flush();
        self.held = word;
    }

    pub fn holds_a_word(&self) -> bool {
        !self.held.is_empty()
    }

    pub fn flush(&mut self) {
        let text = std::mem::take(&mut self.held);
        match self.voice {
            _ if text.is_empty() => {}
            Some(Voice::Thought) => self.send(LogItem::Thought { text }),
            _ => self.send(LogItem::Text { text }),
        }
    }

    /// What is said next starts a new paragraph.
    pub fn end_paragraph(&mut self) {
        self.flush();
        self.paragraph_ended = true;
    }

    pub fn tool(&mut self, id: &str, name: &str, kind: ToolKind, summary: &str) {
        let summary = relative(&trim(summary, SUMMARY_BYTES));
        let summary = summary.strip_prefix("cd . && ").unwrap_or(&summary).to_owned();
        self.item(LogItem::Tool { id: id.to_owned(), name: name.to_owned(), kind, summary });
    }

    pub fn tool_result(&mut self, id: &str, ok: bool, output: &str) {
        self.item(LogItem::ToolResult { id: id.to_owned(), ok, output: relative(&trim(output, OUTPUT_BYTES)) });
    }

    pub fn note(&mut self, text: String) {
        self.item(LogItem::note(text));
    }

    fn item(&mut self, item: LogItem) {
        self.flush();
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
