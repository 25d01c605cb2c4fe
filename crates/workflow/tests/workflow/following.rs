//! What starts a round, what it proposes, and when the user hears of it.

use darn_model::{
    Action, CheckState, Command, Diagnosis, Effect, EffectOutput, Event, Feedback, HistoryEdit, Hold, Inspection,
    ItemEdit, LessonFate, NextAction, Policy, PrecedingCommits, Published, PullReading, PullState, Reshape, RunState,
    Sort, Topic, TurnKind, Verdict, Watched,
};
use darn_workflow::{follow::due_at, status};

use crate::driver::*;

fn talk(feedback: Vec<Feedback>) -> PullReading {
    PullReading { feedback, ..news() }
}

fn checks(states: &[CheckState]) -> PullReading {
    let mut news = news();
    news.seen.checks = (1..).zip(states).map(|(id, state)| job(id, &format!("job-{id}"), *state)).collect();
    news
}

/// The last comment of each waiting item, and why it is held.
fn waiting(feedback: Vec<Feedback>) -> Vec<(u64, Option<Hold>)> {
    let mut run = Driver::following();
    run.sees(&talk(feedback));
    run.run.follow.waiting.iter().map(|item| (item.thread().unwrap().last.id, item.hold)).collect()
}

#[test]
fn darn_never_answers_itself_or_a_bot_that_answers_it() {
    let reply = "Done.\n\n<!-- darn:reply:1 -->";
    let asked = || on_line(1, 1, "lint[bot]", "Rename this.");
    assert_eq!(waiting(vec![asked()]), [(1, None)]);
    assert_eq!(waiting(vec![asked(), on_line(2, 1, "contributor", reply)]), []);
    let echo = on_line(3, 1, "lint[bot]", "Noted! Anything else?");
    assert_eq!(waiting(vec![asked(), on_line(2, 1, "contributor", reply), echo]), [(3, Some(Hold::Echo))]);

    let conversation = |last| waiting(vec![said(1, "maintainer", "Why?"), said(2, "contributor", reply), last]);
    assert_eq!(conversation(said(3, "chat[bot]", "I saw your reply.")), [(3, Some(Hold::Echo))]);
    assert_eq!(conversation(said(3, "contributor", "Rename it too.")), [(3, None)]);
    assert_eq!(conversation(said(3, "maintainer", "> Done.\n> <!-- darn:reply:1 -->\n\nIt is not.")), [(3, None)]);
    // Nobody else can mark a comment as answered.
    assert_eq!(waiting(vec![said(1, "maintainer", "Why?"), said(2, "passer-by", reply)]), [(1, None)]);
}

#[test]
fn a_thread_is_one_item_and_praise_or_a_resolved_thread_is_none() {
    let thread = || {
        vec![
            on_line(1, 1, "maintainer", "Rename."),
            on_line(2, 1, "passer-by", "Yes."),
            on_line(3, 1, "maintainer", "To `n`."),
        ]
    };
    assert_eq!(waiting(thread()), [(3, None), (2, Some(Hold::Stranger))]);
    assert_eq!(waiting(vec![verdict(1, "maintainer", "approved"), said(2, "maintainer", "Nice work 👍")]), []);
    assert_eq!(waiting(vec![said(1, "maintainer", "LGTM, but rename it"), said(2, "maintainer", "请改名")]).len(), 2);
    let mut run = Driver::following();
    assert!(run.sees(&PullReading { resolved: vec![1, 2, 3], ..talk(thread()) }).run.follow.waiting.is_empty());
}

#[test]
fn a_stranger_starts_no_work_until_the_user_says_so() {
    let (mut run, news) = (Driver::following(), talk(vec![said(1, "passer-by", "Rewrite it all.")]));
    run.sees(&news).happen(Event::Watched(Watched::Due)).sees(&news);
    assert_eq!((run.run.state(), run.notices.len()), (RunState::InReview, 1));
    assert_eq!(run.blocker(), "A stranger's comment waits for your say");
    run.command(Command::TakeItem { id: 1, take: true }).gathers(&news);
    assert_eq!(run.turn().kind, TurnKind::Triage);
}

