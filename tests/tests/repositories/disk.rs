//! Disk comes back, by itself and on request, and nothing is lost by it.

use std::{fs, path::PathBuf, process::Stdio};

use darn_tests::{Agent, Repo, Run, Text, World, is_alive, kill, read, sample, stdout, until, write};
use serde_json::{Value, json};

use crate::helpers::*;

const MEGABYTE: u64 = 1_000_000;
const SETUP: (&str, &str) = (
    ".darn/config.toml",
    "setup = \"echo >lock; mkdir node_modules; head -c 4000000 /dev/urandom >node_modules/big\"\n",
);

fn shell(world: &World, script: &str) -> String {
    stdout(world.command("sh").args(["-ec", script]).current_dir(world.path("darn")))
}

/// An overlay's own folder is empty, and `du` may not enter it.
fn du(world: &World) -> u64 {
    shell(world, "du -s -B1 . 2>/dev/null | cut -f1").parse().unwrap()
}

fn found(world: &World, pattern: &str) -> Vec<PathBuf> {
    let names = shell(world, &format!("ls -d {pattern} 2>/dev/null || :"));
    names.lines().map(|name| world.path("darn").join(name)).collect()
}

fn total(shares: &Value, key: &str) -> u64 {
    shares.items().iter().map(|share| share[key].as_u64().unwrap()).sum()
}

fn clean(world: &World) -> Value {
    world.darn(&["clean"]).json()
}

#[track_caller]
fn assert_near(said: u64, real: u64) {
    assert!(said.abs_diff(real) < MEGABYTE / 2, "{said} is not near {real}");
}

/// All that the run says and offers.
fn face(world: &World, run: &Run) -> (Value, String) {
    let mut shown = Value::clone(&world.show(run));
    shown.as_object_mut().unwrap().remove("shelved");
    (shown, world.darn(&["diff", run.id()]).printed())
}

fn cancelled(world: &World, repo: &Repo) -> Run {
    let issue = repo.issue(sample::TITLE, sample::BODY).to_string();
    world.darn(&["cancel", proposed(repo, &issue).id()]).run().is("cancelled")
}

#[test]
fn done_failed_and_cancelled_runs_give_up_their_worktrees_and_stay_as_they_were() {
    let world = world();
    let repo = world.sample();
    let waiting = proposed(&repo, "1");
    let stopped = cancelled(&world, &repo);
    write(stopped.worktree().join(".env"), "PORT=1\n");
    let local = world.local_repo("local", sample::FILES);
    let task = || local.settle(&["fix", "--text", "The mean", "--no-review", "--no-test-first"]);
    let (done, failed) = (world.approve(&task()).is("done"), task());
    fs::rename(&local.path, world.path("moved")).unwrap();
    let failed = world.approve(&failed).is("failed");
    let finished = [&done, &failed, &stopped];
    let before = finished.map(|run| face(&world, run));

    world.configure(json!({"disk": {"keep_worktrees": "1s"}}));
    world.shutdown();
    world.supervisor();
    until("the worktrees are gone", || found(&world, "runs/*/bench").len() == 1);
    assert_eq!(finished.map(|run| face(&world, run)), before);
    assert!(finished.iter().all(|run| world.show(run)["shelved"] == true) && waiting.worktree().exists());

    world.configure(json!({"disk": null}));
    let again = world.darn(&["retry", stopped.id()]).run().offers("unproven");
    assert_eq!(read(again.worktree().join(".env")), "PORT=1\n");
    fs::rename(world.path("moved"), &local.path).unwrap();
    assert_eq!(world.settle(&["retry", failed.id()])["shelved"], false);
    assert!(failed.worktree().exists());
    assert_holds(&world.darn(&["shell", done.id()]).stdin("cat stats.py\n").printed(), &["sum(numbers) / len"]);
}

