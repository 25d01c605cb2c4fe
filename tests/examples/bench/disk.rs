//! Accounting for the data folder, and freeing it.

use std::fmt::Write;

use darn_tests::{Text, World, sample, stdout, write};

use crate::gauge::{count, rest, row, time};

pub fn after_verify(commits: usize) {
    let world = World::new();
    let repo = world.local_repo("long", sample::FILES);
    let shell = |script: &str| stdout(world.command("sh").args(["-ec", script]).current_dir(&repo.path));
    let mut history = String::from("reset refs/heads/long\nfrom refs/heads/main\n");
    for number in 0..commits {
        let file = format!("M 100644 inline notes/{}.txt\ndata <<END\nNote {number}.\nEND", number % 50);
        writeln!(history, "commit refs/heads/long\ncommitter A <a@example.invalid> {number} +0000\ndata 0\n{file}")
            .unwrap();
    }
    write(world.path("history"), &history);
    shell(&format!("git fast-import --quiet <'{}'; git switch -q long", world.path("history").display()));
    shell(&format!("{}\n{}", sample::ADD_TEST, sample::FIX));
    repo.commit("Fix", &[]);
    repo.darn(&["verify", "--base", "HEAD~", "--head", "HEAD"]).json();
    rest(world.supervisor());

    let megabytes = |bytes: f64| format!("{:.1} MB", bytes / 1e6);
    let du = || shell("du -s -B1 \"$DARN_HOME\" | cut -f1").parse::<f64>().unwrap();
    let said = || world.darn(&["disk"]).json().items().iter().map(|share| share["bytes"].as_f64().unwrap()).sum();
    let work = format!("`darn disk` after a verify, {} commits", count(commits));
    let darn = format!("{} in {:.0} ms", megabytes(said()), time(said));
    row(&work, "within 3% of `du`", darn, format!("`du`: {} in {:.0} ms", megabytes(du()), time(du)));

    let (before, mut freed) = (du(), 0.0);
    let took = time(|| freed = world.darn(&["clean"]).json()["freed"].as_f64().unwrap());
    let (real, plain) = (megabytes(before - du()), time(|| repo.git(&["repack", "-adq"])));
    let baseline = format!("`du`: {real} less; `git repack`: {plain:.0} ms");
    row("`darn clean` there", "frees what it says", format!("{} in {took:.0} ms", megabytes(freed)), baseline);
}
