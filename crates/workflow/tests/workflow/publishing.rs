//! What a proposal holds, what stands in its way, and the way round publishing.

use darn_model::{
    Action, Command, Edits, Effect, EffectOutput, Event, Inspection, PullState, RunKind, RunState, Target, Topic,
    Verdict,
};
use darn_workflow::{actions, handback};

use crate::driver::*;

fn label(run: &Driver) -> String {
    actions::label(run.run.proposal().unwrap())
}

fn inspecting() -> Driver {
    let mut run = Driver::proving();
    run.verdict(Verdict::Proven);
    run
}

/// A proposal for a branch that exists, after the user has chosen `option`.
fn on_old_branch(option: &str, adjust: fn(&mut Target)) -> Driver {
    let mut run = Driver::with(RunKind::Fix, |_, target| {
        target.branch_tip = Some("0123456789".into());
        adjust(target);
    });
    let target = run.run.target.clone().unwrap();
    run.answer(option).checked(target).end(worktree()).fix().pass(Verdict::Proven);
    run
}

#[test]
fn without_the_right_to_push_the_proposal_says_that_it_forks() {
    let run = Driver::proven_with(|_, target| forge(target).info.can_push = Some(false));
    assert!(matches!(run.actions(), [Action::Fork { .. }, Action::Push { .. }, Action::OpenPull(_)]));
    assert_eq!((&*run.pull().head, &*label(&run)), ("contributor:fix/issue-12", "Fork, push and open draft PR"));
    assert!(actions::describe(run.run.proposal().unwrap())[1].ends_with("of your fork."));
}

#[test]
fn a_fork_that_turns_out_to_be_needed_needs_a_new_approval() {
    let mut run = Driver::proven_with(|_, target| (forge(target).info.can_push, forge(target).login) = (None, None));
    let approval = run.approval(false);
    let mut signed_in = target(RunKind::Fix);
    forge(&mut signed_in).info.can_push = Some(false);
    run.approve()
        .fail("push_denied")
        .end(EffectOutput::Inspected { inspection: Box::new(clean()), forge: signed_in.forge });
    assert!(matches!(run.actions()[0], Action::Fork { .. }));
    assert_eq!(run.refused(approval), "stale_digest");
    assert_eq!(run.approve().fail("push_denied").run.state(), RunState::Failed);
}

#[test]
fn recreating_a_branch_keeps_its_old_tip_first() {
    let run = on_old_branch("recreate", |_| {});
    let [Action::KeepTip { branch, commit, .. }, Action::Push { replaces, .. }, Action::OpenPull(_)] = run.actions()
    else {
        panic!("{:?}", run.actions())
    };
    assert_eq!((&**branch, &**commit, replaces.as_ref()), ("fix/issue-12-old-0123456", "0123456789", Some(commit)));
}

#[test]
fn the_users_own_pull_request_is_updated_unless_its_branch_moves() {
    let mut run = on_old_branch("update_pr", |target| {
        target.base.commit = "0123456789".into();
        issue(target).open_pulls.push(pull(PullState::Open));
    });
    assert!(matches!(
        run.actions(),
        [Action::Push { replaces: Some(_), .. }, Action::EditPull { number: darn_model::PullId(13), .. }]
    ));
    assert_eq!((&*run.commit().parent, &*label(&run)), ("0123456789", "Push and update PR #13"));
    assert!(run.happen(Event::BaseAt("trunk-tip".into())).options().is_empty());
    run.approve().fail("branch_moved");
    assert!(matches!(run.actions(), [Action::Push { replaces: None, .. }, Action::OpenPull(_)]));
    assert_eq!((run.asks(), &*run.pull().head), (Topic::Proposal, "fix/issue-12-v2"));
}

#[test]
fn a_repository_without_drafts_gets_a_new_proposal() {
    let mut run = Driver::proven();
    assert_eq!(run.approve().fail("drafts_unsupported").asks(), Topic::Proposal);
    assert!(!run.pull().draft);
}

#[test]
fn a_secret_blocks_even_a_forced_approval() {
    let mut run = inspecting();
    assert_eq!(run.inspected(with_secret("one")).asks(), Topic::Secret);
    assert_eq!(run.refused(run.approval(true)), "secret");
    run.command(new_body("Fine.")).command(Command::HandBack).happen(Event::BaseAt("newer".into()));
    assert_eq!(run.refused(run.approval(true)), "secret");
    assert!(run.answer("try_again").turn().continuation.contains("`a.py`, line 3, holds a private key."));
}