#[test]
fn signals_wait_for_a_quiet_spell_and_for_the_round_under_way() {
    let (mut run, mut news) = (Driver::following(), talk(vec![said(1, "maintainer", "Why?")]));
    let first = run.sees(&news).now;
    assert_eq!(due_at(&run.sees(&news).run, 1000), Some(first + 1000));
    news.feedback.push(said(2, "maintainer", "And why not?"));
    let second = run.sees(&news).now;
    assert_eq!(due_at(&run.run, 1000), Some(second + 1000));

    run.round_on(&news);
    news.feedback.push(said(3, "maintainer", "And when?"));
    run.sees(&news).report(&sorted(&[(1, "question"), (2, "question")]));
    assert_eq!(run.describes(), ["Reply to maintainer.", "Reply to maintainer."]);
    assert_eq!((due_at(&run.run, 0), run.notices.len()), (None, 1));
    run.approve().sends().round_on(&news);
    assert_eq!((run.items().len(), run.notices.len()), (1, 1));

    let mut run = Driver::following();
    let failed = run.sees(&checks(&[CheckState::Failed, CheckState::Pending])).now;
    assert!(due_at(&run.run, 1000) > Some(failed + 60_000));
    assert_eq!(due_at(&run.sees(&checks(&[CheckState::Failed, CheckState::Passed])).run, 1000), Some(failed + 1000));
}

#[test]
fn a_disagreement_is_answered_once_and_then_goes_to_the_user() {
    let (mut run, mut news) = (Driver::following(), talk(vec![on_line(1, 1, "maintainer", "Round it.")]));
    run.round_on(&news).report(&sorted(&[(1, "disagreement")]));
    assert_eq!(run.describes(), ["Reply to maintainer.", "Update the decision log."]);
    let Action::Reply { body, .. } = run.actions()[0].clone() else { panic!() };
    run.approve().sends();

    news.feedback.extend([on_line(2, 1, "contributor", &body), on_line(3, 1, "maintainer", "I insist.")]);
    run.round_on(&news).report(&sorted(&[(3, "change")]));
    assert_eq!((run.asks(), &run.run.publication.proposal), (Topic::Feedback, &None));
    assert_eq!(run.options(), ["make_change", "leave_it", "discard_round"]);
    assert!(run.answer("make_change").turn().prompt.contains("The user has now decided"));
    run.report(CHANGE).pass(Verdict::Proven);
    assert!(matches!(run.actions(), [Action::PushRound { .. }, Action::Reply { to: 3, .. }]));
}

#[test]
fn an_item_can_be_left_out_reworded_or_set_aside_with_its_round() {
    let (mut run, news) =
        (Driver::following(), talk(vec![on_line(1, 1, "maintainer", "Rename."), said(2, "maintainer", "Why?")]));
    let head = run.tree();
    run.round_on(&news).report(&sorted(&[(1, "change"), (2, "question")])).report(CHANGE).pass(Verdict::Proven);
    let (digest, changed) = (run.digest(), run.tree());
    run.command(Command::EditItem(ItemEdit { id: 2, include: None, reply: Some("Because.".into()), resolve: None }));
    assert!(matches!(run.actions().last(), Some(Action::Reply { body, .. }) if body.starts_with("Because.")));
    assert_eq!(run.refused(Command::Approve { digest, force: false }), "stale_digest");

    run.command(Command::EditItem(ItemEdit { id: 1, include: Some(false), reply: None, resolve: None }));
    let Effect::Reshape { how: Reshape::Toggle { change, .. } } = run.effect() else { panic!() };
    assert_eq!((&change.before, &change.after), (&changed, &head));
    assert_eq!(run.fail("entangled").describes().len(), 3);

    run.answer("discard_round").reshaped();
    assert_eq!((run.run.state(), run.tree(), run.run.proof().is_some()), (RunState::InReview, head, true));
    assert_eq!(due_at(&run.sees(&news).run, 0), None);
    assert_eq!(run.command(Command::TakeItem { id: 2, take: true }).gathers(&news).items().len(), 1);
}

