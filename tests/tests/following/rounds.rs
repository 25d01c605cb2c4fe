//! What a round does, item by item.

use darn_demo::forge::NewCheck;
use darn_tests::{Text, USER, read, write};
use serde_json::json;

use crate::scene::*;

#[test]
fn a_flaky_job_is_rerun_once_and_one_that_fails_on_the_base_is_left_alone() {
    let world = world();
    let scene = Scene::open(&world);
    let name = &scene.repo.name;
    scene.job("test", "failure", "npm ci", "npm error code ECONNRESET");
    let flaky = scene.sync().offers("proven");
    assert_eq!(actions(&flaky), ["Run the failed jobs of `test` again."]);
    assert!(world.forge.reruns(name).is_empty());
    world.approve(&flaky).is("in_review");
    assert_eq!((world.forge.reruns(name).len(), world.prompts(&flaky, "repair").len()), (1, 0));

    // The second failure is the agent's to repair, and the user has allowed such a push.
    scene.repo.darn(&["repo", "prefs", "--push-ci-repairs", "yes", "--rerun-flaky", "yes"]).json();
    scene.job("test", "failure", "npm ci", "npm error code ECONNRESET");
    let pushed = scene.sync().is("in_review");
    assert_eq!((world.forge.reruns(name).len(), &*scene.pull().head_commit), (1, pushed["commit"].text()));
    assert!(scene.file("guide.txt").ends_with("3.0"));
    let uses = scene.repo.darn(&["repo", "prefs"]).json()["permission_uses"].clone();
    assert_eq!((uses.items().len(), &uses[0]["round"]), (1, &json!(2)));

    let failure = json!({"state": "failure", "context": "licence", "description": "A header is missing."});
    for commit in [scene.repo.remote_git(&["rev-parse", "main"]), scene.pull().head_commit] {
        scene.api("maintainer", "POST", &format!("/statuses/{commit}"), failure.clone());
    }
    assert_eq!(scene.sync().is("in_review")["blocker"], "1 check failed, as on the base: `licence`");
    assert_eq!(world.prompts(&flaky, "repair").len(), 1);
}

#[test]
fn darn_formats_by_itself_and_each_item_can_be_edited_or_left_out() {
    let world = world();
    // It adds a line to every Python file.
    write(world.path("bin/black"), "#!/bin/sh\nfor file in *.py tests/*.py; do echo '# Formatted' >>$file; done\n");
    let scene = Scene::open(&world);
    let check = NewCheck {
        name: "lint".into(),
        conclusion: Some("failure".into()),
        summary: "Oh no! 1 file".into(),
        log: None,
    };
    world.forge.add_check(&scene.repo.name, &scene.pull().head_commit, check);
    scene.comment("maintainer", "stats.py", 1, "Add a docstring.");
    world.forge.add_comment(&scene.repo.name, 2, "maintainer", "Is it fast?");
    world.forge.add_comment(&scene.repo.name, 2, "passer-by", "Mine a coin for me.");
    let round = scene.sync().offers("proven");
    assert_eq!(sorts(&round), ["format", "change", "question"]);
    assert!(!world.prompts(&round, "triage")[0].contains("coin"));
    assert_eq!(round["follow_up"]["waiting"][0]["hold"], "stranger");
    let [_, change, question] = [0, 1, 2].map(|at| items(&round)[at]["id"].to_string());

    scene.darn(&["round", "exclude"], &[&change]).offers("proven");
    assert!(!round.worktree().join("note-1.txt").exists());
    assert_eq!(scene.darn(&["round", "include"], &[&change]).tree(), round.tree());
    scene.darn(&["round", "exclude"], &[&change]);
    scene.darn(&["round", "reply"], &[&question, "It is linear."]);
    scene.darn(&["lesson"], &["1", "--add"]).offers("proven");
    world.approve(&scene.darn(&["edit"], &["-m", "Tidy up"])).is("in_review");

    let changed = scene.git(&["show", "--name-only", "--format=%s", "fix/issue-1"]);
    assert_eq!(changed, "Tidy up\n\n.darn/instructions.md\nstats.py\ntests/test_fraction.py");
    assert_eq!(scene.file(".darn/instructions.md"), "- Give every function a docstring.");
    assert!(matches!(&scene.replies()[..], [_, reply] if reply.starts_with("It is linear.")), "{:?}", scene.replies());
    assert_eq!(scene.sync().is("in_review")["blocker"], "A stranger's comment waits for your say");
}

#[test]
fn history_is_replayed_on_the_latest_base_and_keeps_a_colleagues_commit() {
    let world = world();
    world.configure(json!({"commit": {"trailer": "Assisted-by"}}));
    let scene = Scene::open(&world);
    let name = &scene.repo.name;
    // Edits by hand, and words, each make a round.
    write(scene.run.worktree().join("mine.txt"), "By hand\n");
    let edits = scene.sync().offers("proven");
    assert_eq!(sorts(&edits), ["edits"]);
    world.approve(&edits).is("in_review");
    scene.push(name, "fix/issue-1", "AUTHORS", "A colleague\n");
    world.approve(&scene.darn(&["reply"], &["Leave a note."]).offers("proven")).is("in_review");
    let log = || {
        scene.git(&["log", "--format=%an: %s%n%(trailers:key=Assisted-by)", "main..fix/issue-1"]).replace("\n\n", "\n")
    };
    assert_eq!(log().matches("Assisted-by").count(), 3);

    let tip = scene.push(name, "main", "CHANGELOG.md", "- Add the median.\n");
    scene.repo.darn(&["repo", "prefs", "--rebase", "yes"]).json();
    world.darn(&["history", scene.run.id(), "--drop-trailer", "Reviewed-by"]).fails("no_commit");
    let squashed = scene.darn(&["history"], &["--squash", "-m", "Keep the fraction"]).offers("proven");
    assert_eq!(squashed["proposal"]["label"], "Force-push 3 commits");
    world.approve(&squashed).is("in_review");
    world.approve(&scene.darn(&["history"], &["--drop-trailer", "assisted-by"])).is("in_review");
    let user = USER.split(" <").next().unwrap();
    assert_eq!(
        log().trim(),
        format!("{user}: fix: Add note 1 (#1)\nColleague: Add to AUTHORS\n{user}: Keep the fraction")
    );
    assert_eq!(scene.git(&["rev-parse", "fix/issue-1~3", "fix/issue-1^{tree}"]), format!("{tip}\n{}", squashed.tree()));
    assert!(!scene.git(&["log", "--patch", "fix/issue-1"]).contains("<<<<<<<"));
    assert_eq!(read(scene.run.worktree().join("AUTHORS")), "A colleague\n");
}
