use darn_git::{Git, Mirror, Populate, Source, Worktree};

use crate::{
    server::{READER, serve, served, token},
    world::{World, code},
};

/// `lookalike` is a pointer that no attribute gives to LFS.
const FILES: &str = "git lfs install --skip-repo >&2; git lfs track '*.bin' >&2; mkdir data
    echo one > 'data/a b.bin'; echo two > two.bin; chmod +x two.bin; echo text > text
    git lfs pointer --file=two.bin > lookalike; export GIT_LFS_SKIP_PUSH=1";

#[tokio::test]
async fn content_comes_from_the_clone_and_is_committed_as_pointers() {
    let world = World::new(FILES).await;
    let (setup, clone, before) =
        (world.bench("setup").await, world.checkout("clone").await, world.fingerprint("clone"));
    for _ in 0..2 {
        assert_eq!(
            setup.worktree.populate(Populate { clone: Some(&clone), remote: None, sandbox: None }).await.unwrap(),
            [""; 0]
        );
    }
    assert_eq!(world.fingerprint("clone"), before);
    setup.worktree.note_setup(&*setup.launcher).await.unwrap();
    let bench = world.copy("setup", "run").await;
    let seen =
        bench.sh("git status -s; git reset -q --hard; test -x two.bin; cat data/* two.bin; head -c7 lookalike").await;
    assert_eq!((seen.as_str(), bench.changed().await), ("one\ntwo\nversion", vec![]));

    let edits = "echo changed > two.bin; echo new > new.bin; touch empty.bin; ln -s text link.bin";
    bench.sh(edits).await;
    let green = bench.snapshot().await;
    world.sh("cp -a clone reference");
    assert_eq!(*green.tree, world.sh(&format!("cd reference; {edits}; git add -A; git write-tree")));
    let stored = world.mirror.lfs_content(&green.tree, "new.bin").await.unwrap().unwrap();
    assert_eq!(std::fs::read(stored).unwrap(), b"new\n");

    let proof = world.copy("setup", "proof").await;
    proof.worktree.write_tree_over(&proof.base, &green.tree).await.unwrap();
    assert_eq!(proof.sh("cat new.bin two.bin; git diff --name-only").await, "new\nchanged");
    bench.worktree.reset_to(&*bench.launcher, &bench.base).await.unwrap();
    assert_eq!(bench.sh("test ! -e new.bin; cat data/* two.bin").await, "one\ntwo");
    bench.worktree.reset_to(&*bench.launcher, &green.tree).await.unwrap();
    let put = bench.worktree.archive(&*bench.launcher, &bench.base, &world.path("keep")).await.unwrap();
    assert_eq!((put.snapshot.tree, put.kept), (green.tree, vec![]));
    let bench = world.copy("setup", "run").await;
    bench.worktree.restore(&*bench.launcher, &world.path("keep")).await.unwrap();
    assert_eq!(bench.sh("cat new.bin two.bin").await, "new\nchanged");

    clone.create_branch(&world.mirror, "fix", &green.commit).await.unwrap();
    assert_eq!(world.sh("cd clone; git checkout -q fix; cat new.bin two.bin"), "new\nchanged");
}

#[tokio::test]
async fn content_travels_to_and_from_the_server_and_what_is_missing_is_named() {
    let world = World::new(FILES).await;
    world.sh("mkdir lfs-server; echo two > lfs-server/$(echo two | sha256sum | cut -c-64)");
    let (bench, remote) = (world.bench("run").await, served(&world));
    let missing = bench.worktree.populate(Populate::default()).await.unwrap();
    assert!(missing[0].starts_with("The LFS content of data/a b.bin, two.bin is missing."), "{missing:?}");
    let missing =
        bench.worktree.populate(Populate { clone: None, remote: Some(&remote), sandbox: None }).await.unwrap();
    assert!(missing[0].starts_with("The LFS content of data/a b.bin is missing."), "{missing:?}");
    assert_eq!((bench.read("two.bin").unwrap().as_str(), bench.changed().await), ("two\n", vec![]));

    bench.sh("echo new > new.bin").await;
    let first = bench.snapshot().await.commit;
    let reader = Source { auth: token(READER), ..remote.clone() };
    assert_eq!(code(world.mirror.push_new_branch(&reader, "fix", &first).await), "lfs_upload");
    world.mirror.push_new_branch(&remote, "fix", &first).await.unwrap();
    bench.sh("echo newer > new.bin").await;
    world.mirror.push_branch(&remote, "fix", &bench.snapshot().await.commit, &first).await.unwrap();
    assert_eq!(world.sh("sort lfs-server/*; grep -rlE 'writer.secret' mirror home run || true"), "new\nnewer\ntwo");
}

#[tokio::test]
async fn uncommitted_content_is_stored_in_the_mirror_alone() {
    let world = World::new(FILES).await;
    world.sh("cd clone; echo TWO > two.bin; echo new > new.bin");
    let (clone, before) = (world.checkout("clone").await, world.fingerprint("clone"));
    assert!(clone.is_dirty().await.unwrap());
    let dirty = world.mirror.import_dirty(&clone).await.unwrap();
    assert_eq!(world.fingerprint("clone"), before);
    let stored = world.mirror.lfs_content(&dirty, "two.bin").await.unwrap().unwrap();
    assert_eq!(std::fs::read(stored).unwrap(), b"TWO\n");
}

#[tokio::test]
async fn another_lfs_host_gets_no_token_and_a_missing_git_lfs_is_named() {
    let world = World::new(FILES).await;
    world.sh("mkdir lfs-server bin; find clone/.git/lfs/objects -type f -exec cp {} lfs-server ';'; ln -s $(command -v git) bin");
    let remote = served(&world);
    let sources = Populate { clone: None, remote: Some(&remote), sandbox: None };
    let base = world.next(&format!("git config -f .lfsconfig lfs.url http://{}/origin/info/lfs", serve(&world))).await;
    let missing = world.bench("run").await.worktree.populate(sources).await.unwrap();
    assert!(missing[0].contains("could not read Username"), "{missing:?}");

    let mut env = world.env.clone();
    env.insert("PATH".to_owned(), world.path("bin").display().to_string());
    let mirror = Mirror::open(&Git::new(env), world.path("mirror")).await.unwrap();
    let worktree = Worktree::at(&mirror, &world.path("bare"), "bare");
    worktree.create(&base, "fix").await.unwrap();
    let missing = worktree.populate(sources).await.unwrap();
    assert!(missing[0].contains("git-lfs is not installed"), "{missing:?}");
    let clone = world.checkout("clone").await;
    assert_eq!(worktree.populate(Populate { clone: Some(&clone), ..sources }).await.unwrap(), [""; 0]);
}
