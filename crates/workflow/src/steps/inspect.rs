//! Darn's own look at a proved change: scope, secrets, the repository's hooks and the base.

use darn_model::{
    BranchChoice, CommitId, Effect, Error, FlaggedFile, ForgeTarget, HookResult, Inspection, Reshape, Run, Secret,
    Stage, Unfiltered, Verdict,
};

use super::{propose, review};
use crate::{follow::replies, outcome::Outcome, prompt::quote, text::and_list, transition::Transition, wording};

/// Hooks that still change the files after this many rounds are taken to refuse them.
const MAX_HOOK_ROUNDS: u32 = 2;
/// How many secrets or files a question names. An answer clears only these.
const MOST_NAMED: usize = 10;

pub(crate) fn begin(next: &mut Transition) -> Outcome {
    let Some(tree) = next.run.proof().map(|proof| proof.split.green_tree.clone()) else {
        return next.fail(None, Error::internal("The run has no proved change to inspect."));
    };
    next.work(Stage::Prove, Effect::Inspect { tree, message: wording::message_for_hooks(&next.run) })
}

pub(crate) fn ended(next: &mut Transition, mut found: Inspection, signed_in: Option<ForgeTarget>) -> Outcome {
    let run = &mut next.run;
    if let Some((forge, signed_in)) = run.target.as_mut().and_then(|target| target.forge.as_mut()).zip(signed_in) {
        forge.login = signed_in.login;
        // An open pull request stays where its branch is.
        if run.choices.branch != Some(BranchChoice::UpdatePull) {
            forge.info.can_push = signed_in.info.can_push;
        }
    }
    let evidence = &mut run.evidence;
    // Hooks may have used up their own rounds on a file that a filter must then see.
    if let Some(tree) = found.filtered_tree.clone().filter(|_| evidence.hook_rounds <= MAX_HOOK_ROUNDS) {
        evidence.hook_rounds += 1;
        let ran = found.unfiltered.iter().filter(|file| file.obstacle.is_none()).take(MOST_NAMED);
        let ran: Vec<_> = ran.map(|file| format!("`{}` through `{}`", file.path, file.filter)).collect();
        next.note(format!("Darn passed {}, as git would, and proves the result.", and_list(&ran)));
        return next.reshape(Stage::Prove, Reshape::Filter { tree });
    }
    let proved = evidence.proof.as_ref().map(|proof| &proof.split.green_tree);
    if let Some(hooks) = found.hooks.as_mut().filter(|hooks| Some(&hooks.tree) != proved) {
        if evidence.hook_rounds < MAX_HOOK_ROUNDS {
            evidence.hook_rounds += 1;
            next.note("The repository's hooks changed the files, so Darn proves them again.");
            return next.reshape(Stage::Prove, Reshape::Adopt { tree: hooks.tree.clone() });
        }
        hooks.ok = false;
    }
    evidence.hook_rounds = 0;
    run.workspace.flagged.extend(found.secrets.iter().take(MOST_NAMED).filter_map(|secret| {
        Some(FlaggedFile { tree: proved?.clone(), path: secret.path.clone(), blob: secret.blob.clone() })
    }));
    let judged = found.hooks.is_some().then(|| wording::message_for_hooks(run));
    run.evidence.inspection = Some(found);
    retract(run);
    // The hooks must judge the message that is committed.
    if judged.is_some_and(|message| message != wording::message_for_hooks(run)) {
        begin(next)
    } else {
        Outcome::Inspected
    }
}

/// Takes back what was said of an earlier tree, and is not true of the inspected one.
fn retract(run: &mut Run) {
    replies::check(run);
    let Some((since, files)) = run.evidence.inspection.clone().and_then(|found| Some((found.since?, found.files)))
    else {
        return;
    };
    let (title, is_round, said) = (run.title(), run.round().is_some(), run.progress.change.clone());
    if let Some(change) = run.progress.change.as_mut().filter(|_| !is_round) {
        let without_gone = |text: &String| wording::without_files(text, &since.gone, &files);
        change.summary = without_gone(&change.summary);
        change.title = Some(without_gone(&change.title)).filter(|rest| !rest.is_empty()).unwrap_or(title);
        for notes in [&mut change.decisions, &mut change.pitfalls, &mut change.follow_ups] {
            *notes = notes.iter().map(without_gone).filter(|rest| !rest.is_empty()).collect();
        }
    }
    // The next inspection looks for the tree that these words describe.
    if let Some(last) = run.workspace.checkpoints.last_mut().filter(|last| last.progress.change == said) {
        last.progress.change.clone_from(&run.progress.change);
    }
    if let Some(changed) = since.unreviewed {
        review::reopen_unchanged(run, &changed, &since.unrepaired);
    }
}

