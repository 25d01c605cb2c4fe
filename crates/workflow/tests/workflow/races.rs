//! A race and its attempts, step by step.

use darn_model::{
    AgentChoice, Command, Effect, Pick, RaceMode, RedFinding, Reshape, RunKind, RunState, Topic, TurnEvent, TurnKind,
    Verdict,
};
use darn_workflow::race::{self, record::Tally};

use crate::driver::*;

/// A race of the agents `a1`, `a2` and so on, which has just been prepared.
pub fn entered(agents: u32, mode: RaceMode) -> Driver {
    let entrants: Vec<_> =
        (1..=agents).map(|number| AgentChoice { agent: format!("a{number}"), model: None }).collect();
    Driver::working(RunKind::Fix, |request, _| {
        request.budget.tokens = Some(100);
        request.race = race::lineup(&entrants, None, mode).unwrap();
    })
}

fn finish(race: &mut Driver, number: usize, verdict: Verdict) {
    race.at(number).end(worktree()).fix().pass(verdict).at(0);
}

fn settle(race: &mut Driver) -> &mut Driver {
    race.at(0).compared().reshaped().pass(Verdict::Proven)
}

fn pick(attempt: u32, with_test: Option<u32>) -> Command {
    Command::Pick(Pick { attempt, with_test })
}

fn refused(race: &mut Driver, command: Command) -> String {
    race.apply(darn_model::Event::User(command)).unwrap_err().code.to_string()
}

#[test]
fn attempts_are_shared_out_in_turn_and_a_bad_number_is_refused() {
    let two = ["a", "b"].map(|agent| AgentChoice { agent: agent.into(), model: None });
    let lineup = race::lineup(&two, Some(3), RaceMode::All).unwrap().unwrap();
    assert_eq!(lineup.entrants.iter().map(|it| &*it.agent).collect::<Vec<_>>(), ["a", "b", "a"]);
    assert_eq!(race::lineup(&two[..1], Some(1), RaceMode::All), Ok(None));
    for (agents, attempts, mode) in
        [(2, 1, RaceMode::All), (1, 0, RaceMode::All), (1, 9, RaceMode::All), (1, 1, RaceMode::Escalate)]
    {
        assert_eq!(race::lineup(&two[..agents], Some(attempts), mode).unwrap_err().code.to_string(), "bad_race");
    }
}

#[test]
fn the_best_attempt_becomes_the_proposal_with_one_notice_and_another_can_be_picked() {
    let mut race = entered(2, RaceMode::All);
    assert_eq!(race.run.state(), RunState::Queued);
    finish(&mut race, 1, Verdict::Weak);
    assert_eq!(race.blocker(), "Attempt 2 of 2: Waiting for a free slot");
    assert_eq!(refused(race.at(1), Command::Approve { digest: "0".repeat(7), force: true }), "attempt");
    finish(&mut race, 2, Verdict::Proven);
    let trees = [1, 2].map(|number| race.at(number).tree());
    assert_eq!((race.run.state(), race.effect()), (RunState::Done, &Effect::Archive));

    settle(&mut race);
    assert_eq!((race.asks(), &race.commit().tree, &*race.run.agent().agent), (Topic::Proposal, &trees[1], "a2"));
    let [notice] = race.notices.as_slice() else { panic!("{:?}", race.notices) };
    assert!(
        notice.body.ends_with("Attempt 2 (a2) is first: it is proven, and the next, attempt 1 (a1), has a weak proof."),
        "{notice:?}"
    );

    let approval = race.approval(false);
    race.command(pick(1, None)).reshaped().pass(Verdict::Weak);
    assert_eq!((&race.commit().tree, &*race.run.agent().agent), (&trees[0], "a1"));
    assert_eq!(refused(&mut race, approval), "stale_digest");
    assert_eq!(
        [pick(3, None), pick(1, Some(1))].map(|command| refused(&mut race, command)),
        ["no_attempt", "bad_request"]
    );

    race.approve().end(landed(Some(pull(darn_model::PullState::Merged))));
    let mut tally = Tally::default();
    tally.add(&race.run);
    let counts = tally.records().into_iter().map(|it| (it.agent, it.tries, it.proven, it.approved, it.merged, it.wins));
    assert_eq!(counts.collect::<Vec<_>>(), [("a1".into(), 1, 0, 1, 1, 0), ("a2".into(), 1, 1, 0, 0, 1)]);
}

#[test]
fn a_test_that_conflicts_when_it_is_taken_along_goes_to_the_agent() {
    let mut race = entered(2, RaceMode::All);
    (1..=2).for_each(|number| finish(&mut race, number, Verdict::Proven));
    settle(&mut race).command(pick(1, Some(2)));
    race.reshaped_from(&race.tree(), &["tests/test_a.py"]);
    assert!(race.turn().kind == TurnKind::Repair && race.turn().prompt.contains("Keep both"));
}

