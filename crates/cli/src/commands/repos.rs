//! Repositories and their issues.

use darn_model::Result;
use darn_protocol::methods as api;

use super::Context;
use crate::{
    args::{Issue, Issues, Repo},
    input,
    render::repos as render,
};

pub async fn repo(cx: &Context, command: Repo) -> Result<()> {
    match command {
        Repo::Add { path } => cx.show(api::AddRepo { path: input::folder(&path)? }, render::added).await,
        Repo::List => cx.show(api::ListRepos {}, |repos| render::list(repos)).await,
        Repo::Remove { repo } => cx.show(api::RemoveRepo { repo: input::repo(&repo)? }, render::removed).await,
    }
}

pub async fn issues(cx: &Context, args: Issues) -> Result<()> {
    let repo = args.place.resolve()?;
    let client = cx.connect().await?;
    let all = api::ListIssues { repo: repo.clone(), ..Default::default() };
    let wanted = api::ListIssues {
        query: Some(args.words.join(" ")).filter(|query| !query.is_empty()),
        labels: Some(args.labels).filter(|labels| !labels.is_empty()),
        ..all.clone()
    };
    let mut issues = if args.sync { Vec::new() } else { client.call(wanted.clone()).await? };
    // An empty cache may only mean that GitHub was never asked.
    if args.sync || (issues.is_empty() && client.call(all).await?.is_empty()) {
        client.call(api::SyncIssues { repo }).await?;
        issues = client.call(wanted).await?;
    }
    cx.out.show(&issues, |issues| render::issues(issues, args.place.repo.as_deref()))
}

pub async fn issue(cx: &Context, args: Issue) -> Result<()> {
    let params = api::ShowIssue { repo: args.place.resolve()?, number: args.number, refresh: Some(args.sync) };
    cx.show(params, |detail| render::issue(detail, args.place.repo.as_deref())).await
}
