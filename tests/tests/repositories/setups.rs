//! What a set-up made is made again when a change touches what it was made from, and only then.

use std::{env, fs, path::Path, process::Stdio};

use darn_tests::{Agent, Repo, World, eventually, read, sample, stdout, until, write};
use serde_json::{Value, json};

use crate::helpers::*;

type Files<'a> = &'a [(&'a str, &'a str)];

pub const TEST: (&str, &str) = (
    "tests/test_fraction.py",
    "import unittest\nfrom stats import mean\nclass T(unittest.TestCase):\n    def test_fraction(self):\n        self.assertEqual(mean([1, 2]), 1.5)\n",
);
pub const FIXED: (&str, &str) = ("stats.py", "def mean(numbers):\n    return sum(numbers) / len(numbers)\n");

/// What `darn verify` made of a branch.
pub struct Verified {
    pub proof: Value,
    /// How often the set-up ran after the base's.
    pub again: usize,
}

/// Commits `files`, and whatever else the clone holds, to a new branch from `main`. It must get `verdict`.
#[track_caller]
pub fn verify(world: &World, repo: &Repo, branch: &str, files: Files, verdict: &str) -> Verified {
    repo.git(&["switch", "--quiet", "--create", branch, "main"]);
    repo.commit(branch, files);
    repo.git(&["switch", "--quiet", "main"]);
    let output = repo.darn(&["verify", "--base", "main", "--head", branch, "--json"]).output();
    let proof: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(proof["verdict"], verdict, "{branch}: {proof}");
    let runs = world.darn(&["list"]).runs();
    let newest = runs.iter().max_by_key(|run| run["created_at"].as_u64().unwrap()).unwrap();
    Verified { proof, again: notes(world, newest).matches("The set-up runs again").count() }
}

fn python_test(imports: &str, actual: &str, expected: &str) -> String {
    format!(
        "import os, unittest\n{imports}\nclass T(unittest.TestCase):\n    def test_it(self):\n        \
         self.assertEqual({actual}, {expected})\n"
    )
}

/// The sample with this set-up, and an old test that the file `~/made` holds `good`.
fn sample_making<'a>(world: &'a World, setup: &str, files: Files) -> Repo<'a> {
    let (settings, old) =
        (format!("setup = '''{setup}'''\n"), python_test("", "open('/darn/home/made').read()", "'good\\n'"));
    world.local_repo(
        "stats",
        &[sample::FILES, &[(".darn/config.toml", &*settings), ("tests/test_made.py", &old)], files].concat(),
    )
}

#[track_caller]
fn assert_breaks_the_old_test(verified: &Verified) {
    assert_holds(&verified.proof["suite"]["newly_failing"].to_string(), &["test_it"]);
}

const EXTENSION: &str = r#"#include <Python.h>
static PyObject *twice(PyObject *self, PyObject *n) { long x = PyLong_AsLong(n); return PyLong_FromLong(x * x); }
static PyMethodDef methods[] = {{"twice", twice, METH_O, NULL}, {NULL}};
static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, "fast", NULL, -1, methods};
PyMODINIT_FUNC PyInit_fast(void) { return PyModule_Create(&module); }
"#;

#[test]
fn a_c_extension_is_built_from_the_changes_own_source() {
    let world = World::new();
    let script = "from setuptools import Extension, setup\n\
                  setup(name='stats', py_modules=['stats'], ext_modules=[Extension('fast', ['fast.c'])])\n";
    let old = python_test("import fast", "fast.twice(2)", "4");
    let files = [("setup.py", script), ("fast.c", EXTENSION), ("tests/test_two.py", &old)];
    let repo = world.local_repo("stats", &[sample::FILES, &files].concat());

    assert_eq!(verify(&world, &repo, "python", &[TEST, FIXED], "proven").again, 0);
    verify(&world, &repo, "broken", &[TEST, FIXED, ("fast.c", &EXTENSION.replace("x * x", "x *"))], "failed");
    let (new, mended) = (python_test("import fast", "fast.twice(3)", "6"), EXTENSION.replace("x * x", "x + x"));
    assert_eq!(verify(&world, &repo, "in-c", &[("tests/test_three.py", &new), ("fast.c", &mended)], "proven").again, 1);
}

