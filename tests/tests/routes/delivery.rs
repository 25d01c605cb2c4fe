//! Each need or outcome is told once on each route, whatever fails on the way.

use std::fs;

use darn_tests::{Agent, Text, World, read, until, write};
use serde_json::json;

use crate::scene::{QUESTION, add_hook, ask, asking, crash, listed};

#[test]
fn a_whole_fix_tells_of_its_stall_its_need_and_its_outcome_and_nothing_else() {
    let world = World::new();
    let hook = add_hook(&world, "plain", "json", "/");
    let scripts = world.agent("mine", Agent::fixer().before("analyse", "hold start >/dev/null"));
    world.configure(json!({"limits": {"stall": "3s"}}));
    let repo = world.sample();
    let run = repo.start(&["fix", "1"]);
    let stalled = hook.wait_for(|_| true).json["events"][0].clone();
    assert_eq!((stalled["state"].text(), &stalled["needs_you"]), ("working", &json!(true)));
    world.configure(json!({"limits": null}));
    scripts.release("start");

    let run = world.wait(&run).offers("proven");
    hook.wait_for(|post| post.json["events"][0]["ask"] == "approval");
    let run = world.approve(&run).is("in_review");
    hook.wait_for(|post| post.json["events"][0]["pr_url"] == run["pr_url"]);
    let titles: Vec<_> = hook.posts().iter().map(|post| post.json["title"].text().to_owned()).collect();
    assert_eq!(titles, ["Stalled: the agent has gone silent", "Proven, ready to review", "Pull request #2 is open"]);
}

#[test]
fn a_kill_between_saving_and_delivery_neither_drops_nor_repeats() {
    let world = World::new();
    let repo = asking(&world, QUESTION);
    let (slow, quick) = (add_hook(&world, "a-slow", "json", "/"), add_hook(&world, "quick", "json", "/"));
    slow.hang();
    let first = ask(&repo, "A", &[]);
    let cut_off = slow.wait_for(|_| true);
    assert_eq!(quick.taken_until(first.id()), [[first.id()]]);
    // A route's next message shows that its last one is on record.
    let second = ask(&repo, "B", &["--notify", "quick"]);
    quick.taken_until(second.id());
    world.darn(&["cancel", second.id()]).run();
    crash(&world);

    slow.reply(200, "");
    world.supervisor();
    assert_eq!(slow.wait_for(|post| post.status.is_some()).json, cut_off.json);
    world.shutdown();
    let last = ask(&repo, "C", &[]);
    assert_eq!(slow.taken_until(last.id()), [[first.id()], [last.id()]]);
    assert_eq!(quick.taken_until(last.id()), [[first.id()], [second.id()], [last.id()]]);
}

#[test]
fn an_outage_ends_in_one_message_without_what_has_gone_stale() {
    let world = World::new();
    let repo = asking(&world, QUESTION);
    let hook = add_hook(&world, "plain", "json", "/");
    hook.reply(503, "");
    let [first, stale] = ["A", "B"].map(|title| ask(&repo, title, &[]));
    hook.wait_for(|post| post.runs() == [first.id(), stale.id()]);
    world.darn(&["cancel", stale.id()]).run();
    let last = ask(&repo, "C", &[]);
    hook.wait_for(|post| post.runs().contains(&last.id()));
    assert!(listed(&world, "plain")["error"]["message"].text().contains("503"));

    hook.reply(200, "");
    assert_eq!(hook.taken_until(last.id()), [[first.id(), last.id()]]);
    let group = hook.posts().pop().unwrap().json;
    let line = |id, title| format!("The agent has a question ({id}): stats: {title}");
    assert_eq!(group["title"], "2 runs need you");
    assert_eq!(group["body"], [line(first.id(), "A"), line(last.id(), "C")].join("\n"));
    until("the route is well again", || listed(&world, "plain")["error"].is_null());
}

#[test]
fn a_server_that_asks_for_a_pause_gets_it_and_holds_up_no_other() {
    let world = World::new();
    let repo = asking(&world, QUESTION);
    let (limited, failing) = (add_hook(&world, "limited", "json", "/"), add_hook(&world, "failing", "json", "/"));
    limited.reply_with(429, "retry-after: 3000\r\n", "");
    failing.reply(500, "");
    ask(&repo, "A", &[]);
    limited.wait_for(|_| true);
    let second = ask(&repo, "B", &[]);
    until("the other route has tried twice", || {
        failing.posts().iter().filter(|post| post.runs().contains(&second.id())).count() >= 2
    });
    assert_eq!(limited.posts().len(), 1);
}

#[test]
fn a_mistake_in_the_settings_only_delays_a_notification() {
    let world = World::new();
    let repo = asking(&world, QUESTION);
    let hook = add_hook(&world, "plain", "json", "/");
    let scripts = world.agent("mine", Agent::new().on("analyse", "hold start", json!({"question": QUESTION})));
    let run = world.hear(&repo.start(&["fix", "--text", "A"]), "Holding at start.");
    let file = world.path("darn/config.toml");
    let settings = read(&file);
    write(&file, "[notify");
    scripts.release("start");
    world.wait(&run).asks("question");
    until("the route has failed", || read(world.path("darn/logs/supervisor.log")).contains("route=\"plain\""));
    fs::write(&file, settings).unwrap();
    assert_eq!(hook.taken_until(run.id()), [[run.id()]]);
}