#[test]
fn the_first_proven_fix_stops_the_others() {
    let mut race = entered(3, RaceMode::FirstProven);
    race.at(3).end(worktree());
    finish(&mut race, 1, Verdict::Weak);
    assert_eq!(race.effect(), &Effect::Race);
    finish(&mut race, 2, Verdict::Proven);
    assert_eq!((race.effect().clone(), race.at(3).effect()), (Effect::Compare, &Effect::Archive));
}

#[test]
fn a_dearer_agent_starts_only_once_the_cheaper_has_proved_nothing() {
    let mut race = entered(3, RaceMode::Escalate);
    race.at(1).end(worktree()).report(QUESTION);
    assert_eq!((race.family.len(), race.at(0).asks()), (2, Topic::Question));
    race.answer("Up").at(1).report(ANALYSIS).report(CLAIM).red(RedFinding::Passes);
    assert_eq!(race.family.len(), 3);
    finish(&mut race, 2, Verdict::Proven);
    assert_eq!(settle(&mut race).run.agent().agent, "a2");
    assert_eq!((race.family.len(), race.run.race.as_ref().unwrap().attempts.len()), (3, 2));
}

#[test]
fn a_question_reaches_the_user_only_if_no_attempt_is_proven_and_a_permission_at_once() {
    let mut race = entered(2, RaceMode::All);
    race.at(1).end(worktree()).report(QUESTION).at(2).end(worktree());
    assert_eq!(race.at(0).run.ask(), None);
    race.at(2).event(asks_to_run("1", "make")).event(asks_to_run("2", "ls")).at(0);
    assert_eq!(race.blocker(), "Attempt 2: The agent asks to run a command");
    race.answer("allow_once");
    assert_eq!((&*race.run.ask().unwrap().text, race.notices.len()), ("ls", 2));
    race.answer("deny").at(2).fix().pass(Verdict::Proven);
    assert_eq!(race.at(0).effect(), &Effect::Compare);

    settle(&mut race).command(pick(1, None)).reshaped();
    assert_eq!(race.asks(), Topic::Question);
}

#[test]
fn one_budget_pauses_them_all_and_one_answer_frees_them() {
    let mut race = entered(2, RaceMode::All);
    for number in 1..=2 {
        race.at(number).end(worktree()).event(TurnEvent::Spent(usage(60, 0.5)));
    }
    let is_spent = |race: &Driver| {
        darn_workflow::budget::exceeded(&race.run, 0, &Default::default(), &Default::default(), 0).is_some()
    };
    assert!(is_spent(race.at(0)) && race.run.conversation.usage.cost_usd == Some(1.0));
    race.at(1).break_off("budget").at(2).break_off("budget").at(0);
    assert_eq!((race.asks(), race.notices.len()), (Topic::Budget, 1));
    race.reply("Be brief.");
    assert!(!is_spent(&race) && race.run.state().is_busy());
    for number in 1..=2 {
        assert_eq!(race.at(number).turn().prompt.matches("Be brief.").count(), 1);
    }
}

#[test]
fn stopping_and_discarding_take_the_attempts_along_and_so_does_going_on() {
    let mut race = entered(3, RaceMode::All);
    (1..=3).for_each(|number| _ = race.at(number).end(worktree()));
    race.at(3).command(Command::Cancel(None)).at(0).command(Command::Discard);
    for number in 0..=3 {
        assert_eq!(race.at(number).effect(), &Effect::Archive);
        race.end(darn_model::EffectOutput::Archived);
    }
    let restored = || darn_model::EffectOutput::Restored { worktree: "/tree".into() };
    race.at(0).command(Command::Restore).end(restored()).command(Command::Retry);
    for number in 1..=2 {
        assert_eq!(race.at(number).end(restored()).turn().kind, TurnKind::Analyse);
    }
    assert_eq!(race.at(3).run.state(), RunState::Cancelled, "the user stopped this one");
    assert!(race.notices.is_empty(), "{:?}", race.notices);
}

#[test]
fn a_pick_ends_the_race_early_and_a_race_in_which_all_break_fails_with_the_cause() {
    let mut race = entered(2, RaceMode::All);
    finish(&mut race, 2, Verdict::Weak);
    assert_eq!([pick(1, None), handoff()].map(|command| refused(&mut race, command)), ["no_changes", "racing"]);
    race.command(pick(2, None)).compared();
    assert!(matches!(race.effect(), Effect::Reshape { how: Reshape::Pick { by_user: true, .. } }));

    let mut race = entered(2, RaceMode::All);
    (1..=2).for_each(|number| _ = race.at(number).end(worktree()).break_off("model_error"));
    race.at(0).compared().reshaped();
    assert_eq!((&*race.run.error().unwrap().code.to_string(), race.notices.len()), ("model_error", 1));
    assert_eq!(race.command(Command::Retry).turn().kind, TurnKind::Analyse);
}
