use crate::world::World;

#[tokio::test]
async fn holds_the_files_whatever_became_of_the_agents_git() {
    let world =
        World::new("echo a > a; echo b > b; echo c > c; echo '*.log' > .gitignore; echo t > t.log; git add -f t.log")
            .await;
    let bench = world.bench("run").await;
    assert_eq!(bench.snapshot().await.tree, world.mirror.tree_of(&bench.base).await.unwrap());
    bench
        .sh("echo x > a; git commit -qam Mine; git checkout -q --detach; git update-index --assume-unchanged b
        echo y > b; rm c; echo new > new; echo new >> /darn/git/info/exclude; echo junk > junk.log
        echo u > t.log; mkdir -p node_modules/.bin; ln -s /bin/false node_modules/.bin/git")
        .await;
    let expected = ["Modified a", "Modified b", "Deleted c", "Added new", "Modified t.log"];
    assert_eq!(bench.changed().await, expected);
    bench.sh("rm -rf /darn/git/*").await;
    assert_eq!(bench.changed().await, expected);

    bench.sh("cp -p a /tmp/a; echo z > a").await;
    let snapshot = bench.snapshot().await;
    assert_eq!(world.sh(&format!("cd mirror; git gc -q --prune=now; git show {}:a", snapshot.commit)), "z");
}

#[tokio::test]
async fn keeps_every_byte_whatever_the_attributes_say() {
    let world = World::new(
        r"printf 'a\r\ncaf\351\r\n$Id$\r\n' > dos; echo unix > unix; git add .; git commit -qm Raw
        echo 'unix text eol=crlf' > .gitattributes; git config --global core.autocrlf input",
    )
    .await;
    let bench = world.bench("run").await;
    assert_eq!(bench.read("unix").unwrap(), "unix\n");
    bench.sh(r"sed -i 's/^a/b/' dos; printf '* text ident\n' > .gitattributes").await;
    let tree = bench.snapshot().await.tree;
    assert_eq!(world.mirror.read_file(&tree, "dos").await.unwrap().unwrap(), b"b\r\ncaf\xe9\r\n$Id$\r\n");
    assert_eq!(bench.changed().await, ["Modified .gitattributes", "Modified dos"]);
}

#[tokio::test]
async fn odd_names_stay_exact() {
    let world = World::new("echo a > a").await;
    let bench = world.bench("run").await;
    let script = r#"i=0; for name in größe.txt 'a b.txt' -n '*' ':(top)x' 'new\nline' 'raw\377' 'raw\\xff'; do
        i=$((i + 1)); echo $i > "./$(printf -- "$name")"; done"#;
    bench.sh(script).await;
    let (tree, mirror) = (bench.snapshot().await.tree, &world.mirror);
    let names = ["größe.txt", "a b.txt", "-n", "*", ":(top)x", "new\nline", r"raw\xff", r"raw\x5cxff"];
    let listed = mirror.list_files(&tree).await.unwrap();
    assert_eq!(listed.len(), names.len() + 1);
    for (name, number) in names.iter().zip(1..) {
        assert!(listed.iter().any(|path| path == name), "{name} in {listed:?}");
        assert_eq!(mirror.read_file(&tree, name).await.unwrap().unwrap(), format!("{number}\n").as_bytes());
        let patch = mirror.file_patch(&bench.base, &tree, name).await.unwrap().unwrap();
        assert!(patch.ends_with(&format!("+{number}\n")) && patch.matches("diff --git").count() == 1, "{patch}");
    }
    let mut patch = mirror.patch(&bench.base, &tree).await.unwrap();
    std::io::copy(&mut patch, &mut std::fs::File::create(world.path("patch")).unwrap()).unwrap();
    assert_eq!(world.sh("cd clone; git apply --index ../patch; git write-tree"), *tree);
}

#[tokio::test]
async fn files_folders_and_links_can_take_each_others_place() {
    let world = World::new("mkdir dir linked; echo 1 > dir/a; echo 2 > linked/a; echo 3 > file; echo 4 > run").await;
    let bench = world.bench("run").await;
    bench.sh("rm -r dir linked file; echo 5 > dir; mkdir file; echo 6 > file/a; ln -s file linked; chmod +x run").await;
    let expected = [
        "Added dir",
        "Deleted dir/a",
        "Deleted file",
        "Added file/a",
        "Added linked",
        "Deleted linked/a",
        "Modified run",
    ];
    assert_eq!(bench.changed().await, expected);
}

#[tokio::test]
async fn nested_repositories_and_reserved_names_are_named_and_left_out() {
    let world = World::new("echo a > a; git init -q module; git -C module commit -qm Module --allow-empty").await;
    let bench = world.bench("run").await;
    bench
        .sh("rm a; for dir in a nested; do git init -q $dir; echo x > $dir/x
            git -C $dir -c user.name=N -c user.email=n@example.com commit -qm X --allow-empty; done
        git init -q unborn; mkdir .GIT; echo x > .GIT/config; echo x > 'git~1'; mkfifo pipe; echo new > new")
        .await;
    let taken = bench.worktree.snapshot_with_omissions(&*bench.launcher, &bench.base, "Turn").await;
    let mut left_out = taken.unwrap().1;
    left_out.sort();
    assert_eq!(left_out, [".GIT/config", "a/", "git~1", "nested/", "unborn/"]);
    assert_eq!(bench.changed().await, ["Deleted a", "Added new"]);
}

#[tokio::test]
async fn artefacts_stay_out_unless_their_folder_is_tracked() {
    let world = World::new("touch Cargo.toml; mkdir -p data/node_modules; echo a > data/node_modules/a").await;
    let bench = world.bench("run").await;
    bench
        .sh("for file in src/__pycache__/a.pyc .pytest_cache/v node_modules/a/b target/debug/a env/pyvenv.cfg env/bin/a \
            a.egg-info/PKG-INFO .coverage src/target/mod.rs data/node_modules/b build/make.sh; do
            mkdir -p $(dirname $file); echo $file > $file; done")
        .await;
    assert_eq!(bench.changed().await, ["Added build/make.sh", "Added data/node_modules/b", "Added src/target/mod.rs"]);
}

#[tokio::test]
async fn a_file_from_an_earlier_turn_leaves_once_it_is_ignored() {
    let world = World::new("echo a > a").await;
    let bench = world.bench("run").await;
    bench.sh("echo secret > .env").await;
    let first = bench.snapshot().await;
    bench.sh("echo .env > .gitignore").await;
    let second = bench.worktree.snapshot(&*bench.launcher, &first.commit, "Turn").await.unwrap();
    assert_eq!(world.mirror.list_files(&second.tree).await.unwrap(), [".gitignore", "a"]);
    assert_eq!(world.sh(&format!("git -C mirror rev-parse {}~", second.commit)), *first.commit);
}

#[tokio::test]
async fn what_set_up_did_stays_out_until_the_agent_changes_it() {
    let world = World::new("echo 1 > version; echo 1 > stale; echo a > a").await;
    let setup = world.bench("setup").await;
    setup.sh("echo 2 > version; rm stale; echo locked > lock; echo made > made").await;
    setup.worktree.note_setup(&*setup.launcher).await.unwrap();
    let bench = world.copy("setup", "run").await;
    world.sh("rm -r setup");
    assert_eq!(bench.changed().await, [""; 0]);

    bench.sh("echo 3 > version; echo more >> lock; rm made").await;
    assert_eq!(bench.changed().await, ["Added lock", "Modified version"]);
    bench.worktree.reset_to(&*bench.launcher, &bench.base).await.unwrap();
    assert_eq!(bench.sh("cat version lock made; ls").await, "2\nlocked\nmade\na\nlock\nmade\nversion");
    assert_eq!(bench.changed().await, [""; 0]);
}

#[tokio::test]
async fn line_endings_are_committed_as_the_attributes_ask() {
    let world = World::new(
        r"printf 'a\r\nb\r\n' > legacy; git add .; git commit -qm Raw; echo a > same; echo a > run.bat; echo a > resaved
        printf '* text=auto\n*.bat eol=crlf\n*.raw -text\n' > .gitattributes; git add .gitattributes same run.bat resaved
        git update-index --assume-unchanged legacy",
    )
    .await;
    let bench = world.bench("run").await;
    assert_eq!((bench.changed().await, bench.sh("git status -s").await), (vec![], String::new()));
    bench
        .sh(r"sed -i s/a/c/ legacy; printf 'a\r\n' > resaved; printf 'a\r\nb\r\n' > run.bat
        printf 'caf\351\r\n' | tee new new.raw; printf 'a\r\n\0' > binary")
        .await;
    let tree = bench.snapshot().await.tree;
    let expected: [(&str, &[u8]); 6] = [
        ("legacy", b"c\r\nb\r\n"),
        ("resaved", b"a\n"),
        ("run.bat", b"a\nb\n"),
        ("new", b"caf\xe9\n"),
        ("new.raw", b"caf\xe9\r\n"),
        ("binary", b"a\r\n\0"),
    ];
    for (path, bytes) in expected {
        assert_eq!(world.mirror.read_file(&tree, path).await.unwrap().unwrap(), bytes, "{path}");
    }
    bench.worktree.reset_to(&*bench.launcher, &tree).await.unwrap();
    assert_eq!(bench.snapshot().await.tree, tree);
}
