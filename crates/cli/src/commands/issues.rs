//! Searching the issues.

use darn_model::{Code, Error, Result};
use darn_protocol::{
    Client,
    methods::{self as api, SearchIssues, ShowSettings},
};

use super::Context;
use crate::{args::Issues, render};

pub async fn issues(cx: &Context, args: Issues) -> Result<()> {
    let everywhere = args.all || (args.view.is_some() && args.place.repo.is_none());
    let repo = if everywhere { None } else { Some(args.place.resolve()?) };
    let client = cx.connect().await?;
    let saved = match &args.view {
        Some(name) => Some(view(&client, name).await?),
        None => None,
    };
    let labels =
        args.labels.iter().map(|label| format!("label:\"{}\"", label.replace('\\', r"\\").replace('"', "\\\"")));
    let query = saved.into_iter().chain(labels).chain(args.words).collect::<Vec<_>>().join(" ");

    // An empty cache must not read as "no issues".
    match &repo {
        Some(repo) => {
            let all = api::ListIssues { repo: repo.clone(), ..Default::default() };
            if args.sync || client.call(all).await?.is_empty() {
                client.call(api::SyncIssues { repo: repo.clone() }).await?;
            }
        }
        None => {
            let hosted = client.call(api::ListRepos {}).await?.into_iter().filter(|repo| repo.host.is_some());
            for repo in hosted.filter(|repo| args.sync || repo.synced_at.is_none()) {
                client.call(api::SyncIssues { repo: repo.id }).await?;
            }
        }
    }
    let found = client.call(SearchIssues { repo, query: Some(query), limit: None }).await?;
    found.notes.iter().for_each(|note| cx.out.remark(note));
    cx.out.show(&found.issues, |issues| render::repos::issues(issues, everywhere, args.place.repo.as_deref()))
}

async fn view(client: &Client, name: &str) -> Result<String> {
    let values = client.call(ShowSettings {}).await?.values;
    let mut views = values["views"].as_object().into_iter().flatten();
    let found = views.find(|(known, _)| known.to_lowercase() == name.to_lowercase());
    found.and_then(|(_, query)| query.as_str()).map(str::to_owned).ok_or_else(|| {
        let hint = "`darn settings` lists the views. Save one with `darn settings set views.NAME QUERY`.";
        Error::new(Code::NoView, format!("No view is named `{name}`."), hint)
    })
}
