//! The proof picks.

use darn_tests::{Text, World, eventually, read, sample, until};
use serde_json::{Value, json};

use crate::field::*;

#[test]
fn the_right_fix_ranks_first_because_it_passes_the_others_tests() {
    let world = World::new();
    enter(&world);
    let bell = json!({"kind": "command", "command": ["sh", "-c", "cat >>rung; echo >>rung"]});
    world.configure(json!({"notify": {"default": ["bell"], "routes": {"bell": bell}}}));
    let repo = world.sample();
    let run = repo.settle(&[&["fix", "1"], &ALL[..]].concat()).offers("proven");

    assert_eq!(each(&run, "/agent"), ["right", "narrow", "wrong"]);
    assert_eq!(each(&run, "/proof/verdict"), ["proven", "proven", "failed"]);
    assert_eq!(each(&run, "/lines"), [3, 2, 2]);
    assert_eq!((&run["attempts"][0]["tree"], &run["agent"]), (&run["proposal"]["tree"], &json!("right")));
    let reason = "Attempt 3 (`right`) is first. Like attempt 1 (`narrow`) it is proven, and it passes more of the other \
                  attempts' tests: 1 of 1, against 0 of 1.";
    assert_eq!(run["race"]["reason"], reason);
    let row = |test: &Value| {
        let cells = [&test["base"]].into_iter().chain(test["fixes"].items());
        format!("{}: {}", test["worth"].text(), cells.map(|cell| cell["result"].text()).collect::<Vec<_>>().join(" "))
    };
    let matrix: Vec<_> = run["race"]["tests"].items().iter().map(row).collect();
    assert_eq!(
        matrix,
        [
            "counts: fails passes fails passes",
            "no_fix_passes: fails fails fails fails",
            "counts: fails fails fails passes"
        ]
    );
    let missed = run["race"]["tests"][2]["fixes"][0]["output"].text();
    assert!(world.darn(&["output", run.id(), missed]).printed().contains("1 != 1.25"));
    let printed = world.darn(&["race", run.id()]).printed();
    assert!(printed.contains(reason) && printed.contains("counts for nothing: no fix passes it"), "{printed}");

    // The base's suite ran once for all three, and the winner's proof ran no command again.
    let outputs = std::fs::read_dir(world.path("darn/runs").join(run.id()).join("output")).unwrap();
    assert!(
        outputs.filter(|file| file.as_ref().unwrap().file_name().to_string_lossy().starts_with("base-suite")).count()
            <= 1
    );
    assert_eq!(run["proof"]["steps"], run["attempts"][0]["proof"]["steps"]);
    assert_eq!(world.darn(&["list"]).runs().len(), 1);
    let rung = eventually("the bell has rung", || {
        std::fs::read_to_string(world.path("home/rung")).ok().filter(|it| it.ends_with('\n'))
    });
    assert!(rung.trim().lines().count() == 1 && rung.contains("Attempt 3 (right) is first."), "{rung}");

    // The others stay restorable, and go nowhere by themselves.
    until("its worktree is put away", || attempt(&world, &run, 1)["discarded"] == true);
    let narrow = world.darn(&["restore", &format!("{}.1", &run.id()[..3])]).run();
    assert!(read(narrow.worktree().join("stats.py")).contains("1.5 if"));
    world
        .darn(&["approve", narrow.id(), "--digest", run.digest()])
        .fails("attempt")
        .says("attempt of the race", "darn pick");

    // With the stronger test along, the narrow fix is found out.
    let picked = world.settle(&["pick", run.id(), "1", "--with-test", "3"]).asks("stuck");
    assert_eq!(each(&picked, "/rank"), [2, 1, 3]);
    assert!(picked["proof"]["reasons"].to_string().contains("test_fractions"), "{}", picked["proof"]["reasons"]);
    world.darn(&["approve", run.id(), "--digest", run.digest()]).fails("stale_digest");

    world.settle(&["pick", run.id(), "3", "--with-test", "1"]).offers("proven");
    let run = world.settle(&["reply", run.id(), "Who are you?"]).offers("proven");
    assert!(world.said(&run).contains("I am fractions."), "the agent's home folder comes along");
    world.approve(&run).is("in_review");
    let pull = repo.assert_published(&run);
    assert!(pull.title.contains(sample::FIX_TITLE), "{pull:?}");
    let files = repo.remote_git(&["diff", "--name-only", "main", &pull.head]);
    assert_eq!(files, "stats.py\ntests/test_fractions.py\ntests/test_one_case.py");
    world.darn(&["pick", run.id(), "1"]).fails("finished");

    let record = repo.darn(&["record"]).json();
    let line = |it: &Value| {
        format!("{} {} {} {} {}", it["agent"].text(), it["tries"], it["proven"], it["approved"], it["wins"])
    };
    assert_eq!(
        record.items().iter().map(line).collect::<Vec<_>>(),
        ["right 1 1 1 1", "narrow 1 1 0 0", "wrong 1 0 0 0"]
    );
}

#[test]
fn attempts_share_one_set_up_and_cannot_see_each_other_and_the_same_fix_is_merged() {
    let world = World::new();
    let look = "hold look; git cat-file --batch-all-objects --batch | grep -ac 'total = sum' || true; git log --oneline | wc -l";
    world.agent("right", right());
    let scripts = world.agent("late", right().before("analyse", &format!("echo Seen: $({{ {look}; }} | tail -n 2).")));
    let repo = world.local_repo("stats", &[sample::FILES, &[(".darn/config.toml", "setup = 'true'\n")]].concat());
    let run = repo.start(&["fix", "--text", sample::TITLE, "--agent", "right", "--agent", "late", "--no-review"]);
    world.wait(&attempt(&world, &run, 1)).offers("proven");
    scripts.release("look");
    let run = world.wait(&run).offers("proven");

    let late = attempt(&world, &run, 2);
    assert!(world.said(&late).contains("Seen: 0 1."), "{}", world.said(&late));
    let set_ups =
        |run| world.log(run, "note").iter().filter(|note| note["text"].text().starts_with("Setting up")).count();
    assert_eq!([&run, &attempt(&world, &run, 1), &late].map(set_ups), [1, 0, 0]);
    assert_eq!(each(&run, "/same_as"), [&Value::Null, &json!(1)]);
    assert!(run["race"]["reason"].text().starts_with("Every attempt made the same fix."));
}