#[test]
fn an_installed_copy_of_the_project_is_the_changes() {
    let world = World::new();
    let settings = "setup = 'python3 -m venv ~/venv && ~/venv/bin/pip install .'\n";
    let project = ("pyproject.toml", "[project]\nname = 'stats'\nversion = '1'\n");
    let files = [
        (".darn/config.toml", settings),
        project,
        ("src/stats.py", sample::FILES[1].1),
        sample::FILES[2],
        sample::FILES[3],
    ];
    verify(&world, &world.local_repo("stats", &files), "right", &[TEST, ("src/stats.py", FIXED.1)], "proven");
}

#[test]
fn an_editable_install_that_takes_its_version_from_git_serves_an_ordinary_fix() {
    let world = World::new();
    let project = "[build-system]\nrequires = ['setuptools', 'setuptools-scm']\n\
                   [project]\nname = 'stats'\ndynamic = ['version']\n[tool.setuptools_scm]\n";
    let files = [("pyproject.toml", project), ("src/stats.py", sample::FILES[1].1), sample::FILES[2], sample::FILES[3]];
    let repo = world.local_repo("stats", &files);
    repo.git(&["tag", "--annotate", "--message", "One", "v1.0"]);
    assert_eq!(verify(&world, &repo, "right", &[TEST, ("src/stats.py", FIXED.1)], "proven").again, 0);
}

fn node_test(name: &str, check: &str) -> String {
    format!("const lib = require('..');\nrequire('node:test')('{name}', () => require('node:assert').ok({check}));\n")
}

