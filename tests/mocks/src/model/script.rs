//! What the model will do, in no dialect's terms.

use std::sync::{Arc, atomic::AtomicU32};

use serde_json::Value;
use tokio::sync::watch;

/// The turns of each stage.
///
/// A conversation gets a stage's turns in order, and then the last one again. Its place is read from the conversation
/// itself, so runs that share a model do not disturb each other, and a turn that was killed starts over.
#[derive(Debug, Clone, Default)]
pub struct Script {
    pub(super) turns: Vec<(String, Turn)>,
    pub(super) key: Option<String>,
    pub(super) headers: Vec<(String, String)>,
}

impl Script {
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a turn for prompts that end in `Darn stage: STAGE`.
    #[must_use]
    pub fn on(mut self, stage: &str, turn: Turn) -> Self {
        self.turns.push((stage.to_owned(), turn));
        self
    }

    /// Answers 401 to a request that does not carry this key.
    #[must_use]
    pub fn key(mut self, key: &str) -> Self {
        self.key = Some(key.to_owned());
        self
    }

    /// Adds a header to every answer, such as one that tells of a usage window.
    #[must_use]
    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.headers.push((name.to_owned(), value.to_owned()));
        self
    }
}

/// The steps of one turn. It ends with [`Self::ask`], or with the text that follows its last tool call.
#[derive(Debug, Clone, Default)]
pub struct Turn {
    pub(super) when: String,
    pub(super) steps: Vec<Step>,
}

#[derive(Debug, Clone)]
pub(super) enum Step {
    Say(String),
    Think(String),
    Call(Call),
    Wait(Gate),
    Fail(Failure),
}

#[derive(Debug, Clone)]
pub(super) enum Call {
    Shell(String),
    NamedShell { shell: String, command: String },
    Read(String),
    Skill(String),
    Write { path: String, content: String },
    Ask { question: String, options: Vec<String> },
}

#[derive(Debug, Clone)]
pub(super) struct Failure {
    pub status: u16,
    pub message: String,
    pub left: Arc<AtomicU32>,
    pub until: Option<Gate>,
}

impl Turn {
    pub fn new() -> Self {
        Self::default()
    }

    /// A turn only for conversations whose prompts contain `text`, such as an issue's title.
    pub fn when(text: &str) -> Self {
        Self { when: text.to_owned(), steps: Vec::new() }
    }

    /// Text that follows other text becomes its next paragraph.
    #[must_use]
    pub fn say(mut self, text: &str) -> Self {
        match self.steps.last_mut() {
            Some(Step::Say(said)) => *said = format!("{said}\n\n{text}"),
            _ => self.steps.push(Step::Say(text.to_owned())),
        }
        self
    }

    /// Says `report` in a fenced `json` block.
    #[must_use]
    pub fn report(self, report: Value) -> Self {
        self.say(&format!("```json\n{report}\n```"))
    }

    #[must_use]
    pub fn think(self, text: &str) -> Self {
        self.then(Step::Think(text.to_owned()))
    }

    #[must_use]
    pub fn shell(self, command: &str) -> Self {
        self.then(Step::Call(Call::Shell(command.to_owned())))
    }

    /// Only Codex lets its model name the shell.
    #[must_use]
    pub fn named_shell(self, shell: &str, command: &str) -> Self {
        self.then(Step::Call(Call::NamedShell { shell: shell.to_owned(), command: command.to_owned() }))
    }

    /// `path` may be relative to the repository.
    #[must_use]
    pub fn read(self, path: &str) -> Self {
        self.then(Step::Call(Call::Read(path.to_owned())))
    }

    /// Opens one of the run's skills: with the agent's own tool for that, or else by reading its file.
    #[must_use]
    pub fn skill(self, name: &str) -> Self {
        self.then(Step::Call(Call::Skill(name.to_owned())))
    }

    /// Makes or replaces a file. `path` may be relative to the repository.
    #[must_use]
    pub fn write(self, path: &str, content: &str) -> Self {
        self.then(Step::Call(Call::Write { path: path.to_owned(), content: content.to_owned() }))
    }

    /// Asks the user through the agent's own question tool, which takes two to four options, or else with a report.
    #[must_use]
    pub fn ask(self, question: &str, options: &[&str]) -> Self {
        let options = options.iter().map(|option| (*option).to_owned()).collect();
        self.then(Step::Call(Call::Ask { question: question.to_owned(), options }))
    }

    /// Holds the reply here until the gate is open. What was said before it has been sent.
    #[must_use]
    pub fn wait(self, gate: &Gate) -> Self {
        self.then(Step::Wait(gate.clone()))
    }

    /// Answers with an HTTP error every time.
    #[must_use]
    pub fn fail(self, status: u16, message: &str) -> Self {
        self.failing(status, message, u32::MAX, None)
    }

    /// Answers with an HTTP error `times` times, then goes on.
    #[must_use]
    pub fn fail_times(self, times: u32, status: u16, message: &str) -> Self {
        self.failing(status, message, times, None)
    }

    /// Answers with an HTTP error while the gate is closed.
    #[must_use]
    pub fn fail_until(self, gate: &Gate, status: u16, message: &str) -> Self {
        self.failing(status, message, u32::MAX, Some(gate.clone()))
    }

    fn failing(self, status: u16, message: &str, times: u32, until: Option<Gate>) -> Self {
        self.then(Step::Fail(Failure { status, message: message.to_owned(), left: Arc::new(times.into()), until }))
    }

    fn then(mut self, step: Step) -> Self {
        self.steps.push(step);
        self
    }
}

/// A place in a script where a test holds the model. Once open, it stays open.
#[derive(Debug, Clone, Default)]
pub struct Gate(Arc<watch::Sender<Passage>>);

#[derive(Debug, Default)]
struct Passage {
    open: bool,
    arrivals: usize,
}

impl Gate {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn open(&self) {
        self.0.send_modify(|passage| passage.open = true);
    }

    /// Waits until the model has come to the gate.
    pub async fn reached(&self) {
        self.reached_times(1).await;
    }

    /// Waits until it has come that often: in several runs, or in a turn that was started again.
    pub async fn reached_times(&self, times: usize) {
        self.until(|passage| passage.arrivals >= times).await;
    }

    /// Counts an arrival, and says whether the gate is open.
    pub(super) fn arrive(&self) -> bool {
        self.0.send_modify(|passage| passage.arrivals += 1);
        self.0.borrow().open
    }

    pub(super) async fn pass(&self) {
        self.arrive();
        self.until(|passage| passage.open).await;
    }

    async fn until(&self, ready: impl FnMut(&Passage) -> bool) {
        // The gate holds the sender, so the channel cannot close.
        let _ = self.0.subscribe().wait_for(ready).await;
    }
}