/// Whether nothing stands against publishing the change.
pub(crate) fn is_clean(run: &Run) -> bool {
    run.proof().is_some_and(|proof| proof.verdict != Verdict::Failed) && objections(run).is_empty()
}

/// The user says that the secrets which they were shown are none.
pub(crate) fn clear_secrets(next: &mut Transition) -> Outcome {
    let blobs: Vec<_> = secrets(&next.run).into_iter().take(MOST_NAMED).map(|secret| secret.blob.clone()).collect();
    next.run.choices.not_secrets.extend(blobs);
    Outcome::Inspected
}

pub(crate) fn secrets(run: &Run) -> Vec<&Secret> {
    let found = run.evidence.inspection.iter().flat_map(|inspection| &inspection.secrets);
    found.filter(|secret| !run.choices.not_secrets.contains(&secret.blob)).collect()
}

pub(crate) fn describe(secrets: &[&Secret]) -> String {
    let place = |secret: &&Secret| match secret.line {
        0 => format!("The name of `{}` holds {}.", secret.path, secret.what),
        line => format!("`{}`, line {line}, holds {}.", secret.path, secret.what),
    };
    first_named(secrets.iter().map(place).collect())
}

pub(crate) fn unfiltered(run: &Run) -> &[Unfiltered] {
    run.inspection().map_or(&[], |inspection| &inspection.unfiltered)
}

pub(crate) fn describe_unfiltered(files: &[Unfiltered]) -> String {
    let sentences = |file: &Unfiltered| {
        let obstacle = file.obstacle.as_deref().unwrap_or("The file changes again each time that it is filtered.");
        format!(
            "`{}` must pass through the git filter `{}`, which Darn cannot apply. {obstacle}",
            file.path, file.filter
        )
    };
    first_named(files.iter().map(sentences).collect())
}

fn first_named(mut sentences: Vec<String>) -> String {
    if sentences.len() > MOST_NAMED {
        let more = sentences.split_off(MOST_NAMED).len();
        sentences.push(format!("That leaves {more} more."));
    }
    sentences.join(" ")
}

pub(crate) fn conflicts(run: &Run) -> &[String] {
    run.inspection().map_or(&[], |inspection| &inspection.conflicts)
}

pub(crate) fn refusing_hooks(run: &Run) -> Option<&HookResult> {
    run.inspection()?.hooks.as_ref().filter(|hooks| !hooks.ok && !run.choices.skip_hooks)
}

/// What stands against publishing, as notes for the agent.
pub(crate) fn objections(run: &Run) -> Vec<String> {
    let (secrets, conflicts) = (secrets(run), conflicts(run));
    let notes = [
        (!secrets.is_empty())
            .then(|| format!("Take these secrets out of the change:\n\n{}", quote(&describe(&secrets)))),
        (!unfiltered(run).is_empty())
            .then(|| format!("These files cannot be published:\n\n{}", quote(&describe_unfiltered(unfiltered(run))))),
        (!conflicts.is_empty()).then(|| conflict_note(conflicts)),
        refusing_hooks(run)
            .map(|hooks| format!("The repository's commit hooks refuse the change:\n\n{}", quote(&hooks.tail))),
    ];
    notes.into_iter().flatten().collect()
}

pub(crate) fn conflict_note(files: &[String]) -> String {
    let files = quote(&files.join("\n"));
    format!("These files conflict with the base branch. Keep the intent of both sides, and leave no marker:\n\n{files}")
}

pub(crate) fn base_at(next: &mut Transition, tip: CommitId) -> Outcome {
    let run = &mut next.run;
    let has_moved = run.target.as_ref().is_some_and(|target| target.base.commit != tip) && follows_base(run);
    let is_proposed = propose::open_proposal(run).is_ok();
    let Some(inspection) = run.evidence.inspection.as_mut().filter(|_| is_proposed) else { return Outcome::Waiting };
    inspection.new_base = has_moved.then_some(tip);
    Outcome::NeedsProposal
}

/// Whether the run's base is a tip of the base branch on the forge.
pub fn follows_base(run: &Run) -> bool {
    run.forge().is_some()
        && run.pull().is_none()
        && !matches!(run.choices.branch, Some(BranchChoice::Reuse | BranchChoice::UpdatePull))
}
