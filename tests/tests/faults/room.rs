//! Sandboxes that would fill the disk or the memory.

use std::{fs, path::PathBuf, process::Stdio};

use darn_tests::{Agent, Daemon, World, sample, until};
use serde_json::json;

/// Starts the supervisor with its data folder on a disk that has about `free` bytes. Returns the way to that folder.
pub fn serve_on_small_disk(world: &World, free: u64) -> (Daemon, PathBuf) {
    let (data, program) = (world.path("darn"), world.darn(&[]).into_command().get_program().to_owned());
    fs::copy(data.join("config.toml"), world.path("config.toml")).unwrap();
    // The disk is in the supervisor's own namespace, and has room for a copy of the program.
    let size = fs::metadata(&program).unwrap().len() + free;
    let mut serve = world.command("bwrap");
    serve.args(["--dev-bind", "/", "/", "--die-with-parent", "--size", &size.to_string(), "--tmpfs"]).arg(&data);
    serve.args(["sh", "-c", r#"cp "$1" "$DARN_HOME" && echo $$ && exec "$0" serve"#]);
    serve.arg(program).arg(world.path("config.toml"));
    let mut supervisor = Daemon::start(serve.stdout(Stdio::piped()).stderr(Stdio::null()));
    let inside = PathBuf::from(format!("/proc/{}/root{}", supervisor.first_line(), data.display()));
    until("it listens", || inside.join("darn.sock").exists());
    world.set_var("DARN_HOME", &inside);
    (supervisor, inside)
}

const FILL: &str = "while head -c 1000000 /dev/urandom >>junk; do sleep 0.01; done";

#[test]
fn an_agent_is_stopped_before_it_fills_the_disk_and_its_run_can_be_discarded() {
    let world = World::new();
    world.agent("mine", Agent::fixer().before("fix", &format!("{}; {FILL}", sample::FIX)));
    let repo = world.sample();
    let (_supervisor, inside) = serve_on_small_disk(&world, 160 << 20);
    let run = repo.settle(&["fix", "1"]);
    run.failed("disk_full").says("the disk is nearly full", "darn clean");
    fs::write(inside.join("room"), vec![0; 10 << 20]).unwrap();

    world.settle(&["discard", run.id()]);
    let folder = inside.join("runs").join(run.id());
    assert!(!folder.join("bench").exists());
    // Nothing is lost: what there was no room to save has been moved aside.
    fs::remove_file(folder.join("kept/junk")).unwrap();
    world.settle(&["restore", run.id()]);
    assert!(darn_tests::read(folder.join("bench/work/repo/stats.py")).contains(") / len"));
    world.set_var("DARN_HOME", world.path("darn"));
}

#[test]
fn a_test_that_would_fill_the_disk_gives_no_verdict() {
    let world = World::new();
    let claim = json!({"command": format!("{FILL}; false"), "tests": ["test_fraction"]});
    world.agent("mine", Agent::fixer().on("reproduce", sample::ADD_TEST, claim));
    let repo = world.sample();
    let _supervisor = serve_on_small_disk(&world, 160 << 20);
    repo.settle(&["fix", "1"]).failed("disk_full");
    world.set_var("DARN_HOME", world.path("darn"));
}

#[test]
fn of_sandboxes_that_pass_the_memory_ceiling_together_the_largest_is_stopped() {
    let world = World::new();
    world.configure(json!({"limits": {"memory": "300 MB"}}));
    let holds = |megabytes: u32| {
        Agent::fixer().before("fix", &format!("head -c {megabytes}000000 /dev/zero >/tmp/held; hold fix"))
    };
    let (repo, scripts) = (world.sample(), world.agent("small", holds(120)));
    let small = world.hear(&repo.start(&["fix", "1"]), "Holding at fix.");
    world.agent("large", holds(220));
    let large = repo.settle(&["fix", &repo.issue("Means are whole", "").to_string()]);
    large.failed("memory_full").says("all sandboxes together took over 300 MB", "max_parallel");
    scripts.release("fix");
    world.wait(&small).offers("proven");
}
