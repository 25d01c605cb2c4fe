//! The user's hand on a working agent, and what happens when nobody is there.

use darn_model::{
    Budget, Command, Event, Lane, RedFinding, RunKind, RunState, Spending, Topic, TurnEnd, TurnEvent, TurnKind,
    UsageWindow, Verdict,
};
use darn_workflow::{budget, holds_slot, status};

use crate::driver::*;

fn answers(run: &Driver) -> Vec<(&str, Option<&str>)> {
    let answers = &run.run.turn().unwrap().process.answers;
    answers.iter().map(|permit| (permit.id.as_str(), permit.denied.as_deref())).collect()
}

fn shown(run: &Driver) -> &str {
    assert_eq!(run.asks(), Topic::Permission);
    &run.run.ask().unwrap().text
}

#[test]
fn commands_that_ask_at_once_are_answered_in_order_while_the_turn_goes_on() {
    let mut run = Driver::analysing();
    let pending = run.run.pending().cloned();
    run.event(asks_to_run("1", "ls")).event(asks_to_run("2", "ls")).event(asks_to_run("3", "rm a"));
    assert!(holds_slot(&run.run));
    assert_eq!((shown(&run), run.notices.len()), ("ls", 1));
    assert_eq!(shown(run.answer("allow_once")), "ls");
    assert_eq!(shown(run.answer("deny")), "rm a");
    run.reply("Keep it.");
    let denied = Some("The user does not want this command run.");
    assert_eq!(answers(&run), [("1", None), ("2", denied), ("3", Some("Keep it."))]);
    assert_eq!(
        (run.run.state(), &run.run.pending(), run.run.conversation.instructions.len()),
        (RunState::Working, &pending.as_ref(), 0)
    );
}

#[test]
fn allowing_for_the_run_covers_that_very_command_in_every_turn() {
    let mut run = Driver::analysing();
    run.event(asks_to_run("1", "ls")).event(asks_to_run("2", "ls; rm a")).event(asks_to_run("3", "ls"));
    assert_eq!(shown(run.answer("allow_for_run")), "ls; rm a");
    assert_eq!(answers(&run), [("1", None), ("3", None)]);
    run.answer("allow_once").report(ANALYSIS).event(asks_to_run("4", "ls"));
    assert_eq!((run.run.state(), answers(&run)), (RunState::Working, vec![("4", None)]));
    assert_eq!(shown(run.event(asks_to_run("5", "ls; rm a"))), "ls; rm a");
}

#[test]
fn a_restarted_agent_inherits_no_single_permission() {
    let mut run = Driver::analysing();
    run.event(asks_to_run("1", "ls")).answer("allow_for_run").event(asks_to_run("2", "make")).answer("allow_once");
    run.event(asks_to_run("3", "make install")).happen(Event::Restarted).event(TurnEvent::Started);
    assert_eq!((run.run.state(), answers(&run)), (RunState::Working, vec![]));
    run.event(asks_to_run("1", "ls")).event(asks_to_run("2", "rm a"));
    assert_eq!((shown(&run), answers(&run)), ("rm a", vec![("1", None)]));
}

#[test]
fn a_notice_offers_to_allow_only_a_command_that_it_shows_whole() {
    for (command, options) in [("x".repeat(200), 3), ("x".repeat(201), 0), ("ls\nrm a".into(), 0)] {
        assert_eq!(Driver::analysing().event(asks_to_run("1", &command)).notices[0].options.len(), options);
    }
}

#[test]
fn a_steer_costs_another_turn_only_if_the_agent_did_not_hear_it() {
    for heard in [true, false] {
        let mut run = Driver::prepared(RunKind::Task);
        let pending = run.run.pending().cloned();
        assert_eq!(run.reply("Call it --dry-run.").run.pending(), pending.as_ref());
        if heard {
            assert_eq!(run.event(TurnEvent::Heard(1)).report(CHANGE).proves(), run.tree());
        } else {
            assert!(run.report(CHANGE).turn().continuation.contains("Call it --dry-run."));
        }
    }
}

#[test]
fn an_interrupt_keeps_the_work_and_waits_for_words() {
    let mut run = Driver::analysing();
    run.event(asks_to_run("1", "ls")).command(Command::Interrupt);
    assert_eq!(run.blocker(), "Stopping the agent");
    assert_eq!(run.turned(Err(error("interrupted")), "half").asks(), Topic::Interrupted);
    assert_eq!((run.tree(), run.refused(Command::Interrupt)), ("half".into(), "not_in_turn".into()));
    assert!(run.reply("Look at b.py.").turn().continuation.contains("Look at b.py."));
    assert_eq!((run.turn().kind, run.run.state()), (TurnKind::Analyse, RunState::Queued));
    // A turn in the queue has no process to wait for.
    assert_eq!(run.command(Command::Interrupt).asks(), Topic::Interrupted);
    assert_eq!(run.answer("continue").report(ANALYSIS).turn().kind, TurnKind::Reproduce);
}