#[test]
fn a_worktree_that_is_open_or_was_just_edited_stays() {
    let world = world();
    let repo = world.sample();
    let [edited, open, entered, idle] = [(); 4].map(|()| cancelled(&world, &repo));
    world.darn(&["send", open.id(), "true"]).json();
    let mut editor = world.command("cat").stdin(Stdio::piped()).current_dir(entered.worktree()).spawn().unwrap();
    let edit = || write(edited.worktree().join("notes/draft"), "by hand\n");
    edit();
    world.configure(json!({"disk": {"keep_worktrees": "5s"}}));
    world.darn(&["retry", idle.id()]).json();
    world.darn(&["cancel", idle.id()]).json();
    until("the idle worktree is gone", || {
        edit();
        found(&world, &format!("runs/{}/bench", idle.id())).is_empty()
    });
    world.configure(json!({"disk": null}));
    assert!([&edited, &open, &entered].iter().all(|run| world.show(run)["shelved"] == false));

    let left = lines(&clean(&world)["left"]);
    editor.wait().unwrap();
    assert_holds(&left, &[open.id(), "a terminal is open", entered.id(), "a program is open"]);
    assert!(!edited.worktree().exists() && open.worktree().exists() && entered.worktree().exists());
    world.darn(&["restore", edited.id()]).run().is("cancelled");
    assert_eq!(read(edited.worktree().join("notes/draft")), "by hand\n");
}

#[test]
fn verify_keeps_no_pack_of_the_history() {
    let world = world();
    let repo = world.sample();
    sh(&world, &repo, "head -c 3000000 /dev/urandom >old; git add old; git commit -qm Old; git rm -q old");
    repo.commit("Base", &[]);
    sh(&world, &repo, &format!("{}\n{}", sample::ADD_TEST, sample::FIX));
    repo.commit("Fix", &[]);
    let proof = repo.darn(&["verify", "--base", "HEAD~", "--head", "HEAD"]).json();
    assert_eq!(proof["verdict"], "proven");
    let shares = world.darn(&["disk"]).json();
    let packs = shares.items().iter().flat_map(|share| share["kinds"].items()).find(|part| part["kind"] == "packs");
    assert!(packs.unwrap()["freeable"].as_u64().unwrap() > 3 * MEGABYTE, "{shares}");

    world.configure(json!({"disk": {"keep_worktrees": "1s"}}));
    let run = world.darn(&["list"]).run();
    world.darn(&["try", run.id(), "true"]).json();
    until("the run's view is gone", || found(&world, "projects/*/mirror.git/views/????").is_empty());
    assert!(clean(&world)["freed"].as_u64().unwrap() > 3 * MEGABYTE);
    assert_eq!(found(&world, "projects/*/mirror.git/views/*"), [] as [PathBuf; 0]);
    assert_holds(&world.darn(&["try", run.id(), "git --no-pager log --oneline"]).printed(), &["Old"]);
}

#[test]
fn the_whole_folder_is_accounted_for_and_clean_frees_what_it_says() {
    let world = world();
    let repo = sample_with(&world, &[SETUP]);
    let run = fix(&repo, "1").offers("proven");
    world.darn(&["shell", run.id()]).stdin("echo idea >idea; git stash -qu -- idea\n").printed();
    world.darn(&["cancel", run.id()]).json();
    let project = found(&world, "projects/*").remove(0);
    write(project.join("results/cached"), "{}");
    write(world.path("darn/unknown"), &"x".repeat(MEGABYTE as usize));
    fs::hard_link(world.path("darn/unknown"), world.path("darn/same")).unwrap();
    until("the temporary files are gone", || found(&world, "tmp/*").is_empty());

    let (shares, before, shown) = (world.darn(&["disk"]).json(), du(&world), face(&world, &run));
    assert_eq!((shares[0]["run"].text(), shares[0]["repo"].text()), (run.id(), "acme/stats"));
    assert_near(total(&shares, "bytes"), before);
    assert_holds(&world.darn(&["disk"]).printed(), &["Set-ups", "acme/stats", run.id(), "`darn clean` would free"]);
    let cleaned = clean(&world);
    let freed = cleaned["freed"].as_u64().unwrap();
    assert!(freed > 4 * MEGABYTE && cleaned == json!({"freed": freed}), "{cleaned}");
    assert_near(freed, before - du(&world));
    assert_near(total(&shares, "freeable"), freed);
    assert_eq!(found(&world, "projects/*/setups/* projects/*/results/* unknown"), [world.path("darn/unknown")]);
    let git = |script: &str| shell(&world, &format!("cd projects/*/mirror.git; {script}"));
    assert_eq!(
        git("git fsck --full; git count-objects; git for-each-ref | grep setup || :").lines().last(),
        Some("0 objects, 0 kilobytes")
    );

    assert_eq!(face(&world, &run), shown);
    git(&format!("git ls-tree -r {}", run["proof"]["split"]["red_tree"].text()));
    world.darn(&["discard", run.id()]).json();
    let back = world.settle(&["restore", run.id()]).offers("proven");
    let seen = world
        .darn(&["shell", run.id()])
        .stdin("git --no-pager show stash^3:idea | tr a-z A-Z; ls node_modules\n")
        .printed();
    assert_holds(&seen, &["IDEA", "big"]);
    world.approve(&back).is("in_review");
    repo.assert_published(&back);
}

