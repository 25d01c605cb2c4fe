//! Which machine a run goes to, and what that machine must have.

use darn_tests::{Agent, Run, Text, World, read, sample, until, write};
use serde_json::{Value, json};

use crate::host::Host;

fn asking() -> Agent {
    let question = json!({"question": "Which?"});
    Agent::new().on("analyse", "", question.clone()).on("fix", "", question)
}

fn machines(runs: &[Run]) -> Vec<Value> {
    runs.iter().map(|run| run["machine"].clone()).collect()
}

#[test]
fn a_repositorys_issues_go_to_its_machine_unless_a_run_says_otherwise() {
    let laptop = World::new();
    laptop.agent("mine", asking());
    let (host, _) = Host::added(&laptop, asking());
    let (stats, other) = (laptop.sample(), laptop.repo("other", sample::FILES));
    other.issue("Other", "");
    let id = other.darn(&["repo", "add"]).json()["id"].text().replace("other", "stats");
    assert_eq!(stats.darn(&["machine", "use", "box"]).json()[0]["repos"], json!([id]));
    assert!(read(laptop.path("darn/config.toml")).contains(&id));

    let runs = stats.darn(&["fix", "acme/other#1", "1", "nonsense"]).runs();
    assert_eq!(machines(&runs), [json!(null), json!("box"), json!(null)]);
    assert_eq!(laptop.wait(&runs[1]).asks("question")["agent"], "theirs");
    assert!(stats.darn(&["issue", "1", "--check"]).printed().contains("theirs is ready"));
    let chosen = [
        stats.start(&["fix", "1", "--machine", "local"]),
        stats.start(&["task", "Work on my clone"]),
        // Outside any clone, only the laptop knows which GitHub this is on.
        laptop.darn(&["fix", "acme/other#1", "--machine", "BOX"]).run(),
    ];
    assert_eq!(machines(&chosen), [json!(null), json!(null), json!("box")]);
    assert_eq!(chosen[2]["repo"], id.replace("stats", "other"));
    let listed = laptop.darn(&["list"]).runs();
    assert!(listed.len() == 6 && listed.is_sorted_by_key(|run| -run["created_at"].as_i64().unwrap()));

    // A run is never moved quietly to another machine.
    host.cut();
    crate::host::until_it_is(&laptop, "offline");
    stats.darn(&["fix", "acme/other#1", "1"]).fails("machine_offline");
    assert_eq!(laptop.darn(&["list"]).runs().len(), 6);
    stats.darn(&["machine", "use", "local"]).json();
    assert_eq!(stats.start(&["fix", "1"])["machine"], Value::Null);
    stats.darn(&["fix", "1", "--machine", "bx"]).fails("no_machine").says("`bx`", "Choose `box`");
}

#[test]
fn work_from_a_clone_needs_one_there_at_the_same_commit() {
    let laptop = World::new();
    // The laptop's folders are not the machine's, though here both can see them.
    let host = Host::new(&laptop);
    host.world.agent("theirs", asking());
    let git = format!(
        "#!/bin/sh\ncase $* in *{}*) echo 'not a git repository' >&2; exit 128; esac\nexec /usr/bin/git \"$@\"\n",
        laptop.path("home").display()
    );
    write(host.world.path("bin/git"), &git);
    laptop.darn(&["machine", "add", "box"]).json();
    let repo = laptop.sample();
    let task = || repo.darn(&["task", "Tidy up", "--machine", "box"]);
    task().fails("no_repo").says("On box: Work that has no issue starts from a clone", "darn --machine box repo clone");

    let url = format!("https://{}/acme/stats", laptop.forge.host());
    let clone = laptop.darn(&["--machine", "box", "repo", "clone", &url]).json()["path"].text().to_owned();
    assert!(clone.starts_with(host.world.path("").to_str().unwrap()));
    laptop.wait(&task().run()).asks("question");
    let audit = laptop.darn(&["review", "test_whole.py", "--machine", "box"]).within(repo.path.join("tests")).run();
    laptop.wait(&audit).is("done");
    assert!(laptop.prompts(&audit, "review")[0].contains("tests/test_whole.py"));

    write(repo.path.join("stats.py"), "# Not committed.\n");
    repo.darn(&["review", "--machine", "box"]).fails("uncommitted_edits").says("box cannot see them", "this machine");
    repo.darn(&["fix", "1", "--allow-dirty", "--machine", "box"]).fails("uncommitted_edits");
    repo.commit("Move on", &[]);
    task().fails("clone_differs").says(&repo.git(&["rev-parse", "--short=7", "HEAD"]), "check it out there");

    let private = laptop.local_repo("private", sample::FILES);
    private.commit("Differ", &[("own.txt", "")]);
    private
        .darn(&["--host", "box", "task", "Tidy up"])
        .fails("no_repo")
        .says("not on GitHub", "darn --host box repo add");
    assert_eq!(private.start(&["fix", &format!("{url}/issues/1"), "--machine", "box"])["issue"], 1);
}

