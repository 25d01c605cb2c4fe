//! What holds of every run, whatever happens to it and in whatever order. The seeds are fixed.

use std::collections::{BTreeMap, BTreeSet};

use darn_model::{
    Action, Approved, Code, Command, CommandKind, Effect, Event, Pick, PullState, RaceMode, Run, RunKind, RunState,
    Spec, Topic, TurnKind, Verdict,
};
use darn_workflow::{Wording, handback, race, stages, status, step};
use fastrand::Rng;

use crate::{driver::*, races::entered, world::World};

/// What the test itself has seen of a run.
#[derive(Default)]
struct Witness {
    /// The last approval that was accepted, and whether it was forced.
    approved: Option<(String, bool)>,
    proved: BTreeSet<darn_model::TreeId>,
    inspected: BTreeSet<darn_model::TreeId>,
    asked_for_repairs: bool,
    asked_for_ready: bool,
}

type Rule = (&'static str, bool);

fn effect(run: &Run) -> Option<&Effect> {
    run.pending().map(|pending| &pending.effect)
}

fn rules_of_publishing(run: &Run, sent: &Approved, seen: &Witness) -> Vec<Rule> {
    if let [Action::MarkReady { .. }] = sent.actions() {
        return vec![("a draft is marked ready only on request", seen.asked_for_ready)];
    }
    let standing =
        run.follow.uses.last().filter(|used| used.digest == sent.digest()).map(|used| (used.digest.clone(), false));
    let is_narrow =
        sent.actions().iter().all(|action| matches!(action, Action::PushRound { .. } | Action::Rerun { .. }));
    let by_hand = seen.approved.clone().filter(|(digest, _)| digest == sent.digest());
    let (digest, forced) = by_hand.or(standing.filter(|_| is_narrow && run.follow.uses.len() == 1)).unwrap_or_default();
    let proposal = run.proposal().filter(|proposal| proposal.actions == sent.actions());
    let mut rules = vec![("only what was approved is published", sent.digest() == digest && proposal.is_some())];
    if let Some(commit) = proposal.and_then(|proposal| proposal.tip()) {
        let proof = run.proof().filter(|proof| proof.split.green_tree == commit.tree);
        let waived = |found: &darn_model::Inspection| {
            found.secrets.iter().all(|secret| run.choices.not_secrets.contains(&secret.blob))
        };
        rules.extend([
            ("the tree is the last snapshot's", run.snapshot().is_some_and(|last| last.tree == commit.tree)),
            ("the tree was proved", seen.proved.contains(&commit.tree) && proof.is_some()),
            ("the tree was inspected", seen.inspected.contains(&commit.tree)),
            ("a failed proof needs force", forced || proof.is_some_and(|proof| proof.verdict != Verdict::Failed)),
            ("no secret stands", run.inspection().is_some_and(waived)),
            (
                "the agent has heard every message",
                run.conversation.instructions_sent == run.conversation.instructions.len(),
            ),
            ("a run is published once", run.publication.commit.is_none() || run.round().is_some()),
            (
                "a push holds a lease on the head that was seen",
                run.round().is_none_or(|round| round.base.as_ref().is_some_and(|on| on.head == commit.parent)),
            ),
        ]);
    }
    rules
}

/// Whether some command other than giving up is accepted, and changes the run.
fn has_way_on(run: &Run, family: &[Run]) -> bool {
    let options = run
        .ask()
        .into_iter()
        .flat_map(|ask| &ask.options)
        .map(ToString::to_string)
        .filter(|option| option != "discard");
    let approval =
        run.publication.proposal.iter().map(|proposal| Command::Approve { digest: proposal.digest(), force: false });
    let mut wishes = options.map(Command::Answer).chain(approval).chain([Command::Retry, Command::Restore]);
    wishes.any(|command| match family {
        [] => matches!(step(run, Event::User(command), 0), Ok(Some(_))),
        _ => race::step(family.to_vec(), &run.id, Event::User(command), 0).is_ok_and(|steps| !steps.is_empty()),
    })
}

fn rules(run: &Run, family: &[Run], seen: &Witness) -> Vec<Rule> {
    let over = run.pull().is_some_and(|pull| pull.state != PullState::Open);
    let waits = matches!(run.state(), RunState::NeedsYou | RunState::Failed | RunState::Cancelled) && !over;
    let topic = run.ask().map(|ask| ask.topic);
    let turn = match effect(run) {
        Some(Effect::Turn(turn)) => Some(turn.kind),
        _ => None,
    };
    let shelving = matches!(effect(run), Some(Effect::Archive | Effect::Restore));
    let may_write = !matches!(run.request.spec, Spec::Review { report_only: true, .. }) || seen.asked_for_repairs;
    let (allowed, takes_reply) =
        (darn_workflow::allowed(run), step(run, Event::User(Command::Reply("Hi".into())), 0).is_ok());
    let mut rules = vec![
        ("a busy run has an effect", !run.state().is_busy() || (run.pending().is_some() && !shelving)),
        ("a discarded run does no work", !run.is_archived() || !(run.state().is_busy() || topic.is_some())),
        (
            "a run at rest has no effect",
            run.state().is_busy()
                || shelving
                || run.pending().is_some() == (topic == Some(Topic::Permission) || race::is_on(run)),
        ),
        ("a run that waits has a way on", !waits || shelving || has_way_on(run, family)),
        (
            "a run in review waits for something",
            run.state() != RunState::InReview || run.pull().is_some() || run.publication.awaits_reply.is_some(),
        ),
        ("a run in review has no round", run.state() != RunState::InReview || run.round().is_none()),
        (
            "a pull request that is over ends its run",
            !over || run.pending().is_some() || matches!(run.state(), RunState::Done | RunState::Cancelled),
        ),
        ("no internal error arises", !run.error().is_some_and(|error| error.is(darn_model::Code::Internal))),
        (
            "a turn has a worktree and a state",
            turn.is_none() || (run.worktree().is_some() && run.turn().map(|t| t.kind) == turn),
        ),
        ("a verification takes no turn", turn.is_none() || run.request.spec.kind() != RunKind::Verify),
        ("a report-only review writes nothing unasked", may_write || turn.is_none_or(|kind| kind == TurnKind::Review)),
        (
            "the clock runs exactly while the run works",
            run.spans.iter().filter(|span| span.to.is_none()).count() == usize::from(run.state() == RunState::Working),
        ),
        (
            "a run that takes a message says so",
            !family.is_empty() || takes_reply == allowed.contains(&CommandKind::Reply),
        ),
        ("a run can be shown", !status(run).blocker.is_empty() && !stages(run).is_empty()),
    ];
    if let Some(Effect::Publish { approved }) = effect(run) {
        rules.extend(rules_of_publishing(run, approved, seen));
    }
    rules
}

/// A value's variant.
fn name(value: &impl std::fmt::Debug) -> String {
    format!("{value:?}").split(|c: char| !c.is_alphanumeric()).next().unwrap().to_owned()
}

/// Whether a command was refused for what it holds, and not for the state of its run.
fn blames_arguments(command: &Command, code: Code) -> bool {
    use Code::*;
    match command {
        Command::Approve { force, .. } => code == StaleDigest || !force,
        _ => matches!(code, BadOption | NoCheckpoint | NoFinding | NoItem | NoLesson | NoComment | NotProposed),
    }
}

/// Makes one thing happen, and says what, unless it changed nothing.
fn happen(world: &mut World, driver: &mut Driver, seen: &mut Witness) -> Option<String> {
    let clock = driver.run.updated_at;
    let what = match effect(&driver.run).cloned().filter(|_| !world.one_in(4)) {
        Some(effect) => {
            world.end_effect(driver);
            match &effect {
                _ if driver.run.error().is_some() => false,
                Effect::Prove { tree, .. } => seen.proved.insert(tree.clone()),
                Effect::Inspect { tree, .. } => seen.inspected.insert(tree.clone()),
                _ => false,
            };
            format!("Effect::{}", name(&effect))
        }
        None if world.one_in(3) => {
            let event = world.news(driver);
            let what = format!("Event::{}", name(&event));
            driver.happen(event);
            what
        }
        None => {
            let command = world.command(driver);
            let offered = match &command {
                Command::Redo(stage) => darn_workflow::redoable_stages(&driver.run).contains(stage),
                Command::Lesson { fate: darn_model::LessonFate::Pull, .. } => {
                    darn_workflow::allowed(&driver.run).contains(&CommandKind::UpdatePull)
                }
                other => darn_workflow::allowed(&driver.run).contains(&other.into()),
            };
            let result = driver.apply(Event::User(command.clone()));
            if let Err(error) = &result {
                // An attempt that waits does not know that its race has stopped.
                let offered = offered && (error.code != Code::Attempt || race::is_on(&driver.family[0]));
                assert!(!offered || blames_arguments(&command, error.code), "{command:?} was offered: {error}");
            }
            match (result, &command) {
                (Err(error), _) => {
                    assert!(!error.is(darn_model::Code::Internal) && !error.hint.is_empty(), "{command:?}: {error}")
                }
                (_, Command::Approve { digest, force }) => seen.approved = Some((digest.clone(), *force)),
                (_, Command::MarkReady) => seen.asked_for_ready = true,
                (_, Command::RepairFindings(_)) => seen.asked_for_repairs = true,
                _ => {}
            }
            format!("Command::{command:?}")
        }
    };
    (driver.run.updated_at != clock).then_some(what)
}

#[test]
fn only_what_was_approved_is_published_and_no_run_is_left_hanging() {
    let (mut reached, mut broken) = (BTreeSet::new(), BTreeMap::new());
    for seed in 0..800 {
        let mut world = World(Rng::with_seed(seed));
        let start = if seed < 500 { Driver::new(world.request()) } else { Driver::following() };
        let (mut driver, mut seen, mut story) = (start, Witness::default(), Vec::new());
        for _ in 0..80 {
            let Some(what) = happen(&mut world, &mut driver, &mut seen) else { continue };
            let run = &driver.run;
            reached.insert(what.split(['(', ' ']).next().unwrap().to_owned());
            reached.extend(run.ask().map(|ask| format!("Topic::{:?}", ask.topic)));
            reached.extend(
                matches!(effect(run), Some(Effect::Publish { .. }))
                    .then(|| format!("Intent::{:?}", run.publication.intent)),
            );
            story.push(what);
            for (rule, _) in rules(run, &[], &seen).into_iter().filter(|(_, holds)| !holds) {
                let last = &story[story.len().saturating_sub(8)..];
                broken.entry(rule).or_insert_with(|| {
                    format!("seed {seed}, {:?}, after {}", run.request.spec.kind(), last.join(", "))
                });
            }
        }
        let stored: Run = serde_json::from_str(&serde_json::to_string(&driver.run).unwrap()).unwrap();
        assert_eq!(stored, driver.run, "seed {seed}");
        assert_eq!(Wording::proposed(&stored).is_some(), stored.proposal().is_some(), "seed {seed}");
        let ended_locally =
            stored.state() == RunState::Done && stored.publication.commit.is_some() && stored.pull().is_none();
        assert!(!ended_locally || handback(&stored).is_some(), "seed {seed}");
    }
    assert!(broken.is_empty(), "{broken:#?}");
    // `Ended` and `User` are counted as effects and wishes.
    for (kind, variants) in [("Command", 27), ("Effect", 13), ("Event", 8), ("Topic", 23), ("Intent", 5)] {
        let found: Vec<_> = reached.iter().filter(|name| name.starts_with(kind)).collect();
        assert!(found.len() >= variants, "the sweep reaches only {found:?}");
    }
}

fn rules_of_racing(family: &[Run]) -> Vec<Rule> {
    let (head, attempts) = family.split_first().unwrap();
    let works = |run: &Run| run.pending().is_some() && !matches!(effect(run), Some(Effect::Archive | Effect::Restore));
    let on = race::is_on(head);
    let reshapes = |run: &Run| matches!(effect(run), Some(Effect::Reshape { .. }));
    let tokens = |run: &Run| run.conversation.usage.input_tokens + run.conversation.usage.output_tokens;
    vec![
        ("no attempt publishes", !attempts.iter().any(|run| matches!(effect(run), Some(Effect::Publish { .. })))),
        ("attempts work only while the race is on", on || !attempts.iter().any(|run| works(run) && !reshapes(run))),
        (
            "a race that is on waits for something",
            !on || head.ask().is_some() || attempts.iter().any(|run| run.pending().is_some()),
        ),
        (
            "a race asks what an attempt asks",
            !on || head.ask().is_none() || attempts.iter().any(|run| run.ask() == head.ask()),
        ),
        ("a race has spent what its attempts have", !on || tokens(head) == attempts.iter().map(tokens).sum::<u64>()),
    ]
}

#[test]
fn a_race_publishes_only_what_was_approved_and_leaves_no_attempt_running() {
    let (mut published, mut broken) = (0, BTreeMap::new());
    for seed in 0..150 {
        let mut world = World(Rng::with_seed(seed));
        let mode = world.pick([RaceMode::All, RaceMode::FirstProven, RaceMode::Escalate]);
        let (mut driver, mut seen, mut story) = (entered(2, mode), Witness::default(), Vec::new());
        for _ in 0..120 {
            let busy: Vec<_> = (1..driver.family.len()).filter(|at| driver.family[*at].pending().is_some()).collect();
            let anyone = world.0.usize(..driver.family.len());
            let who = if world.one_in(8) { anyone } else { world.0.choice(busy).unwrap_or(0) };
            driver.at(who);
            if who == 0 && world.one_in(12) {
                let pick = Pick { attempt: world.0.u32(1..4), with_test: world.pick([None, Some(1)]) };
                story.extend(driver.apply(Event::User(Command::Pick(pick))).ok().map(|()| format!("{pick:?}")));
            } else {
                story.extend(happen(&mut world, &mut driver, &mut seen).map(|what| format!("{who}: {what}")));
            }
            let family = &driver.family;
            published += usize::from(matches!(effect(&family[0]), Some(Effect::Publish { .. })));
            for (rule, _) in [rules(&family[0], family, &seen), rules_of_racing(family)]
                .concat()
                .into_iter()
                .filter(|(_, holds)| !holds)
            {
                let last = &story[story.len().saturating_sub(8)..];
                broken.entry(rule).or_insert_with(|| format!("seed {seed}, {mode:?}, after {}", last.join(", ")));
            }
        }
        let stored: Vec<Run> = serde_json::from_str(&serde_json::to_string(&driver.family).unwrap()).unwrap();
        assert_eq!(stored, driver.family, "seed {seed}");
    }
    assert!(broken.is_empty(), "{broken:#?}");
    assert!(published >= 10, "the sweep publishes only {published} times");
}
