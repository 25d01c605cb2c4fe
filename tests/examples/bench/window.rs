//! The real window, on a virtual display.

use std::process::Stdio;

use darn_tests::{Agent, Daemon, Desktop, NewIssue, Run, Text, Window, World, eventually, program, sample};

use crate::gauge::{count, median, memory_with_children, most, now, pause, rest, row};

fn in_page(window: &Window, call: &str) -> serde_json::Value {
    window.script(&format!("{}\nreturn {call}", include_str!("page.js")))
}

/// Lets the window finish starting first.
pub fn attach<'a>(desktop: &'a Desktop) -> Window<'a> {
    pause(2000);
    desktop.window()
}

fn spread(times: &serde_json::Value) -> String {
    let times = || times.items().iter().map(|time| time.as_f64().unwrap());
    format!("{:.0} ms, the slowest {:.0} ms", median(times()), most(times()))
}

/// The time until the page marks itself usable, and the memory of all its processes some seconds later.
fn launch(world: &World, desktop: &Desktop, name: &str) -> (f64, f64) {
    let start = now();
    let mut process = Daemon::start(world.command(program(name)).stderr(Stdio::null()));
    pause(4000);
    let held = memory_with_children(process.id());
    let window = desktop.window();
    let mark = "return performance.timeOrigin + performance.getEntriesByName('usable')[0]?.startTime || null";
    let usable = eventually("it is usable", || window.script(mark).as_f64());
    process.stop();
    (usable - start, held)
}

pub fn issues(issues: usize) {
    let world = World::new();
    let (desktop, repo) = (world.desktop(), world.repo("shop", sample::FILES));
    let issue = |number: usize| NewIssue {
        title: format!("Basket case {number}"),
        body: "The total is not what the items add up to. ".repeat(20),
        labels: vec![if number.is_multiple_of(10) { "bug" } else { "help wanted" }.into()],
        author: "reporter".into(),
        age_minutes: (2 * issues - number).try_into().unwrap(),
    };
    world.forge.add_issues(&repo.name, (1..=issues).map(issue));
    repo.darn(&["issues", "--sync", "nothing"]).json();
    world.shutdown();
    rest(world.supervisor());

    let both = |_| ["darn-desktop", "examples/empty-window"].map(|name| launch(&world, &desktop, name));
    let rounds: Vec<_> = (0..4).map(both).skip(1).collect();
    let [own, empty] = [0, 1].map(|at| median(rounds.iter().map(|round| round[at].0)));
    let (issues, darn) = (count(issues), format!("{own:.0} ms, {:.2}×", own / empty));
    row(&format!("Launch to a usable list of {issues} issues"), "1.6×", darn, format!("empty window: {empty:.0} ms"));
    let [own, empty] = [0, 1].map(|at| median(rounds.iter().map(|round| round[at].1)));
    let darn = format!("{own:.0} MB, {:+.0} MB", own - empty);
    row("That window's memory, idle", "+50 MB", darn, format!("empty window: {empty:.0} MB"));

    world.darn(&["open"]).json();
    let window = attach(&desktop);
    window.see("issue-count", &issues);
    let searches = spread(&in_page(&window, "timeSearches()"));
    let held = format!("the supervisor then has {}", crate::gauge::memory_in_words(world.supervisor()));
    row(&format!("Search in {issues} issues, key to list"), "50 ms", format!("{searches}; {held}"), frame(&window));
}

fn frame(window: &Window) -> String {
    let wait = || in_page(window, "timeUntil(() => document.body.append(''), () => true)").as_f64().unwrap();
    format!("an empty frame: {:.0} ms", median((0..9).map(|_| wait())))
}

/// Types real keys where the focus is.
pub fn typing(window: &Window) -> String {
    in_page(window, "timeKeys()");
    for key in "keepthelastcentwhenabillissplitinthree".chars() {
        window.press(&[&key.to_string()]);
        pause(110);
    }
    pause(500);
    spread(&window.script("return keyTimes"))
}

/// From the click on a run, in a new window that shows `first`, to the end of its conversation.
pub fn log_opens(world: &World, desktop: &Desktop, first: &Run, run: &Run) -> f64 {
    world.darn(&["open", first.id()]).json();
    let window = attach(desktop);
    window.click("tab-run");
    window.see("conversation", "That was the last one");
    pause(1500);
    let (id, row) = (run.id(), format!("[data-testid=run-row][data-run='{}']", run.id()));
    let shown =
        format!("find('run')?.dataset.run === '{id}' && find('conversation')?.textContent.includes('the last one')");
    let took = in_page(&window, &format!("timeUntil(() => document.querySelector(\"{row}\").click(), () => {shown})"));
    window.close();
    took.as_f64().unwrap()
}

pub fn diff() {
    let [(first, frames), (small_first, small_frames)] = [5000, 5].map(|files| {
        let world = World::new();
        let desktop = world.desktop();
        let write = format!(
            "python3 -c 'import os\nfor n in range({files}):\n  os.makedirs(f\"src/{{n // 50}}\", exist_ok=True)\n  \
             open(f\"src/{{n // 50}}/part_{{n}}.py\", \"w\").writelines(f\"total_{{at}} = add(items, {{n}})\\n\" for at in range(20))'"
        );
        world.agent("mine", Agent::new().on("fix", &write, sample::change()));
        let run = world.settle(&["task", "Write the files", "--scratch", "--no-review"]).asks("approval");
        world.darn(&["open"]).json();
        let window = attach(&desktop);
        window.click(&format!("run-row[data-run='{}']", run.id()));
        window.find("conversation");
        pause(1500);
        let shown = "find('diff-file')?.querySelector('.line')";
        let first = in_page(&window, &format!("timeUntil(() => find('tab-review').click(), () => {shown})"));
        let frames = in_page(&window, "timeFrames()");
        (first.as_f64().unwrap(), spread(&frames))
    });
    let work = "A diff of 5,000 files and 100,000 lines: first screen";
    row(work, "1 s", format!("{first:.0} ms"), format!("5 files: {small_first:.0} ms"));
    row("A frame while it scrolls", "none over 100 ms", frames, format!("5 files: {small_frames}"));
}
