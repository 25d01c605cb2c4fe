//! A change of any size is checked whole, and the supervisor's memory does not grow with it.

use std::{fs::File, io::Read};

use base64::{Engine, prelude::BASE64_STANDARD};
use darn_tests::{Agent, Text, World, read, sample, stdout, until};

use crate::{floods::peak_megabytes, is_long};

/// In two parts, so that this file holds no token.
const TOKEN: &str = "ghp_'Zq3kVt8LmW1xRb7NcY5dHs2JfA9uPe4GoT6i'";

/// The sample's world after one small fix, so that the code of a fix is in memory, and the peak by then.
fn warm(world: &World) -> (darn_tests::Repo<'_>, u64) {
    world.agent("mine", Agent::fixer());
    let repo = world.sample();
    repo.settle(&["fix", "1"]).offers("proven");
    repo.issue(sample::TITLE, sample::BODY);
    (repo, peak_megabytes(world.supervisor()))
}

#[track_caller]
fn assert_flat(world: &World, before: u64) {
    let grown = peak_megabytes(world.supervisor()) - before;
    assert!(grown < 36, "the supervisor has grown by {grown} MB");
}

#[test]
fn many_large_files_are_fixed_shown_and_published_in_flat_memory_and_the_last_is_still_scanned() {
    let (world, files) = (World::new(), if is_long() { 300 } else { 50 });
    let (repo, before) = warm(&world);
    let write = format!(
        "mkdir table; for n in $(seq -w {files}); do seq -f \"$n %0297g\" 3000 >table/$n.txt; done
        echo {TOKEN} >>table/{files}.txt"
    );
    world.agent("mine", Agent::fixer().before("fix", &write));
    let (run, last) = (repo.settle(&["fix", "2"]).asks("stuck"), format!("table/{files}.txt"));
    assert!(run["ask"]["text"].text().contains(&format!("`{last}`, line 3001")), "{run:?}");
    let run = world.settle(&["drop", run.id(), &last]).offers("proven");

    let patch = world.path("change.patch");
    let mut diff = world.darn(&["diff", run.id()]).into_command();
    assert!(diff.stdout(File::create(&patch).unwrap()).status().unwrap().success());
    repo.git(&["apply", "--index", patch.to_str().unwrap()]);
    assert_eq!(repo.git(&["write-tree"]), run.tree());
    world.approve(&run).is("in_review");
    assert_flat(&world, before);
}

#[test]
fn a_huge_file_is_never_loaded_in_the_change_or_as_instructions() {
    let (world, size) = (World::new(), if is_long() { 300_000_000 } else { 70_000_000 });
    let (repo, before) = warm(&world);
    let huge = |line: &str, file: &str| format!("yes '{}' | head -c {size} >{file}", line.repeat(20));
    stdout(world.command("sh").args(["-c", &huge("Divide with care. ", "AGENTS.md")]).current_dir(&repo.path));
    repo.git(&["add", "AGENTS.md"]);
    repo.git(&["commit", "--quiet", "--message", "Instruct"]);
    repo.push("main");
    world.agent("mine", Agent::fixer().before("fix", &huge("1,2,3,", "table.csv")));
    let run = repo.settle(&["fix", "2"]).offers("proven");
    assert!(world.prompts(&run, "analyse")[0].contains("Divide with care."));
    assert!(run["warnings"].to_string().contains("`table.csv`"), "{run:?}");
    assert_flat(&world, before);
}

#[test]
fn a_weakened_old_test_is_seen_among_thousands_of_new_files() {
    let (world, files) = (World::new(), if is_long() { 20_000 } else { 2_000 });
    let (repo, before) = warm(&world);
    let write = format!(
        "mkdir data; for n in $(seq {files}); do echo $n >data/$n.txt; done; sed -i 's/, 3)/, 1.5)/' tests/test_whole.py"
    );
    let wrong = |agent: Agent, stage| agent.on(stage, sample::WRONG_FIX, sample::change());
    world.agent("mine", wrong(wrong(Agent::fixer(), "fix"), "repair").before("fix", &write));
    let run = repo.settle(&["fix", "2"]);
    let changed = &run["proof"]["changed_tests"][0];
    assert!(changed["name"].text().ends_with("test_whole") && changed["change"] == "fails_in_old_form", "{run:?}");
    assert_eq!(world.darn(&["diff", run.id(), "--files"]).json()["files"].items().len(), files + 3);
    assert_flat(&world, before);
}

#[test]
fn the_pages_of_a_patch_join_exactly_even_within_a_line() {
    let world = World::new();
    let write = "python3 -c 'print(\"€\" * 800_000)' >long.txt";
    world.agent("mine", Agent::new().on("fix", write, sample::change()));
    let run = world.settle(&["task", "Write the file", "--scratch", "--no-review"]).asks("approval");
    let (printed, json) = (world.darn(&["diff", run.id()]).printed(), world.darn(&["diff", run.id()]).json());
    assert!(printed.ends_with(&format!("@@\n+{}\n", "€".repeat(800_000))));
    assert!(json["patch"] == printed && BASE64_STANDARD.decode(json["base64"].text()).unwrap() == printed.as_bytes());

    // A reader that leaves early, as `head` does, is no error.
    let mut diff = world.darn(&["diff", run.id()]).into_command().stdout(std::process::Stdio::piped()).spawn().unwrap();
    diff.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    assert!(diff.wait().unwrap().success());
}

#[test]
fn memory_at_rest_does_not_grow_with_the_runs_that_have_been() {
    let (world, runs) = (World::new(), if is_long() { 150 } else { 8 });
    world.agent("mine", Agent::fixer());
    let repo = world.sample();
    world.configure(serde_json::json!({"max_parallel": 4}));
    let pid = world.supervisor();
    let kilobytes = || {
        let status = read(format!("/proc/{pid}/status"));
        status
            .lines()
            .find_map(|line| line.strip_prefix("RssAnon:")?.split_whitespace().next()?.parse::<u64>().ok())
            .unwrap()
    };
    let fix = |runs: usize| {
        let issues: Vec<_> = (0..runs).map(|_| repo.issue(sample::TITLE, sample::BODY).to_string()).collect();
        let started =
            repo.darn(&["fix"].into_iter().chain(issues.iter().map(String::as_str)).collect::<Vec<_>>()).runs();
        started.iter().for_each(|run| drop(world.wait(run).offers("proven")));
    };
    fix(4);
    // The supervisor counts as at rest after two seconds.
    std::thread::sleep(std::time::Duration::from_secs(3));
    let before = kilobytes();
    fix(runs);
    until("the supervisor has given its memory back", || kilobytes() < before + 5_000);
}
