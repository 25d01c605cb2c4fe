//! A whole data folder, as release 0.1 left it when it was killed. `stored/README.md` says what it holds.

use std::{
    env, fs,
    io::{BufRead, BufReader, Write},
    os::unix::net::UnixListener,
    path::Path,
    process::Command,
    thread,
};

use darn_tests::{Run, Text, World, eventually, read, until, write};
use serde_json::{Value, json};

const ARCHIVE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/stored/world-0.1.tar.gz");
/// Where the release ran. The folder is in its worktrees and settings, and the stand-in's port in its digests.
const ROOT: &str = "/var/tmp/darn-0.1";
const PORT: u16 = 8471;

/// What may differ from the release's output.
const CHANGED: &[&str] = &[
    // The turn begins again, and GitHub is asked again.
    "running.updated_at",
    "running.stages[4].running_since",
    "round.updated_at",
    "round.follow_up.synced_at",
    // The release did not say that a review had not seen a round's changes.
    "round.review.verdict",
];

/// Whether this process has a `/var/tmp`, ports and process ids of its own. If not, runs `test` again with them.
fn has_own_namespaces(test: &str) -> bool {
    const INSIDE: &str = "DARN_TEST_OWN_NAMESPACES";
    if env::var_os(INSIDE).is_some() {
        return true;
    }
    // The shell stays as process 1, to reap what the test leaves.
    let script = r#"(PATH=$PATH:/usr/sbin:/sbin; ip link set lo up; mount -t tmpfs tmpfs /var/tmp); "$@"; exit"#;
    let mut again = Command::new("unshare");
    again.args(["--user", "--map-root-user", "--mount", "--net", "--pid", "--kill-child", "--mount-proc"]);
    again.args(["sh", "-ec", script, "sh"]).arg(env::current_exe().unwrap());
    let output = again.args(["--exact", test]).env(INSIDE, "1").output().unwrap();
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && printed.contains("1 passed"), "{printed}");
    false
}

/// Each place where `new` lacks what `old` has, or differs from it. New fields are allowed.
fn losses(at: &str, new: &Value, old: &Value) -> Vec<String> {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => old
            .iter()
            .flat_map(|(key, old)| match new.get(key) {
                Some(new) => losses(&format!("{at}.{key}"), new, old),
                None => vec![format!("{at}.{key} is gone")],
            })
            .collect(),
        (Value::Array(new), Value::Array(old)) if new.len() == old.len() => {
            (0..old.len()).flat_map(|index| losses(&format!("{at}[{index}]"), &new[index], &old[index])).collect()
        }
        _ if new == old => Vec::new(),
        _ => vec![format!("{at} was {old}, and is {new}")],
    }
}

/// The unpacked world, and what the release printed just before it was killed.
struct Released {
    world: World,
    printed: Value,
}

#[test]
fn the_data_folder_of_the_first_release_opens_whole_and_its_runs_go_on() {
    if !has_own_namespaces("released::the_data_folder_of_the_first_release_opens_whole_and_its_runs_go_on") {
        return;
    }
    let world = World::unpack(ARCHIVE, Path::new(ROOT), PORT);
    world.set_var("DARN_POLL", "1h");
    let released = Released { printed: serde_json::from_str(&read(world.path("printed.json"))).unwrap(), world };

    released.shows_what_it_showed();
    released.delivers_the_notice();
    released.publishes_the_waiting_proposal();
    released.publishes_the_waiting_round();
    released.finishes_the_approved_publish_that_failed();
    released.takes_up_the_running_turn();
    released.takes_the_answer();
    released.restores_the_discarded_run();

    // What today's Darn has written over it opens too.
    let states = || released.world.darn(&["list"]).runs().iter().map(|run| run["state"].clone()).collect::<Vec<_>>();
    let before = states();
    released.world.shutdown();
    assert_eq!(states(), before);
}

impl Released {
    fn old(&self, name: &str) -> &Value {
        &self.printed["runs"][name]["show"]
    }

    fn run(&self, name: &str) -> Run {
        self.world.darn(&["show", self.old(name)["id"].text()]).run()
    }

    fn shows_what_it_showed(&self) {
        until("the turn has begun again", || {
            self.world.said(&self.run("running")).matches("Holding at fix.").count() == 2
        });
        until("GitHub has been asked", || self.run("round")["follow_up"]["stale"].is_null());

        let ids = |list: &Value| list.items().iter().map(|run| run["id"].clone()).collect::<Vec<_>>();
        let (list, old_list) = (self.world.darn(&["list"]).json(), &self.printed["list"]);
        assert_eq!(ids(&list), ids(old_list));

        let mut lost = Vec::new();
        for (name, outputs) in self.printed["runs"].as_object().unwrap() {
            let row = ids(&list).iter().position(|id| *id == self.old(name)["id"]).unwrap();
            lost.extend(losses(name, &list[row], &old_list[row]));
            for (command, old) in outputs.as_object().unwrap() {
                let mut new = self.world.darn(&[command, self.old(name)["id"].text()]).json();
                if name == "running" && command == "log" {
                    new.as_array_mut().unwrap().truncate(old.items().len());
                }
                lost.extend(losses(name, &new, old).into_iter().map(|loss| format!("{loss}, in `darn {command}`")));
            }
        }
        let prefs = self.world.existing_repo("stats").darn(&["repo", "prefs"]).json();
        lost.extend(losses("prefs", &prefs, &self.printed["prefs"]));
        lost.retain(|loss| !CHANGED.iter().any(|place| loss.starts_with(&format!("{place} was "))));
        assert!(lost.is_empty(), "{lost:#?}");
    }

