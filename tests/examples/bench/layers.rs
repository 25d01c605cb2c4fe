//! Fixes and proofs on a project with many dependencies.

use std::{fs, path::Path};

use darn_tests::{Agent, Repo, Run, World, sample, stdout};
use serde_json::json;

use crate::gauge::{count, median, now, rest, row, time};

const ROUNDS: usize = 7;
/// Leaves packages of 100 files each, in `node_modules`.
const INSTALL: &str = "import os, sys
for number in range(int(sys.argv[1])):
    folder = f'node_modules/package-{number // 100}/lib-{number // 20}'
    os.makedirs(folder, exist_ok=True)
    open(f'{folder}/{number}.js', 'w').write('x' * int(sys.argv[2]))
";

struct Project<'a> {
    world: &'a World,
    repo: Repo<'a>,
}

impl<'a> Project<'a> {
    /// One whose set-up has run.
    fn new(world: &'a World, files: usize) -> Self {
        let size = if files > 100_000 { 1_000 } else { 12_000 };
        let settings = format!("setup = 'python3 install.py {files} {size}'\ntest = 'python3 -m unittest'\n");
        let own = [
            (".gitignore", "__pycache__/\nnode_modules/\n"),
            (".darn/config.toml", &settings),
            ("install.py", INSTALL),
            ("NOTES", ""),
        ];
        let project = Self { world, repo: world.repo(&format!("with-{files}"), &[sample::FILES, &own].concat()) };
        project.fix();
        project
    }

    /// On a new base, so that no earlier result can be used again. Returns the time and the megabytes written.
    fn fix(&self) -> (f64, f64, Run) {
        let Self { world, repo } = self;
        repo.commit("Move on", &[("NOTES", &now().to_string())]);
        repo.push("main");
        let (issue, supervisor, mut run) =
            (repo.issue(sample::TITLE, sample::BODY).to_string(), world.supervisor(), None);
        rest(supervisor);
        let before = written(world);
        let took = time(|| run = Some(repo.settle(&["fix", &issue]).offers("proven")));
        rest(supervisor);
        (took, written(world) - before, run.unwrap())
    }

    /// The time of a proof of `run` in which every command runs, and their number.
    fn prove(&self, run: &Run) -> (f64, Vec<String>) {
        for project in fs::read_dir(self.world.path("darn/projects")).unwrap() {
            _ = fs::remove_dir_all(project.unwrap().path().join("results"));
        }
        rest(self.world.supervisor());
        let spent = |run: &Run| {
            let stages = run["stages"].as_array().unwrap();
            stages.iter().find(|stage| stage["stage"] == "prove").unwrap()["elapsed_ms"].as_f64().unwrap()
        };
        let before = spent(&self.world.show(run));
        let run = self.world.settle(&["retry", run.id(), "--stage", "prove"]).offers("proven");
        let steps = run["proof"]["steps"].as_array().unwrap().iter();
        (spent(&run) - before, steps.map(|step| step["command"].as_str().unwrap().to_owned()).collect())
    }
}

/// The megabytes that the file system of the world has been given since it was mounted, by any program.
fn written(world: &World) -> f64 {
    let device = stdout(world.command("findmnt").args(["--noheadings", "--output", "MAJ:MIN", "--target", "."]));
    let figures = fs::read_to_string(format!("/sys/dev/block/{}/stat", device.trim())).unwrap();
    figures.split_whitespace().nth(6).unwrap().parse::<f64>().unwrap() * 512.0 / 1e6
}

fn megabytes(world: &World, folder: &Path) -> f64 {
    let usage = stdout(world.command("du").args(["--summarize", "--block-size=1"]).arg(folder));
    usage.split_whitespace().next().unwrap().parse::<f64>().unwrap() / 1e6
}

pub fn dependencies(files: usize) {
    let world = World::new();
    world.agent("mine", Agent::fixer());
    let (bare, large) = (Project::new(&world, 0), Project::new(&world, files));
    let rounds: Vec<_> = (0..ROUNDS).map(|_| (bare.fix(), large.fix())).collect();
    let (bare_run, run) = (&rounds[0].0.2, &rounds[0].1.2);

    let proofs = || {
        let proofs: Vec<_> = (0..ROUNDS).map(|_| large.prove(run)).collect();
        (median(proofs.iter().map(|proof| proof.0)), proofs[0].1.clone())
    };
    let (proof, commands) = proofs();
    world.configure(json!({"limits": {"commands": 1}}));
    let (in_turn, _) = proofs();
    let direct = |command| {
        let mut shell = world.command("bash");
        shell.args(["-c", command]).env("PYTHONDONTWRITEBYTECODE", "1").current_dir(run.worktree());
        time(|| stdout(&mut shell))
    };
    let direct = median((0..ROUNDS).map(|_| commands.iter().map(|command| direct(command)).sum::<f64>()));
    let each = |time: f64| (time - direct) / commands.len() as f64;
    row(
        &format!("A whole proof, with a set-up of {} files", count(files)),
        "+60 ms a command",
        format!("{proof:.0} ms, {:+.0} ms each; one by one {:+.0} ms", each(proof), each(in_turn)),
        format!("its {} commands, run directly: {direct:.0} ms", commands.len()),
    );

    let (without, with) = (median(rounds.iter().map(|it| it.0.0)), median(rounds.iter().map(|it| it.1.0)));
    row(
        "A whole warm fix there",
        "1.3×",
        format!("{with:.0} ms, {:.2}×", with / without),
        format!("no dependencies: {without:.0} ms"),
    );
    let held = |run: &Run| megabytes(&world, &world.path("darn/runs").join(run.id()));
    row(
        "Written by one such fix; held by a waiting run",
        "20 MB; 20 MB",
        format!("{:.1} MB; {:.1} MB", median(rounds.iter().map(|it| it.1.1)), held(run)),
        format!("no dependencies: {:.1} MB; {:.1} MB", median(rounds.iter().map(|it| it.0.1)), held(bare_run)),
    );
}
