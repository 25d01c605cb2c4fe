//! A database that is damaged, older or newer.

use std::{fs, os::unix::fs::FileExt, path::Path};

use darn_tests::{Agent, Run, Text, World, read, sample, stdout};
use serde_json::json;

/// Made by release 0.1, and never rewritten.
const RELEASED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/stored/darn-0.1.db");

fn sql(world: &World, file: &Path, statements: &str) -> String {
    let program = "import sqlite3, sys\ndb = sqlite3.connect(sys.argv[1], isolation_level=None)\n\
                   for statement in sys.argv[2].split(';'):\n  for row in db.execute(statement): print(*row)";
    stdout(world.command("python3").args(["-c", program]).arg(file).arg(statements))
}

#[test]
fn the_database_of_the_first_release_opens_whole() {
    let world = World::new();
    let file = world.path("darn/darn.db");
    fs::copy(RELEASED, &file).unwrap();
    let runs = world.darn(&["list"]).runs();
    assert_eq!(runs.iter().map(|run| run["state"].text()).collect::<Vec<_>>(), ["failed", "needs_you", "done"]);
    assert_eq!((runs[1]["attempts"].items().len(), runs[1]["proof"]["verdict"].text()), (2, "proven"));
    assert_eq!(runs[2]["follow_up"]["past"][0]["items"][0]["reply"], "Added the note.");
    assert_eq!(world.darn(&["repo", "list"]).json()[0]["name"], "acme/stats");
    assert!(world.darn(&["issues", "--repo", "acme/stats"]).printed().contains(sample::TITLE));
    assert_eq!(world.darn(&["repo", "prefs", "--repo", "acme/stats"]).json()["commands"]["lint"], "true");
}

#[test]
fn an_older_database_is_copied_before_its_migration_and_a_newer_one_is_left_alone() {
    let world = World::new();
    let file = world.path("darn/darn.db");
    fs::copy(RELEASED, &file).unwrap();
    assert_eq!(world.darn(&["list"]).runs().len(), 3);
    let copied = "SELECT max(version), (SELECT count(*) FROM runs) FROM _sqlx_migrations";
    assert_eq!(sql(&world, &world.path("darn/darn.db.copy-of-format-3"), copied), "3 5");

    world.shutdown();
    sql(&world, &file, "INSERT INTO _sqlx_migrations VALUES (9999, 'later', 0, 1, x'00', 0)");
    let before = fs::read(&file).unwrap();
    for command in ["list", "recover"] {
        world.darn(&[command]).fails("newer_database").says("newer Darn", "Upgrade");
    }
    assert!(fs::read(&file).unwrap() == before);
}

/// One run that is at work when the copy is made and proven after it, and one that begins after it.
fn with_a_copy(world: &World) -> [Run; 2] {
    let scripts = world.agent("mine", Agent::fixer().before("fix", "hold fix"));
    let repo = world.local_repo("stats", sample::FILES);
    let first = world.hear(&repo.start(&["fix", "--text", "The first", "--no-review"]), "Holding at fix.");
    world.shutdown();
    scripts.release("fix");
    let runs = [world.wait(&first), repo.settle(&["fix", "--text", "The second", "--no-review"])];
    assert_eq!(world.darn(&["recover"]).json()["rebuilt"], false);
    runs.map(|run| run.offers("proven"))
}

#[test]
fn a_damaged_page_costs_only_its_own_runs_progress() {
    let world = World::new();
    let [first, second] = with_a_copy(&world);
    let file = world.path("darn/darn.db");
    sql(&world, &file, "DELETE FROM outbox; VACUUM; PRAGMA wal_checkpoint(TRUNCATE)");
    let start = format!("{{\"id\":\"{}\"", first.id());
    let at = fs::read(&file).unwrap().windows(start.len()).position(|bytes| bytes == start.as_bytes()).unwrap();
    fs::File::options().write(true).open(&file).unwrap().write_all_at(&[0xff; 200], at as u64).unwrap();
    world.darn(&["list"]).fails("database").says("database", "darn recover");

    let done = world.darn(&["recover"]).json();
    assert_eq!((&done["rescued"], &done["from_copy"]), (&json!(1), &json!([first.id()])));
    assert!(Path::new(done["damaged_file"].text()).exists());
    assert_eq!(world.show(&second).digest(), second.digest());
    world.show(&first).failed("recovered").says("older copy", "retry");
    assert!(read(first.worktree().join("stats.py")).contains(") / len"));
    assert_eq!(world.settle(&["retry", first.id()]).offers("proven").tree(), first.tree());
}

#[test]
fn a_database_that_is_ruined_or_gone_comes_back_from_its_copy() {
    let world = World::new();
    let [first, second] = with_a_copy(&world);
    let file = world.path("darn/darn.db");
    for ruin in
        [&|| fs::write(&file, [7; 9000]), &|| fs::write(&file, ""), &|| fs::remove_file(&file)] as [&dyn Fn() -> _; 3]
    {
        world.shutdown();
        ruin().unwrap();
        world.darn(&["list"]).fails("database").says("darn.db", "darn recover");
        assert!(world.darn(&["recover"]).printed().contains(first.id()));
        assert_eq!(world.darn(&["list"]).run().id(), first.id());
    }
    assert!(second.worktree().join("tests/test_fraction.py").exists());
}

#[test]
fn the_window_offers_to_rebuild_a_ruined_database() {
    let world = World::new();
    let desktop = world.desktop();
    let [first, _] = with_a_copy(&world);
    fs::write(world.path("darn/darn.db"), [7; 9000]).unwrap();
    world.darn(&["open"]).json();
    let window = desktop.window();
    window.see("remedy", "Rebuild the database");
    window.shot("damaged-database");
    window.click("remedy");
    window.find(&format!("run-row[data-run='{}']", first.id()));
}
