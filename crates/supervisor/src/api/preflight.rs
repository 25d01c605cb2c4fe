//! The checks of an issue before it is fixed.

use std::fs;

use darn_model::{Code, Error, ForgeTarget, IssueContext, Result, text::decode};
use darn_protocol::{Check, CheckStatus, methods::Preflight};

use crate::{
    base::{Base, accounts, agents, projects},
    effects,
};

pub async fn check(cx: &Base, params: Preflight) -> Result<Vec<Check>> {
    let project = projects::resolve(cx, &params.repo).await?;
    let repo = projects::on_forge(&project)?;
    let issue = async {
        let session = accounts::session(cx, &repo.host).await?;
        let (forge, id) = (&session.forge, &params.number);
        let (info, issue, open_pulls) =
            tokio::try_join!(forge.repo(repo), session.tracker.issue(repo, id), forge.open_pulls_for_issue(repo, id))?;

        let (branch, fork) = (info.default_branch.clone(), info.can_push == Some(false));
        let forge = ForgeTarget { info, login: session.login().await };
        let found = IssueContext { open_pulls, ..IssueContext::of(issue) };
        let others = effects::other_runs(cx, &project, id).await?;
        // The run itself reads these from the freshly fetched base.
        let read =
            |name: &&str| Some((name.to_string(), decode(&fs::read(project.path.as_ref()?.join(name)).ok()?).into()));
        let guidance: Vec<_> = effects::GUIDANCE_FILES.iter().filter_map(read).collect();
        let mut concerns = Vec::from_iter(darn_workflow::security_concern(&found.issue));
        concerns.extend(darn_workflow::concerns(&forge, &found, &others, &guidance));
        if !concerns.is_empty() {
            return Err(Error::new(Code::Concerns, concerns.join(" "), "Darn asks you before it starts the agent."));
        }
        session.token.ok_or_else(|| accounts::not_signed_in(&repo.host))?;
        let route = if fork { ", and goes through your fork" } else { "" };
        Ok(format!("No open pull request closes it. The fix starts from `{branch}`{route}."))
    };
    let preferred = cx.store.preferences(&project).await?.agent;
    let agent = async {
        let (agent, _) = agents::ready(cx, params.agent.as_deref().or(preferred.as_deref())).await?;
        Ok(format!("{} is ready.", agent.spec.label))
    };
    let (issue, agent, sandbox) = tokio::join!(issue, agent, cx.sandbox());
    Ok(vec![
        Check::new("issue", CheckStatus::Warning, issue.map_err(|error| cx.masked(error))),
        Check::new("agent", CheckStatus::Error, agent),
        Check::new("sandbox", CheckStatus::Error, sandbox.map(|_| "The agent works in a sandbox.".to_owned())),
    ])
}