#[test]
fn a_machine_that_is_not_signed_in_says_so_and_never_gets_the_laptops_token() {
    let laptop = World::new();
    let host = Host::new(&laptop);
    host.world.agent("theirs", Agent::fixer());
    host.world.remove_var("GH_ENTERPRISE_TOKEN");
    host.apply_environment();
    laptop.darn(&["machine", "add", "box"]).json();
    let repo = laptop.sample();
    let run = repo.settle(&["fix", "1", "--machine", "box"]).offers("proven");
    let warnings: Vec<_> = run["warnings"].items().iter().map(|warning| warning["text"].text()).collect();
    assert!(matches!(warnings[..], [only] if only.contains("box needs a sign-in of its own")), "{warnings:?}");
    laptop.approve(&run).failed("not_signed_in").says("On box: You are not signed in", "darn --machine box auth login");
    repo.assert_nothing_published();
    assert_eq!(darn_tests::files_holding(&host.world.path(""), &laptop.forge.token()), [] as [std::path::PathBuf; 0]);
}

#[test]
fn agents_and_skills_and_their_gates_are_the_machines_own() {
    let laptop = World::new();
    laptop.agent("mine", asking());
    let (host, _) = Host::added(&laptop, asking());
    let skill = |name| {
        let gate = r#"{"openclaw": {"requires": {"bins": ["only-there"]}}}"#;
        format!("---\nname: {name}\ndescription: Tidies.\nmetadata: {gate}\n---\nTidy.\n")
    };
    write(host.world.path("bin/only-there"), "#!/bin/sh\n");
    write(host.world.path("darn/skills/theirs/SKILL.md"), &skill("theirs"));
    write(laptop.path("darn/skills/mine/SKILL.md"), &skill("mine"));
    let repo = laptop.sample();
    let listed = |what: &str, place: &str, name: &str, field: &str| {
        let all = repo.darn(&[what, "list", "--machine", place]).json();
        all.items().iter().find(|one| one["name"] == name).map(|one| one[field].clone())
    };
    assert_eq!(listed("skills", "box", "theirs", "eligible"), Some(json!(true)));
    assert_eq!(listed("skills", "local", "mine", "eligible"), Some(json!(false)));
    assert_eq!([listed("skills", "box", "mine", "name"), listed("agent", "box", "mine", "name")], [None, None]);
    repo.darn(&["fix", "1", "--machine", "box", "--agent", "mine"]).fails("no_agent").says("On box: ", "`theirs`");

    let run = repo.settle(&["fix", "1", "--machine", "box"]).asks("question");
    let skills = laptop.darn(&["skills", "run", run.id()]).json();
    assert!(skills["skills"].items().iter().any(|skill| skill["name"] == "theirs"), "{skills}");

    // A plan is made on the machine, and applied there.
    write(host.world.path("home/new/SKILL.md"), &skill("new"));
    let folder = host.world.path("home/new");
    laptop.darn(&["--machine", "box", "skills", "install", folder.to_str().unwrap(), "--yes"]).json();
    assert!(host.world.path("darn/skills/new").exists() && !laptop.path("darn/skills/new").exists());
}

#[test]
fn a_batch_on_another_machine_shows_its_queue_and_takes_commands() {
    let laptop = World::new();
    laptop.agent("mine", asking());
    let (_host, _scripts) = Host::added(&laptop, asking().before("analyse", "hold work"));
    let stats = laptop.sample();
    laptop.darn(&["settings", "set", "max_parallel", "1", "--machine", "box"]).json();
    let runs = stats.darn(&["fix", "1", "1", "1", "--afresh", "--machine", "box"]).runs();
    let (batch, own) = (runs[0]["batch"].text(), stats.settle(&["fix", "1"]));
    for run in &runs[1..] {
        laptop.darn(&["answer", laptop.wait(run).id(), "continue"]).run();
    }
    laptop.hear(&runs[0], "Holding at work.");
    let place =
        |run: &Run| laptop.darn(&["list"]).runs().iter().find(|it| it.id() == run.id()).unwrap()["place"].clone();
    assert_eq!(place(&runs[2]), 2);
    laptop.darn(&["cancel", runs[1].id()]).run();
    until("the last run has moved up", || place(&runs[2]) == 1);

    let plain = batch.strip_suffix("@box").unwrap();
    assert_eq!(laptop.darn(&["show", plain]).json()["id"], batch);
    let stopped = laptop.darn(&["cancel", plain, own.id()]).runs();
    assert_eq!(machines(&stopped), [json!("box"), json!("box"), json!(null)]);
}
