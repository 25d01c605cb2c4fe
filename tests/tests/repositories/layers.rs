//! Dependencies are made once, and put under every agent and command without being copied.

use std::{fs, process::Stdio};

use darn_tests::{Agent, Daemon, Repo, Run, Text, World, read, sample, stdout, until, write};
use serde_json::json;

/// Installs 300 files of 10 KB in each of three places, and prints a word that no other run of it does.
const SETUP: &str = r#"set -e
rm -rf node_modules
for root in node_modules "$HOME/tools" /darn/cache/things; do
  mkdir -p "$root/left-pad"
  for n in $(seq 300); do printf '%10000s' "$n" >"$root/left-pad/$n.js"; done
done
cp packages.txt node_modules/version
cat /proc/sys/kernel/random/uuid >node_modules/making
"#;
const USES_THEM: &str = "import os\nimport unittest\n\n\nclass Installed(unittest.TestCase):\n    \
    def test_installed(self):\n        \
    for root in ['node_modules', os.environ['HOME'] + '/tools', '/darn/cache/things']:\n            \
    self.assertEqual(len(os.listdir(root + '/left-pad')), 300)\n            \
    os.remove(root + '/left-pad/1.js')\n";

fn with_packages<'a>(world: &'a World, more: &str) -> Repo<'a> {
    let setup = format!("{SETUP}{more}");
    let files = [
        (".gitignore", "__pycache__/\nnode_modules/\n/vendor/\n/dist/\n"),
        (".darn/config.toml", "setup = 'sh setup.sh'\ntest = 'python3 -m unittest'\n"),
        ("setup.sh", &setup),
        ("packages.txt", "1\n"),
        ("README.md", "Means.\n"),
        ("tests/test_installed.py", USES_THEM),
    ];
    let repo = world.repo("stats", &[sample::FILES, &files].concat());
    repo.issue(sample::TITLE, sample::BODY);
    repo
}

fn kilobytes(world: &World, run: &Run) -> u64 {
    let folder = world.path("darn/runs").join(run.id());
    stdout(world.command("du").arg("-sk").arg(folder)).split_whitespace().next().unwrap().parse().unwrap()
}

fn inside(world: &World, run: &Run, script: &str) -> String {
    world.darn(&["shell", run.id()]).stdin(&format!("({script}) >~/answer 2>&1; true\n")).json();
    read(world.path("darn/runs").join(run.id()).join("bench/home/answer")).trim().to_owned()
}

fn layers_check(world: &World) -> String {
    let checks: serde_json::Value = serde_json::from_slice(&world.darn(&["doctor", "--json"]).output().stdout).unwrap();
    let checks = checks.get("checks").unwrap_or(&checks);
    checks.items().iter().find(|check| check["name"] == "layers").unwrap().to_string()
}

fn setups(world: &World, run: &Run) -> usize {
    world.log(run, "note").iter().filter(|note| note["text"].text().starts_with("Setting up")).count()
}

/// Spoils the packages in every way, which no proof and no other run may see.
fn careless() -> Agent {
    let spoil = "rm -r node_modules/left-pad ~/tools/left-pad/2.js; echo spoilt >node_modules/version";
    Agent::fixer().before("fix", spoil).before("review", "test ! -e ~/tools/left-pad/2.js -a -e ~/tools/left-pad/3.js")
}

#[test]
fn a_waiting_run_holds_only_its_sources_and_what_its_agent_changed() {
    let world = World::new();
    world.agent("mine", careless());
    let repo = with_packages(&world, "");
    let run = repo.settle(&["fix", "1"]).offers("proven");
    assert!(layers_check(&world).contains("overlayfs"));
    assert!(kilobytes(&world, &run) < 1000, "{} KB, of a set-up of 10,000", kilobytes(&world, &run));
    assert_eq!(world.log(&run, "problem"), Vec::<serde_json::Value>::new());
    assert_eq!(inside(&world, &run, "ls node_modules; cat node_modules/version"), "making\nversion\nspoilt");

    // An editor saves by renaming, on the real files.
    write(run.worktree().join("README.new"), "Averages.\n");
    fs::rename(run.worktree().join("README.new"), run.worktree().join("README.md")).unwrap();
    assert_eq!(inside(&world, &run, "cat README.md"), "Averages.");

    world.agent("mine", Agent::fixer());
    let other = repo.settle(&["fix", &repo.issue("Means are whole", "").to_string()]).offers("proven");
    assert_eq!(inside(&world, &other, "cat node_modules/version; ls node_modules/left-pad | wc -l"), "1\n300");
    assert_eq!(setups(&world, &other), 0);
}