#[test]
fn standing_permission_is_off_at_first_narrow_and_capped() {
    let round = |run: &mut Driver, id, sort| {
        let mut news = news();
        news.seen.checks.push(job(id, &format!("job-{id}"), CheckState::Failed));
        run.round_on(&news).diagnoses(sort);
    };
    let allowed = |policy| {
        let mut run = Driver::following();
        run.happen(Event::Watched(Watched::Policy(policy)));
        run
    };
    let mut run = Driver::following();
    round(&mut run, 1, Sort::Flaky);
    assert_eq!(run.describes(), ["Run the failed jobs of `job-1` again."]);

    let mut run = allowed(Policy { rerun_flaky: true, max_rounds: 1, ..Policy::default() });
    round(&mut run, 1, Sort::Flaky);
    assert_eq!((run.sends().run.follow.uses.len(), run.notices.len()), (1, 1));
    round(&mut run, 2, Sort::Flaky);
    assert_eq!(run.asks(), Topic::Proposal);

    for (verdict, asks) in [(Verdict::Proven, false), (Verdict::Weak, true), (Verdict::Unproven, true)] {
        let mut run = allowed(Policy { push_ci_repairs: true, ..Policy::default() });
        round(&mut run, 1, Sort::Caused);
        assert_eq!(run.report(CHANGE).pass(verdict).run.ask().is_some(), asks, "{verdict:?}");
    }
    let mut run = allowed(Policy { push_ci_repairs: true, rerun_flaky: true, ..Policy::default() });
    let news = PullReading { feedback: vec![said(9, "maintainer", "Why?")], ..checks(&[CheckState::Failed]) };
    run.round_on(&news).diagnoses(Sort::Caused).report(&sorted(&[(9, "question")])).report(CHANGE);
    assert_eq!(run.pass(Verdict::Proven).asks(), Topic::Proposal);
}

#[test]
fn a_check_that_fails_on_the_base_is_told_once_and_changes_nothing() {
    let (mut run, mut news) = (Driver::following(), checks(&[CheckState::Failed]));
    run.round_on(&news).diagnoses(Sort::Base);
    assert_eq!((&*run.blocker(), run.notices.len()), ("1 check failed, as on the base: `job-1`", 1));
    news.seen.checks[0].id = 7;
    assert_eq!(run.round_on(&news).diagnoses(Sort::Base).notices.len(), 1);
}

#[test]
fn only_what_github_has_just_said_counts_as_green() {
    let next = |run: &mut Driver| status(&run.run).next_action;
    let (mut run, mut green) = (Driver::following(), checks(&[CheckState::Passed]));
    assert_eq!(next(run.sees(&news())), NextAction::ViewPr);
    assert_eq!(next(run.sees(&green)), NextAction::MarkReady);
    run.happen(Event::Watched(Watched::Unreachable(error("rate_limited"))));
    assert!(run.blocker().starts_with("Out of date") && run.notices.is_empty());
    assert_eq!(next(run.sees(&green)), NextAction::MarkReady);
    run.now += 3_600_000;
    assert!(run.happen(Event::Restarted).blocker().starts_with("Out of date"));

    green.feedback = vec![verdict(1, "passer-by", "approved")];
    assert!(run.sees(&green).notices.is_empty());
    green.feedback.push(verdict(2, "maintainer", "approved"));
    assert_eq!(run.sees(&green).sees(&green).notices.len(), 1);
    run.command(Command::MarkReady).sends();
    assert_eq!((&*run.blocker(), run.notices.len()), ("Pull request #13 is green and approved", 1));
}

#[test]
fn a_merge_ends_a_round_at_any_point_and_an_outage_only_delays_one() {
    let (mut run, mut news) = (Driver::following(), talk(vec![said(1, "maintainer", "Rename it.")]));
    run.sees(&news).happen(Event::Watched(Watched::Due)).fail("network");
    assert_eq!((&*run.blocker(), run.notices.len()), ("Waiting for GitHub to answer", 0));
    run.gathers(&news).report(&sorted(&[(1, "change")]));
    news.pull.state = PullState::Merged;
    run.sees(&news);
    assert_eq!((run.run.state(), run.effect(), run.notices.len()), (RunState::Done, &Effect::Archive, 1));
}

