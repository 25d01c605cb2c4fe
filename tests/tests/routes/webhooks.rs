//! What each kind of webhook is sent, and what is said when it fails.

use std::path::PathBuf;

use darn_tests::{Port, Problem, Text, World, files_holding};
use serde_json::json;

use crate::{
    hook::Hook,
    scene::{QUESTION, add_hook, add_route, ask, asking, listed, refusal, warning},
};

#[test]
fn each_service_gets_its_own_format_and_outside_text_pings_nobody() {
    let world = World::new();
    let repo = asking(&world, &format!("Is {} yours?", world.forge.token()));
    let slack = add_hook(&world, "slack", "slack", "/services/T0/B0/key");
    let discord = add_hook(&world, "discord", "discord", "/api/webhooks/1/key");
    let ntfy = add_hook(&world, "ntfy", "ntfy", "/push/my-topic/");
    let plain = add_hook(&world, "plain", "json", "/in");
    world.set_var("HOOK_TOKEN", "tk_0123456789");
    add_route(&world, "ntfy", json!({"token_env": "HOOK_TOKEN"}));
    let title = "<!channel> @everyone <@1> [a](b) & ü";
    let run = ask(&repo, title, &[]);
    let (id, body) = (run.id(), format!("stats: {title}\nIs [masked] yours?"));
    assert_eq!(warning(&run), None);

    let text = format!(
        "The agent has a question\nstats: &lt;!channel&gt; @\u{200b}everyone &lt;@\u{200b}1&gt; [a](b) &amp; ü\n\
         Is [masked] yours?\ndarn show {id}"
    );
    let post = slack.wait_for(|_| true);
    assert_eq!((&*post.path, &*post.headers["content-type"]), ("/services/T0/B0/key", "application/json"));
    assert_eq!(post.json, json!({"text": text, "mrkdwn": false, "unfurl_links": false, "unfurl_media": false}));

    let content = format!(
        "The agent has a question\nstats: \\<!channel\\> @\u{200b}everyone \\<@\u{200b}1\\> \\[a\\](b) & ü\n\
         Is \\[masked\\] yours?\ndarn show {id}"
    );
    let post = discord.wait_for(|_| true);
    assert_eq!(post.path, "/api/webhooks/1/key?wait=true");
    assert_eq!(post.json, json!({"content": content, "allowed_mentions": {"parse": []}, "flags": 4}));

    let post = ntfy.wait_for(|_| true);
    assert_eq!((&*post.path, &*post.headers["authorization"]), ("/push/", "Bearer tk_0123456789"));
    let message = format!("{body}\ndarn show {id}");
    assert_eq!(post.json, json!({"topic": "my-topic", "title": "The agent has a question", "message": message}));

    let event = json!({
        "id": format!("{id}-1"), "run": id, "title": "The agent has a question", "body": body, "state": "needs_you",
        "stage": "analyse", "needs_you": true, "ask": "question", "options": [], "pr_url": null,
    });
    let whole = json!({"title": event["title"], "body": body, "target": null, "thread": null, "events": [event]});
    assert_eq!(plain.wait_for(|_| true).json, whole);
}

