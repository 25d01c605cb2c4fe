//! What is written to one connection.

use std::sync::Arc;

use darn_model::{Error, Result};
use darn_protocol::{
    runs::RunView,
    wire::{Event, ServerLine},
};
use serde_json::Value;
use tokio::{
    io::AsyncWriteExt,
    net::unix::OwnedWriteHalf,
    sync::{mpsc, oneshot},
};

use crate::{app::App, listing::Whole};

enum Outgoing {
    Line(Box<ServerLine>),
    /// A line that is JSON already.
    Text(String),
    /// A line with every run between these two parts. It is never whole in memory.
    WithRuns {
        before: String,
        runs: Whole,
        after: String,
        sent: oneshot::Sender<()>,
    },
}

#[derive(Clone)]
pub struct Replies {
    app: Arc<App>,
    queue: mpsc::Sender<Outgoing>,
}

impl Replies {
    pub fn to(app: &Arc<App>, mut socket: OwnedWriteHalf) -> Self {
        let (own, (queue, mut waiting)) = (app.clone(), mpsc::channel(16));
        // The writer outlives a stop, so that the reply to `shutdown` is sent.
        app.tasks.spawn(async move {
            while let Some(next) = waiting.recv().await
                && write(&own, &mut socket, next).await.is_ok()
            {}
        });
        Self { app: app.clone(), queue }
    }

    pub async fn reply(&self, id: Option<u64>, result: Result<Value>) {
        self.line(match result {
            Ok(result) => ServerLine { id, result: Some(result), ..ServerLine::default() },
            Err(error) => ServerLine { id, error: Some(error), ..ServerLine::default() },
        })
        .await;
    }

    /// The same for a result that is JSON already.
    pub async fn reply_with_text(&self, id: Option<u64>, result: Result<String>) {
        match result {
            Ok(text) => {
                _ = self.queue.send(Outgoing::Text(format!(r#"{{"id":{},"result":{text}}}"#, Value::from(id)))).await
            }
            Err(error) => self.reply(id, Err(error)).await,
        }
    }

    /// False if the client has gone.
    pub async fn event(&self, event: Event) -> bool {
        self.line(ServerLine { event: Some(event), ..ServerLine::default() }).await
    }

    async fn line(&self, line: ServerLine) -> bool {
        self.queue.send(Outgoing::Line(Box::new(line))).await.is_ok()
    }

    /// Sends `line` with this machine's runs and `others` in its empty `result` or `runs`, or else an error for `id`.
    /// Returns whether the line was sent.
    pub async fn with_runs(&self, id: Option<u64>, line: Value, others: Vec<RunView>) -> bool {
        // Half a line cannot be taken back, so a run that cannot be read must be found first.
        if let Err(error) = Whole::check(&self.app).await {
            self.reply(id, Err(error)).await;
            return false;
        }
        let (line, key) = (line.to_string(), if id.is_some() { r#""result":["# } else { r#""runs":["# });
        let Some(at) = line.find(&format!("{key}]")) else { return false };
        let ((before, after), (sent, is_sent)) = (line.split_at(at + key.len()), oneshot::channel());
        let whole =
            Outgoing::WithRuns { before: before.into(), runs: Whole::beside(others), after: after.into(), sent };
        self.queue.send(whole).await.is_ok() && is_sent.await.is_ok()
    }
}

async fn write(app: &App, socket: &mut OwnedWriteHalf, next: Outgoing) -> Result<()> {
    let mut put = async |bytes: Vec<u8>| socket.write_all(&bytes).await.map_err(Error::internal);
    match next {
        Outgoing::Line(line) => put((serde_json::to_string(&line).map_err(Error::internal)? + "\n").into()).await,
        Outgoing::Text(line) => put((line + "\n").into()).await,
        Outgoing::WithRuns { before, mut runs, after, sent } => {
            put(before.into()).await?;
            while let Some(page) = runs.next(app).await? {
                put(page).await?;
            }
            put((after + "\n").into()).await.map(|()| _ = sent.send(()))
        }
    }
}