#[test]
fn spending_is_counted_once_across_reports_and_restarts() {
    let mut run = Driver::analysing();
    run.event(TurnEvent::Spent(usage(100, 0.25))).event(TurnEvent::Spent(usage(300, 0.5)));
    run.happen(Event::Restarted).event(TurnEvent::Started).event(TurnEvent::Spent(usage(50, 0.25)));
    run.turn_ends(TurnEnd { usage: usage(70, 0.5), ..TurnEnd::bare(Ok(block(ANALYSIS))) });
    assert_eq!(run.run.conversation.usage, usage(370, 1.0));
}

fn over(run: &Driver) -> Option<String> {
    budget::exceeded(&run.run, run.now, &Budget::default(), &Spending::default(), 0).map(|error| error.code.to_string())
}

#[test]
fn a_budget_pauses_at_its_limit_and_going_on_grants_as_much_again() {
    for limit in [Budget { cost_usd: Some(2.0), ..Budget::default() }, Budget { tokens: Some(8), ..Budget::default() }]
    {
        let mut run = Driver::working(RunKind::Fix, |request, _| request.budget = limit);
        for _ in 0..2 {
            assert_eq!(over(run.event(TurnEvent::Spent(usage(7, 1.75)))), None);
            assert_eq!(over(run.event(TurnEvent::Spent(usage(8, 2.0)))).as_deref(), Some("budget"));
            assert_eq!(run.break_off("budget").asks(), Topic::Budget);
            assert_eq!(run.answer("continue").turn().kind, TurnKind::Analyse);
        }
    }
}

#[test]
fn only_time_at_work_counts_against_a_budget() {
    let mut run = Driver::working(RunKind::Fix, |request, _| request.budget.time_ms = Some(60_000));
    run.report(QUESTION).now += 100_000;
    run.answer("Up").now += 100_000;
    run.happen(Event::Admitted).now += 100_000;
    assert_eq!(over(run.happen(Event::Restarted)), None);
    run.now += 60_000;
    assert_eq!(over(&run).as_deref(), Some("budget"));
}

#[test]
fn going_past_the_days_budget_holds_for_that_day() {
    let (day, today) = (Budget { tokens: Some(5), ..Budget::default() }, Spending { tokens: 5, ..Spending::default() });
    let over = |run: &Driver, midnight| {
        budget::exceeded(&run.run, run.now, &day, &today, midnight).map(|e| e.code.to_string())
    };
    let mut run = Driver::analysing();
    assert_eq!(over(&run, 0).as_deref(), Some("day_budget"));
    assert_eq!(over(run.break_off("day_budget").answer("continue"), 0), None);
    assert_eq!(over(&run, run.now + 1).as_deref(), Some("day_budget"));
}

#[test]
fn a_usage_limit_waits_in_the_queue_until_its_reset() {
    for (resets_at, wait) in [(Some(9_000), 8_000..9_001), (Some(1), 60_000..61_000), (None, 1_800_000..1_801_000)] {
        let mut run = Driver::analysing();
        run.turn_ends(TurnEnd { resets_at, ..TurnEnd::bare(Err(error("usage_limit"))) });
        assert!(wait.contains(&run.run.phase.paused_until().unwrap()));
        assert_eq!(run.blocker(), "Paused until the usage limit is reset");
        assert!(!holds_slot(&run.run) && run.notices.is_empty());
        assert_eq!(run.report(ANALYSIS).turn().kind, TurnKind::Reproduce);
    }
}

#[test]
fn the_reserve_pauses_a_run_until_the_user_insists() {
    let window = |used_percent, at| UsageWindow { used_percent, resets_at: Some(at), name: "5 hours".into() };
    let mut run = Driver::analysing();
    let until = |run: &Driver, window| budget::in_reserve(&run.run, 100, 20.0, &window).map(|(_, until)| until);
    assert_eq!(
        [window(79.9, 500), window(80.0, 500), window(80.0, 100)].map(|w| until(&run, w)),
        [None, Some(500), None]
    );
    assert_eq!(run.break_off("usage_limit").command(Command::Retry).blocker(), "Waiting for a free slot");
    assert_eq!(until(&run, window(99.0, 500)), None);
}

