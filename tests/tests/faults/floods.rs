//! An agent that forks, allocates or prints without end harms only its own run.

use darn_tests::{Agent, Run, Text, World, descendants, read, sample, until};
use serde_json::json;

fn start(world: &World, name: &str, shell: &str) -> Run {
    world.agent(name, Agent::new().on("fix", &format!("{shell}\necho done >work.txt"), sample::change()));
    world.darn(&["task", "Write the file", "--scratch", "--no-review", "--agent", name]).run()
}

#[test]
fn endless_forks_and_allocations_end_their_own_sandbox_with_the_reason() {
    let world = World::new();
    world.configure(json!({"limits": {"processes": 100, "memory": "150 MB"}}));
    let scripts = world.agent("calm", Agent::fixer().before("fix", "hold fix"));
    let calm = world.hear(&world.sample().start(&["fix", "1"]), "Holding at fix.");
    // Each stops by itself well above the limit, should the limit fail.
    let forks = "python3 -c 'import os, time\nfor _ in range(1000):\n  try: os.fork() or time.sleep(300) or os._exit(0)\n  except OSError: break\ntime.sleep(100)'";
    let grows = "python3 -c 'import time\nkept = [b\"x\" * (10 << 20) for _ in range(40)]\ntime.sleep(100)'";
    let fills = "head -c 300000000 /dev/zero >/tmp/big; sleep 100";
    for (shell, reason) in
        [(forks, "over 100 processes"), (grows, "over 150 MB of memory"), (fills, "over 150 MB of memory")]
    {
        if shell == forks {
            world.configure(json!({"limits": {"memory": "2GiB"}}));
        }
        let run = world.wait(&start(&world, "wild", shell)).asks("stuck");
        assert!(
            run["ask"]["text"].text().contains(reason) && run["ask"]["text"].text().contains("[limits]"),
            "{run:?}"
        );
        world.configure(json!({"limits": {"memory": "150 MB"}}));
    }
    until("only the calm agent is left", || descendants(world.supervisor()).len() < 10);
    scripts.release("fix");
    world.wait(&calm).offers("proven");
    assert_eq!(world.prompts(&calm, "fix").len(), 1);
}

pub fn peak_megabytes(pid: u32) -> u64 {
    let status = read(format!("/proc/{pid}/status"));
    status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<u64>().ok()).unwrap()
        >> 10
}

#[test]
fn a_flood_of_output_goes_to_its_file_and_neither_to_memory_nor_the_database() {
    let (world, megabytes) = (World::new(), if crate::is_long() { 500 } else { 48 });
    world.wait(&start(&world, "quiet", "echo Little.")).asks("approval");
    let before = peak_megabytes(world.supervisor());
    let flood = format!("yes 'A line of words that an agent prints without end.' | head -c {megabytes}000000");
    let run = world.wait(&start(&world, "loud", &flood)).asks("approval");

    let size = |path: &str| std::fs::metadata(world.path(path)).map_or(0, |file| file.len() / 1_000_000);
    assert!(size(&format!("darn/runs/{}/log.jsonl", run.id())) >= megabytes);
    assert!(size("darn/darn.db") + size("darn/darn.db-wal") < 6);
    let grown = peak_megabytes(world.supervisor()) - before;
    assert!(grown < 32, "the supervisor has grown by {grown} MB");
}