#[test]
fn without_overlays_everything_is_copied_and_the_doctor_says_so() {
    let world = World::new();
    world.agent("mine", careless());
    world.configure(json!({"sandbox": {"layers": false}}));
    let run = with_packages(&world, "").settle(&["fix", "1"]).offers("proven");
    assert!(layers_check(&world).contains("Set-ups are copied"));
    assert!(kilobytes(&world, &run) > 5000);
}

/// Starts the supervisor as a user who is not root, with these options for bubblewrap.
fn serve_as_user(world: &World, options: &[&str]) -> Daemon {
    let mut serve = world.command("bwrap");
    serve.args(["--unshare-user", "--uid", "1000", "--dev-bind", "/", "/", "--die-with-parent"]).args(options);
    let program = world.darn(&[]).into_command().get_program().to_owned();
    let supervisor = Daemon::start(serve.arg(program).arg("serve").stdout(Stdio::null()).stderr(Stdio::null()));
    until("it listens", || world.path("darn/darn.sock").exists());
    supervisor
}

#[test]
fn files_of_mode_000_stay_so_for_a_user_who_is_not_root() {
    for layers in [true, false] {
        let world = World::new();
        world.configure(json!({"sandbox": {"layers": layers}}));
        let look = "test ! -r locked -a ! -r node_modules/locked -a ! -r closed -a -e locked";
        world.agent("mine", Agent::fixer().before("fix", look));
        let lock = "mkdir closed; echo secret | tee locked node_modules/locked closed/file\n\
                    chmod 000 locked node_modules/locked closed";
        let repo = with_packages(&world, lock);
        let _supervisor = serve_as_user(&world, &[]);
        let run = repo.settle(&["fix", "1"]).offers("proven");
        assert_eq!(inside(&world, &run, "chmod u+r node_modules/locked; cat node_modules/locked"), "secret");
        assert!(!world.darn(&["diff", run.id()]).printed().contains("secret"));
    }
}

#[test]
fn a_discarded_run_keeps_what_its_agent_put_among_the_packages_and_none_of_those() {
    let world = World::new();
    let upgrade =
        "echo mine >vendor/patched.txt; (cd ~/tools; rm -r left-pad version; mkdir left-pad; touch left-pad/new)";
    world.agent("mine", Agent::fixer().before("fix", upgrade));
    let repo = with_packages(&world, "cp -r node_modules vendor; touch ~/tools/version");
    let run = repo.settle(&["fix", "1"]).offers("proven");
    world.settle(&["discard", run.id()]);
    let kept = world.path("darn/runs").join(run.id()).join("kept");
    assert_eq!(darn_tests::snapshot(&kept).len(), 1);
    assert_eq!(read(kept.join("vendor/patched.txt")), "mine\n");

    // Even if the set-up has gone meanwhile.
    let project = fs::read_dir(world.path("darn/projects")).unwrap().next().unwrap().unwrap().path();
    fs::remove_dir_all(project.join("setups")).unwrap();
    let run = world.settle(&["restore", run.id()]);
    assert_eq!(inside(&world, &run, "cat vendor/patched.txt vendor/version"), "mine\n1");
    assert_eq!(inside(&world, &run, "cd ~/tools; find . -type f"), "./left-pad/new");
}

#[test]
fn builds_and_set_ups_may_remove_their_folders_and_tests_may_rename_any() {
    let world = World::new();
    let bump = "rm -r dist; echo 2 >packages.txt";
    let repair = format!("test $(cat node_modules/version) = 2; {}", sample::FIX);
    world.agent("mine", Agent::fixer().before("fix", bump).on("repair", &repair, sample::change()));
    let repo = with_packages(&world, "rm -rf dist; cp -r node_modules dist");
    let renames = "import os\nimport unittest\n\n\nclass Moves(unittest.TestCase):\n    def test_moves(self):\n        \
                   os.rename('data', 'moved')\n";
    repo.commit("Move data", &[("tests/test_moves.py", renames), ("data/file", "")]);
    repo.push("main");
    let run = repo.settle(&["fix", "1"]).offers("proven");
    assert_eq!(run["proof"]["suite"]["text"], "4 pass, none newly fails");
    // The set-up runs again in the worktree, and starts by removing `node_modules`.
    let run = world.settle(&["reply", run.id(), "Look again."]).offers("proven");
    assert_eq!(inside(&world, &run, "ls node_modules/left-pad | wc -l; ls ~/tools/left-pad | wc -l"), "300\n300");
}

