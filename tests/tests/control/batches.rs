//! Many runs from one command.

use std::{fs, sync::Arc, time::Duration};

use darn_tests::{Agent, Fault, NewIssue, Repo, Run, Scripts, Text, Wire, World, eventually, sample, until};
use serde_json::{Value, json};

use crate::helpers::*;

/// One slot, and `count` issues. The agent holds its slot until `work` is released, and then asks a question.
fn scene(world: &World, count: usize) -> (Repo<'_>, Scripts) {
    let scripts = world.agent("mine", Agent::new().on("analyse", "hold work", json!({"question": "Up or down?"})));
    let record = json!({"kind": "command", "command": ["sh", "-c", "cat >>notices"]});
    world.configure(json!({"max_parallel": 1, "notify": {"default": ["file"], "routes": {"file": record}}}));
    let repo = world.repo("stats", sample::FILES);
    let issue = NewIssue { title: sample::TITLE.into(), author: "reporter".into(), ..NewIssue::default() };
    world.forge.add_issues(&repo.name, vec![issue; count]);
    (repo, scripts)
}

/// Fixes the first `count` issues. Returns the batch's id, and the runs.
fn fix(repo: &Repo, count: usize, flags: &[&str]) -> (String, Vec<Run>) {
    let numbers: Vec<_> = (1..=count).map(|number| number.to_string()).collect();
    let args: Vec<_> = ["fix"].into_iter().chain(numbers.iter().map(String::as_str)).collect();
    let runs = repo.darn(&[&args, flags].concat()).runs();
    (runs[0]["batch"].text().to_owned(), runs)
}

/// Every run, oldest first, once `holds` is true of each.
fn all_once(world: &World, what: &str, holds: impl Fn(&Run) -> bool) -> Vec<Run> {
    let runs = eventually(what, || Some(world.darn(&["list"]).runs()).filter(|runs| runs.iter().all(&holds)));
    runs.into_iter().rev().collect()
}

fn checked(world: &World) -> Vec<Run> {
    all_once(world, "every run is checked", |run| run["stage"] != "check" || run["lane"] != "working")
}

fn wait(world: &World, batch: &str) -> Value {
    world.darn(&["wait", batch, "--timeout", "5m"]).json()
}

/// The notifications' events, once there are `count`.
fn notices(world: &World, count: usize) -> Vec<Value> {
    eventually("the notifications have come", || {
        let lines = fs::read_to_string(world.path("home/notices")).ok()?;
        let messages: Vec<Value> = lines.lines().map(serde_json::from_str).collect::<Result<_, _>>().ok()?;
        let events: Vec<_> = messages.iter().flat_map(|message| message["events"].items()).cloned().collect();
        (events.len() >= count).then_some(events)
    })
}

#[test]
fn checks_go_a_few_at_a_time_and_share_their_requests() {
    const ISSUES: usize = 40;
    let world = World::new();
    let (repo, _scripts) = scene(&world, ISSUES);
    (1..=ISSUES as u64).for_each(|number| world.forge.add_comment(&repo.name, number, "reporter", "Still there."));
    repo.git(&["switch", "--quiet", "--create", "theirs"]);
    repo.commit("Try", &[("NOTES", "A try.")]);
    repo.push("theirs");
    repo.git(&["switch", "--quiet", "main"]);
    let pull = json!({"title": "A try", "head": "theirs", "base": "main", "body": "Fixes #30"});
    world.forge.call_as("maintainer", "POST", &format!("/repos/{}/pulls", repo.name), pull).unwrap();
    world.forge.set_latency(Duration::from_millis(30));
    world.forge.clear_requests();
    let (batch, _) = fix(&repo, ISSUES, &[]);
    let runs = checked(&world);
    assert!(runs.iter().all(|run| run["batch"] == *batch && run["error"].is_null()), "{runs:?}");

    let (requests, at_once) = (world.forge.requests(), world.forge.most_requests_at_once());
    assert!((2..=8).contains(&at_once) && requests.len() <= 3 * ISSUES, "{at_once} at once: {requests:#?}");
    about(runs[29].clone(), "concerns", "Pull request #41 by maintainer is already open");
    let first = runs.iter().find(|run| run["state"] == "working").unwrap();
    world.hear(first, "Holding at work.");
    assert!(world.prompts(first, "analyse")[0].contains("Still there."));
}

