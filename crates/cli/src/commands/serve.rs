//! Runs the supervisor in this process.

use darn_model::Result;
use darn_supervisor::{Lock, Options};
use serde_json::json;

use super::Context;

pub async fn serve(cx: &Context, detach: bool) -> Result<()> {
    if detach {
        // This fails only for a process that leads its group, which a client's child does not.
        let _ = rustix::process::setsid();
    }
    tracing_subscriber::fmt().with_writer(std::io::stderr).log_internal_errors(false).init();

    let places = cx.places.clone();
    let lock = Lock::acquire(&places).await?;
    let mut env = darn_supervisor::environment();
    let tour = if places.is_demo() { Some(darn_demo::tour::start(&places).await?) } else { None };
    if let Some(tour) = &tour {
        env.extend(tour.env());
    }
    let add_repos = tour.iter().map(|tour| tour.clone.clone()).collect();
    let colleagues = tour.as_ref().map(|tour| tokio::spawn(tour.colleagues()));
    darn_supervisor::serve(lock, Options { places, env, add_repos }).await?;
    colleagues.inspect(|task| task.abort());
    drop(tour);
    cx.out.show(&json!({ "stopped": true, "pid": std::process::id() }), |_| "The supervisor has stopped.".to_owned())
}