#[test]
fn removing_a_repository_frees_its_disk_and_no_other() {
    let world = world();
    let repo = sample_with(&world, &[SETUP]);
    let run = proposed(&repo, "1");
    world.darn(&["discard", run.id()]).json();
    let other = cancelled(&world, &world.repo("other", sample::FILES));
    until("the temporary files are gone", || found(&world, "tmp/*").is_empty());
    let before = du(&world);
    world.darn(&["repo", "remove", "acme/stats"]).json();
    assert!(before - du(&world) > 3 * MEGABYTE && other.worktree().exists());
    world.settle(&["restore", run.id()]).offers("unproven");
}

#[test]
fn cleaning_leaves_work_under_way_and_the_set_ups_that_worktrees_stand_on() {
    let world = World::new();
    let scripts = world.agent("mine", Agent::fixer().before("fix", "hold work"));
    let repo = sample_with(&world, &[SETUP]);
    let run = world.hear(&repo.start(&["fix", "1", "--no-review"]), "Holding at work.");
    let project = found(&world, "projects/*").remove(0);
    let [used, unused] = ["used", "unused"].map(|name| project.join("setups").join(name));
    [&used, &unused].iter().for_each(|dir| write(dir.join("notes.json"), "{}"));
    let layers = json!({"setup": used.strip_prefix(world.path("darn")).unwrap(), "folders": []});
    write(world.path("darn/runs/none/attempts/1/bench/layers.json"), &layers.to_string());

    assert_holds(&lines(&clean(&world)["left"]), &["in use was not packed"]);
    assert!(used.exists() && !unused.exists());
    fs::remove_dir_all(used).unwrap();
    scripts.release("work");
    world.wait(&run).offers("proven");
}

#[test]
fn old_set_ups_and_results_go_by_themselves() {
    let world = World::new();
    world.configure(json!({"disk": {"keep_worktrees": "1s"}}));
    let ages =
        [("setups/old/notes.json", 15), ("setups/recent/notes.json", 13), ("results/old", 8), ("results/recent", 6)];
    for (path, days) in ages {
        write(world.path("darn/projects/key").join(path), "{}");
        shell(&world, &format!("touch -d '{days} days ago' projects/key/{path}"));
    }
    world.supervisor();
    until("the old ones are gone", || found(&world, "projects/key/*/old").is_empty());
    assert_eq!(found(&world, "projects/key/*/recent").len(), 2);
}

#[test]
fn a_kill_while_a_worktree_is_shelved_loses_nothing() {
    let world = world();
    let repo = world.sample();
    let run = cancelled(&world, &repo);
    write(run.worktree().join("by-hand"), "draft\n");
    write(run.worktree().join(".env"), "PORT=1\n");
    let supervisor = world.supervisor();
    let mut cleaning = world.darn(&["clean"]).into_command().spawn().unwrap();
    until("it is marked", || world.show(&run)["shelved"] == true);
    kill(supervisor);
    until("the supervisor has ended", || !is_alive(supervisor));
    cleaning.wait().unwrap();

    world.darn(&["restore", run.id()]).run().is("cancelled");
    assert_eq!([read(run.worktree().join("by-hand")), read(run.worktree().join(".env"))], ["draft\n", "PORT=1\n"]);
}

#[test]
fn a_cancelled_race_is_shelved_whole_and_goes_on() {
    let world = World::new();
    let scripts = world.agent("mine", Agent::fixer().before("fix", "hold work"));
    let repo = world.sample();
    let race = repo.start(&["fix", "1", "--attempts", "2", "--no-review"]);
    until("both attempts are at work", || {
        let said = |number| world.darn(&["log", &format!("{}.{number}", race.id())]).output().stdout;
        [1, 2].into_iter().all(|number| String::from_utf8_lossy(&said(number)).contains("Holding at work."))
    });
    world.darn(&["cancel", race.id()]).json();
    assert_eq!(clean(&world)["left"], Value::Null);
    assert_eq!(found(&world, "runs/*/bench runs/*/attempts/*/bench"), [] as [PathBuf; 0]);
    scripts.release("work");
    world.settle(&["retry", race.id()]).offers("proven");
}
