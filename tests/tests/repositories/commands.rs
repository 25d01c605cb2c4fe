//! A repository's commands, services, ignored files and private registries.

use darn_tests::{Agent, World, files_holding, sample, write};
use serde_json::json;

use crate::helpers::*;

#[test]
fn a_failing_set_up_stops_before_the_agent_and_commands_are_corrected_on_the_way() {
    let world = World::new();
    let scripts = world.agent("mine", Agent::fixer().before("fix", "cat .env; hold fix"));
    let settings = "setup = 'echo no such package; exit 3'\n";
    let repo = sample_with(&world, &[(".darn/config.toml", settings), (".worktreeinclude", ".env\n")]);
    write(repo.path.join(".env"), "PORT=8080\n");
    write(repo.path.join("notes/private"), "not named\n");
    let run = fix(&repo, "1");
    run.failed("setup_failed").says("no such package", "darn commands");
    assert!(world.log(&run, "prompt").is_empty());

    world.darn(&["try", run.id(), "test -f stats.py", "--setup"]).json();
    world.darn(&["commands", run.id(), "--setup", "mkdir notes; echo ready >notes/made", "--remember"]).run();
    if world.show(&run)["state"] == "failed" {
        world.darn(&["retry", run.id()]).run();
    }
    let run = world.hear(&run, "Holding at fix.");
    assert_eq!(run["included"], json!([".env"]));
    assert_holds(&world.said(&run), &["PORT=8080"]);
    assert!(!run.worktree().join("notes/private").exists());

    assert_holds(&world.darn(&["try", run.id(), "cat notes/made"]).printed(), &["ready"]);
    assert_eq!(world.darn(&["try", run.id(), "false"]).json_with_status(1)["ok"], false);
    let suite = "test -f .env && python3 -m unittest discover";
    world.darn(&["commands", run.id(), "--test", suite]).run().is("working");
    scripts.release("fix");
    let run = world.wait(&run).offers("proven");
    assert_holds(&run["proof"].to_string(), &[suite]);
    assert_eq!((world.prompts(&run, "fix").len(), changed(&world, &run).len()), (1, 2));
    assert_holds(&repo.darn(&["repo", "prefs"]).printed(), &["echo ready"]);
}

#[test]
fn the_suite_of_a_monorepo_is_narrowed_to_the_changed_package() {
    let test = |check: &str| format!("require('node:test')('{check}', () => require('node:assert').ok({check}));\n");
    let analysis = json!({"kind": "bug", "root_cause": "It floors.", "files": ["packages/half/index.js"]});
    let add_test =
        format!("cat >packages/half/odd.test.js <<'END'\nconst half = require('.');\n{}END", test("half(1) > 0"));
    let claim = json!({"command": "node --test packages/half/odd.test.js", "tests": ["half(1) > 0"]});
    let mend = "echo 'module.exports = n => n / 2;' >packages/half/index.js";
    let world = with_agent(Agent::new().on("analyse", "", analysis).on("reproduce", &add_test, claim).on(
        "fix",
        mend,
        sample::change(),
    ));
    let package =
        |name: &str| json!({"name": name, "version": "1.0.0", "scripts": {"test": "node --test"}}).to_string();
    let repo = world.repo(
        "numbers",
        &[
            (".gitignore", "node_modules/\n"),
            ("package.json", r#"{"name": "numbers", "private": true, "workspaces": ["packages/*"]}"#),
            ("packages/half/package.json", &package("half")),
            ("packages/half/index.js", "module.exports = n => n >> 1;\n"),
            ("packages/half/even.test.js", &test("2 > 1")),
            ("packages/other/package.json", &package("other")),
            ("packages/other/other.test.js", &test("3 > 1")),
        ],
    );
    repo.issue("Half of 1 is 0", "");
    let run = fix(&repo, "1").offers("proven");
    assert_eq!(run["proof"]["suite"]["passed"], 2);
    assert_eq!(changed(&world, &run), ["packages/half/index.js", "packages/half/odd.test.js"]);
}

#[test]
fn the_suite_is_narrowed_to_the_module_on_request() {
    let world = world();
    let whole = sample::FILES[3].1;
    let repo = sample_with(&world, &[(".darn/config.toml", "narrow = 'module'\n"), ("tests/test_stats.py", whole)]);
    // The new test and the module's own run, and `test_whole.py` does not.
    assert_eq!(fix(&repo, "1").offers("proven")["proof"]["suite"]["passed"], 2);
}

#[test]
fn registry_credentials_reach_the_set_up_with_consent_and_never_the_agent() {
    const TOKEN: &str = "registry-token-5d1c9e77ab";
    let look = "npm config get userconfig | xargs cat || true; env; cat notes/* || true";
    let world = with_agent(Agent::fixer().before("fix", look));
    write(
        world.path("home/.npmrc"),
        &format!("@acme:registry=https://npm.example.invalid/\n//npm.example.invalid/:_authToken={TOKEN}\n"),
    );
    // As a package manager's log may, the set-up leaves a copy behind.
    let settings =
        r#"setup = 'mkdir notes; { env; cat "$(npm config get userconfig)"; } | grep registry-token- >notes/log'"#;
    let repo = sample_with(&world, &[(".darn/config.toml", settings)]);
    let run = repo.settle(&["fix", "1", "--no-review", "--no-test-first"]);
    run.failed("setup_failed").says("failed", "private registry");

    repo.darn(&["repo", "prefs", "--registry-credentials", "yes"]).json();
    let run = world.settle(&["retry", run.id()]).offers("unproven");
    let said = world.said(&run);
    assert!(said.contains("DARN_STAGE=fix") && !said.contains("_authToken"), "{said}");
    assert_eq!(files_holding(&world.path("darn"), TOKEN), [] as [std::path::PathBuf; 0]);
}

#[test]
fn a_repositorys_own_service_is_waited_for_in_turns_and_proofs() {
    let fetch = "python3 -c 'import urllib.request as u; u.urlopen(\"http://127.0.0.1:8099/stats.py\")'";
    let world = with_agent(Agent::fixer().before("fix", fetch));
    let settings = format!(
        "test = '''{fetch} && python3 -m unittest'''\n\n\
         [services.files]\ncommand = 'sleep 1; python3 -m http.server --bind 127.0.0.1 8099'\nport = 8099\n"
    );
    let run = proposed(&sample_with(&world, &[(".darn/config.toml", &settings)]), "1");
    assert_eq!(run["proof"]["suite"]["passed"], 1);
}
