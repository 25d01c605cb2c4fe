//! The user's words for a run.

use std::sync::Arc;

use darn_model::{Result, fact::Wish};
use darn_protocol::{
    methods::Reply,
    runs::{LineComment, RunView},
};

use super::runs::wish;
use crate::app::App;

pub async fn reply(app: &Arc<App>, params: Reply) -> Result<RunView> {
    let placed = |comment: &LineComment| {
        let lines = match comment.end_line.filter(|end| *end != comment.line) {
            Some(end) => format!("lines {}-{}", comment.line.min(end), comment.line.max(end)),
            None => format!("line {}", comment.line),
        };
        let side = if comment.old_side == Some(true) { ", as it was before the change" } else { "" };
        format!("On `{}`, {lines}{side}:\n{}", comment.path, comment.text.trim())
    };
    let parts: Vec<_> = [params.text].into_iter().chain(params.comments.iter().flatten().map(placed)).collect();
    wish(app, &params.run, Wish::Reply(app.masker.mask(&parts.join("\n\n")).into_owned())).await
}