#[test]
fn what_is_done_by_hand_goes_first_on_the_present_base() {
    let world = World::new();
    let (repo, scripts) = scene(&world, 5);
    let (batch, _) = fix(&repo, 4, &[]);
    let runs = checked(&world);
    // Whichever was checked first has the slot.
    let (working, queued): (Vec<_>, Vec<_>) = runs.iter().partition(|run| run["state"] == "working");
    let places = || queued.iter().map(|run| world.show(run)["place"].clone()).collect::<Value>();
    assert_eq!(places(), json!([1, 2, 3]));

    let mut wire = Wire::window(&world);
    repo.commit("Move on", &[("NOTES", "New.")]);
    repo.push("main");
    let single = once(&world, &repo.start(&["fix", "5"]), "it is queued", |run| run["place"] == 1);
    assert!(single["batch"].is_null());
    assert!(world.darn(&["log", single.id()]).printed().contains(&repo.git(&["rev-parse", "HEAD"])[..7]));
    assert_eq!(places(), json!([2, 3, 4]));
    let queue = wire.event(|event| {
        assert!(event["type"] != "run" || queued.iter().all(|run| event["run"]["id"] != run.id()), "{event}");
        event["type"] == "queue"
    });
    assert_eq!(queue["runs"], json!([single.id(), queued[0].id(), queued[1].id(), queued[2].id()]));
    let list = world.darn(&["list"]).printed();
    assert!(list.contains(&format!("{batch}  4 runs: 1 working, 3 queued")) && list.contains("number 4 in the queue"));

    world.darn(&["cancel", queued[2].id()]).run();
    assert_eq!(world.darn(&["retry", queued[2].id()]).run()["place"], 2, "a run that is retried alone goes ahead too");
    world.darn(&["cancel", working[0].id()]).run();
    world.hear(&single, "Holding at work.");
    assert_eq!(places(), json!([2, 3, 1]));
    scripts.release("work");
}

#[test]
fn a_rate_limit_pauses_the_batch_and_fails_nothing() {
    let limits = [("/issues/2", Fault::SecondaryRateLimit { seconds: 2 }), ("/user", Fault::RateLimit { seconds: 2 })];
    for (limited, limit) in limits {
        let world = World::new();
        let (repo, _scripts) = scene(&world, 6);
        let lasting = Arc::new(limit);
        let limit = Arc::downgrade(&lasting);
        world
            .forge
            .fail_when(move |_, path, _| limit.upgrade().filter(|_| path.ends_with(limited)).as_deref().cloned());
        let (batch, runs) = fix(&repo, 6, &[]);
        let paused = once(&world, &runs[1], "it is paused", |run| !run["resumes_at"].is_null()).is("queued");
        assert_eq!(paused["blocker"], "Paused until GitHub's rate limit is reset");
        until("the batch says so too", || world.darn(&["show", &batch]).json()["blocker"] == paused["blocker"]);
        drop(lasting);
        assert!(checked(&world).iter().all(|run| run["error"].is_null()));
    }
}

#[test]
fn an_approval_waits_out_a_rate_limit_and_can_be_cancelled_meanwhile() {
    let world = World::new();
    world.agent("mine", Agent::fixer());
    let repo = world.sample();
    let run = repo.settle(&["fix", "1", "--no-review"]).offers("proven");
    world.forge.fail_next("POST", "/pulls", Fault::SecondaryRateLimit { seconds: 4 });
    world.darn(&["approve", run.id(), "--digest", run.digest()]).run();
    once(&world, &run, "it is paused", |run| !run["resumes_at"].is_null());
    world.darn(&["cancel", run.id()]).run().is("cancelled");
    world.settle(&["retry", run.id()]).is("in_review");
    repo.assert_published(&run);
}

