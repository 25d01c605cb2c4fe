//! Which new files join a snapshot: ignore rules, editors' files, and files that are staged by force.

use crate::world::World;

const TOUCH: &str = r#"touch_all() { for file do mkdir -p "$(dirname "$file")"; echo "$file" >"$file"; done; }"#;

#[tokio::test]
async fn the_users_ignore_rules_count_wherever_git_finds_them() {
    let mut world = World::new("echo tracked > tracked.mine; echo '!wanted.mine' > .gitignore").await;
    let xdg = world.path("xdg").display().to_string();
    let places = [
        ("mkdir -p ~/.config/git; echo '*.mine' > ~/.config/git/ignore", None, "rm ~/.config/git/ignore"),
        ("mkdir -p xdg/git; printf '*.mine' > xdg/git/ignore", Some(xdg), "rm -r xdg"),
        (
            r"printf '\357\273\277*.mine\r\n' > ~/rules; git config --global core.excludesFile '~/rules'",
            None,
            "git config --global --unset core.excludesFile",
        ),
        (
            r#"git config -f ~/work core.excludesFile '~/rules'
            git config --global "includeIf.gitdir:$(pwd -P)/clone/.path" '~/work'"#,
            None,
            "rm ~/work",
        ),
        (
            "cp ~/rules clone/.git/own; git -C clone config core.excludesFile .git/own",
            None,
            "git -C clone config --unset core.excludesFile",
        ),
        ("echo '*.mine' >> clone/.git/info/exclude", None, "rm clone/.git/info/exclude"),
    ];
    for (number, (add, settings, remove)) in places.into_iter().enumerate() {
        world.env.insert("XDG_CONFIG_HOME".to_owned(), settings.unwrap_or_default());
        world.git = darn_git::Git::new(world.env.clone());
        world.mirror = darn_git::Mirror::open(&world.git, world.path("mirror")).await.unwrap();
        let (bench, clone) = (world.bench(&format!("run{number}")).await, world.checkout("clone").await);
        world.sh(add);
        bench.worktree.ignore_as_user(Some(&clone)).await.unwrap();
        bench.sh("echo 1 > a.mine; echo 2 > tracked.mine; echo 3 > wanted.mine; git add -A").await;
        assert_eq!(bench.changed().await, ["Modified tracked.mine", "Added wanted.mine"], "{add}");

        world.sh(remove);
        bench.worktree.ignore_as_user(Some(&clone)).await.unwrap();
        assert_eq!(bench.changed().await, ["Added a.mine", "Modified tracked.mine", "Added wanted.mine"], "{add}");
    }
}

#[tokio::test]
async fn a_private_file_stays_out_although_the_set_up_made_one_of_its_name() {
    let world = World::new("echo a > a").await;
    let setup = world.bench("setup").await;
    setup.sh("echo sample | tee .env .envrc").await;
    setup.worktree.note_setup(&*setup.launcher).await.unwrap();
    let (bench, clone) = (world.copy("setup", "run").await, world.checkout("clone").await);
    world.sh("cd clone; echo '.env*' > .git/info/exclude; echo mine > .env");
    bench.worktree.ignore_as_user(Some(&clone)).await.unwrap();
    assert_eq!(bench.worktree.include_from(&clone, b".env").await.unwrap(), [".env"]);
    bench.sh("echo mine > .envrc; git add -f .env").await;
    assert_eq!(bench.changed().await, [""; 0]);
    let put = bench.worktree.archive(&*bench.launcher, &bench.base, &world.path("keep")).await.unwrap();
    assert_eq!(put.kept, [".env", ".envrc"]);
}

