//! Agents that say a great deal.

use std::{
    fs::File,
    io::{BufRead, BufReader},
    process::Stdio,
};

use darn_tests::{Agent, Run, World, sample, until, write};
use serde_json::json;

use crate::{
    gauge::{count, load, median, memory, most, now, pause, peak_memory, row, time},
    window,
};

/// Starts agents that wait for [`go`].
fn talkers(world: &World, agents: usize, events: usize, rate: usize) -> Vec<Run> {
    let (folder, program) = (world.path("talker"), world.path("talker/agent.py"));
    write(&program, include_str!("agent.py"));
    let agent = json!({"protocol": "acp", "command": ["python3", program, events.to_string(), rate.to_string()], "read": [folder]});
    world.configure(json!({"default_agent": "talker", "max_parallel": agents, "agents": {"talker": agent}}));
    (0..agents).map(|_| world.hear(&task(world), "Ready.")).collect()
}

fn task(world: &World) -> Run {
    world.darn(&["task", "Write the file", "--scratch", "--no-review"]).run()
}

fn go(world: &World) {
    write(world.path("talker/go"), "");
}

pub fn steady() {
    let world = World::new();
    let desktop = world.desktop();
    let (runs, pid) = (talkers(&world, 10, 200 * 120, 200), world.supervisor());
    world.darn(&["open", runs[0].id()]).json();
    let window = window::attach(&desktop);
    window.click("reply");
    pause(2000);
    let (quiet, before) = (window::typing(&window), memory(pid));
    go(&world);
    pause(3000);
    let (held, busy) = peak_memory(pid, || load(pid, || pause(15_000)));
    let typing = window::typing(&window);
    assert!(runs.iter().all(|run| world.show(run)["in_turn"] == true));
    let work = "10 agents, 200 events a second each, one on screen";
    row(work, "10% of a core; 40 MB", format!("{busy:.1}%; {held:.0} MB"), format!("silent agents: {before:.0} MB"));
    row("Key to frame in the message box meanwhile", "smooth", typing, format!("silent agents: {quiet}"));
}

pub fn burst(events: usize) {
    let world = World::new();
    let desktop = world.desktop();
    let (run, pid) = (talkers(&world, 1, events, 0).remove(0), world.supervisor());
    let start = now();
    let (held, _) = peak_memory(pid, || (go(&world), world.wait(&run).asks("approval")));

    let log = File::open(world.path("darn/runs").join(run.id()).join("log.jsonl")).unwrap();
    let (megabytes, mut kept, mut end) = (log.metadata().unwrap().len() / 1_000_000, 0, 0.0);
    for line in BufReader::new(log).lines().map(Result::unwrap) {
        kept += usize::from(line.contains("The totals are added up"));
        if line.contains("That was the last one") {
            end = serde_json::from_str::<serde_json::Value>(&line).unwrap()["at"].as_f64().unwrap();
        }
    }
    let mut alone = world.command("sh");
    alone.args(["-c", r#"echo '{"id": 1, "method": "session/prompt"}' | python3 "$0" "$1" 0 | cat"#]);
    alone.arg(world.path("talker/agent.py")).arg(events.to_string()).stdout(Stdio::null());
    let baseline =
        format!("the agent into `cat`: {:.2} s", time(|| assert!(alone.status().unwrap().success())) / 1000.0);
    let darn = format!("{} lost; {:.2} s; {held:.0} MB", events - kept, (end - start) / 1000.0);
    row(
        &format!("A burst of {} events, a log of {megabytes} MB", count(events)),
        "none lost; 2 s; 50 MB",
        darn,
        baseline,
    );

    world.agent("brief", Agent::new().on("fix", "echo That was the last one. | tee work.txt", sample::change()));
    let (short, other) = (world.wait(&task(&world)), world.wait(&task(&world)));
    let open = |run: &Run| median((0..3).map(|_| window::log_opens(&world, &desktop, &other, run)));
    row(
        "That log opens in the window",
        "300 ms",
        format!("{:.0} ms", open(&run)),
        format!("a short log: {:.0} ms", open(&short)),
    );
}

pub fn flood() {
    let world = World::new();
    let print = "yes 'A line of words that an agent prints without end.' | head -c 500000000; hold end";
    let scripts = world.agent("loud", Agent::new().script("fix", &format!("hold start; {print}; yes")));
    let (run, pid) = (world.hear(&task(&world), "Holding at start."), world.supervisor());
    let (log, before) = (world.path("darn/runs").join(run.id()).join("log.jsonl"), memory(pid));
    let (held, (answers, cancel)) = peak_memory(pid, || {
        ["start", "end"].iter().for_each(|name| scripts.release(name));
        let mut answers = Vec::new();
        until("500 MB are logged", || {
            answers.push(time(|| world.darn(&["status"]).json()));
            log.metadata().unwrap().len() > 500_000_000
        });
        (answers, time(|| world.darn(&["cancel", run.id()]).run().is("cancelled")))
    });
    let darn = format!("{held:.0} MB; the slowest `status` {:.0} ms; `cancel` {cancel:.0} ms", most(answers));
    row("An agent prints 500 MB and goes on", "flat memory; answers in 1 s", darn, format!("before: {before:.0} MB"));
}
