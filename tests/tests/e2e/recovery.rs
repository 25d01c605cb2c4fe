//! No work is lost, whatever is killed, dropped or discarded.

use darn_tests::{Agent, Fault, World, descendants, is_alive, kill, read, until, write};

#[test]
fn a_killed_supervisor_leaves_no_process_and_the_run_goes_on() {
    let world = World::new();
    let linger = "[ $TURN -gt 1 ] || { echo early >early.txt; setsid tail -f /dev/null >/dev/null 2>&1 & hold fix; }";
    world.agent("mine", Agent::fixer().before("fix", linger));
    let repo = world.sample();
    let run = world.hear(&repo.start(&["fix", "1"]), "Holding at fix.");
    let supervisor = world.supervisor();
    until("the agent's daemon runs", || descendants(supervisor).iter().any(|(_, name)| name == "tail"));

    let processes = descendants(supervisor);
    kill(supervisor);
    until(&format!("{processes:?} have ended"), || !processes.iter().any(|(pid, _)| is_alive(*pid)));

    let run = world.wait(&run).offers("proven");
    assert_ne!(world.supervisor(), supervisor);
    assert_eq!(world.prompts(&run, "reproduce").len(), 1, "a finished turn is not paid for again");
    assert!(world.darn(&["diff", run.id()]).printed().contains("+early"));

    // The proposal outlives a kill too.
    let supervisor = world.supervisor();
    kill(supervisor);
    until("the supervisor has ended", || !is_alive(supervisor));
    world.approve(&run).is("in_review");
    repo.assert_published(&run);
}

#[test]
fn a_pull_request_whose_reply_was_lost_is_adopted() {
    let world = World::new();
    world.agent("mine", Agent::fixer());
    let repo = world.sample();
    let run = repo.settle(&["fix", "1"]).offers("proven");
    world.forge.fail_next("POST", "/pulls", Fault::DropReply);
    let published = world.approve(&run).is("in_review");
    assert_eq!(published["pr_url"], repo.assert_published(&run).url);
    let requests = world.forge.requests();
    let opens = requests.iter().filter(|request| request.method == "POST" && request.path.ends_with("/pulls"));
    assert_eq!(opens.map(|request| request.status).collect::<Vec<_>>(), [0]);
}

#[test]
fn a_kill_between_the_push_and_the_pull_request_publishes_once() {
    let world = World::new();
    world.agent("mine", Agent::fixer());
    let repo = world.sample();
    let run = repo.settle(&["fix", "1"]).offers("proven");
    world.forge.fail_next("POST", "/pulls", Fault::Stall);
    world.darn(&["approve", run.id(), "--digest", run.digest()]).run();
    until("the pull request is asked for", || {
        world.forge.requests().iter().any(|request| request.method == "POST" && request.path.ends_with("/pulls"))
    });
    let pushed = repo.remote_git(&["rev-parse", "fix/issue-1"]);
    let supervisor = world.supervisor();
    kill(supervisor);
    until("the supervisor has ended", || !is_alive(supervisor));

    world.wait(&run).is("in_review");
    assert_eq!(repo.assert_published(&run).head_commit, pushed);
}

#[test]
fn a_discarded_worktree_comes_back_whole() {
    let world = World::new();
    world.agent("mine", Agent::fixer().before("fix", "echo PORT=8080 >.env"));
    let repo = world.sample();
    let run = repo.settle(&["fix", "1"]).offers("proven");
    assert!(!world.darn(&["diff", run.id()]).printed().contains("PORT"));
    write(run.worktree().join("by-hand.txt"), "mine\n");

    let discarded = world.darn(&["discard", run.id()]).run().is("cancelled");
    assert!(discarded["worktree"].is_null() && !run.worktree().exists());
    world.darn(&["approve", run.id(), "--digest", run.digest()]).fails("no_proposal");
    world.shutdown();

    let restored = world.darn(&["restore", run.id()]).run().offers("proven");
    let text = |name: &str| read(restored.worktree().join(name));
    assert_eq!([text(".env"), text("by-hand.txt")], ["PORT=8080\n", "mine\n"]);
    assert!(text("stats.py").contains(") / len") && text("tests/test_fraction.py").contains("1.5"));
    // What is published is the approved tree, not what the worktree holds by now.
    world.approve(&run).is("in_review");
    assert!(world.log(&run, "note").iter().any(|note| note["text"].to_string().contains("this proposal lacks")));
    repo.assert_published(&run);
}
