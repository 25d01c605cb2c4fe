//! Secrets that reach Darn in pieces, or in an output that it shortens.

use std::path::Path;

use darn_mocks::model::agent_settings;
use darn_tests::{API_KEY, Agent, Model, Run, Script, Text, Turn, World, block_on, read, sample, write};
use serde_json::json;

/// A private key of about 3 kB, and the lines of its body.
fn private_key() -> (String, Vec<String>) {
    let mut rng = fastrand::Rng::with_seed(7);
    let lines: Vec<String> = (0..48).map(|_| (0..64).map(|_| rng.alphanumeric()).collect()).collect();
    (format!("-----BEGIN {0}-----\n{1}\n-----END {0}-----\n", "PRIVATE KEY", lines.join("\n")), lines)
}

#[track_caller]
fn assert_none_kept(world: &World, run: &Run, secrets: &[String]) {
    let log = read(world.path("darn/runs").join(run.id()).join("log.jsonl"));
    let kept = [log, world.said(run), world.show(run).to_string()].concat();
    for secret in secrets {
        let (start, end) = secret.split_at(secret.len() / 2);
        assert!(!kept.contains(start) && !kept.contains(end), "a half of {secret} is in {kept}");
    }
}

#[test]
fn a_pause_in_the_middle_of_a_secret_does_not_unmask_it() {
    let world = World::new();
    let (token, (key, lines)) = (format!("ghp_{}", "Q7mZ2kX4pW5rT3vB6nHdJ8sL1cF9gY0aE5uK"), private_key());
    let slowly = |text: &str| {
        let (start, end) = text.split_at(text.len() / 2);
        format!("printf 'it is %s' '{start}'; sleep 1; printf '%s.\\n' '{end}'\n")
    };
    let shell = [&token, &world.forge.token(), key.trim_end()].map(slowly).concat() + "printf Working; sleep 1000";
    world.agent("mine", Agent::new().script("fix", &shell));
    let run = world.hear(&world.sample().start(&["task", "Work"]), "Working");
    assert_eq!(world.said(&run), "it is [masked].\n".repeat(3) + "Working");
    assert_none_kept(&world, &run, &[lines, vec![token, world.forge.token()]].concat());
}

#[test]
fn the_end_of_an_output_does_not_start_inside_a_key() {
    let world = World::new();
    let (key, lines) = private_key();
    // Backwards, so that the repository holds no key. What follows it leaves room for about half of it.
    let print = "rev key.txt; yes 'other words' | head -n";
    let backwards: String = key.lines().map(|line| line.chars().rev().collect::<String>() + "\n").collect();
    let settings = format!("test = '''! test -e work.txt || {{ {print} 200; exit 1; }}'''\n");
    let repo = world.repo("shop", &[("key.txt", &backwards), (".darn/config.toml", &settings)]);
    let crash = format!("{{ {print} 50; }} >&2; exit 1");
    world.agent("mine", Agent::new().on("fix", "echo done >work.txt", sample::change()).script("repair", &crash));
    let run = repo.settle(&["task", "Work", "--no-review"]).asks("stuck");
    assert!(run["ask"]["text"].text().contains("Its last output:\n[masked]\nother words"), "{run:?}");
    assert!(world.prompts(&run, "repair")[0].contains("[masked]\nother words"));
    assert_none_kept(&world, &run, &lines);
}

macro_rules! for_each_agent {
    ($($agent:ident),*) => {$(
        #[test]
        fn $agent() {
            streams_and_tool_results_are_masked(stringify!($agent));
        }
    )*};
}
for_each_agent!(claude, codex, gemini, opencode, pi);

/// The scripted model streams in pieces of 24 characters.
fn streams_and_tool_results_are_masked(agent: &str) {
    let world = World::new();
    let (key, lines) = private_key();
    let passphrase = "correct horse battery staple 4471";
    let repo = world.repo("shop", &[(".gitignore", ".env\n"), (".worktreeinclude", ".env\n")]);
    write(repo.path.join(".env"), &format!("PASSPHRASE='{passphrase}'\n"));
    // The log keeps 4,000 bytes of each end of a tool's result, so it cuts this one inside the key.
    let long = format!("yes 'other words' | head -n 500; printf %s '{key}'; yes 'other words' | head -n 200");
    let turn = Turn::new()
        .think(&format!("The key is {API_KEY}, and {passphrase} opens it."))
        .say(&format!("I found {passphrase} and\n{key}in there."))
        .shell(&format!("{long}; echo done >work.txt"))
        .report(sample::change());
    let model = block_on(Model::start(Script::new().on("fix", turn).key(API_KEY)));
    let tools = Path::new(env!("CARGO_MANIFEST_DIR")).join("tools");
    std::os::unix::fs::symlink(tools.join("node_modules/.bin/node"), world.path("bin/node")).unwrap();
    world.set_var("MODEL_KEY", API_KEY);
    world.configure(toml::from_str(&agent_settings(agent, &tools, &model.url())).unwrap());
    world.configure(json!({"default_agent": agent, "agents": {agent: {"enabled": true, "api_key_env": "MODEL_KEY"}}}));

    let run = repo.settle(&["task", "Work", "--no-review"]).asks("approval");
    assert!(world.said(&run).contains("I found [masked] and\n[masked]\nin there."), "{}", world.said(&run));
    assert!(world.log(&run, "tool_result").iter().any(|result| result["output"].text().contains("[masked]")));
    assert_none_kept(&world, &run, &[lines, vec![passphrase.to_owned(), API_KEY.to_owned()]].concat());
}