#[test]
fn a_push_that_comes_second_is_made_again_on_top_and_edits_left_behind_start_a_round() {
    let (mut run, mut news) = (Driver::following(), talk(vec![said(1, "maintainer", "Rename it.")]));
    let head = run.tree();
    run.round_on(&news).report(&sorted(&[(1, "change")])).report(CHANGE).pass(Verdict::Proven);
    let changed = run.tree();
    news.pull.head_commit = "theirs".into();
    run.approve().fail("branch_moved").gathers(&news);
    let Effect::Reshape { how: Reshape::Carry { change } } = run.effect() else { panic!("{:?}", run.effect()) };
    assert_eq!((&change.before, &change.after), (&head, &changed));
    run.reshaped().pass(Verdict::Proven);
    assert!(matches!(&run.actions()[0], Action::PushRound { lease, onto, .. } if *lease == "theirs" && onto == lease));

    let left = Published { commit: Some("made".into()), left: Some("edited".into()), ..Published::default() };
    assert_eq!(*run.approve().end(EffectOutput::Published(left)).effect(), Effect::Gather);
}

#[test]
fn history_is_rewritten_around_the_commits_of_others() {
    let rewritten = |edit| {
        let mut run = Driver::following();
        run.command(Command::EditHistory(edit)).gathers(&news()).reshaped().verdict(Verdict::Proven);
        let mut commits = vec![
            old_commit("a", "1", true, "First\n\nCo-Authored-By: X <x@y>\n"),
            old_commit("b", "2", true, "Second\n\nSigned-off-by: U <u@y>\nCo-authored-by: X <x@y>\n"),
            old_commit("c", "3", false, "Theirs\n\nCo-Authored-By: Z <z@y>\n"),
            old_commit("d", &run.tree(), true, "Last\n"),
        ];
        commits.iter_mut().for_each(|commit| commit.in_place = true);
        run.inspected(Inspection { preceding: Some(PrecedingCommits { merged_tree: run.tree(), commits }), ..clean() });
        let Action::PushRound { lease, onto, commits, .. } = run.actions()[0].clone() else { panic!() };
        assert_eq!(lease, "made");
        let words = commits.into_iter().map(|new| format!("{}: {}", new.author.unwrap().name, new.message));
        format!("on {onto}\n{}", words.collect::<String>())
    };
    let theirs = "c: Theirs\n\nCo-Authored-By: Z <z@y>\n";
    assert_eq!(rewritten(HistoryEdit::Reword { commit: None, message: "New".into() }), "on c\nd: New\n");
    assert_eq!(
        rewritten(HistoryEdit::DropTrailer { key: "co-authored-by:".into() }),
        format!("on tip\na: First\nb: Second\n\nSigned-off-by: U <u@y>\n{theirs}d: Last\n")
    );
    assert_eq!(
        rewritten(HistoryEdit::Squash { message: None }),
        format!(
            "on tip\na: First\n\nCo-Authored-By: X <x@y>\nSigned-off-by: U <u@y>\nCo-authored-by: X <x@y>\n{theirs}d: Last\n"
        )
    );
}

#[test]
fn a_request_that_came_up_before_becomes_a_lesson() {
    let news = talk(vec![said(1, "maintainer", "Please add a changelog entry!"), said(2, "maintainer", "Rename it.")]);
    let mut run = Driver::following();
    run.round_on(&news)
        .report(&sorted(&[(1, "change"), (2, "change")]))
        .report(CHANGE)
        .report(CHANGE)
        .pass(Verdict::Proven);
    let [lesson] = &run.run.follow.lessons[..] else { panic!("{:?}", run.run.follow.lessons) };
    assert_eq!((&*lesson.text, lesson.repeated), ("Please add a changelog entry!", true));
    run.command(Command::Lesson { id: 1, fate: LessonFate::Pull, text: Some("Add a changelog entry.".into()) });
    assert!(matches!(run.effect(), Effect::Reshape { how: Reshape::Apply { item: 3, .. } }));
}

