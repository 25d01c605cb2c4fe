//! Hundreds of issues in one command.

use std::time::Duration;

use darn_tests::{Agent, NewIssue, Run, World, eventually, sample, until};
use serde_json::json;

use crate::gauge::{pause, row, time};

/// Of each request to the stand-in, so that requests overlap as they do on a network.
const LATENCY: Duration = Duration::from_millis(50);

/// Every issue has comments. One agent holds the only slot throughout.
pub fn one_command(issues: usize) {
    let world = World::new();
    world.agent("mine", Agent::fixer().before("analyse", "hold analyse"));
    world.configure(json!({"max_parallel": 1}));
    let repo = world.repo("stats", sample::FILES);
    let issue = NewIssue { title: sample::TITLE.into(), body: sample::BODY.into(), ..NewIssue::default() };
    let numbers = world.forge.add_issues(&repo.name, vec![issue; issues + 3]);
    numbers.iter().for_each(|&number| world.forge.add_comment(&repo.name, number, "reporter", "Same here."));
    let numbers: Vec<_> = numbers.iter().map(u64::to_string).collect();
    let (batch, singles) = numbers.split_at(issues);
    repo.darn(&["issues", "--sync"]).json();
    world.forge.set_latency(LATENCY);

    let holder = || eventually("a run has the slot", || world.darn(&["list"]).runs().into_iter().find(has_slot));
    // From the moment that the slot's run is cancelled, to a waiting single fix having the slot.
    let hand_over = |number: &str| {
        let (holder, single) = (world.hear(&holder(), "Holding at analyse."), repo.start(&["fix", number]));
        until("the single fix is next", || world.show(&single)["place"] == 1);
        time(|| {
            world.darn(&["cancel", holder.id()]).run();
            until("the single fix has the slot", || has_slot(&world.show(&single)));
        })
    };
    world.forge.clear_requests();
    world.hear(&repo.start(&["fix", &singles[0]]), "Holding at analyse.");
    let (for_one, unhindered) = (world.forge.requests().len(), hand_over(&singles[1]));

    world.forge.clear_requests();
    let took = time(|| {
        repo.darn(&["fix"].into_iter().chain(batch.iter().map(String::as_str)).collect::<Vec<_>>()).runs();
        while world.darn(&["list"]).runs().iter().any(|run| run["stage"] == "check") {
            pause(500);
        }
    });
    let (each, at_once) = (world.forge.requests().len() as f64 / issues as f64, world.forge.most_requests_at_once());
    let darn = format!(
        "{at_once} at once, {each:.2} an issue, git's included; all checked in {:.0} s; a single fix has the next slot in {:.0} ms",
        took / 1000.0,
        hand_over(&singles[2])
    );
    row(
        &format!("{issues} issues in one command"),
        "8 requests at once, 3 an issue; a single fix starts as soon as any slot is free",
        darn,
        format!("one issue alone: {for_one} requests; with no batch: {unhindered:.0} ms"),
    );
}

fn has_slot(run: &Run) -> bool {
    run["state"] == "working" && run["stage"] != "check"
}