    fn delivers_the_notice(&self) {
        write(self.world.path("open-bell"), "");
        let message: Value = eventually("the bell rings", || {
            serde_json::from_str(std::fs::read_to_string(self.world.path("rung.jsonl")).ok()?.lines().next()?).ok()
        });
        let event = json!({"run": self.old("question")["id"], "title": "The agent has a question", "ask": "question"});
        assert_eq!(losses("events", &message["events"], &json!([event])), [""; 0]);
    }

    fn publishes_the_waiting_proposal(&self) {
        let (run, old) = (self.run("waiting").offers("proven"), &self.old("waiting")["proposal"]);
        let repo = self.world.existing_repo("stats");
        repo.assert_nothing_published();
        self.world.settle(&["approve", run.id(), "--digest", old["digest"].text()]).is("in_review");
        let pull = repo.assert_published(&run);
        assert_eq!(old["tree"], repo.remote_git(&["rev-parse", &format!("{}^{{tree}}", pull.head)]));
        assert_eq!(pull.title, "Keep the ½ in a “mean”");
    }

    fn publishes_the_waiting_round(&self) {
        let (run, old) = (self.run("round").offers("proven"), self.old("round"));
        let repo = self.world.existing_repo("followed");
        self.world.settle(&["approve", run.id(), "--digest", old["proposal"]["digest"].text()]).is("in_review");
        assert_eq!(old["proposal"]["tree"], repo.remote_git(&["rev-parse", "fix/issue-1^{tree}"]));
        assert_eq!(old["commit"], repo.remote_git(&["rev-parse", "fix/issue-1~"]));
        // The comment is still known to be handled.
        let synced = self.world.settle(&["sync", run.id()]).is("in_review");
        assert_eq!((synced["follow_up"]["past"].items().len(), synced["follow_up"]["waiting"].items().len()), (1, 0));
    }

    fn finishes_the_approved_publish_that_failed(&self) {
        let run = self.run("failed").is("failed");
        self.world.settle(&["retry", run.id()]).is("in_review");
        self.world.existing_repo("refused").assert_published(&run);
    }

    /// Only the turn that was killed made the fix, so the proof needs the worktree as that turn left it.
    fn takes_up_the_running_turn(&self) {
        write(self.world.path("agents/slow/open-fix"), "");
        let run = self.world.wait(&self.run("running")).offers("proven");
        assert_eq!(["reproduce", "fix"].map(|stage| self.world.prompts(&run, stage).len()), [1, 2]);
    }

    fn takes_the_answer(&self) {
        let run = self.run("question").asks("question");
        self.world.settle(&["answer", run.id(), "Decimal"]).offers("proven");
    }

    fn restores_the_discarded_run(&self) {
        let id = self.old("discarded")["id"].text();
        self.world.darn(&["restore", id]).json();
        let run = eventually("it is restored", || Some(self.run("discarded")).filter(|run| run["discarded"] == false));
        assert!(read(run.worktree().join("stats.py")).contains(") / len"));
        assert_eq!(read(run.worktree().join("by-hand.txt")), "Mine.\n");
        assert_eq!(read(run.worktree().join("notes/ignored.txt")), "Ignored, and mine.\n");
        // The edit by hand is proved, which would otherwise begin at any moment.
        darn_tests::Wire::connect(&self.world).call("runs.refresh", json!({"run": id}));
        self.world.wait(&run);
    }
}

/// Its views lack what today's clients read, so they cannot wait for its runs to end.
#[test]
fn a_busy_supervisor_of_the_last_release_is_replaced_at_once() {
    let world = World::new();
    let socket = world.path("darn/darn.sock");
    let listener = UnixListener::bind(&socket).unwrap();
    let old = thread::spawn(move || {
        let (stream, _) = listener.accept().unwrap();
        let status =
            json!({"pid": 1, "version": "0.1.0", "home": "", "config_file": "", "demo": false, "busy_runs": 1});
        for line in BufReader::new(&stream).lines() {
            let call: Value = serde_json::from_str(&line.unwrap()).unwrap();
            let stops = call["method"] == "shutdown";
            if stops {
                fs::remove_file(&socket).unwrap();
            }
            writeln!(&stream, "{}", json!({"id": call["id"], "result": status})).unwrap();
            if stops {
                return call["params"]["when_idle"].clone();
            }
        }
        Value::Null
    });
    assert!(world.darn(&["list"]).runs().is_empty());
    assert_eq!(old.join().unwrap(), false);
}
