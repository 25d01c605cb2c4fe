//! Putting work away loses nothing, and touches only what Darn made.

use std::path::Path;

use darn_tests::{Agent, is_alive, kill, read, snapshot, until, write};

use crate::helpers::*;

#[test]
fn a_merge_frees_the_disk_and_keeps_ignored_files() {
    let world = with_agent(Agent::fixer().before("fix", "echo PORT=8080 >.env"));
    let repo = world.sample();
    sh(
        &world,
        &repo,
        "echo a >>stats.py; git stash -q; echo b >staged; git add staged; mkdir notes; echo c >notes/own",
    );
    let before = snapshot(&repo.path);
    let run = repo.settle(&["fix", "1", "--no-review", "--no-test-first", "--ready"]).offers("unproven");
    world.approve(&run).is("in_review");
    let disk = || world.darn(&["disk", run.id()]).json()[0]["bytes"].as_u64().unwrap();
    let at_work = disk();

    merge(&world, &repo, 2);
    world.darn(&["sync"]).json();
    until("the worktree is put away", || world.show(&run).is("done")["discarded"] == true);
    assert!(!run.worktree().exists() && disk() < at_work);
    let notes = notes(&world, &run);
    let kept = notes.split_once("(`.env`) are kept in `").and_then(|(_, rest)| rest.split('`').next()).expect(&notes);
    assert_eq!(read(Path::new(kept).join(".env")), "PORT=8080\n");
    assert_eq!(snapshot(&repo.path), before);
}

#[test]
fn a_switched_worktree_is_neither_published_nor_removed() {
    let world = world();
    let repo = world.sample();
    let run = proposed(&repo, "1");
    let switch = "git switch -qc mine && git -c user.name=U -c user.email=u@example.invalid commit -q --allow-empty -m Unpushed\n";
    world.darn(&["shell", run.id()]).stdin(switch).printed();
    write(run.worktree().join("notes/draft"), "by hand\n");

    world.darn(&["approve", run.id(), "--digest", run.digest()]).output();
    assert_holds(question(&world.wait(&run), "switched"), &["`mine`"]);
    repo.assert_nothing_published();
    let supervisor = world.supervisor();
    kill(supervisor);
    until("the supervisor has ended", || !is_alive(supervisor));
    assert_holds(
        &String::from_utf8_lossy(&world.darn(&["discard", run.id(), "--json"]).output().stdout),
        &["switched"],
    );
    assert_eq!(read(run.worktree().join("notes/draft")), "by hand\n");

    if world.show(&run)["state"] == "cancelled" {
        world.settle(&["retry", run.id()]);
    }
    let back = answer(&world, &run, "switch_back").offers("unproven");
    assert_holds(
        &world.darn(&["shell", run.id()]).stdin("git --no-pager log --format=%s mine\n").printed(),
        &["Unpushed"],
    );
    world.approve(&back).is("in_review");
    repo.assert_published(&back);
}
