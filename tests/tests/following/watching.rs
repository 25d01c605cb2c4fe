//! The watch on GitHub, with nobody asking.

use darn_tests::{Fault, Text, eventually, until};
use serde_json::json;

use crate::scene::*;

#[test]
fn the_watch_costs_nothing_while_idle_and_brings_one_notification_a_round() {
    let world = world();
    let desktop = world.desktop();
    world.set_var("DARN_POLL", "1s");
    let scene = Scene::open(&world);
    let looks = || world.forge.requests().iter().filter(|request| request.path.ends_with("/issues/2")).count();
    let counted = || {
        world
            .forge
            .requests()
            .into_iter()
            .filter(|request| request.status != 304)
            .map(|request| request.path)
            .collect::<Vec<_>>()
    };
    scene.job("test", "success", "true", "");
    until("the check is seen", || world.show(&scene.run)["next_action"] == "mark_ready");
    let seen = looks();
    until("the watch is idle", || looks() > seen + 1);

    // Its ETags outlast the supervisor, which only asks anew where the base is.
    world.shutdown();
    world.forge.clear_requests();
    world.supervisor();
    until("it has looked three times", || looks() >= 3);
    assert_eq!(counted(), ["/api/v3/repos/acme/stats/git/ref/heads/main"]);

    world.forge.fail_next("GET", "", Fault::RateLimit { seconds: 4 });
    let stale = eventually("it is out of date", || {
        Some(world.show(&scene.run)).filter(|run| !run["follow_up"]["stale"].is_null())
    });
    assert_eq!((&stale["follow_up"]["ci"], &stale["next_action"]), (&json!("unknown"), &json!("follow_up")));
    assert!(world.darn(&["show", stale.id()]).printed().contains("ago, and OUT OF DATE"));
    let before = desktop.take_notifications().len();
    world.forge.add_comment(&scene.repo.name, 2, "maintainer", "Is it fast?");
    world.forge.add_comment(&scene.repo.name, 2, "contributor", "Leave a note as well.");
    let round =
        eventually("a round is ready", || Some(world.show(&scene.run)).filter(|run| run["state"] == "needs_you"));
    assert_eq!(sorts(&round), ["question", "change"]);
    assert_eq!(world.forge.requests().iter().filter(|request| request.status == 403).count(), 1);
    until("the user is called", || desktop.notifications_shown() == 1);

    world.approve(&round).is("in_review");
    world.forge.add_comment(&scene.repo.name, 2, "chat[bot]", "What a fine reply! Anything else?");
    until("the bot is seen", || world.show(&round)["follow_up"]["waiting"][0]["hold"] == "echo");
    // A base that is gone, as after a renaming, is no reason to call the user.
    world.forge.fail_next("GET", "/git/ref/heads/main", Fault::Status(404));
    until("the base is missed", || world.forge.requests().iter().any(|request| request.status == 404));
    let seen = looks();
    until("it has looked again", || looks() > seen + 1);
    scene.api("maintainer", "POST", "/issues/2/comments", json!({"body": "Thanks!"}));
    scene.darn(&["ready"], &[]);
    scene.api("maintainer", "PUT", "/pulls/2/merge", json!({}));
    until("the run is done", || world.show(&round)["discarded"] == true);
    until("the user is told", || desktop.notifications_shown() == 1);
    let mut told = desktop.take_notifications();
    assert_eq!(told.len(), before + 2, "{told:?}");
    told.retain(|text| text.starts_with("Round 1 is ready: 2 comments") || text.starts_with("Merged as #2"));
    assert_eq!((told.len(), world.prompts(&round, "triage").len()), (2, 1));
    assert!(world.show(&round)["follow_up"]["past"][0]["sent"][0].text().starts_with("Push 1 commit"));
}
