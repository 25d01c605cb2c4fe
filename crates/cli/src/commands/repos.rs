//! Repositories and their issues.

use std::{
    io::{self, IsTerminal},
    path::PathBuf,
};

use darn_model::{Code, Commands, Error, Policy, Preferences, Result};
use darn_protocol::{methods as api, wire::Change};

use super::Context;
use crate::{
    args::{Issue, Preference, Prefs, Repo},
    input, output,
    render::repos as render,
};

pub async fn repo(cx: &Context, command: Repo) -> Result<()> {
    match command {
        Repo::Add { path } => cx.show(api::AddRepo { path: cx.path(&path, input::folder)? }, render::added).await,
        Repo::Clone { source, folder } => clone(cx, source, folder).await,
        Repo::Prefs(prefs) => preferences(cx, *prefs).await,
        Repo::List => cx.show(api::ListRepos {}, |repos| render::list(repos)).await,
        Repo::Remove { repo } => cx.show(api::RemoveRepo { repo: input::repo(&repo)? }, render::removed).await,
    }
}

async fn clone(cx: &Context, source: String, folder: Option<PathBuf>) -> Result<()> {
    let params = api::CloneRepo {
        source,
        path: folder.as_deref().map(|folder| cx.path(folder, input::new_folder)).transpose()?,
    };
    if cx.out.json || !io::stderr().is_terminal() {
        return cx.show(params, render::cloned).await;
    }
    // Events have a connection of their own, because replies wait behind unread ones.
    let watcher = cx.connect().await?;
    let mut events = watcher.subscribe(false).await?;
    let source = params.source.to_lowercase();
    let is_ours = |repo: &str| repo.rsplit('/').next().is_some_and(|name| source.contains(&name.to_lowercase()));
    let mut cloning = std::pin::pin!(cx.call(params));
    let result = loop {
        tokio::select! {
            result = &mut cloning => break result,
            Some(event) = events.recv() => if let Change::Cloning { repo, percent, .. } = event.change && is_ours(&repo) {
                output::progress(&format!("Cloning {repo}: {percent}%"));
            },
        }
    };
    output::progress("");
    cx.out.show(&result?, render::cloned)
}

async fn preferences(cx: &Context, args: Prefs) -> Result<()> {
    let (repo, named) = (args.place.resolve()?, args.place.repo.clone());
    let client = cx.connect().await?;
    let mut view = client.call(api::ShowPreferences { repo: repo.clone() }).await?;
    if let Some(notes) = args.notes.clone().map(input::words).transpose()? {
        view = client.call(api::SetNotes { repo: repo.clone(), notes }).await?;
    }
    let preferences = changed(view.preferences.clone(), args)?;
    if preferences != view.preferences {
        view = client.call(api::SetPreferences { repo, preferences }).await?;
    }
    cx.out.show(&view, |view| render::preferences(view, named.as_deref()))
}

fn changed(mut now: Preferences, args: Prefs) -> Result<Preferences> {
    // A model's name belongs to one agent.
    if args.agent.is_some() && now.agent.is_some() && args.agent != now.agent {
        now.model = None;
    }
    for unset in args.unset {
        *match unset {
            Preference::Agent => &mut now.agent,
            Preference::Model => &mut now.model,
            Preference::Setup => &mut now.commands.setup,
            Preference::Build => &mut now.commands.build,
            Preference::Test => &mut now.commands.test,
            Preference::Lint => &mut now.commands.lint,
        } = None;
    }
    for host in args.forget_host {
        let at = now.allow_hosts.iter().position(|allowed| allowed.eq_ignore_ascii_case(&host)).ok_or_else(|| {
            Error::new(Code::BadInput, format!("{host} is not an allowed host."), "`darn repo prefs` lists them.")
        })?;
        now.allow_hosts.remove(at);
    }
    for host in args.allow_host.iter().map(|host| host.to_lowercase()) {
        if !now.allow_hosts.contains(&host) {
            now.allow_hosts.push(host);
        }
    }
    let (new, old) = (args.commands, now.commands);
    Ok(Preferences {
        agent: args.agent.or(now.agent),
        model: args.model.or(now.model),
        commands: Commands {
            setup: new.setup.or(old.setup),
            build: new.build.or(old.build),
            test: new.test.or(old.test),
            lint: new.lint.or(old.lint),
        },
        allow_hosts: now.allow_hosts,
        registry_credentials: args.registry_credentials.unwrap_or(now.registry_credentials),
        sign_in_on_strangers: args.sign_in_on_strangers.unwrap_or(now.sign_in_on_strangers),
        follow_up: Policy {
            rebase: args.rebase.unwrap_or(now.follow_up.rebase),
            rerun_flaky: args.rerun_flaky.unwrap_or(now.follow_up.rerun_flaky),
            push_ci_repairs: args.push_ci_repairs.unwrap_or(now.follow_up.push_ci_repairs),
            max_rounds: args.max_rounds.unwrap_or(now.follow_up.max_rounds),
        },
    })
}

pub async fn issue(cx: &Context, args: Issue) -> Result<()> {
    let params =
        api::ShowIssue { repo: args.place.resolve()?, number: args.number, refresh: Some(args.sync), cached: None };
    cx.show(params, |detail| render::issue(detail, args.place.repo.as_deref())).await
}