#[test]
fn a_false_alarm_is_waived_for_that_content_alone() {
    let mut run = inspecting();
    assert_eq!(run.inspected(with_secret("one")).answer("not_a_secret").report(NO_FINDINGS).asks(), Topic::Proposal);
    assert_eq!(run.edit_by_hand("a").verdict(Verdict::Proven).inspected(with_secret("one")).asks(), Topic::Proposal);
    assert_eq!(run.edit_by_hand("b").verdict(Verdict::Proven).inspected(with_secret("two")).asks(), Topic::Secret);
}

#[test]
fn hooks_that_refuse_can_be_mended_or_skipped() {
    let mut run = inspecting();
    assert_eq!(run.inspected(with_hooks(false, &run.tree(), "")).asks(), Topic::Hooks);
    assert_eq!(run.refused(run.approval(false)), "hooks_failed");
    assert!(run.answer("try_again").turn().continuation.contains("lint says no"));
    let tree = run.report(CHANGE).verdict(Verdict::Proven).tree();
    run.inspected(with_hooks(false, &tree, "")).answer("skip_hooks").report(NO_FINDINGS);
    assert!(matches!(run.approve().effect(), Effect::Publish { .. }));
}

#[test]
fn files_that_hooks_change_are_proved_again_but_not_for_ever() {
    let mut run = inspecting();
    for tree in ["once", "twice"] {
        assert_eq!(run.inspected(with_hooks(true, tree, "")).reshaped().proves(), tree);
        run.verdict(Verdict::Proven);
    }
    assert_eq!(run.inspected(with_hooks(true, "thrice", "")).asks(), Topic::Hooks);
    assert_eq!(run.commit().tree, "twice");
}

#[test]
fn hooks_see_every_commit_message_and_have_the_last_word() {
    let mut run = inspecting();
    let tree = run.tree();
    assert_eq!(run.inspected(with_hooks(true, &tree, "Hooked\n")).report(NO_FINDINGS).commit().message, "Hooked\n");
    run.command(Command::Edit(Edits { commit_message: Some("Mine".into()), ..Edits::default() }));
    assert_eq!(run.effect(), &Effect::Inspect { tree: tree.clone(), message: "Mine\n".into() });
    assert_eq!(run.refused(run.approval(true)), "no_proposal");
    assert_eq!(run.inspected(with_hooks(true, &tree, "Mine\n\nId: 1\n")).commit().message, "Mine\n\nId: 1\n");
}

#[test]
fn a_change_of_docs_alone_needs_no_review() {
    assert_eq!(inspecting().inspected(Inspection { docs: 1, ..clean() }).asks(), Topic::Proposal);
}

#[test]
fn handing_back_makes_a_local_branch_and_gives_the_commands() {
    let mut run = Driver::proven_with(|request, _| request.project.path = Some("/my 'clone'".into()));
    let approval = run.approval(false);
    assert!(matches!(run.command(Command::HandBack).actions(), [Action::LocalBranch { .. }]));
    assert_eq!((&*run.refused(approval), handback(&run.run)), ("stale_digest", None));
    let (summary, commands) = handback(&run.approve().end(landed(None)).run).unwrap();
    assert_eq!(summary[1..], ["Commit: fix: Count the last item (#12)", "Tests: proven", "Scope: 1 file, 0 warnings"]);
    assert_eq!(commands[..2], [r"cd '/my '\''clone'\'''", "git push https://example.org/acme/shop.git fix/issue-12"]);
    assert!(commands[2].contains("--title 'fix: Count the last item (#12)' --body 'Closes #12"), "{commands:?}");
    assert_eq!(Driver::proven_with(|request, _| request.project.path = None).refused(Command::HandBack), "no_clone");
}

#[test]
fn a_publish_that_fails_gives_the_commands_and_can_be_handed_back() {
    let mut run = Driver::proven();
    let (_, commands) = handback(&run.approve().fail("network").run).unwrap();
    assert_eq!(commands[2..4], ["git switch --create fix/issue-12 base-commit", "darn diff k3f9 | git apply --index"]);
    assert_eq!(label(run.command(Command::HandBack)), "Make a local branch");
}