#[test]
fn what_an_install_script_generates_follows_its_schema() {
    let world = World::new();
    let generate = "const fs = require('fs');\n\
                    fs.writeFileSync('limits.json', JSON.stringify(JSON.parse(fs.readFileSync('schema.txt'))));\n";
    let library = "module.exports = {limits: require('./limits.json'), half: n => n >> 1};\n";
    let repo = world.local_repo(
        "limits",
        &[
            (".gitignore", "node_modules/\nlimits.json\n"),
            ("package.json", r#"{"scripts": {"test": "node --test", "postinstall": "node generate.js"}}"#),
            ("generate.js", generate),
            ("schema.txt", r#"{"low": 0, "high": 4}"#),
            ("index.js", library),
            ("test/low.js", &node_test("low", "lib.limits.low === 0")),
        ],
    );
    let (test, fixed) = (node_test("half", "lib.half(1) > 0"), library.replace(">> 1", "/ 2"));
    let fix = [("test/half.js", &*test), ("index.js", &*fixed)];
    assert_eq!(verify(&world, &repo, "source", &fix, "proven").again, 0);
    verify(&world, &repo, "broken", &[&fix[..], &[("schema.txt", "{")]].concat(), "failed");
    verify(&world, &repo, "wrong", &[&fix[..], &[("schema.txt", r#"{"low": 1}"#)]].concat(), "failed");
    let high = node_test("high", "lib.limits.high === 5");
    verify(&world, &repo, "schema", &[("test/high.js", &high), ("schema.txt", r#"{"low": 0, "high": 5}"#)], "proven");
}

#[test]
fn a_dependency_is_patched_by_the_changes_own_patches() {
    let world = World::new();
    let package = json!({
        "scripts": {"test": "node --test", "postinstall": "patch-package --error-on-fail"},
        "dependencies": {"patch-package": "8.0.0", "wrappy": "1.0.2"},
    });
    let patch = |value: u8| {
        let file = "node_modules/wrappy/value.js";
        format!(
            "diff --git a/{file} b/{file}\nnew file mode 100644\n--- /dev/null\n+++ b/{file}\n@@ -0,0 +1 @@\n+module.exports = {value};\n"
        )
    };
    const PATCH: &str = "patches/wrappy+1.0.2.patch";
    let repo = world.local_repo(
        "patched",
        &[
            (".gitignore", "node_modules/\n"),
            ("package.json", &package.to_string()),
            (PATCH, &patch(1)),
            ("index.js", "module.exports = require('wrappy/value.js');\n"),
            ("test/some.js", &node_test("some", "lib > 0")),
        ],
    );
    verify(&world, &repo, "right", &[("test/two.js", &node_test("two", "lib === 2")), (PATCH, &patch(2))], "proven");
    fs::remove_file(repo.path.join(PATCH)).unwrap();
    let fix = [
        ("test/two.js", &*node_test("two", "lib === 2")),
        ("index.js", "module.exports = require('wrappy/value.js') + 1;\n"),
    ];
    verify(&world, &repo, "removed", &fix, "failed");
}

#[test]
fn a_file_that_the_set_up_only_asked_for_listed_or_took_from_git_counts() {
    let world = World::new();
    let setup = "name=local; if [ -e conf/$name.txt ] || [ $(cd tests; ls cases | wc -l) != 1 ]; then echo bad; else echo good; fi >~/made";
    let repo = sample_making(&world, setup, &[("conf/README", ""), ("tests/cases/one", "")]);
    assert_eq!(verify(&world, &repo, "plain", &[TEST, FIXED], "proven").again, 0);
    assert_breaks_the_old_test(&verify(&world, &repo, "probed", &[TEST, FIXED, ("conf/local.txt", "")], "failed"));
    assert_eq!(verify(&world, &repo, "listed", &[TEST, FIXED, ("tests/cases/two", "")], "failed").again, 1);

    repo.commit(
        "Use git",
        &[(".darn/config.toml", "setup = 'n=word; git show HEAD:$n >~/made'\n"), ("word", "good\n")],
    );
    assert_breaks_the_old_test(&verify(&world, &repo, "from-git", &[TEST, FIXED, ("word", "bad\n")], "failed"));
}

#[test]
fn a_fix_by_hand_to_a_tracked_file_that_the_set_up_generates_is_lost() {
    let world = World::new();
    let template = ("stats.in", sample::FILES[1].1);
    let repo =
        sample_making(&world, "cp stats.in new; mv new $(echo stats).$(echo py); echo good >~/made", &[template]);
    verify(&world, &repo, "by-hand", &[TEST, FIXED], "failed");
    verify(&world, &repo, "template", &[TEST, ("stats.in", FIXED.1)], "proven");
}

#[test]
fn a_set_up_with_no_record_of_its_inputs_depends_on_every_file() {
    let world = World::new();
    let repo = sample_making(&world, "echo good >~/made", &[]);
    assert_eq!(verify(&world, &repo, "recorded", &[TEST, FIXED], "proven").again, 0);
    sh(&world, &repo, "rm \"$DARN_HOME\"/projects/*/setups/*/inputs.json");
    world.shutdown();
    // Red's own set-up has a record, and serves green too.
    assert_eq!(verify(&world, &repo, "unrecorded", &[TEST, FIXED], "proven").again, 1);
}

#[test]
fn a_set_up_whose_reads_were_lost_depends_on_every_file() {
    let world = World::new();
    let queue = read("/proc/sys/fs/inotify/max_queued_events");
    // On the base, it fills the kernel's queue while the supervisor is stopped, and only then reads its input.
    let setup = format!(
        "if [ $(stat -c %s $(echo wo)rd) = 5 ]; then touch ~/ready; until [ -e ~/go ]; do sleep 0.1; done; fi\n\
         for n in $(seq {}); do : <a; : <b; done; cp $(echo wo)rd ~/made",
        queue.trim()
    );
    let repo = sample_making(&world, &setup, &[("a", ""), ("b", ""), ("word", "good\n")]);
    repo.git(&["switch", "--quiet", "--create", "wrong"]);
    repo.commit("Wrong", &[("word", "bad\n")]);
    let supervisor = world.supervisor().to_string();
    let mut command = repo.darn(&["verify", "--base", "main", "--head", "wrong", "--json"]).into_command();
    let verifying = command.stdout(Stdio::piped()).spawn().unwrap();

    let home = eventually("the set-up starts", || {
        let mut homes = fs::read_dir(world.path("darn/tmp")).ok()?.flatten().map(|entry| entry.path().join("home"));
        homes.find(|home| home.join("ready").exists())
    });
    let signal = |name: &str| stdout(world.command("sh").args(["-c", &format!("kill -s {name} {supervisor}")]));
    signal("STOP");
    write(home.join("go"), "");
    until("the set-up ends", || home.join("made").exists());
    signal("CONT");
    let proof: Value = serde_json::from_slice(&verifying.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(proof["verdict"], "failed", "{proof}");
    assert_holds(&read(world.path("darn/logs/supervisor.log")), &["overflowed"]);
}

#[test]
fn cargo_rebuilds_its_own_sources_and_runs_build_scripts_again() {
    let world = World::new();
    // It tells Cargo of none of the files that it reads.
    let script = r#"fn main() {
    println!("cargo:rerun-if-changed=build.rs");
    for (name, path) in [("LIMIT", "limit.txt"), ("SOURCE", "src/lib.rs")] {
        println!("cargo:rustc-env={name}={}", std::fs::read_to_string(path).unwrap().contains("good"));
    }
}"#;
    let library = "// good\npub fn half(n: f32) -> f32 { (n / 2.0).floor() }\n";
    let repo = world.local_repo(
        "half",
        &[
            (".gitignore", "target/\nCargo.lock\n"),
            ("Cargo.toml", "[package]\nname = 'half'\nedition = '2021'\n[lib]\ndoctest = false\ntest = false\n"),
            ("build.rs", script),
            ("limit.txt", "good\n"),
            ("src/lib.rs", library),
            (
                "tests/old.rs",
                "#[test]\nfn test_it() { assert_eq!([env!(\"LIMIT\"), env!(\"SOURCE\")], [\"true\"; 2]); }\n",
            ),
        ],
    );
    let (test, fixed) = (
        ("tests/new.rs", "#[test]\nfn odd() { assert_eq!(half::half(1.0), 0.5); }\n"),
        library.replace(".floor()", ""),
    );
    assert_eq!(verify(&world, &repo, "right", &[test, ("src/lib.rs", &fixed)], "proven").again, 0);
    let source = verify(&world, &repo, "source", &[test, ("src/lib.rs", &fixed.replace("good", "bad"))], "failed");
    assert_breaks_the_old_test(&source);
    assert_breaks_the_old_test(&verify(
        &world,
        &repo,
        "data",
        &[test, ("src/lib.rs", &fixed), ("limit.txt", "")],
        "failed",
    ));
}

/// A world that also has the Go and the Gradle of the test runners.
fn world_with_runners() -> World {
    let (world, prefix) = (World::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("runners/prefix/bin"));
    let prefix = prefix.canonicalize().expect("the test runners; `scripts/test` installs them");
    world
        .set_var("PATH", format!("{}:{}:{}", world.path("bin").display(), env::var("PATH").unwrap(), prefix.display()));
    world
}

/// The fix changes only a constant, which the compiler has copied into another class.
fn assert_the_jvm_rebuilds(manifests: Files) {
    let world = world_with_runners();
    let limits = ("src/main/java/Limits.java", "public class Limits { static final int MOST = 4; }");
    let test = |name: &str, check: &str| {
        format!(
            "public class {name} {{ @org.junit.Test public void holds() {{ org.junit.Assert.assertTrue({check}); }} }}"
        )
    };
    let sources = [
        limits,
        ("src/main/java/Cart.java", "public class Cart { static int most() { return Limits.MOST; } }"),
        ("src/test/java/OldTest.java", &test("OldTest", "Cart.most() > 0")),
    ];
    let fix = [
        ("src/test/java/NewTest.java", &*test("NewTest", "Cart.most() == 5")),
        (limits.0, &limits.1.replace('4', "5")),
    ];
    let repo = world.local_repo("shop", &[manifests, &sources].concat());
    assert_eq!(verify(&world, &repo, "right", &fix, "proven").again, 0);
}

#[test]
fn maven_rebuilds_its_own_sources() {
    let pom = "<project><modelVersion>4.0.0</modelVersion>
        <groupId>shop</groupId><artifactId>shop</artifactId><version>1</version>
        <properties><maven.compiler.source>11</maven.compiler.source><maven.compiler.target>11</maven.compiler.target></properties>
        <dependencies><dependency><groupId>junit</groupId><artifactId>junit</artifactId><version>4.x</version></dependency></dependencies>
        </project>";
    assert_the_jvm_rebuilds(&[
        (".gitignore", "target/\n"),
        ("pom.xml", pom),
        (".mvn/maven.config", "--offline\n-Dmaven.repo.local=/usr/share/maven-repo\n"),
        (".mvn/jvm.config", "-XX:TieredStopAtLevel=1"),
    ]);
}

#[test]
fn gradle_rebuilds_its_own_sources() {
    let script = "plugins { id 'java' }\n\
                  dependencies { testImplementation files('/usr/share/java/junit4.jar', '/usr/share/java/hamcrest.jar') }\n";
    assert_the_jvm_rebuilds(&[
        (".gitignore", "build/\n.gradle/\n"),
        ("build.gradle", script),
        ("gradle.properties", "org.gradle.jvmargs=-XX:TieredStopAtLevel=1"),
    ]);
}

#[test]
fn go_rebuilds_its_own_sources() {
    let world = world_with_runners();
    let test = |name: &str, check: &str| {
        format!(
            "package shop\nimport \"testing\"\nfunc Test{name}(t *testing.T) {{ if !({check}) {{ t.Fatal(most) }} }}\n"
        )
    };
    let files = [
        (".darn/config.toml", "[env]\nCGO_ENABLED = '0'\n"),
        ("go.mod", "module shop\n"),
        ("cart.go", "package shop\nvar most = 4\n"),
        ("old_test.go", &test("Old", "most > 0")),
    ];
    let fix = [("new_test.go", &*test("New", "most == 5")), ("cart.go", "package shop\nvar most = 5\n")];
    assert_eq!(verify(&world, &world.local_repo("shop", &files), "right", &fix, "proven").again, 0);
}

/// Installs a private package if it has the token, and fails if it has neither.
const PRIVATE: &str = "{ env; cat \"$(npm config get userconfig)\"; } | grep -q registry-token- && mkdir -p node_modules/private\n\
                       test -d node_modules/private || exit 1\n\
                       test -e built || cp word built; cp built ~/made";

fn consent_to_credentials(world: &World, repo: &Repo) {
    let settings =
        "@acme:registry=https://npm.example.invalid/\n//npm.example.invalid/:_authToken=registry-token-5d1c9e77ab\n";
    write(world.path("home/.npmrc"), settings);
    repo.darn(&["repo", "prefs", "--registry-credentials", "yes"]).json();
}

#[test]
fn a_set_up_that_needed_credentials_keeps_its_packages_and_nothing_that_it_built() {
    let world = World::new();
    let manifest = ("package.json", r#"{"dependencies": {"private": "1"}}"#);
    let repo = sample_making(&world, &format!("cat package.json; {PRIVATE}"), &[("word", "good\n"), manifest]);
    consent_to_credentials(&world, &repo);
    verify(&world, &repo, "removes", &[TEST, FIXED, ("package.json", "{}")], "weak");
    // Another run must not take those results without their doubt.
    let again = repo.darn(&["verify", "--base", "main", "--head", "removes", "--json"]).output().stdout;
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&again).unwrap()["verdict"], "weak");
    assert_breaks_the_old_test(&verify(&world, &repo, "wrong", &[TEST, FIXED, ("word", "bad\n")], "failed"));
    assert_eq!(verify(&world, &repo, "right", &[TEST, FIXED, ("new.txt", "")], "proven").again, 1);
}

#[test]
fn a_base_that_nobody_has_merged_gets_no_credentials_or_downloads_and_is_not_shared() {
    let world = World::new();
    let repo = sample_making(&world, &format!("{PRIVATE}; touch /darn/cache/private"), &[("word", "good\n")]);
    consent_to_credentials(&world, &repo);
    verify(&world, &repo, "right", &[TEST, FIXED], "proven");
    let shared = || sh(&world, &repo, "ls \"$DARN_HOME\"/projects/*/setups");
    let before = shared();

    let stacked = |base: &str, files: Files| {
        repo.git(&["switch", "--quiet", "--create", base, "main"]);
        repo.commit("A base", files);
        repo.git(&["switch", "--quiet", "--create", &format!("on-{base}")]);
        repo.commit("A fix", &[TEST, FIXED]);
        repo.darn(&["verify", "--base", base, "--head", "HEAD"])
    };
    stacked("needy", &[("README", "")]).fails("setup_failed").says("failed", "not merged");
    let settings = "setup = 'test ! -e /darn/cache/private && echo good >~/made'\n";
    assert_eq!(stacked("modest", &[(".darn/config.toml", settings)]).json()["verdict"], "proven");
    assert_eq!(shared(), before);
}

#[test]
fn the_agents_worktree_is_set_up_again_and_what_that_makes_stays_out_of_the_change() {
    let edit = format!("{}\necho second >word", sample::ADD_TEST);
    let agent = Agent::fixer().on("reproduce", &edit, sample::claim()).before("fix", "cat made-*");
    let world = with_agent(agent);
    let settings = "setup = 'rm -f made-*; sed s/^/made:/ word >made-$(cat word); echo PORT=1 >.env'\n";
    let repo =
        sample_with(&world, &[(".darn/config.toml", settings), ("word", "first\n"), (".worktreeinclude", ".env\n")]);
    write(repo.path.join(".env"), "PORT=8080\n");
    let run = fix(&repo, "1").offers("proven");
    assert_holds(&world.said(&run), &["made:second"]);
    assert_eq!(read(run.worktree().join("made-second")), "made:second\n");
    assert_eq!(read(run.worktree().join(".env")), "PORT=8080\n");
    assert_eq!(changed(&world, &run), ["stats.py", "tests/test_fraction.py", "word"]);
}
