//! A run's transcript, entry by entry. Only Darn's own lines start at the margin.

use darn_model::{LogEntry, LogItem, Stage};
use darn_protocol::RunRef;

use super::{indent, one_line, quote};
use crate::style::Style;

pub struct Transcript {
    run: RunRef,
    stage: Option<Stage>,
    /// The speaker whose pieces are being joined.
    speaker: Option<&'static str>,
    mid_line: bool,
}

impl Transcript {
    pub fn new(run: &RunRef) -> Self {
        Self { run: run.to_owned(), stage: None, speaker: None, mid_line: false }
    }

    pub fn entry(&mut self, entry: &LogEntry) -> String {
        let mut text = String::new();
        if self.stage != Some(entry.stage) {
            let gap = if self.stage.replace(entry.stage).is_some() { "\n" } else { "" };
            text = format!("{}{gap}{}\n", self.end_line(), Style::Strong.on(&format!("== {} ==", entry.stage)));
        }
        let whole = match &entry.item {
            LogItem::Text { text: piece } => return text + &self.piece("agent:", piece),
            LogItem::Thought { text: piece } => return text + &self.piece("agent, thinking:", piece),
            LogItem::Note { text, output } => labelled("darn", text) + &self.output(output),
            LogItem::Measured { ok, title, detail, output } => {
                let label = if *ok { Style::Good.on("measured, ok") } else { Style::Bad.on("measured, NOT OK") };
                labelled(&label, &format!("{title}\n{detail}")) + &self.output(output)
            }
            LogItem::Problem { error } => {
                labelled(&Style::Bad.on("error"), &format!("{}\n{}", error.message, error.hint))
            }
            LogItem::User { text } => labelled("you", text),
            LogItem::Prompt { text } => format!("prompt:\n{}", indent(text, 4)),
            LogItem::Tool { name, summary, .. } => labelled("tool", &format!("{} {summary}", one_line(name))),
            LogItem::ToolResult { ok, output, .. } => {
                format!("{}\n{}", if *ok { "result:" } else { "result, failed:" }, indent(output, 4))
            }
            LogItem::Blocked { host } => labelled(
                &Style::Waiting.on("blocked"),
                &format!("{host}\nTo let it through: darn allow {} {}", self.run, quote(host)),
            ),
        };
        text + self.end_line() + &whole
    }

    /// Ends the message that is being joined.
    pub fn end_line(&mut self) -> &'static str {
        self.speaker = None;
        if std::mem::take(&mut self.mid_line) { "\n" } else { "" }
    }

    fn piece(&mut self, speaker: &'static str, piece: &str) -> String {
        let mut text = String::new();
        if self.speaker != Some(speaker) {
            text = format!("{}{}\n", self.end_line(), Style::Accent.on(speaker));
            self.speaker = Some(speaker);
        }
        for line in piece.split_inclusive('\n') {
            if !self.mid_line && line != "\n" {
                text += "    ";
            }
            text += line;
            self.mid_line = !line.ends_with('\n');
        }
        text
    }

    fn output(&self, name: &Option<String>) -> String {
        name.iter().map(|name| format!("    Output: darn output {} {}\n", self.run, quote(name))).collect()
    }
}

fn labelled(label: &str, text: &str) -> String {
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    format!("{}: {first}\n{}", Style::Accent.on(label), indent(rest, 4))
}