#[test]
fn a_batch_is_cancelled_and_retried_as_one_and_notifies_once() {
    let world = World::new();
    let (repo, scripts) = scene(&world, 3);
    let (batch, runs) = fix(&repo, 4, &[]);
    world.wait(&runs[3]).failed("not_found");
    checked(&world);
    let states = |args: &[&str]| repo.darn(args).runs().iter().map(|run| run["state"].clone()).collect::<Value>();

    repo.darn(&["cancel", "#1", "zzzz"]).fails("no_run");
    repo.darn(&["dismiss", "#1", "#4"]).fails("not_failed").says("Of 2 runs, 1 took", "Cancel or discard");
    assert_eq!(world.show(&runs[3])["lane"], "done");
    assert_eq!(states(&["cancel", &batch]), json!(["cancelled", "cancelled", "cancelled", "cancelled"]));
    assert_eq!(states(&["retry", &batch]).items().len(), 4);
    kill_supervisor(&world);
    scripts.release("work");
    assert_eq!(wait(&world, &batch)["progress"], "4 runs: 3 need you, 1 failed");
    let told = &notices(&world, 1)[0];
    assert_eq!((told["batch"].text(), told["body"].text()), (&*batch, "acme/stats, 4 runs: 3 need you, 1 failed"));

    // From here on this run speaks for itself, and its notice shows that no other was on its way.
    world.settle(&["reply", runs[1].id(), "Up."]).asks("question");
    let all = notices(&world, 2);
    assert!(all.len() == 2 && all[1]["run"] == runs[1].id() && all[1]["batch"].is_null(), "{all:?}");
    let discarded = repo.darn(&["discard", "#1", runs[2].id(), runs[0].id()]).runs();
    assert!(discarded.len() == 2 && discarded.iter().all(|run| run["discarded"] == true), "{discarded:?}");
}

#[test]
fn a_run_that_holds_a_slot_and_needs_the_user_says_so_at_once() {
    let world = World::new();
    let (repo, _scripts) = scene(&world, 2);
    world.configure(json!({"limits": {"stall": "1s"}}));
    fix(&repo, 2, &[]);
    let told = &notices(&world, 1)[0];
    assert!(told["title"] == "Stalled: the agent has gone silent" && told["batch"].is_null(), "{told}");
}

#[test]
fn one_budget_holds_all_the_runs_until_it_is_granted_again() {
    let world = World::new();
    let (repo, scripts) = scene(&world, 3);
    let (batch, runs) = fix(&repo, 3, &["--batch-max-time", "4s"]);
    let spent = wait(&world, &batch);
    assert_eq!((&spent["budget_reached"], &spent["counts"]["needs_you"]), (&json!(true), &json!(3)));
    let held: Vec<_> = runs.iter().map(|run| about(world.show(run), "budget", &batch)).collect();
    assert_eq!(notices(&world, 1)[0]["title"], "A batch has reached its budget");

    scripts.release("work");
    let unstarted = held.iter().find(|run| run["worktree"].is_null()).unwrap();
    answer(&world, unstarted, "continue").asks("question");
    assert_eq!(world.darn(&["retry", &batch]).runs().len(), 2);
    assert!(number(&wait(&world, &batch)["budget"]["time_ms"]) >= number(&spent["spent"]["time_ms"]) + 4000);
    // On a busy machine they can use the new grant up too.
    until("every run has had its turn", || {
        world.darn(&["retry", &batch]).runs();
        wait(&world, &batch);
        runs.iter().all(|run| world.show(run)["ask"]["kind"] == "question")
    });
}

#[test]
fn the_budget_of_a_batch_of_races_holds_their_attempts() {
    let world = World::new();
    let (repo, scripts) = scene(&world, 2);
    let (batch, runs) = fix(&repo, 2, &["--attempts", "2", "--batch-max-time", "5s"]);
    assert_eq!(wait(&world, &batch)["progress"], "2 runs: 2 need you");
    runs.iter().for_each(|run| drop(about(world.show(run), "budget", &batch)));
    scripts.release("work");
    until("every race has had its turns", || {
        world.darn(&["retry", &batch]).runs();
        wait(&world, &batch);
        runs.iter().all(|run| world.show(run)["ask"]["kind"] == "question")
    });
}

#[test]
fn a_person_is_told_of_the_batch_and_of_what_to_do_next() {
    let world = World::new();
    let (repo, _scripts) = scene(&world, 3);
    let started = repo.darn(&["fix", "1", "2", "3", "banana", "--batch-max-cost", "5"]).printed();
    let batch = checked(&world)[0]["batch"].text().to_owned();
    let (shown, stopped) = (world.darn(&["show", &batch]).printed(), world.darn(&["cancel", &batch]).printed());
    assert!(started.contains("Error\n") && started.contains(&format!("darn wait {batch}")), "{started}");
    assert!(shown.contains("4 runs: 1 working, 2 queued, 1 failed") && shown.contains("pauses at $5.00"), "{shown}");
    assert_eq!(stopped.matches("Stopped").count(), 4, "{stopped}");
    repo.darn(&["show", "batch-zzzz"]).fails("no_run").says("no batch `batch-zzzz`", "darn show RUN");
}
