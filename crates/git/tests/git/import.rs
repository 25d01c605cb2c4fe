use crate::world::{World, code};

#[tokio::test]
async fn takes_every_uncommitted_edit_and_touches_nothing() {
    let world = World::new("for f in staged unstaged gone untracked.log dos dir; do echo $f > $f; done").await;
    let (mirror, clone, head) = (&world.mirror, world.checkout("clone").await, world.head().await);
    assert_eq!(mirror.import_dirty(&clone).await.unwrap(), head);
    world.sh(
        r#"cd clone; git config core.autocrlf input; git config core.splitIndex true; echo '*.log' > .git/info/exclude
        echo stashed > staged; git stash -q; echo 1 > staged; git add staged; echo 2 > unstaged; rm gone dir
        git rm -q --cached untracked.log; printf 'a\r\n' > dos; mkdir dir; echo 3 > dir/in; echo 4 > ignored.log
        echo 5 > forced.log; git add -f forced.log; echo 6 > ./-n; echo 7 > "$(printf 'a b\n\377')"; ln -s dos link"#,
    );
    // Whenever git reads a split index, it renews the shared part's time.
    let fingerprint = || {
        world.sh("touch -d @1 clone/.git/sharedindex.*");
        world.fingerprint("clone")
    };
    let before = fingerprint();
    let dirty = mirror.import_dirty(&clone).await.unwrap();
    assert_eq!(mirror.import_dirty(&clone).await.unwrap(), dirty);
    assert_eq!(fingerprint(), before);
    assert_eq!(*mirror.tree_of(&dirty).await.unwrap(), world.sh("cd clone; git add -A; git write-tree"));
    assert_eq!(world.sh(&format!("rm -rf clone; cd mirror; git fsck >&2; git rev-parse {dirty}~")), *head);
}

#[tokio::test]
async fn absent_sparse_files_are_never_deletions() {
    let world = World::new("mkdir far; echo a > a; echo b > far/b; echo c > far/c").await;
    world.sh("cd clone; echo staged > far/c; git add far; git sparse-checkout set --sparse-index near; test ! -e far
        echo edited > a; git init -q nested");
    let (clone, before) = (world.checkout("clone").await, world.fingerprint("clone"));
    let dirty = world.mirror.import_dirty(&clone).await.unwrap();
    assert_eq!(world.sh(&format!("cd mirror; git show {dirty}:a {dirty}:far/b {dirty}:far/c")), "edited\nb\nstaged");
    assert_eq!(world.fingerprint("clone"), before);
}

#[tokio::test]
async fn a_revision_is_any_name_for_one_commit_and_never_an_option() {
    let world = World::new("echo a > a").await;
    let clone = world.checkout("clone").await;
    let first = world.sh("cd clone; git tag -am One v1; git rev-parse @; git commit -qm Second --allow-empty");
    for rev in ["v1", "HEAD~", "origin/trunk", ":/First", &first[..8], " v1 "] {
        assert_eq!(*world.mirror.import_rev(&clone, rev).await.unwrap(), *first, "{rev}");
    }
    assert!(world.mirror.has_commit(&darn_model::CommitId::new(first)).await.unwrap());
    for rev in
        ["", "absent", "--all", "v1..trunk", "^v1", "HEAD:a", "HEAD^{tree}", "@{upstream}", "a\0", &"1".repeat(40)]
    {
        assert_eq!(code(world.mirror.import_rev(&clone, rev).await), "bad_revision", "{rev}");
    }
}

#[tokio::test]
async fn a_reftable_clone_works_or_is_refused_by_name() {
    let world = World::new("echo a > a").await;
    let made = world.sh("git clone -q --ref-format=reftable origin table && echo yes || true");
    if made.is_empty() {
        // git before 2.45 can neither make nor read one.
        world.sh("cd clone; git config core.repositoryFormatVersion 1; git config extensions.refStorage reftable");
        assert_eq!(code(darn_git::Checkout::find(&world.git, world.path("clone")).await), "unsupported_repository");
        return;
    }
    world.sh("echo b > table/a");
    let clone = world.checkout("table").await;
    assert_eq!(clone.default_branch().await.unwrap().as_deref(), Some("origin/trunk"));
    let dirty = world.mirror.import_dirty(&clone).await.unwrap();
    clone.create_branch(&world.mirror, "fix", &dirty).await.unwrap();
    assert_eq!(world.sh("git -C table show fix:a"), "b");
}
