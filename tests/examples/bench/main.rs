//! The benchmark behind `docs/performance.md`. `scripts/bench` builds and runs it.
#![allow(clippy::unwrap_used)]

mod batches;
mod disk;
mod events;
mod gauge;
mod layers;
mod memory;
mod runs;
mod stored;
mod window;

const PARTS: [(&str, fn()); 19] = [
    ("stored", || stored::idle_and_list(1_000)),
    ("issues", || window::issues(5_000)),
    ("start", || runs::start(20_000)),
    ("fix", runs::whole_fix),
    ("layers", || layers::dependencies(30_000)),
    ("steady", events::steady),
    ("burst", || events::burst(100_000)),
    ("diff", window::diff),
    ("many", || runs::many(50)),
    ("batch", || batches::one_command(200)),
    ("disk", || disk::after_verify(50_000)),
    ("flood", events::flood),
    ("large", memory::large_changes),
    ("rest", || memory::after_many_runs(1_000)),
    ("stored-x10", || stored::idle_and_list(10_000)),
    ("issues-x10", || window::issues(50_000)),
    ("start-x10", || runs::start(200_000)),
    ("layers-x10", || layers::dependencies(300_000)),
    ("burst-x10", || events::burst(1_000_000)),
];

fn main() {
    let wanted: Vec<_> = std::env::args().skip(1).collect();
    let names = PARTS.map(|(name, _)| name);
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        eprintln!("There is no part `{unknown}`. Choose from: {}", names.join(" "));
        std::process::exit(2);
    }
    println!("| Work | Target | Darn | Baseline |\n|---|---|---|---|");
    for (name, part) in PARTS {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            part();
        }
    }
}