#[test]
fn a_new_base_takes_the_last_set_up_unless_that_read_what_changed() {
    let world = World::new();
    world.agent("mine", Agent::fixer());
    let repo = with_packages(&world, "echo generated >made.txt");
    let fix = |files: &[(&str, &str)]| {
        repo.commit("Move on", files);
        repo.push("main");
        let run = repo.settle(&["fix", &repo.issue(sample::TITLE, "").to_string()]).offers("proven");
        assert_eq!(inside(&world, &run, "git rev-parse HEAD"), repo.git(&["rev-parse", "HEAD"]));
        (inside(&world, &run, "cat node_modules/making"), run)
    };
    let (first, _) = fix(&[("README.md", "One.\n")]);
    let (second, run) = fix(&[("README.md", "Two.\n")]);
    assert_eq!((second, setups(&world, &run)), (first.clone(), 0));
    assert_eq!(inside(&world, &run, "cat README.md made.txt"), "Two.\ngenerated");
    let patch = world.darn(&["diff", run.id()]).printed();
    assert!(!patch.contains("README") && !patch.contains("made.txt"), "{patch}");
    world.approve(&run).is("in_review");
    repo.assert_published(&run);

    let (third, run) = fix(&[("packages.txt", "2\n")]);
    assert_ne!(third, first);
    assert_eq!(inside(&world, &run, "cat node_modules/version"), "2");

    // One that asks git for the commit serves no other.
    fix(&[("setup.sh", &format!("{SETUP}git rev-parse HEAD >node_modules/commit"))]);
    let (_, run) = fix(&[("README.md", "Three.\n")]);
    assert_eq!(inside(&world, &run, "cat node_modules/commit"), repo.git(&["rev-parse", "HEAD"]));
}

#[test]
fn a_cargo_set_up_starts_from_the_dependencies_that_the_last_one_compiled() {
    let world = World::new();
    world.agent("mine", Agent::fixer());
    let package = |name: &str| format!("[package]\nname = '{name}'\nversion = '1.0.0'\nedition = '2021'\n");
    let source = |answer: u32| format!("#[test]\nfn answers() {{ assert_eq!(helper::SEVEN * 6, {answer}); }}\n");
    let files = [
        (".gitignore", "/target\n"),
        (".cargo/config.toml", "[source.crates-io]\nreplace-with = 'own'\n[source.own]\ndirectory = 'vendor'\n"),
        ("Cargo.toml", &format!("{}[dependencies]\nhelper = '1'\n", package("answers"))),
        ("src/lib.rs", &source(41)),
        ("vendor/helper/Cargo.toml", &package("helper")),
        ("vendor/helper/.cargo-checksum.json", r#"{"files": {}}"#),
        ("vendor/helper/src/lib.rs", "pub const SEVEN: u32 = 7;\n"),
    ];
    let repo = world.local_repo("answers", &files);
    let set_up = || {
        let run = repo.settle(&["fix", "--text", "The answer is wrong.", "--step"]).is("needs_you");
        let note = world.log(&run, "note").into_iter().find(|note| note["output"].is_string()).unwrap();
        (world.darn(&["output", run.id(), note["output"].text()]).printed(), run)
    };
    assert!(set_up().0.contains("Compiling helper"));
    repo.commit("Mend the answer", &[("src/lib.rs", &source(42))]);
    let (output, run) = set_up();
    assert!(output.contains("Compiling answers") && !output.contains("Compiling helper"), "{output}");
    assert!(inside(&world, &run, "cargo test --offline --lib").contains("1 passed"));

    // Cargo takes a vendored crate for unchanged as long as its version is.
    repo.commit("Patch the helper", &[("vendor/helper/src/lib.rs", "pub const SEVEN: u32 = 8;\n")]);
    assert!(inside(&world, &set_up().1, "cargo test --offline --lib").contains("1 failed"));
}

#[test]
fn cleaning_keeps_notes_among_build_output_and_a_tagged_commit() {
    let world = World::new();
    world.agent("mine", Agent::fixer());
    let repo = world.repo("stats", &[sample::FILES, &[(".gitignore", "dist/\nnotes/\n__pycache__/\n")]].concat());
    let run = repo.settle(&["fix", &repo.issue(sample::TITLE, "").to_string()]).offers("proven");
    world.settle(&["cancel", run.id()]);
    ["dist/plan.md", "dist/bundle.js", "notes/build/a.js"].iter().for_each(|it| write(run.worktree().join(it), "x"));
    inside(&world, &run, "git tag -m Idea idea $(git commit-tree -p HEAD -m Idea HEAD^{tree})");
    world.darn(&["clean"]).json();
    assert!(!run.worktree().exists());
    let found = inside(&world, &run, "find dist notes -type f; git log -1 --format=%s idea");
    assert_eq!(found, "dist/plan.md\nnotes/build/a.js\nIdea");
}
