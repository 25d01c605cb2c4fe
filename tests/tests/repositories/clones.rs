//! Clones and repositories of unusual shapes.

use darn_tests::{
    Agent, Repo, Text, World,
    sample::{self, FILES},
};

use crate::helpers::*;

#[test]
fn the_base_is_the_fresh_default_branch_whatever_the_clone_holds() {
    let world = world();
    let repo = world.local_repo("stats", FILES);
    repo.git(&["switch", "--quiet", "--create", "trunk"]);
    darn_tests::block_on(world.forge.create_repo(&repo.name, &repo.path)).unwrap();
    repo.git(&["remote", "add", "origin", &world.forge.plain_clone_url(&repo.name)]);
    repo.issue(sample::TITLE, sample::BODY);
    let tip = push_other(&repo, "trunk", &[("newer.txt", "newer\n")]);
    repo.git(&["switch", "--quiet", "main"]);

    let run = proposed(&repo, "1");
    world.approve(&run).is("in_review");
    assert_eq!([repo.pulls()[0].base.clone(), repo.remote_git(&["rev-parse", "fix/issue-1^"])], ["trunk", &tip]);
}

#[test]
fn thin_and_sparse_clones_lose_no_file_and_sha256_is_refused_by_name() {
    let world = world();
    let repo = sample_with(&world, &[("docs/guide.md", "A guide.\n")]);
    repo.commit("Add more", &[("docs/more.md", "More.\n")]);
    repo.push("main");
    repo.remote_git(&["config", "uploadpack.allowFilter", "true"]);
    let url = world.forge.plain_clone_url(&repo.name);
    sh(
        &world,
        &repo,
        &format!(
            "cd; git clone -q --depth 1 --filter=blob:none --sparse {url} thin; git -C thin update-index --split-index"
        ),
    );
    assert!(!world.path("home/thin/tests").exists());

    let start = world.darn(&["fix", "1", "--no-review", "--allow-dirty"]).within(world.path("home/thin")).run();
    let run = world.wait(&start).offers("proven");
    assert_eq!(changed(&world, &run), ["stats.py", "tests/test_fraction.py"]);
    world.approve(&run).is("in_review");
    repo.assert_published(&run);

    sh(&world, &repo, "cd; git init -q --object-format=sha256 long; git -C long commit -q --allow-empty -m Start");
    let refused = world.darn(&["fix", "--text", "A bug"]).within(world.path("home/long"));
    refused.fails("unsupported_repository").says("SHA-256", "");
}

/// The sample, with a test that reads a submodule and an LFS file.
fn with_submodule_and_lfs(world: &World) -> Repo<'_> {
    let library = world.repo("library", &[("value.txt", "7\n")]);
    let repo = world.local_repo("stats", FILES);
    let test = "import unittest\n\n\nclass Data(unittest.TestCase):\n    def test_data(self):\n        \
        self.assertEqual(open('vendor/value.txt').read() + open('table.dat').read(), '7\\n8\\n')\n";
    repo.git(&["remote", "add", "origin", &world.forge.plain_clone_url(&repo.name)]);
    let url = world.forge.plain_clone_url(&library.name);
    sh(world, &repo, &format!("git lfs install --skip-repo; git lfs track '*.dat'; git submodule -q add {url} vendor"));
    repo.commit("Add data", &[("table.dat", "8\n"), ("tests/test_data.py", test)]);
    darn_tests::block_on(world.forge.create_repo(&repo.name, &repo.path)).unwrap();
    repo.issue(sample::TITLE, sample::BODY);
    repo
}

#[test]
fn submodules_and_lfs_files_are_there_and_new_ones_are_pushed_as_pointers() {
    let world = with_agent(Agent::fixer().before("fix", "echo 9 >new.dat"));
    let repo = with_submodule_and_lfs(&world);
    // With no clone, both must come from the server.
    let url = format!("http://{}/acme/stats/issues/1", world.forge.host());
    let run = world.settle(&["fix", &url, "--no-review"]).offers("proven");
    assert_eq!(run["proof"]["suite"]["passed"], 3);
    assert_eq!(changed(&world, &run), ["new.dat", "stats.py", "tests/test_fraction.py"]);
    world.approve(&run).is("in_review");
    assert!(repo.remote_git(&["show", "fix/issue-1:new.dat"]).starts_with("version https://git-lfs"));
    let url = world.forge.clone_url(&repo.name);
    assert_eq!(
        sh(&world, &repo, &format!("cd; git clone -q --branch fix/issue-1 {url} check; cat check/new.dat")),
        "9"
    );
}

#[test]
fn a_submodule_that_cannot_be_had_is_named() {
    let world = world();
    let repo = with_submodule_and_lfs(&world);
    std::fs::remove_dir_all(world.forge.git_dir("acme/library")).unwrap();
    let url = format!("http://{}/{}/issues/1", world.forge.host(), repo.name);
    let run = world.settle(&["fix", &url, "--no-review"]).asks("approval");
    assert_holds(&warnings(&run, "missing_files"), &["submodule vendor"]);
    assert_holds(&run["proof"]["suite"]["already_failing"].to_string(), &["test_data"]);
    assert_holds(run["proposal"]["receipt"].text(), &["test_data"]);
}