#[tokio::test]
async fn editors_files_never_join_and_tracked_files_are_unaffected() {
    let files = format!("{TOUCH}; touch_all old~ .idea/shared.xml .vscode/tasks.json");
    let world = World::new(&files).await;
    let scratch = "'.a.py.swp' src/.a.py.swo .swp a.py~ .a.py.un~ '#a.py#' a.py.~1~ a.py___jb_tmp___ src/.DS_Store ._a.py \
        Thumbs.db .a.py.kate-swp '.~lock.a.odt#' .AppleDouble/a.py";
    let edits = format!(
        "{TOUCH}; touch_all {scratch} .idea/workspace.xml app.iml web/.vscode/settings.json .vscode/launch.json movie.swf
        ln -s user@host.1 '.#a.py'; echo new | tee old~ .idea/shared.xml; git add -f {scratch}"
    );
    let joined = ["Modified .idea/shared.xml", "Added .vscode/launch.json", "Added movie.swf", "Modified old~"];

    let bench = world.bench("run").await;
    bench.sh(&edits).await;
    assert_eq!(bench.changed().await, joined);
    let (_, named) = bench.worktree.snapshot_with_omissions(&*bench.launcher, &bench.base, "Turn").await.unwrap();
    assert_eq!(named, [".idea", "app.iml", "web/.vscode"]);
    // A swap file may hold edits that were never saved.
    let put = bench.worktree.archive(&*bench.launcher, &bench.base, &world.path("keep")).await.unwrap();
    assert!(put.kept.contains(&".a.py.swp".to_owned()), "{:?}", put.kept);

    world.sh(&format!("cd clone; {edits}"));
    let dirty = world.mirror.import_dirty(&world.checkout("clone").await).await.unwrap();
    let changes = world.mirror.changes(&bench.base, &dirty).await.unwrap();
    assert_eq!(changes.iter().map(|file| format!("{:?} {}", file.status, file.path)).collect::<Vec<_>>(), joined);
}

#[tokio::test]
async fn an_ignored_file_joins_while_it_is_staged_unless_it_was_copied_in() {
    let world = World::new(r"printf '*.log\n.env\nnode_modules/\n' > .gitignore").await;
    let (bench, clone) = (world.bench("run").await, world.checkout("clone").await);
    world.sh("echo mine > clone/.env");
    bench.worktree.ignore_as_user(Some(&clone)).await.unwrap();
    bench.worktree.include_from(&clone, b".env").await.unwrap();
    bench
        .sh(&format!(
            "{TOUCH}; touch_all a.log b.log gone.log later.log unstaged.log node_modules/x/y fixtures/node_modules/x .zed/z
            git add -f a.log gone.log .env node_modules fixtures .zed; git commit -qm Mine; rm gone.log
            git add -f b.log; git add -fN later.log; echo newer > b.log"
        ))
        .await;
    let joined = ["Added .zed/z", "Added a.log", "Added b.log", "Added fixtures/node_modules/x", "Added later.log"];
    assert_eq!(bench.changed().await, joined);
    let (taken, named) = bench.worktree.snapshot_with_omissions(&*bench.launcher, &bench.base, "Turn").await.unwrap();
    assert_eq!(named, [".env", "node_modules"]);
    assert_eq!(world.mirror.read_file(&taken.tree, "b.log").await.unwrap().unwrap(), b"newer\n");

    // Darn's own resets of the index lose nothing.
    bench.worktree.switch_back(&*bench.launcher).await.unwrap();
    assert_eq!(bench.changed().await, joined);
    bench.sh("git rm -q --cached later.log").await;
    assert_eq!(bench.changed().await, joined[..4]);
    bench.worktree.reset_to(&*bench.launcher, &bench.snapshot().await.tree).await.unwrap();
    assert_eq!(bench.changed().await, joined[..4]);
}

#[tokio::test]
async fn a_copied_file_never_replaces_one_that_the_checked_out_tree_has() {
    let world = World::new("echo .env > .gitignore").await;
    let bench = world.bench("run").await;
    let theirs = world.next("echo sample > .env; git add -f .env").await;
    world.sh("cd clone; git reset -q --hard HEAD~; echo mine > .env");
    bench.worktree.reset_to(&*bench.launcher, &theirs).await.unwrap();
    assert_eq!(bench.worktree.include_from(&world.checkout("clone").await, b".env").await.unwrap(), [""; 0]);
    assert_eq!(bench.snapshot().await.tree, world.mirror.tree_of(&theirs).await.unwrap());
}
