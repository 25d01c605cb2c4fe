use darn_model::{CommitId, CommitSpec};

use crate::world::{World, code};

#[tokio::test]
async fn a_push_never_overwrites_what_a_colleague_pushed() {
    let world = World::new("echo a > a").await;
    let (mirror, origin, base) = (&world.mirror, world.origin(), world.head().await);
    let first = world.next("echo b > a").await;
    let rewritten = mirror.commit_tree(&first, &base, "Rewritten").await.unwrap();
    assert_eq!(code(mirror.push_branch(&origin, "fix", &first, &base).await), "branch_moved");
    mirror.push_new_branch(&origin, "fix", &first).await.unwrap();
    for _ in 0..2 {
        mirror.push_branch(&origin, "fix", &rewritten, &first).await.unwrap();
    }
    let theirs = world.sh("git clone -q -b fix origin other; cd other; git commit -qm Theirs --allow-empty
        git push -q; git push -q origin @:refs/pull/3/head; git rev-parse @");
    assert_eq!(*mirror.fetch_branch(&origin, "fix", None).await.unwrap(), *theirs);
    assert_eq!(code(mirror.push_branch(&origin, "fix", &first, &rewritten).await), "branch_moved");
    assert_eq!(mirror.remote_tip(&origin, "fix").await.unwrap(), Some(CommitId::new(&theirs)));
    assert_eq!(mirror.remote_tip(&origin, "fi").await.unwrap(), None);

    assert_eq!(*mirror.fetch_ref(&origin, "refs/pull/3/head").await.unwrap(), *theirs);
    assert_eq!(code(mirror.fetch_ref(&origin, "refs/pull/4/head").await), "no_such_branch");
    assert_eq!(code(mirror.fetch_ref(&origin, "refs/pull/*").await), "bad_revision");
}

#[tokio::test]
async fn the_default_branch_is_the_remotes_head_whatever_else_exists() {
    let world = World::new("echo a > a").await;
    let clone = world.checkout("clone").await;
    let steps = [
        ("true", None),
        ("git branch master", Some("master")),
        ("git branch main", Some("main")),
        ("git push -q origin main", Some("origin/main")),
        ("git remote set-head origin -a", Some("origin/trunk")),
    ];
    for (script, expected) in steps {
        world.sh(&format!("cd clone; {script}"));
        assert_eq!(clone.default_branch().await.unwrap().as_deref(), expected);
    }
}

#[tokio::test]
async fn a_switched_worktree_is_noticed_and_put_back_with_its_files() {
    let world = World::new("echo a > a; git add a; git commit -qm Old; git tag -am One v1; echo b > b").await;
    world.bench("setup").await.sh("git pack-refs --all").await;
    let bench = world.copy("setup", "run").await;
    let worktree = &bench.worktree;
    for _ in 0..2 {
        worktree.rename_branch("fix").await.unwrap();
    }
    assert_eq!(bench.sh("git status -sb; git branch; git describe --abbrev=0").await, "## fix\n* fix\nv1");
    assert_eq!(worktree.switched().await.unwrap(), None);

    bench.sh("git checkout -qb other; echo other > a; git commit -qam Other; git branch -qD fix").await;
    assert_eq!(worktree.switched().await.unwrap().as_deref(), Some("other"));
    worktree.switch_back(&*bench.launcher).await.unwrap();
    assert_eq!(bench.sh("git status -sb; git show other:a").await, "## fix\n M a\nother");

    let detached = bench.sh("git checkout -q --detach; git commit -qam Loose; git rev-parse @").await;
    assert_eq!(worktree.switched().await.unwrap(), Some(detached.clone()));
    worktree.switch_back(&*bench.launcher).await.unwrap();
    assert_eq!(worktree.switched().await.unwrap(), None);
    assert_eq!(bench.sh("git rev-parse --branches='detached-*'; cat a").await, format!("{detached}\nother"));

    for script in ["mkfifo HEAD", "ln -s ../../clone/.git/HEAD HEAD"] {
        world.sh(&format!("cd run/git; rm HEAD; {script}"));
        assert_eq!(worktree.switched().await.unwrap(), None);
    }
}

#[tokio::test]
async fn a_secret_that_was_committed_and_reverted_is_never_pushed() {
    let world = World::new("echo a > a").await;
    let bench = world.bench("run").await;
    let blob = bench.sh("echo private-key > key; git add key; git commit -qm Key; git rev-parse @:key").await;
    let first = bench.snapshot().await;
    bench.sh("git revert --no-edit @; echo b > a").await;
    let last = bench.worktree.snapshot(&*bench.launcher, &first.commit, "Turn").await.unwrap();
    let spec = CommitSpec { tree: last.tree, parent: bench.base.clone(), message: "Fix".to_owned() };
    let commit = world.mirror.commit("run", &spec, None).await.unwrap();
    world.mirror.push_new_branch(&world.origin(), "fix", &commit).await.unwrap();
    world.checkout("clone").await.create_branch(&world.mirror, "fix", &commit).await.unwrap();
    let holders = format!("for repo in mirror origin clone; do ! git -C $repo cat-file -e {blob} || echo $repo; done");
    assert_eq!(world.sh(&holders), "mirror");
}
