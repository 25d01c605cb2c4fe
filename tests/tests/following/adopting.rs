//! Pull requests that Darn did not open, or no longer knows.

use darn_tests::{Text, sample, stdout};
use serde_json::json;

use crate::scene::*;

#[test]
fn a_pull_request_is_found_by_its_issue_and_followed_from_github_alone() {
    let world = world();
    let repo = project(&world);
    // Into a branch that is not the default, so that GitHub links nothing.
    repo.push("main:refs/heads/release");
    repo.git(&["switch", "--quiet", "--create", "by-hand"]);
    stdout(
        world.command("sh").args(["-ec", &format!("{}\n{}", sample::FIX, sample::ADD_TEST)]).current_dir(&repo.path),
    );
    repo.commit("Keep the fraction", &[]);
    repo.push("by-hand");
    repo.git(&["switch", "--quiet", "main"]);
    let pull = json!({"title": "By hand", "body": "RESOLVED: #1", "head": "by-hand", "base": "release"});
    world.forge.call_as("contributor", "POST", "/repos/acme/stats/pulls", pull).unwrap();
    world.forge.add_comment(&repo.name, 2, "maintainer", "Is it fast?");
    world.forge.add_comment(&repo.name, 2, "contributor", "It is.");
    world.forge.add_comment(&repo.name, 2, "maintainer", "Add a docstring.");
    assert_eq!(repo.darn(&["pulls"]).json()[0]["closes"], json!([1]));

    let run = repo.settle(&["fix", "1"]).offers("proven");
    assert_eq!((sorts(&run), &run["branch"], &run["pr_number"]), (vec!["change"], &json!("by-hand"), &json!(2)));
    assert!(run.worktree().join("tests/test_fraction.py").exists());
    for reference in ["PR#2", "2", "1", run["pr_url"].text()] {
        assert_eq!(repo.start(&["fix", reference]).id(), run.id());
    }
    assert_eq!(repo.darn(&["pulls"]).json()[0]["run"], run.id());
    let scene = Scene { world: &world, repo, run };
    scene.darn(&["lesson"], &["1", "--keep"]);

    // The repository is renamed, and the remote keeps its old name.
    world.forge.rename_repo("acme/stats", "acme-labs/store").unwrap();
    world.approve(&scene.run).is("in_review");
    world.forge.add_comment("acme-labs/store", 2, "maintainer", "And is it safe?");
    world.approve(&scene.sync().offers("proven")).is("in_review");

    // With that run gone, a new one knows from GitHub what has been answered, and gets the lesson.
    scene.darn(&["discard"], &[]);
    let second = scene.repo.settle(&["fix", "2"]).is("in_review");
    assert_eq!((second.id() != scene.run.id(), &second["issue"]), (true, &json!(1)));
    assert!(world.log(&second, "prompt").is_empty());
    let asked = world.settle(&["reply", second.id(), "Leave a note."]).offers("proven");
    assert!(world.prompts(&asked, "repair")[0].contains("Give every function a docstring."));

    world.forge.call_as("maintainer", "PATCH", "/repos/acme-labs/store/pulls/2", json!({"state": "closed"})).unwrap();
    world.settle(&["sync", second.id()]).is("done");
    scene.repo.settle(&["fix", "PR#2"]).failed("pull_closed").says("#2 is closed", "Reopen");
}