#[test]
fn jobs_that_fail_for_one_cause_get_one_repair() {
    let (mut run, mut news) = (Driver::following(), news());
    let names = ["test (3.9)", "test (3.10)", "test (3.11)", "coverage", "docs"];
    news.seen.checks = (1..).zip(names).map(|(id, name)| job(id, name, CheckState::Failed)).collect();
    news.seen.checks[0].conclusion = Some("cancelled".into());
    let found = |sort, command: Option<&str>, log: &str| Diagnosis {
        sort: Some(sort),
        reproduced: command.map(|command| (command.into(), String::new())),
        log: log.into(),
        ..Diagnosis::default()
    };
    let shown = |log| found(Sort::Caused, Some("tox"), log);
    let all =
        [found(Sort::Flaky, None, ""), shown("On ten"), shown("On eleven"), shown(""), found(Sort::Caused, None, "")];
    run.round_on(&news).end(EffectOutput::Diagnosed((1..).zip(all).collect()));
    assert!(run.turn().prompt.contains("On ten") && run.turn().prompt.contains("On eleven"));
    assert!(run.report(CHANGE).turn().prompt.contains("Check: docs"));
    assert!(matches!(run.report(CHANGE).effect(), Effect::Prove { .. }));
    let same = "The same failure as `test (3.10)`";
    assert_eq!([0, 2, 3].map(|at| &*run.items()[at].title), ["Cancelled along with `test (3.10)`", same, same]);
}

#[test]
fn a_suggestion_is_applied_as_it_stands_only_if_its_thread_agrees() {
    let applies = |later| {
        let first = on_line(1, 1, "maintainer", "```suggestion\nn = 1\n```");
        let mut run = Driver::following();
        run.round_on(&talk(vec![first, on_line(2, 1, "maintainer", later)])).report(&sorted(&[(2, "change")]));
        matches!(run.effect(), Effect::Reshape { .. })
    };
    assert!(applies("+1, please apply this") && !applies("On second thoughts, call it `count`."));
}

#[test]
fn a_repository_without_ci_is_not_waited_for() {
    let (mut run, news) = (Driver::following(), talk(vec![verdict(1, "maintainer", "approved")]));
    let same = || Event::Watched(Watched::Same { base_tip: "tip".into(), conflicts: Vec::new() });
    assert!(run.sees(&news).happen(same()).notices.is_empty());
    run.now += 5 * 60_000;
    assert_eq!(run.happen(same()).blocker(), "The draft #13 is approved, and has no checks");
    assert_eq!((status(&run.run).next_action, run.happen(same()).notices.len()), (NextAction::MarkReady, 1));
}

#[test]
fn the_user_is_told_once_of_trouble_that_only_they_can_mend() {
    let mut run = Driver::following();
    let mut told = |code| run.happen(Event::Watched(Watched::Unreachable(error(code)))).notices.len();
    assert_eq!(["network", "bad_token", "bad_token", "not_found"].map(&mut told), [0, 1, 1, 1]);
    assert!(run.blocker().starts_with("Darn cannot follow #13."));
}

#[test]
fn a_push_that_the_merge_does_not_hold_is_named() {
    let warned = |merged_at: &str| {
        let (mut run, mut news) = (Driver::following(), talk(vec![said(1, "maintainer", "Rename it.")]));
        run.round_on(&news).report(&sorted(&[(1, "change")])).report(CHANGE).pass(Verdict::Proven).approve();
        run.end(EffectOutput::Published(Published { commit: Some("later".into()), ..Published::default() }));
        (news.pull.state, news.pull.head_commit) = (PullState::Merged, merged_at.into());
        run.sees(&news).run.warnings.iter().any(|warning| warning.text.contains("only on `fix/issue-12`"))
    };
    assert!(warned("made") && !warned("later"));
}