#[test]
fn a_crash_is_resumed_once_in_each_turn() {
    let mut run = Driver::analysing();
    assert_eq!(run.break_off("agent_crashed").turn().kind, TurnKind::Analyse);
    assert_eq!(run.report(ANALYSIS).break_off("agent_crashed").turn().kind, TurnKind::Reproduce);
    assert!(run.notices.is_empty());
    assert_eq!(run.break_off("agent_crashed").asks(), Topic::Crashed);
    assert_eq!(run.options(), ["try_again", "discard"]);
    assert_eq!(run.answer("try_again").break_off("agent_crashed").turn().kind, TurnKind::Reproduce);
}

#[test]
fn a_silent_agent_is_announced_once_and_left_running() {
    let mut run = Driver::analysing();
    run.event(TurnEvent::Silent(true)).event(TurnEvent::Spent(usage(1, 0.0)));
    assert_eq!((run.run.state(), status(&run.run).lane, run.notices.len()), (RunState::Working, Lane::NeedsYou, 1));
    assert_eq!(status(&run.event(TurnEvent::Silent(false)).run).lane, Lane::Working);
    assert_eq!(status(&run.event(TurnEvent::Silent(true)).report(ANALYSIS).run).lane, Lane::Working);
}

#[test]
fn a_handoff_restarts_the_turn_with_all_that_is_known_and_ignores_the_old_agent() {
    let mut run = Driver::analysing();
    let effect = run.report(ANALYSIS).run.pending().unwrap().id;
    assert!(run.run.conversation.session.is_some());
    run.event(asks_to_run("1", "ls")).command(handoff());
    assert_eq!(
        (&*run.run.agent().agent, &run.run.conversation.session, run.run.state()),
        ("second", &None, RunState::Working)
    );
    assert!(run.turn().kind == TurnKind::Reproduce && run.turn().prompt.contains("The sum skips the last item."));
    assert_eq!(darn_workflow::step(&run.run, Event::Turn { effect, event: asks_to_run("2", "ls") }, 999), Ok(None));
}

#[test]
fn a_handoff_takes_up_a_run_that_is_stuck() {
    assert_eq!(Driver::analysing().break_off("model_error").command(handoff()).turn().kind, TurnKind::Analyse);
    let mut run = Driver::proving();
    for _ in 0..3 {
        run.verdict(Verdict::Failed).report(CHANGE);
    }
    assert!(run.pass(Verdict::Failed).command(handoff()).turn().prompt.contains("the proof failed"));
    assert_eq!(Driver::proven().approve().end(landed(None)).refused(handoff()), "finished");
}

#[test]
fn a_cancel_keeps_its_reason_and_a_message_takes_the_run_up_again() {
    let mut run = Driver::analysing();
    assert_eq!(run.command(Command::Cancel(Some("Too\ncostly".into()))).blocker(), "Stopped: Too costly");
    assert!(run.reply("Be brief.").turn().continuation.contains("Be brief."));
    assert_eq!(run.run.phase.cancel_reason(), None);
}

#[test]
fn a_refused_host_is_shown_once_until_it_is_allowed() {
    let mut run = Driver::analysing();
    let blocked = Event::HostRefused { host: "example.org".into() };
    assert_eq!(run.happen(blocked.clone()).happen(blocked).run.warnings.len(), 1);
    assert_eq!(run.refused(Command::AllowHost("example.org/a".into())), "bad_host");
    assert_eq!(run.command(Command::AllowHost(" Example.org".into())).run.workspace.hosts, ["example.org"]);
    assert_eq!(run.run.warnings, []);
}

#[test]
fn step_confirms_the_plan_the_test_and_the_fix_and_words_revise_each() {
    let mut run = Driver::working(RunKind::Fix, |request, _| request.step = true);
    assert_eq!(run.report(ANALYSIS).asks(), Topic::Plan);
    assert_eq!(run.reply("Look again.").turn().kind, TurnKind::Analyse);
    assert_eq!(run.report(ANALYSIS).answer("continue").report(CLAIM).red(RedFinding::Fails).asks(), Topic::Test);
    assert_eq!(run.reply("Shorter.").turn().kind, TurnKind::Reproduce);
    assert_eq!(run.report(CLAIM).red(RedFinding::Fails).answer("continue").report(CHANGE).asks(), Topic::Fix);
    assert_eq!(run.reply("Rename it.").turn().kind, TurnKind::Repair);
    assert_eq!(run.report(CHANGE).pass(Verdict::Proven).asks(), Topic::Proposal);
}
