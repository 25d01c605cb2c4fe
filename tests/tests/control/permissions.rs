//! Commands and hosts that the user allows.

use std::{
    io::{BufRead, BufReader, Write},
    net::{Ipv4Addr, TcpListener},
    thread,
};

use darn_tests::{Run, Script, Text, Turn, World, read, sample, until};
use serde_json::json;

use crate::helpers::*;

#[test]
fn a_command_allowed_for_the_run_never_asks_again_even_after_a_kill() {
    const COUNT: &str = "echo again >>count";
    let world = World::new();
    let turn = Turn::new().shell(COUNT).shell(COUNT).shell("touch other").report(sample::change());
    let model = pinned(&world, "claude", Script::new().on("fix", turn));
    world.agent("mine", worker(""));
    let run = about(world.wait(&errand(&world, &["--safe", "--agent", "claude"])), "permission", COUNT);
    world.darn(&["handoff", run.id(), "mine"]).fails("cannot_ask");
    let run = about(answer(&world, &run, "allow_for_run"), "permission", "touch other");
    assert_eq!(read(run.worktree().join("count")).lines().count(), 2);

    kill_supervisor(&world);
    // The process that asked is gone, so its question must not be offered for an answer.
    let run = about(world.wait(&run), "permission", "touch other");
    assert_eq!(read(run.worktree().join("count")).lines().count(), 4, "the turn began again, and asks anew");
    let run = answer(&world, &run, "deny").asks("approval");
    assert!(!run.worktree().join("other").exists() && last_request(&model).contains("does not want this command"));
}

/// Stands in for the network: the supervisor's upstream proxy, which answers every request itself.
fn serve_the_outside(world: &World) {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    for name in ["HTTP_PROXY", "HTTPS_PROXY", "https_proxy"] {
        world.set_var(name, format!("http://{}", listener.local_addr().unwrap()));
    }
    ["NO_PROXY", "no_proxy"].iter().for_each(|name| world.set_var(name, "127.0.0.1"));
    thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            let mut lines = BufReader::new(client.try_clone().unwrap()).lines().map_while(Result::ok);
            while let Some(first) = lines.next() {
                lines.find(String::is_empty);
                let length = if first.starts_with("CONNECT") { "" } else { "Content-Length: 0\r\n" };
                let _ = write!(client, "HTTP/1.1 200 OK\r\n{length}\r\n");
                if !length.is_empty() {
                    break;
                }
            }
        }
    });
}

fn warns_of_the_host(run: &Run) -> bool {
    let warns = |it: &serde_json::Value| it["kind"] == "blocked_host" && it.to_string().contains("docs.invalid");
    run["warnings"].items().iter().any(warns)
}

#[test]
fn a_refused_host_is_shown_and_allowed_for_the_run_or_the_repository() {
    let world = World::new();
    serve_the_outside(&world);
    let fetch = "python3 -c 'import urllib.request as r; r.urlopen(\"http://docs.invalid/\")'";
    world.agent("mine", worker(&format!("until {fetch} 2>/dev/null; do sleep 0.2; done")));
    let repo = world.local_repo("notes", &[("README", "Notes\n")]);
    let task = ["task", "Read the docs", "--no-review"];

    for remember in [&[][..], &["--remember"]] {
        let run = once(&world, &repo.start(&task), "the refusal is shown", warns_of_the_host).is("working");
        assert_eq!(world.log(&run, "blocked")[0]["host"], "docs.invalid");
        assert!(world.darn(&["show", run.id()]).printed().contains("docs.invalid"));
        world.darn(&[&["allow", run.id(), "docs.invalid"], remember].concat()).run();
        until("the waiting agent gets through", || world.show(&run)["state"] != "working");
        assert!(!warns_of_the_host(&world.wait(&run).asks("approval")));
    }
    let run = repo.settle(&task).asks("approval");
    assert!(world.log(&run, "blocked").is_empty());

    let elsewhere = once(&world, &errand(&world, &[]), "another repository is refused", warns_of_the_host);
    world.darn(&["cancel", elsewhere.id()]).run();
    world.darn(&["allow", run.id(), "https://docs.invalid/"]).fails("bad_host");
    assert_eq!(world.show(&run)["hosts"], json!([]));
}

#[test]
fn a_local_host_is_not_said_to_be_allowed() {
    let world = World::new();
    world.agent("mine", worker(""));
    let run = world.wait(&errand(&world, &[]));
    for host in ["localhost", "127.0.0.1:4873"] {
        world.darn(&["allow", run.id(), host]).fails("bad_host").says("", "allow_local");
    }
}
