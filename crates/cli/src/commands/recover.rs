//! Rebuilding a damaged database.

use darn_model::Result;
use darn_protocol::{Client, client::wait_for_exit, methods::Shutdown};
use darn_supervisor::{Lock, Recovered};

use super::Context;
use crate::render::when;

pub async fn recover(cx: &Context) -> Result<()> {
    if let Some(client) = Client::connect_running(&cx.places).await {
        client.call(Shutdown::default()).await?;
        wait_for_exit(&cx.places).await?;
    }
    let lock = Lock::acquire(&cx.places).await?;
    cx.out.show(&darn_supervisor::recover(&lock, &cx.places).await?, describe)
}

fn describe(done: &Recovered) -> String {
    if !done.rebuilt {
        return "The database is sound, and was left as it is.".to_owned();
    }
    let older = match (done.copied_at, done.from_copy.as_slice()) {
        (None, _) => "There was no copy to take the others from.".to_owned(),
        (Some(_), []) => String::new(),
        (Some(at), ids) => format!("These are as they were {}: {}.", when(at), ids.join(", ")),
    };
    let kept = done.damaged_file.as_ref().map(|file| format!("\nThe damaged file is {}.", file.display()));
    format!(
        "The database was rebuilt. Runs that are as they last were: {}. {older}{}\n\
         Every worktree and log is still in the folder `runs` beside it.\n\nNext: darn list",
        done.rescued,
        kept.unwrap_or_default()
    )
}
