//! The main path by command line, on a real library that knows nothing of Darn.
//!
//! In humanize 4.9.0, `metric(999, precision=2)` raises `ValueError`. Version 4.11.0 has mended it.

use std::{fs, path::PathBuf};

use darn_tests::{Script, Text, Turn, World, stdout, write};
use serde_json::json;

const ARCHIVE: &str = "humanize-4.9.0.tar.gz";
const REQUIREMENT: &str =
    "humanize==4.9.0 --hash=sha256:582a265c931c683a7e9b8ed9559089dea7edcf6cc95be39a3cbc2c5d5ac2bcfa\n";
const TEST: &str = r#"import humanize


def test_fewer_digits_than_the_whole_part() -> None:
    assert humanize.metric(220_000, "V", precision=1) == "220 kV"
"#;
const FIX: &str = r"sed -i 's/^    value_ = format(value, .*/    decimals = precision - exponent % 3 - 1\
    value_ = f\x22{value:.{decimals if decimals > 0 else 0}f}\x22/' src/humanize/number.py";

/// The source archive, which is fetched once for each build folder.
fn archive(world: &World) -> PathBuf {
    let kept = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(ARCHIVE);
    if !kept.exists() {
        write(world.path("home/wanted.txt"), REQUIREMENT);
        stdout(world.command("python3").args(["-m", "venv", "fetch"]));
        let download = ["download", "--no-deps", "--no-binary=humanize", "--requirement=wanted.txt"];
        stdout(world.command(world.path("home/fetch/bin/pip")).args(download));
        fs::copy(world.path("home").join(ARCHIVE), kept.with_extension("part")).unwrap();
        fs::rename(kept.with_extension("part"), &kept).unwrap();
    }
    kept
}

#[test]
fn a_real_bug_in_a_real_library_is_proven_and_published() {
    let world = World::new();
    let folder = world.path("home/code/humanize");
    fs::create_dir_all(&folder).unwrap();
    let unpack = ["--extract", "--no-same-owner", "--strip-components=1", "--file"];
    stdout(world.command("tar").args(unpack).arg(archive(&world)).current_dir(&folder));
    let repo = world.repo("humanize", &[]);
    assert!(!repo.path.join(".darn").exists());
    repo.issue("metric() crashes at a low precision", "`metric(220_000, \"V\", precision=1)` raises ValueError.");

    let command = "python3 -m pytest tests/test_metric_precision.py";
    let analysis = json!({
        "kind": "bug",
        "root_cause": "The number of decimals goes below zero.",
        "files": ["src/humanize/number.py"],
        "strategy": "Stop at zero.",
        "risk": "low",
    });
    let claim = json!({"command": command, "tests": ["test_fewer_digits_than_the_whole_part"]});
    let change = json!({"title": "Never ask for negative decimals", "summary": "Stop at zero.", "decisions": []});
    let _model = world.claude(
        Script::new()
            .on("analyse", Turn::new().read("src/humanize/number.py").report(analysis))
            .on("reproduce", Turn::new().write("tests/test_metric_precision.py", TEST).report(claim))
            .on("fix", Turn::new().shell(FIX).shell(command).report(change)),
    );

    assert_eq!(repo.darn(&["issues"]).json()[0]["number"], 1);
    let run = repo.settle(&["fix", "1"]).offers("proven");
    assert!(run["commands"]["setup"].text().contains("pip install"));
    assert!(!run["hosts"].items().is_empty(), "set-up went through the proxy");
    let (test, suite) = (&run["proof"]["tests"][0], &run["proof"]["suite"]);
    assert_eq!((&test["red"], &test["green"]), (&json!(["failed", "failed"]), &json!(["passed", "passed"])));
    assert!(test["red_message"].text().contains("ValueError"), "{test}");
    assert!(suite["ok"] == true && suite["passed"].as_u64().unwrap() > 500, "{suite}");
    let results = world.log(&run, "tool_result");
    assert!(results.iter().any(|result| result["output"].text().contains("1 passed")), "the agent can run tests too");

    let published = world.approve(&run).is("in_review");
    let pull = repo.assert_published(&run);
    assert_eq!(published["pr_url"], pull.url);
    let changed = repo.remote_git(&["diff", "--name-only", "main", &pull.head]);
    assert_eq!(changed, "src/humanize/number.py\ntests/test_metric_precision.py");
}
