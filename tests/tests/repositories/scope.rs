//! Darn's own look at a change: its scope, its bytes and its secrets.

use darn_tests::{
    Agent, Text,
    sample::{self, FIX, change},
};
use serde_json::json;

use crate::helpers::*;

#[test]
fn what_strays_is_flagged_and_can_be_dropped() {
    let stray = format!(
        "{FIX}
        sed -i '1s/$/  /; $s/$/ changed/' list.txt
        printf '\\n\\ndef median(numbers):\\n    return 0\\n' >>stats.py
        echo 'left-pad' >>requirements.txt
        mkdir -p .github/workflows; echo 'on: push' >.github/workflows/ci.yml
        printf '\\0\\1\\2' >logo.bin
        seq 200 >table.txt"
    );
    let mut analysis = sample::analysis();
    analysis["estimated_lines"] = json!(2);
    let world = with_agent(Agent::fixer().on("analyse", "", analysis).on("fix", &stray, change()));
    let list: String = (1..=20).map(|number| format!("line {number}\n")).collect();
    let settings = "setup = ''\ntest = 'python3 -m unittest'\n";
    let repo =
        sample_with(&world, &[("list.txt", &list), ("requirements.txt", "six\n"), (".darn/config.toml", settings)]);
    let run = fix(&repo, "1").offers("proven");
    for (kind, part) in [
        ("outside_analysis", "table.txt"),
        ("whitespace", "list.txt"),
        ("new_dependency", "left-pad"),
        ("public_api", "median"),
        ("workflow_file", "ci.yml"),
        ("binary", "logo.bin"),
        ("size", "2"),
    ] {
        assert_holds(&warnings(&run, kind), &[part]);
    }

    world.settle(&["drop", run.id(), "table.txt"]).offers("proven");
    let less = world.settle(&["drop", run.id(), "list.txt", "--hunk", "0"]).offers("proven");
    assert_eq!([warnings(&less, "size"), warnings(&less, "whitespace")], ["", ""]);
    world.darn(&["approve", run.id(), "--digest", run.digest()]).fails("stale_digest");
    world.approve(&less).is("in_review");
    assert_eq!(repo.remote_git(&["show", "fix/issue-1:list.txt"]), format!("{} changed", list.trim_end()));
    assert_eq!(repo.remote_git(&["ls-tree", "fix/issue-1", "table.txt"]), "");
}

#[test]
fn a_secret_blocks_publishing_and_a_reverted_one_is_never_pushed() {
    // In pieces, so that no scanner takes this file for a leak.
    let [kept, reverted] =
        ["k3Jd8sLq", "r7Tb2mWz"].map(|start| format!("{}_{start}9fGh4Vn6Yc1Xp5Ra0Ue8Ki3Ow7Sd", "ghp"));
    let leak = format!(
        "{FIX}
        echo {reverted} >old.txt; git add old.txt; git commit -qm 'Try a token'; git revert --no-edit HEAD
        printf 'NAME = 1\\nTOKEN = \"{kept}\"\\n' >deploy.py"
    );
    let world = with_agent(Agent::fixer().on("fix", &leak, change()));
    let repo = world.sample();
    let run = fix(&repo, "1").asks("stuck");
    assert_holds(question(&run, "secret"), &["`deploy.py`, line 2"]);
    assert!(!run.to_string().contains(&kept) && !world.darn(&["log", run.id()]).printed().contains(&kept));
    world.darn(&["approve", run.id(), "--digest", run.digest(), "--force"]).fails("secret").says("deploy.py", "Drop");
    repo.assert_nothing_published();

    answer(&world, &run, "not_a_secret").offers("proven");
    let clean = world.settle(&["drop", run.id(), "deploy.py"]).offers("proven");
    world.approve(&clean).is("in_review");
    repo.assert_published(&clean);
    let bare = world.forge.git_dir(&repo.name);
    let objects = world.command("git").args(["cat-file", "--batch-all-objects", "--batch"]).current_dir(bare).output();
    let objects = String::from_utf8_lossy(&objects.unwrap().stdout).into_owned();
    assert!(objects.contains("def mean") && !objects.contains(&kept) && !objects.contains(&reverted));
}

#[test]
fn odd_names_and_old_encodings_are_published_exactly_and_damage_is_shown() {
    let edits = format!(
        r#"{FIX}
        LC_ALL=C sed -i s/one/two/ dos.txt latin.txt
        tr -d '\r' <flattened.txt >new; mv new flattened.txt
        printf 'caf\357\277\275\n' >garbled.txt
        for name in größe.txt 'a b.txt' -n "$(printf 'two\nlines')" "$(printf 'caf\351')"; do echo new >"./$name"; done"#
    );
    let world = with_agent(Agent::fixer().on("fix", &edits, change()));
    let repo = world.sample();
    sh(
        &world,
        &repo,
        r"printf 'one\r\nend\r\n' | tee dos.txt >flattened.txt; printf 'caf\351\none\n' >latin.txt; printf 'caf\351\n' >garbled.txt",
    );
    repo.commit("Add old files", &[]);
    repo.push("main");

    let run = proposed(&repo, "1");
    let [endings, encoding] = ["line_endings", "encoding"].map(|kind| warnings(&run, kind));
    assert!(endings.contains("flattened.txt") && !endings.contains("dos.txt"), "{endings}");
    assert!(encoding.contains("garbled.txt") && !encoding.contains("latin.txt"), "{encoding}");
    assert_eq!(changed(&world, &run).len(), 10);
    assert_holds(run["proposal"]["body"].text(), &["größe.txt", "a b.txt"]);
    let run = world.settle(&["drop", run.id(), "--", "-n"]).offers("unproven");

    world.approve(&run).is("in_review");
    let bytes = |args: &[&str]| {
        world.command("git").args(args).current_dir(world.forge.git_dir(&repo.name)).output().unwrap().stdout
    };
    assert_eq!(bytes(&["show", "fix/issue-1:dos.txt"]), b"two\r\nend\r\n");
    assert_eq!(bytes(&["show", "fix/issue-1:latin.txt"]), b"caf\xe9\ntwo\n");
    let added = bytes(&["diff", "--name-only", "-z", "--diff-filter=A", "main", "fix/issue-1"]);
    assert_eq!(added, b"a b.txt\0caf\xe9\0gr\xc3\xb6\xc3\x9fe.txt\0two\nlines\0");
}

#[test]
fn a_token_in_the_agents_words_is_not_published() {
    let token = format!("{}_k3Jd8sLq9fGh4Vn6Yc1Xp5Ra0Ue8Ki3Ow7Sd", "ghp");
    let change = json!({"title": "Divide", "summary": format!("Tried with {token}."), "decisions": [token]});
    let world = with_agent(Agent::fixer().on("fix", FIX, change));
    let run = proposed(&world.sample(), "1");
    let proposal = run["proposal"].to_string();
    assert!(proposal.contains("Tried with") && !proposal.contains(&token), "{proposal}");
}
