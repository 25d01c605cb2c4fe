//! What people do to a pull request behind Darn's back.

use darn_tests::{Fault, Text, read, until, write};
use serde_json::json;

use crate::scene::*;

#[test]
fn the_repositorys_own_formatter_mends_every_job_of_a_matrix_with_no_agent() {
    let world = world();
    let repo = project(&world);
    repo.commit(
        "Name the formatter",
        &[(".darn/config.toml", "format = 'echo \"# Tidy\" | tee -a stats.py >>guide.txt'")],
    );
    repo.push("main");
    let scene = Scene::of(&world, repo);
    for name in ["lint (a)", "lint (b)"] {
        scene.job(name, "failure", "! grep -q ' / ' stats.py || grep -q Tidy stats.py", "Oh no!");
    }
    scene.job("lint (c)", "cancelled", "true", "");
    let round = scene.sync().offers("proven");
    assert_eq!((sorts(&round), &items(&round)[0]["source"]["mended"]), (vec!["format"; 3], &json!(true)));
    assert!(world.prompts(&round, "repair").is_empty());
    world.approve(&round).is("in_review");
    assert_eq!(
        (scene.file("stats.py").matches("# Tidy").count(), scene.file("guide.txt").contains("Tidy")),
        (1, false)
    );
}

#[test]
fn a_round_outlasts_a_forced_push_a_new_base_and_a_locked_conversation() {
    let world = world();
    let scene = Scene::open(&world);
    let (repo, name) = (&scene.repo, &scene.repo.name);
    world.forge.add_comment(name, 2, "maintainer", "Leave a note.");
    let round = scene.sync().offers("proven");

    // The author rewrites the branch in their own clone, on a base that has moved.
    scene.push(name, "main", "median.py", "# To come.\n");
    repo.git(&["fetch", "--quiet", &world.forge.clone_url(name), "main:newer", "fix/issue-1:mine"]);
    repo.git(&["rebase", "--quiet", "newer", "mine"]);
    repo.commit("Add a file", &[("größe 1.txt", "One\r\n")]);
    repo.push("+mine:fix/issue-1");
    let again = scene.sync().offers("proven");
    assert_eq!(again["proposal"]["parent"].text(), repo.git(&["rev-parse", "mine"]));
    assert_eq!(
        (again.digest() != round.digest(), read(again.worktree().join("median.py"))),
        (true, "# To come.\n".into())
    );

    // The push gets through, and the reply does not.
    world.forge.fail_next("POST", "/issues/2/comments", Fault::Status(403));
    world.approve(&again).failed("forbidden");
    let pushed = scene.pull().head_commit;
    scene.sync().is("failed");
    scene.darn(&["retry"], &[]).is("in_review");
    assert_eq!((scene.pull().head_commit, scene.replies().len()), (pushed, 2));

    // The pull request gets another base, which has deleted a file that it changes.
    repo.git(&["switch", "--quiet", "newer"]);
    repo.git(&["rm", "--quiet", "CHANGELOG.md"]);
    repo.commit("Drop the changelog", &[]);
    repo.push("newer:refs/heads/next");
    scene.api("maintainer", "PATCH", "/pulls/2", json!({"base": "next"}));
    world.agent(
        "mine",
        agent().script("repair", r#"rm CHANGELOG.md; report '{"title": "Drop it", "summary": "Gone."}'"#),
    );
    let merged = scene.sync().offers("proven");
    assert_eq!((sorts(&merged), &merged["base"]), (vec!["conflict"], &json!("next")));
    assert!(world.prompts(&merged, "repair").pop().unwrap().contains("was deleted or moved on one side"));
    world.approve(&merged).is("in_review");
    scene.git(&["merge-base", "--is-ancestor", "next", "fix/issue-1"]);
    assert_eq!(scene.git(&["ls-tree", "--name-only", "fix/issue-1", "CHANGELOG.md", "note-1.txt"]), "note-1.txt");
}

#[test]
fn a_round_that_comes_too_late_is_named_and_kept() {
    for merged in [true, false] {
        let world = world();
        let scene = Scene::open(&world);
        scene.darn(&["ready"], &[]);
        let round = scene.darn(&["reply"], &["Leave a note."]).offers("proven");
        let done = if merged {
            scene.api("maintainer", "PUT", "/pulls/2/merge", json!({}));
            let tip = scene.git(&["rev-parse", "fix/issue-1"]);
            let done = world.approve(&round).is("done");
            assert_eq!(scene.git(&["rev-parse", "fix/issue-1"]), tip);
            done
        } else {
            scene.repo.push(":fix/issue-1");
            world.approve(&round).is("done")
        };
        until("the worktree is put away", || world.show(&done)["discarded"] == true);
        let shown = world.darn(&["show", done.id()]).printed();
        assert!(shown.contains("Round 1 was never sent. `darn restore"), "{shown}");
        assert_eq!(scene.repo.remote_git(&["branch"]).contains("fix/issue-1"), merged);
        scene.darn(&["restore"], &[]);
        until("the note is back", || round.worktree().join("note-1.txt").exists());
    }
}

#[test]
fn a_skill_from_the_workshop_joins_a_pull_request_at_rest() {
    let world = world();
    world.configure(json!({"skills": {"workshop": {"enabled": true}}}));
    let scene = Scene::open(&world);
    write(world.path("home/.agents/skills/late/SKILL.md"), "---\nname: late\ndescription: Came later.\n---\n");
    let round = scene.darn(&["reply"], &["From now on, leave notes."]).offers("proven");
    assert!(world.prompts(&round, "repair")[0].contains("<name>late</name>"));
    world.approve(&round).is("in_review");
    let proposal = world.darn(&["skills", "workshop"]).json()["proposals"][0]["id"].take();
    let added = scene.darn(&["skills", "workshop", "add", proposal.text()], &[]).offers("proven");
    world.approve(&added).is("in_review");
    assert!(scene.file(".agents/skills/leave-notes/SKILL.md").ends_with("- From now on, leave notes."));
}
