//! Lists of all runs, a page at a time, so that the supervisor's memory does not grow with their number.

use darn_model::{Error, Millis, Result, run::Run};
use darn_protocol::{
    VERSION,
    runs::{RunLine, RunLines, RunView},
};
use darn_store::Form;
use serde::{Deserialize, Serialize};

use crate::{app::App, views};

const LINE: Form = Form { name: "line", page: 500, render: |run: &Run| text(&RunLine::from(views::run(run))) };
const WHOLE: Form = Form { name: "whole", page: 24, render: |run: &Run| text(&views::run(run)) };

fn text(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(Error::internal)
}

/// Another build of Darn may show a run in other words.
pub async fn begin(app: &App) {
    let own = std::fs::metadata("/proc/self/exe").ok();
    let build = format!("{VERSION} {:?}", own.map(|file| (file.len(), file.modified().ok())));
    if let Err(error) = app.store.show_as(&build).await {
        tracing::warn!(%error, "lists may be in an earlier version's words");
    }
}

/// A page of this machine's runs, as the JSON of [`RunLines`].
pub async fn own_lines(app: &App, from: Option<i64>) -> Result<String> {
    let page = app.store.shown(&LINE, from).await?;
    Ok(format!(r#"{{"runs":[{}],"next":{}}}"#, page.texts.join(","), text(&page.next)?))
}

/// `others` are the runs of other machines, which come with the first page.
pub async fn lines(app: &App, from: Option<i64>, others: Vec<RunView>) -> Result<RunLines> {
    let mut lines: RunLines = serde_json::from_str(&own_lines(app, from).await?).map_err(Error::internal)?;
    lines.runs.extend(others.into_iter().filter(|_| from.is_none()).map(RunLine::from));
    Ok(lines)
}

/// The items of the JSON array of all runs, newest first.
pub struct Whole {
    /// The runs of other machines, oldest first.
    others: Vec<RunView>,
    /// `None` after the last page.
    from: Option<Option<i64>>,
    begun: bool,
}

impl Whole {
    pub fn beside(mut others: Vec<RunView>) -> Self {
        others.sort_by_key(|run| run.created_at);
        Self { others, from: Some(None), begun: false }
    }

    /// Fails if a run cannot be read.
    pub async fn check(app: &App) -> Result<()> {
        let mut all = Self::beside(Vec::new());
        while all.next(app).await?.is_some() {}
        Ok(())
    }

    /// The next items, with the commas before them.
    pub async fn next(&mut self, app: &App) -> Result<Option<Vec<u8>>> {
        #[derive(Deserialize)]
        struct Age {
            created_at: Millis,
        }
        let Some(from) = self.from else { return Ok(None) };
        let (page, mut bytes) = (app.store.shown(&WHOLE, from).await?, Vec::new());
        self.from = page.next.map(Some);
        for own in page.texts.iter().map(Some).chain(page.next.is_none().then_some(None)) {
            let age = own.filter(|_| !self.others.is_empty()).and_then(|own| serde_json::from_str::<Age>(own).ok());
            while let Some(other) =
                self.others.pop_if(|it| age.as_ref().is_none_or(|age| it.created_at > age.created_at))
            {
                self.push(&mut bytes, &text(&other)?);
            }
            own.inspect(|own| self.push(&mut bytes, own));
        }
        Ok(Some(bytes))
    }

    fn push(&mut self, bytes: &mut Vec<u8>, item: &str) {
        bytes.extend(std::mem::replace(&mut self.begun, true).then_some(b','));
        bytes.extend(item.as_bytes());
    }
}
