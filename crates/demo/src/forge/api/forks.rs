//! Forking. As on GitHub, the API knows of a fork a moment before git can reach it.

use super::{Answer, Call, Reply};
use crate::forge::{
    Settings,
    data::{Data, Fork, Repo, now, now_millis},
};

const USUAL_DELAY_MS: u32 = 400;

pub fn create(call: &Call, data: &mut Data, source_id: u64) -> Answer {
    let user = call.user()?;
    let source = data.repos.iter().find(|repo| repo.id == source_id).ok_or_else(Reply::not_found)?;
    let network = source.network.unwrap_or(source.id);
    let accepted = |repo: &Repo| Reply::new(202, call.view(repo).repository_for(Some(user)));
    if let Some(own) = data.repos.iter().find(|repo| repo.owner() == user && repo.network.unwrap_or(repo.id) == network)
    {
        return Ok(accepted(own));
    }
    if source.settings.no_forks {
        return Err(Reply::error(403, "The repository exists, but forking is disabled."));
    }
    let mut full_name = format!("{user}/{}", source.name());
    for suffix in 1.. {
        if !data.repos.iter().any(|repo| repo.is_named(&full_name)) {
            break;
        }
        full_name = format!("{user}/{}-{suffix}", source.name());
    }
    let fork = Repo {
        id: data.repos.len() as u64 + 1,
        default_branch: call.site.bare(&full_name).copy_from(&call.bare(source).0)?,
        full_name,
        network: Some(network),
        created_at: now(),
        ready_at_millis: now_millis() + i64::from(source.settings.fork_delay_ms.unwrap_or(USUAL_DELAY_MS)),
        settings: Settings { private: source.settings.private, ..Settings::default() },
        ..Repo::default()
    };
    let (reply, record) = (accepted(&fork), Fork::of(&fork));
    data.repos.iter_mut().filter(|repo| repo.id == source_id).for_each(|repo| repo.forks.push(record.clone()));
    data.repos.push(fork);
    data.save(&call.site.dir)?;
    Ok(reply)
}

pub fn list(call: &Call, repo: &Repo) -> Answer {
    Ok(Reply::page(call.incoming, repo.forks.iter().rev(), |fork| call.view(&fork.outline(repo)).repository()))
}
