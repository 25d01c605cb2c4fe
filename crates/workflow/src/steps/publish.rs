//! From a proof to a proposal, and from its approval to a pull request or a branch.

use darn_model::{
    Error, Result,
    effect::Effect,
    proof::Verdict,
    proposal::{Action, CommitSpec, Proposal, PullSpec},
    repo::{PullRequest, PullState},
    run::{AskKind, Edits, Run, RunState, Stage},
};

use super::prove::MAX_REPAIRS;
use crate::{
    branch,
    machine::Machine,
    options::{DISCARD, TRY_AGAIN},
    wording::{self, Wording},
    words::short_id,
};

/// Puts the proved tree before the user.
pub(crate) fn propose(machine: &mut Machine) {
    let run = &mut machine.run;
    run.proposal = proposal(run);
    let (Some(proof), Some(_)) = (&run.proof, &run.proposal) else {
        return machine.fail(None, Error::internal("The run has nothing to propose."));
    };
    let reasons = proof.reasons.join(" ");
    let text = match proof.verdict {
        Verdict::Proven => "The fix is proven: its test fails without it and passes with it.".to_owned(),
        Verdict::Weak => format!("The change is ready, but its proof is weak. {reasons}"),
        Verdict::Unproven => format!("The change is ready, but not proven. {reasons}"),
        Verdict::Failed => {
            let text = format!("The proof still fails after {MAX_REPAIRS} repairs. {reasons}");
            run.stage = Stage::Prove;
            return machine.ask(AskKind::Stuck, text, &[TRY_AGAIN, DISCARD]);
        }
    };
    run.stage = Stage::Approve;
    machine.ask(AskKind::Approval, text, &[]);
}

fn proposal(run: &Run) -> Option<Proposal> {
    let target = run.target.as_ref()?;
    let words = Wording::of(run);
    let commit = CommitSpec {
        tree: run.proof.as_ref()?.split.green_tree.clone(),
        parent: target.base_commit.clone(),
        message: words.commit_message.clone(),
    };
    let branch = target.branch.clone();
    let actions = match &target.github {
        Some(github) => vec![
            Action::Push {
                repo: github.info.repo.clone(),
                url: github.info.clone_url.clone(),
                branch: branch.clone(),
                commit,
            },
            Action::OpenPull(PullSpec {
                repo: github.info.repo.clone(),
                head: branch,
                base: target.base_name.clone(),
                body: words.body(),
                title: words.title,
                draft: !run.request.ready,
            }),
        ],
        None => vec![Action::LocalBranch { clone: run.request.project.path.clone()?, branch, commit }],
    };
    Some(Proposal { actions })
}

fn open_proposal(run: &Run) -> Result<&Proposal> {
    run.proposal.as_ref().filter(|_| run.state == RunState::NeedsYou).ok_or_else(|| {
        Error::new(
            "no_proposal",
            format!("Run {} is {}, and has no proposal that waits for you.", run.id, run.state.name()),
            format!("See what it needs with `darn show {}`.", run.id),
        )
    })
}

pub(crate) fn edit(machine: &mut Machine, edits: Edits) -> Result<()> {
    open_proposal(&machine.run)?;
    let edits = wording::tidy(edits)?;
    let kept = &mut machine.run.edits;
    kept.commit_message = edits.commit_message.or(kept.commit_message.take());
    kept.title = edits.title.or(kept.title.take());
    kept.body = edits.body.or(kept.body.take());
    propose(machine);
    Ok(())
}

pub(crate) fn approve(machine: &mut Machine, digest: &str, force: bool) -> Result<()> {
    let approved = open_proposal(&machine.run)?.approve(digest.trim())?;
    if !force && machine.run.proof.as_ref().is_none_or(|proof| proof.verdict == Verdict::Failed) {
        return Err(Error::new(
            "proof_failed",
            "The proof of this proposal failed, so nothing was published.",
            "Ask for changes, or approve with `--force` to publish it as it is.",
        ));
    }
    machine.note(format!("You approved proposal `{}`.", short_id(approved.digest())));
    machine.work(Stage::Publish, Effect::Publish { approved });
    Ok(())
}

/// The approval named the branch, so another name needs another approval.
pub(crate) fn rename_branch(machine: &mut Machine) {
    if let Some(target) = &mut machine.run.target {
        let taken = target.branch.clone();
        target.branch = branch::next(&taken);
        let note = format!("The branch `{taken}` now exists, and was left alone. Darn proposes `{}`.", target.branch);
        machine.note(note);
    }
    propose(machine);
}

pub(crate) fn ended(machine: &mut Machine, commit: String, pull: Option<PullRequest>) {
    let branch = machine.run.target.as_ref().map(|target| target.branch.clone()).unwrap_or_default();
    let id = short_id(&commit).to_owned();
    machine.run.commit = Some(commit);
    match pull {
        Some(pull) => {
            machine.note(format!("Pushed `{id}` to `{branch}`, and opened pull request #{}.", pull.number));
            machine.run.stage = Stage::FollowUp;
            machine.enter(RunState::InReview);
            follow(machine, pull);
        }
        None => {
            machine.note(format!("Made the branch `{branch}` at `{id}` in your repository."));
            machine.enter(RunState::Done);
        }
    }
}

/// Takes in GitHub's present view of the pull request.
pub(crate) fn follow(machine: &mut Machine, pull: PullRequest) {
    if machine.run.state == RunState::InReview {
        match pull.state {
            PullState::Open => {}
            PullState::Merged => {
                machine.note(format!("Pull request #{} was merged.", pull.number));
                machine.enter(RunState::Done);
            }
            PullState::Closed => {
                machine.note(format!("Pull request #{} was closed without a merge.", pull.number));
                machine.enter(RunState::Cancelled);
            }
        }
    }
    machine.run.pull = Some(pull);
}
