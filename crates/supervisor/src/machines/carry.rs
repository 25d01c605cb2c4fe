//! Turns a `repo` that means something only here into one that means the same on another machine.

use std::path::Path;

use darn_git::{Checkout, Git};
use darn_model::{Code, Error, Result, repo::Project};
use darn_protocol::{Client, link::MatchRepo, methods::Method};
use serde_json::{Value, json};

use super::words::Place;

/// The references to issues and pull requests that a call starts work on.
pub fn references(params: &Value) -> Vec<&str> {
    params["references"].as_array().into_iter().flatten().chain([&params["pull"]]).filter_map(Value::as_str).collect()
}

/// Whether the call starts from what a clone holds, and not from GitHub.
fn needs_clone(method: &str, params: &Value) -> bool {
    ["runs.fix", "runs.task", "runs.review", "runs.verify"].contains(&method) && references(params).is_empty()
}

/// `known` is the added repository that `repo` names. What means nothing here is sent as it is.
pub async fn repo(
    (git, known): (&Git, Option<Project>),
    (client, place): (&Client, &Place),
    method: &str,
    params: &mut Value,
) -> Result<()> {
    let Some(named) = params["repo"].as_str().map(Path::new) else { return Ok(()) };
    let Project { path, github } = known.unwrap_or_default();
    let folder = path.or_else(|| named.is_absolute().then(|| named.to_owned()));
    let checkout = match &folder {
        Some(folder) => Checkout::find(git, folder).await.ok(),
        None => None,
    };
    let mut wanted = MatchRepo { remotes: github.iter().map(ToString::to_string).collect(), ..MatchRepo::default() };
    if let Some(checkout) = &checkout {
        wanted.remotes.extend(checkout.remotes().await?.iter().map(|remote| remote.repo.to_string()));
        wanted.path = Some(checkout.root().display().to_string());
        wanted.head = checkout.head().await.ok().map(|head| head.commit);
        let reads_edits =
            params["options"]["allow_dirty"] == true || method == "runs.review" && params["pull"].is_null();
        if reads_edits && checkout.is_dirty().await? {
            return Err(Error::new(
                Code::UncommittedEdits,
                format!("Your clone has uncommitted edits, and {} cannot see them.", place.name),
                "Commit and push them, or run it on this machine.",
            ));
        }
    } else if github.is_none() {
        return Ok(());
    }
    if needs_clone(method, params) {
        let within = checkout.as_ref().and_then(|checkout| named.strip_prefix(checkout.root()).ok());
        wanted.within = Some(within.map(|folder| folder.display().to_string()).unwrap_or_default());
    }
    // A whole reference needs no repository, so the folder that it was typed in does not matter.
    let is_whole = |text: &&str| darn_github::parse_reference(text).is_ok_and(|reference| reference.repo.is_some());
    let optional = matches!(&references(params)[..], all @ [_, ..] if all.iter().all(is_whole))
        || ["skills.list", "skills.show"].contains(&method);
    params["repo"] = match client.send(MatchRepo::NAME, json!(wanted)).await {
        Err(error) if optional && error.is(Code::NoRepo) => Value::Null,
        matched => matched.map_err(|error| place.error(error))?,
    };
    Ok(())
}
