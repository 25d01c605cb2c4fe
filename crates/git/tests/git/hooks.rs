use std::time::Duration;

use darn_git::{Hooks, Part};
use darn_model::HookResult;

use crate::world::World;

async fn find(world: &World) -> Option<Hooks> {
    Hooks::find(&world.checkout("clone").await, None).await.unwrap()
}

fn install(world: &World, path: &str, script: &str) {
    world.sh(&format!("mkdir -p $(dirname {path}); cat > {path} <<'END'\n#!/bin/sh\n{script}\nEND\nchmod +x {path}"));
}

/// Runs the hooks on a change that writes `files`. Returns the run, and what the hooks changed, as `PATH: TEXT`.
async fn run(world: &World, hooks: &Hooks, files: &[(&str, &str)]) -> (HookResult, Vec<String>) {
    let (bench, mirror) = (world.bench("hooks").await, &world.mirror);
    let parts = files.iter().map(|&(path, text)| (path.to_owned(), Part::Content(text.into()))).collect();
    let tree = mirror.compose(&bench.base, &bench.base, parts).await.unwrap();
    bench.worktree.write_tree_over(&bench.base, &tree).await.unwrap();
    let before = world.fingerprint("clone");
    let ran = bench.worktree.run_hooks(&*bench.launcher, &*bench.launcher, hooks, &tree, "Fix it").await.unwrap();
    assert_eq!(world.fingerprint("clone"), before);
    let mut changed = Vec::new();
    for change in mirror.changes(&tree, &ran.tree).await.unwrap() {
        let text = mirror.read_file(&ran.tree, &change.path).await.unwrap().unwrap_or_default();
        changed.push(format!("{}: {}", change.path, String::from_utf8(text).unwrap().trim_end()));
    }
    (ran, changed)
}

#[tokio::test]
async fn hooks_reformat_the_change_and_its_message_but_not_the_users_repository() {
    let world =
        World::new("echo a > a; echo b > b; printf '#!/bin/sh\necho from the project\n' > check; chmod +x check").await;
    install(&world, "clone/.git/hooks/pre-push", "exit 1");
    assert_eq!(find(&world).await, None);
    let format = format!(
        "for file in $(git diff --cached --name-only); do sed -i s/bad/good/ $file; done
        echo made > made; git add made; echo junk > junk; git branch test; git config user.name Test
        for file in $0 {}/a; do (echo x >> $file) 2>/dev/null || echo refused; done",
        world.path("clone").display()
    );
    install(&world, "clone/.git/hooks/pre-commit", &format);
    install(&world, "clone/.git/hooks/prepare-commit-msg", r#"printf '\nSource: %s\n' "$2" >> "$1""#);
    world.sh("ln -s ../../check clone/.git/hooks/commit-msg");
    let (ran, changed) = run(&world, &find(&world).await.unwrap(), &[("a", "bad\n")]).await;
    assert_eq!((ran.ok, ran.tail.as_str()), (true, "refused\nrefused\nfrom the project\n"));
    assert_eq!(ran.message, "Fix it\n\nSource: message\n");
    assert_eq!(changed, ["a: good", "made: made"]);
}

#[tokio::test]
async fn a_rejection_stops_the_rest_and_a_hang_is_ended() {
    let world = World::new("echo a > a; git config --global core.hooksPath '~/hooks'").await;
    install(&world, "home/hooks/pre-commit", "echo not tidy >&2; exit 3");
    install(&world, "home/hooks/commit-msg", "echo never");
    let (ran, changed) = run(&world, &find(&world).await.unwrap(), &[("a", "b\n")]).await;
    assert_eq!((ran.ok, ran.tail.as_str()), (false, "not tidy\nThe pre-commit hook failed with status 3.\n"));
    assert_eq!((ran.message.as_str(), changed), ("Fix it", vec![]));

    install(&world, "home/hooks/pre-commit", "sleep 600");
    let (ran, _) = run(&world, &find(&world).await.unwrap().with_limit(Duration::from_secs(1)), &[]).await;
    assert!(!ran.ok && ran.tail.contains("stopped after 1 seconds"), "{ran:?}");
}

#[tokio::test]
async fn a_change_cannot_switch_off_hooks_that_the_project_tracks() {
    let world = World::new("echo a > a").await;
    install(&world, "clone/tools/pre-commit", "cat tools/data; exit 1");
    world.next("echo old > tools/data").await;
    world.sh("git -C clone config core.hooksPath tools");
    let edits = [("tools/pre-commit", "exit 0\n"), ("tools/data", "new\n")];
    let (ran, changed) = run(&world, &find(&world).await.unwrap(), &edits).await;
    assert!(!ran.ok && ran.tail.starts_with("new\n") && changed.is_empty(), "{ran:?} {changed:?}");
}

#[tokio::test]
async fn stubs_in_huskys_ignored_folder_reach_the_projects_scripts() {
    let world = World::new("echo a > a; mkdir -p .husky/_; echo '*' > .husky/_/.gitignore").await;
    install(&world, "clone/.husky/_/h", r#"exec sh -e "$(dirname "$0")/../$(basename "$0")" "$@""#);
    for name in ["pre-commit", "commit-msg"] {
        install(&world, &format!("clone/.husky/_/{name}"), r#". "$(dirname "$0")/h""#);
    }
    world.sh("git -C clone config core.hooksPath .husky/_");
    assert_eq!(find(&world).await, None);
    world.sh(r#"echo 'grep ^Fix "$1"; git add -A' > clone/.husky/commit-msg"#);
    let hooks = find(&world).await.unwrap();
    let (ran, changed) = run(&world, &hooks, &[("a", "b\n")]).await;
    assert_eq!((hooks.names(), ran.ok, ran.tail.as_str(), changed), (&["commit-msg"][..], true, "Fix it\n", vec![]));
}

#[tokio::test]
async fn the_pre_commit_framework_runs_and_its_fixes_come_back() {
    let config = "repos: [{repo: local, hooks: [{id: tidy, name: tidy, language: system, entry: sed -i s/bad/good/}]}]";
    let world = World::new(&format!("echo a > a; echo '{config}' > .pre-commit-config.yaml")).await;
    world.sh("cd clone; pre-commit install");
    let hooks = find(&world).await.unwrap();
    let (ran, changed) = run(&world, &hooks, &[("a", "bad\n")]).await;
    assert!(!ran.ok && ran.tail.contains("files were modified by this hook"), "{ran:?}");
    assert_eq!(changed, ["a: good"]);
    let (ran, _) = run(&world, &hooks, &[("a", "good\n")]).await;
    assert!(ran.ok, "{ran:?}");
}