#[test]
fn a_run_names_its_own_route_target_and_thread() {
    let world = World::new();
    let repo = asking(&world, QUESTION);
    let slack = add_hook(&world, "slack", "slack", "/hook");
    let discord = add_hook(&world, "discord", "discord", "/hook?thread_id=1&with_components=false");
    let ntfy = add_hook(&world, "ntfy", "ntfy", "/");
    let plain = add_hook(&world, "plain", "json", "/in");

    let refused = |flags: &[&str], code| repo.darn(&[&["fix", "--text", "A", "--notify"], flags].concat()).fails(code);
    refused(&["slak"], "no_route").says("`slak`", "`desktop`, `discord`, `ntfy`, `plain`, `slack`");
    refused(&[&slack.url("/hook")], "no_route").says("route by that name", "`slack`");
    refused(&["discord", "--notify-target", "general"], "bad_notify").says("its own channel", "add a route");
    refused(&["discord", "--notify-thread", "1&wait=false"], "bad_notify").says("by its id", "number");
    refused(&["ntfy"], "bad_notify").says("needs a topic", "target");
    refused(&["ntfy", "--notify-target", "a/b"], "bad_notify").says("needs a topic", "target");
    refused(&["ntfy", "--notify-target", "a", "--notify-thread", "1"], "bad_notify").says("no threads", "Leave");
    refused(&["desktop", "--notify-target", "me"], "bad_notify").says("no targets", "Leave");
    refused(&["plain", "--notify-target", "a\nb"], "bad_notify").says("one line", "name or id");
    assert_eq!(world.darn(&["list"]).json(), json!([]));

    ask(&repo, "A", &["--notify", "slack", "--notify-target", "#builds", "--notify-thread", "1712.0340"]);
    ask(&repo, "B", &["--notify", "discord", "--notify-thread", "42"]);
    ask(&repo, "C", &["--notify", "ntfy", "--notify-target", "phone"]);
    let last = ask(&repo, "D", &["--notify", "plain", "--notify-target", "me", "--notify-thread", "7"]);
    let post = slack.wait_for(|_| true);
    assert_eq!([&post.json["channel"], &post.json["thread_ts"]], ["#builds", "1712.0340"]);
    assert_eq!(discord.wait_for(|_| true).path, "/hook?with_components=false&wait=true&thread_id=42");
    let post = ntfy.wait_for(|_| true);
    assert_eq!([&post.path, post.json["topic"].text()], ["/", "phone"]);
    assert_eq!(plain.taken_until(last.id()), [[last.id()]]);
    assert_eq!([&plain.posts()[0].json["target"], &plain.posts()[0].json["thread"]], ["me", "7"]);
    assert_eq!([slack, discord, ntfy].map(|hook| hook.posts().len()), [1; 3]);
}

#[test]
fn a_failure_is_explained_and_remembered_without_the_url() {
    const SECRET: &str = "s3cretPartOfTheUrl";
    let world = World::new();
    let repo = asking(&world, QUESTION);
    let (hook, elsewhere, closed) = (Hook::start(), Hook::start(), Port::reserve());
    world.set_var("HOOK", hook.url(&format!("/services/{SECRET}")));
    world.set_var("CLOSED", format!("http://{}/{SECRET}", closed.address()));
    world.set_var("NONSENSE", SECRET);
    for (name, variable) in [("team", "HOOK"), ("closed", "CLOSED"), ("nonsense", "NONSENSE"), ("unset", "UNSET")] {
        add_route(&world, name, json!({"kind": "slack", "url_env": variable}));
    }
    let fails = |name, cause, remedy| {
        let error = refusal(&world, name);
        Problem::expect(&error, "route_failed").says(cause, remedy);
        assert!(!error.to_string().contains(SECRET), "{error}");
        assert_eq!(listed(&world, name)["error"], error);
    };
    fails("closed", "could not reach its server: Connection refused", "network");
    fails("nonsense", "`NONSENSE`, which is not an http or https URL", "darn shutdown");
    fails("unset", "`UNSET`, which is not set", "darn shutdown");
    hook.reply(200, r#"{"ok": false, "error": "channel_not_found"}"#);
    fails("team", "channel_not_found", "target");
    hook.reply_with(307, &format!("location: {}\r\n", elsewhere.url("/")), "");
    fails("team", "status 307", "redirect");
    assert!(elsewhere.posts().is_empty());
    hook.reply(404, &format!("No hook {SECRET} here"));
    fails("team", "status 404.", "URL");
    hook.reply(410, "channel_is_archived");
    fails("team", "status 410: channel_is_archived", "darn notify test team");

    let run = ask(&repo, "A", &[]);
    let warned = warning(&run).unwrap();
    assert!(warned.contains("not in a desktop session") && warned.contains("channel_is_archived"), "{warned}");
    hook.wait_for(|post| post.json["text"].text().contains(run.id()));
    world.shutdown();
    assert_eq!(files_holding(&world.path("darn"), SECRET), [] as [PathBuf; 0]);

    hook.reply(200, "ok");
    let route = world.darn(&["notify", "test", "team"]).json();
    assert_eq!(route, json!({"name": "team", "kind": "slack", "default": true, "error": null}));
    assert_eq!(listed(&world, "team"), route);
    assert_eq!(warning(&ask(&repo, "B", &[])), None);
    assert!(warning(&ask(&repo, "C", &["--notify", "unset"])).unwrap().contains("`UNSET`"));
    let about_first = hook.posts().into_iter().filter(|post| post.json["text"].text().contains(run.id()));
    assert_eq!(about_first.count(), 1, "what a server refuses for good is not sent again");
}
