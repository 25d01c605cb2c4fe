//! Work that is described in words.

use darn_tests::{Text, World, snapshot};

use crate::helpers::*;

#[test]
fn a_task_filed_first_as_an_issue_ends_in_a_pull_request_that_closes_it() {
    let world = World::new();
    world.agent("mine", worker("asked 'Keep a list of work'"));
    let repo = world.sample();
    let before = snapshot(&repo.path);
    let filed =
        || world.forge.requests().iter().filter(|it| it.method == "POST" && it.path.ends_with("/issues")).count();
    let run = repo.settle(&["task", "Keep a list of work\n\nOne line for each.", "--file-issue"]).asks("approval");
    assert_eq!((filed(), world.said(&run).as_str()), (0, ""), "nothing happens before the approval");

    let edited = world.darn(&["edit", run.id(), "--title", "Keep a work list"]).run();
    let run = world.approve(&edited).offers("unproven");
    assert_eq!(run["issue"], 2);
    let issue = repo.darn(&["issue", "2", "--sync"]).printed();
    assert!(issue.contains("Keep a work list") && issue.contains("One line for each."), "{issue}");
    repo.assert_nothing_published();

    world.approve(&run).is("in_review");
    let body = repo.assert_published(&run).body;
    assert!(body.contains("Closes #2") || body.contains("Fixes #2"), "{body}");
    assert_eq!((filed(), snapshot(&repo.path)), (1, before));
}

#[test]
fn a_scratch_task_ends_in_a_branch_of_its_own_repository() {
    let world = World::new();
    world.agent("mine", worker("[ -z \"$(ls)\" ]"));
    let run = world.wait(&errand(&world, &[])).offers("unproven");
    let done = world.approve(&run).is("done");
    let folder = run["proposal"]["destination"]["path"].text();
    assert_eq!(world.git(folder.as_ref(), &["show", &format!("{}:work.txt", done["branch"].text())]), "done");
}
