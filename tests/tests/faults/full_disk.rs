//! Getting out of a full disk.

use std::{fs, io::Write, path::PathBuf, process::Stdio};

use darn_tests::{Agent, Daemon, World, program, until};

#[test]
fn cancel_and_discard_work_on_a_full_disk_and_the_reserve_comes_back() {
    let world = World::new();
    world.agent("mine", Agent::fixer().before("fix", "echo kept >kept.txt; hold fix"));
    let (repo, data) = (world.sample(), world.path("darn"));
    fs::copy(data.join("config.toml"), world.path("config.toml")).unwrap();
    // The data folder is a small disk in a namespace of its own, on which the supervisor starts again when it stops.
    let size = fs::metadata(program("darn")).unwrap().len() + (160 << 20);
    let mut serve = world.command("bwrap");
    serve.args(["--dev-bind", "/", "/", "--die-with-parent", "--size", &size.to_string(), "--tmpfs"]).arg(&data);
    let script =
        r#"cp "$1" "$DARN_HOME" && echo $$ && while read -r line; do "$0" serve >/dev/null </dev/null; done <"$2""#;
    assert!(world.command("mkfifo").arg(world.path("starts")).status().unwrap().success());
    serve.args(["sh", "-c", script]).arg(program("darn")).arg(world.path("config.toml")).arg(world.path("starts"));
    let mut namespace = Daemon::start(serve.stdout(Stdio::piped()).stderr(Stdio::null()));
    let inside = PathBuf::from(format!("/proc/{}/root{}", namespace.first_line(), data.display()));
    let mut starts = fs::File::options().write(true).open(world.path("starts")).unwrap();
    let mut start = || {
        writeln!(starts).unwrap();
        until("it listens", || inside.join("darn.sock").exists());
    };
    start();
    world.set_var("DARN_HOME", &inside);

    let run = world.hear(&repo.start(&["fix", "1"]), "Holding at fix.");
    let other = world.hear(&repo.start(&["fix", "--text", "The mean is wrong"]), "Holding at fix.");
    let reserve = || fs::metadata(inside.join("reserve")).unwrap().len();
    let whole = reserve();
    let fill = || {
        let mut filler = fs::File::options().create(true).append(true).open(inside.join("filler")).unwrap();
        while filler.write_all(&[0; 4096]).is_ok() {}
    };
    until("no ordinary step can be saved", || {
        fill();
        !world.darn(&["reply", run.id(), &"Words. ".repeat(5000)]).output().status.success()
    });
    fill();
    world.darn(&["cancel", run.id()]).run().is("cancelled");
    fill();
    assert_eq!(world.darn(&["discard", run.id()]).run()["discarded"], true);

    fs::remove_file(inside.join("filler")).unwrap();
    until("the reserve is whole again", || reserve() == whole);
    let worktree = world.darn(&["restore", run.id()]).run().worktree();
    assert!(inside.join(worktree.strip_prefix(&data).unwrap()).join("kept.txt").exists());

    world.shutdown();
    fill();
    start();
    fill();
    world.darn(&["cancel", other.id()]).run().is("cancelled");
    assert_eq!(world.darn(&["discard", other.id()]).run()["discarded"], true);
    world.shutdown();
    world.set_var("DARN_HOME", data);
}
