//! Listing, installing and setting up skills.

use std::{
    io::{self, IsTerminal},
    path::Path,
    process::ExitCode,
};

use darn_model::{Code, Error, IoContext, Result};
use darn_protocol::{
    SkillAction, SkillChange, SkillDetail, SkillPlan,
    methods::{self as api, Method},
};

use super::Context;
use crate::{
    args::{Choice, ForAgent, GoAhead, InRepo, SkillName, Skills, Workshop},
    input, output,
    render::{self as text, skills as render},
};

pub async fn skills(cx: &Context, command: Skills) -> Result<ExitCode> {
    let enable = |name: &String, enabled| {
        let name = name.clone();
        move |repo| api::EnableSkill { repo, name: name.clone(), enabled }
    };
    match command {
        Skills::List(ForAgent { repo, agent }) => {
            let all = here(cx, &repo, |repo| api::ListSkills { repo, agent: agent.clone(), watch: None }).await?;
            cx.out.show(&all, |all| render::list(all))
        }
        Skills::Show { name, whom: ForAgent { repo, agent } } => {
            let show = |repo| api::ShowSkill { repo, name: name.clone(), agent: agent.clone() };
            cx.out.show(&here(cx, &repo, show).await?, render::whole)
        }
        Skills::Enable(skill) => cx.out.show(&here(cx, &skill.repo, enable(&skill.name, true)).await?, render::state),
        Skills::Disable(skill) => cx.out.show(&here(cx, &skill.repo, enable(&skill.name, false)).await?, render::state),
        Skills::Key { skill, var: variable, from_env, remove } => {
            // A wrong name is refused before the key is asked for.
            let name = detail(cx, &skill).await?.skill.path;
            let key = if remove || from_env.is_some() { None } else { Some(input::secret("key")?) };
            let params = api::SetSkillKey { repo: None, name, variable, key, from_env };
            cx.out
                .show(&here(cx, &skill.repo, |repo| api::SetSkillKey { repo, ..params.clone() }).await?, render::state)
        }
        Skills::Trust { skill: SkillName { name, repo }, revoke } => {
            cx.show(api::TrustSkill { repo: repo.resolve()?, name, trusted: !revoke }, render::state).await
        }
        Skills::Setup { skill, installer, go } => setup(cx, skill, installer, go).await,
        Skills::Search { words } => {
            cx.show(api::SearchSkills { query: words.join(" ") }, |hits| render::hits(hits)).await
        }
        Skills::Install { source, choice } => {
            let path = Path::new(&source);
            let source = if path.exists() || source.starts_with('.') { cx.path(path, input::folder)? } else { source };
            let plan = cx.call(api::PlanSkillInstall { source }).await?;
            // One new skill is just what was asked for.
            let plain =
                matches!(&plan.changes[..], [only] if only.action != SkillAction::Replace) || choice.only.len() == 1;
            let plain =
                plain && !plan.changes.iter().any(|it| it.action == SkillAction::Replace && is_chosen(it, &choice));
            return carry_out(cx, plan, &choice, plain).await;
        }
        Skills::Update { name, choice, .. } => {
            return carry_out(cx, cx.call(api::PlanSkillUpdate { name }).await?, &choice, false).await;
        }
        Skills::Import { from, choice } => {
            return carry_out(cx, cx.call(api::PlanSkillImport { from }).await?, &choice, false).await;
        }
        Skills::Sync { run, repo, choice } => {
            let plan = cx.call(api::PlanSkillSync { repo: repo.resolve_if_any()?, run }).await?;
            return carry_out(cx, plan, &choice, false).await;
        }
        Skills::Remove { name } => cx.show(api::RemoveSkill { name }, render::removed).await,
        Skills::Lock { names, remove, repo } => {
            let params = api::LockSkills { repo: repo.resolve()?, names: Some(names), remove: Some(remove) };
            cx.show(params, |pins| render::pins(pins) + "\nCommit .darn/skills.lock, so that runs read it.").await
        }
        Skills::Pins(repo) => {
            let pins = cx.call(api::ListSkillPins { repo: repo.resolve()? }).await?;
            return cx.out.conclude(pins.iter().all(|pin| pin.mismatch.is_none()), &pins, |pins| render::pins(pins));
        }
        Skills::Run { id, refresh } => {
            cx.show(api::ShowRunSkills { run: id.run, refresh: Some(refresh) }, render::of_run).await
        }
        Skills::Workshop { command } => workshop(cx, command).await,
    }?;
    Ok(ExitCode::SUCCESS)
}

/// Calls a method for the repository that was named, else the one that the current folder is in, else for none.
async fn here<M: Method>(cx: &Context, repo: &InRepo, params: impl Fn(Option<String>) -> M) -> Result<M::Output> {
    let client = cx.connect().await?;
    match client.call(params(repo.resolve_if_any()?)).await {
        Err(error) if repo.repo.is_none() && error.is(Code::NotARepository) => client.call(params(None)).await,
        answer => answer,
    }
}

async fn detail(cx: &Context, skill: &SkillName) -> Result<SkillDetail> {
    here(cx, &skill.repo, |repo| api::ShowSkill { repo, name: skill.name.clone(), agent: None }).await
}

/// Whether the user wants it done. Without a terminal, only `--yes` says so.
fn confirm(go: &GoAhead, shown: &str, question: &str) -> Result<bool> {
    if go.yes || !io::stdin().is_terminal() {
        return Ok(go.yes);
    }
    output::to_stderr(&format!("{}\n\n{question} [y/N] ", shown.trim_end()));
    let mut answer = String::new();
    io::stdin().read_line(&mut answer).or_io("read", "the terminal")?;
    if ["y", "yes"].contains(&answer.trim().to_lowercase().as_str()) {
        return Ok(true);
    }
    Err(Error::new(Code::Declined, "Nothing was changed.", "Answer `y`, or use `--yes`."))
}

