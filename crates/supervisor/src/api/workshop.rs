//! Puts a proposed skill into a run's change.

use std::path::Path;

use darn_model::{Code, Error, Result, RunState};
use darn_protocol::{RunView, methods::AddSkillToRun};
use darn_skills::SKILL_FILE;
use darn_workflow::follow;

use super::Api;
use crate::{
    services::{
        hand_edits,
        skills::workshop::{find, text_of},
    },
    views,
};

pub async fn add_to_run(cx: &Api, params: AddSkillToRun) -> Result<RunView> {
    let (proposal, run) = (find(cx, &params.proposal, true)?, cx.store.find_run(&params.run.id).await?);
    if run.project().id() != proposal.repo {
        let message = format!("Run {} is not in the repository that `{}` was made for.", run.id, proposal.name);
        return Err(Error::new(Code::BadRequest, message, "Choose a run in that repository."));
    }
    // On a pull request at rest, the edit starts a round.
    let rests = run.state() == RunState::NeedsYou || (run.state() == RunState::InReview && follow::is_followed(&run));
    let waits = rests && run.pending().is_none();
    let (Some(worktree), Some(last), true) = (&run.worktree(), run.snapshot(), waits) else {
        let message = format!("Run {} is not waiting for you, so its files cannot be changed.", run.id);
        return Err(Error::new(Code::NotWaiting, message, "Add the skill once it asks for approval, or is in review."));
    };
    let mirror = cx.mirror(run.project()).await?;
    let files = mirror.list_files(&last.tree).await?;
    let has_own = files.iter().any(|file| file.starts_with("skills/") && file.ends_with(SKILL_FILE));
    let path = format!("{}/{}/{SKILL_FILE}", if has_own { "skills" } else { ".agents/skills" }, proposal.name);
    darn_skills::write_inside(worktree, Path::new(&path), &text_of(&proposal))?;
    let run = hand_edits::survey(&cx.engine, &run.id).await?;
    // A round that has just started has yet to take its checkpoint.
    let is_gathering = run.round().is_some_and(|round| round.base.is_none());
    if !is_gathering && mirror.read_file(run.snapshot().map_or(&last.tree, |now| &now.tree), &path).await?.is_none() {
        let message = format!("`{path}` was written, but is not part of the change. Git may be ignoring it.");
        return Err(Error::new(Code::LeftOut, message, "Take it out of `.gitignore` in the run's worktree."));
    }
    Ok(views::placed(&cx.engine, &run))
}
