//! Starting and finishing runs.

use std::fs;

use darn_tests::{Agent, Repo, Run, Text, World, sample, stdout, write};
use serde_json::json;

use crate::gauge::{count, median, most, now, pause, peak_memory, rest, row, time};

pub fn start(files: usize) {
    let world = World::new();
    world.agent("mine", Agent::fixer().before("analyse", "echo \"Started at $(date +%s%3N).\""));
    for number in 0..files - sample::FILES.len() {
        let path = format!("home/code/large/notes-{}/{}/{number}.txt", number / 1000, number / 50);
        write(world.path(&path), &format!("A line of file {number}.\n").repeat(40));
    }
    stdout(world.command("git").args(["config", "--global", "gc.auto", "0"]));
    let repo = world.repo("large", sample::FILES);
    repo.git(&["gc", "--quiet"]);
    let fix = || {
        let issue = repo.issue(sample::TITLE, sample::BODY).to_string();
        rest(world.supervisor());
        let (asked, run) = (now(), repo.start(&["fix", &issue, "--step"]));
        let said = world.said(&world.wait(&run).is("needs_you"));
        said.split_once("Started at ").unwrap().1.split_once('.').unwrap().0.parse::<f64>().unwrap() - asked
    };
    let add = |round: usize| {
        rest(world.supervisor());
        time(|| repo.git(&["worktree", "add", "--quiet", "--detach", &format!("../plain-{round}")]))
    };
    let cold = fix();
    let rounds: Vec<_> = (0..if files > 50_000 { 1 } else { 5 }).map(|round| (fix(), add(round))).collect();
    let (own, plain) = (median(rounds.iter().map(|round| round.0)), median(rounds.iter().map(|round| round.1)));
    let darn = format!("{own:.0} ms, {:.2}×; the first time, {:.1} s", own / plain, cold / 1000.0);
    let work = format!("Fix to agent started, {} files, warm", count(files));
    row(&work, "0.5×", darn, format!("`git worktree add`: {plain:.0} ms"));
}

pub fn whole_fix() {
    let world = World::new();
    world.agent("mine", Agent::fixer());
    let repo = world.sample();
    let fix = || {
        // A new base, so that no earlier result can be used again.
        repo.commit("Move on", &[("NOTES", &now().to_string())]);
        repo.push("main");
        let (issue, mut done) = (repo.issue(sample::TITLE, sample::BODY).to_string(), None);
        rest(world.supervisor());
        let took = time(|| done = Some(world.approve(&repo.settle(&["fix", &issue]).offers("proven")).is("in_review")));
        (took, fs::read_dir(world.path("darn/runs").join(done.unwrap().id()).join("measurements")).unwrap().count())
    };
    let rounds: Vec<_> = (0..8).map(|_| fix()).skip(1).collect();
    let test = || time(|| stdout(world.command("python3").args(["-B", "-m", "unittest"]).current_dir(&repo.path)));
    // The suite of the base runs beside the other work, so its time is not taken off.
    let (whole, commands) = (median(rounds.iter().map(|round| round.0)), rounds[0].1 - 1);
    let tests = median((0..9).map(|_| test())) * commands as f64;
    let baseline = format!("its {commands} test commands, run directly: {tests:.0} ms");
    let darn = format!("{:.0} ms, of {whole:.0} ms in all", whole - tests);
    row("Darn's own time in a whole fix, small repository", "1 s", darn, baseline);
}

pub fn many(runs: usize) {
    let world = World::new();
    world.agent("mine", Agent::fixer());
    world.configure(json!({"max_parallel": runs}));
    let repo = world.sample();
    let first = repo.settle(&["fix", "1"]).offers("proven");
    let show = || time(|| world.show(&first));
    let alone = median((0..21).map(|_| show()));

    let (start, mut answers) = (now(), Vec::new());
    let (held, started) = peak_memory(world.supervisor(), || {
        let started = start_fixes(&repo, runs);
        while world.darn(&["status"]).json()["busy_runs"] != 0 {
            answers.push(show());
            pause(100);
        }
        started
    });
    let took = (now() - start) / 1000.0;
    let proven = started.iter().filter(|run| world.show(run)["proof"]["verdict"].text() == "proven").count();
    let (usual, slowest) = (median(answers.clone()), most(answers));
    let darn = format!("{proven} proven in {took:.0} s; {usual:.0} ms, the slowest {slowest:.0} ms; {held:.0} MB");
    row(
        &format!("{runs} runs at once"),
        "all finish; `darn show` in 100 ms",
        darn,
        format!("with none: {alone:.0} ms"),
    );
}

fn start_fixes(repo: &Repo, runs: usize) -> Vec<Run> {
    let issues: Vec<_> = (0..runs).map(|_| repo.issue(sample::TITLE, sample::BODY).to_string()).collect();
    repo.darn(&["fix"].into_iter().chain(issues.iter().map(String::as_str)).collect::<Vec<_>>()).runs()
}