fn is_chosen(change: &SkillChange, choice: &Choice) -> bool {
    let wanted = if choice.only.is_empty() { change.suggested } else { choice.only.contains(&change.id) };
    wanted && !choice.skip.contains(&change.id)
}

/// Shows a plan, and makes the chosen changes if the user agrees. With `agreed`, they have.
async fn carry_out(cx: &Context, mut plan: SkillPlan, choice: &Choice, agreed: bool) -> Result<ExitCode> {
    if let Some(id) = choice.only.iter().chain(&choice.skip).find(|id| plan.changes.iter().all(|it| it.id != **id)) {
        let message = format!("There is nothing named `{id}` here.");
        return Err(Error::new(Code::NoSkill, message, "See the names with `--dry-run`."));
    }
    plan.changes.retain(|change| choice.only.is_empty() || choice.only.contains(&change.id));
    plan.changes.iter_mut().for_each(|change| change.suggested = is_chosen(change, choice));
    let is_sound =
        |plan: &SkillPlan| plan.changes.iter().all(|it| it.problem.is_none() || choice.skip.contains(&it.id));
    if let [SkillChange { problem: Some(problem), .. }] = &plan.changes[..] {
        return Err(problem.clone());
    }
    let chosen: Vec<_> = plan.changes.iter().filter(|it| it.suggested && it.action != SkillAction::None).collect();
    let only = chosen.iter().map(|change| change.id.clone()).collect();
    let (go, shown) = (&choice.go, render::plan(&plan));
    if chosen.is_empty() || go.dry_run {
        return cx.out.conclude(is_sound(&plan), &plan, |_| shown);
    }
    // The supervisor refuses it, and says why.
    let blocked = !go.force && chosen.iter().any(|change| change.is_critical());
    if agreed || blocked || go.yes {
        cx.out.remark(shown.trim_end());
    } else if !confirm(go, &shown, "Make these changes?")? {
        return cx.out.conclude(is_sound(&plan), &plan, |_| shown + "\nNothing was changed. To go ahead, add --yes.");
    }
    let applied =
        cx.call(api::ApplySkillPlan { plan: plan.id.clone(), only: Some(only), force: Some(go.force) }).await?;
    for change in &mut plan.changes {
        if let Some(after) = applied.changes.iter().find(|after| after.id == change.id) {
            (change.done, change.problem) = (after.done, after.problem.clone());
        }
    }
    cx.out.conclude(is_sound(&plan), &plan, render::applied)
}

async fn setup(cx: &Context, skill: SkillName, wanted: Option<String>, go: GoAhead) -> Result<()> {
    let detail = detail(cx, &skill).await?;
    let shown = render::setup(&detail);
    let installer = match (&wanted, &detail.installers[..]) {
        _ if go.dry_run => None,
        (None, []) => None,
        (None, [only]) => Some(only),
        (wanted, all) => Some(all.iter().find(|it| Some(&it.id) == wanted.as_ref()).ok_or_else(|| {
            cx.out.remark(shown.trim_end());
            let ids: Vec<_> = all.iter().map(|installer| format!("`{}`", installer.id)).collect();
            let hint = if all.is_empty() {
                "It offers none.".to_owned()
            } else {
                format!("Choose from {} with `--installer`.", ids.join(", "))
            };
            Error::new(Code::NoInstaller, "No one installer of the skill's was chosen.", hint)
        })?),
    };
    let Some(installer) = installer else { return cx.out.show(&detail, |_| shown) };
    if go.yes || installer.problem.is_some() {
        cx.out.remark(shown.trim_end());
    } else if !confirm(&go, &shown, &format!("Run the installer {}?", installer.id))? {
        return cx.out.show(&detail, |_| shown + "\nNothing was run. To go ahead, add --yes.");
    }
    let install = |repo| api::InstallSkillTool {
        repo,
        name: detail.skill.path.clone(),
        installer: installer.id.clone(),
        command: installer.command.clone(),
        force: Some(go.force),
    };
    cx.out.show(&here(cx, &skill.repo, install).await?, render::state)
}

async fn workshop(cx: &Context, command: Option<Workshop>) -> Result<()> {
    let set = |enabled, auto_approve| api::SetWorkshop { enabled: Some(enabled), auto_approve };
    let decide = |proposal, approve| api::DecideSkillProposal { proposal, approve };
    match command {
        None => cx.show(api::ShowWorkshop { repo: None }, render::workshop).await,
        Some(Workshop::On { auto_approve }) => cx.show(set(true, Some(auto_approve)), render::workshop).await,
        Some(Workshop::Off) => cx.show(set(false, None), render::workshop).await,
        Some(Workshop::Show { proposal: id }) => {
            let all = cx.call(api::ShowWorkshop { repo: None }).await?.proposals;
            let proposal = all.into_iter().find(|proposal| proposal.id == id).ok_or_else(|| {
                let message = format!("The workshop has no proposal `{id}`.");
                Error::new(Code::NoProposal, message, "See them with `darn skills workshop`.")
            })?;
            cx.out.show(&proposal, render::proposal)
        }
        Some(Workshop::Approve { proposal }) => cx.show(decide(proposal, true), render::proposal).await,
        Some(Workshop::Reject { proposal }) => cx.show(decide(proposal, false), render::proposal).await,
        Some(Workshop::Add { proposal, id }) => {
            cx.show(api::AddSkillToRun { proposal, run: id.run }, text::run::brief).await
        }
    }
}
