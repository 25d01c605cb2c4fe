use crate::world::{World, code};

const FILES: &str = r"echo a > a; printf '.env\ndist\nlocal\n' > .gitignore";

#[tokio::test]
async fn putting_away_loses_nothing_and_restoring_brings_it_back() {
    let world = World::new(FILES).await;
    let setup = world.bench("setup").await;
    setup.sh("echo locked > lock").await;
    setup.worktree.note_setup(&*setup.launcher).await.unwrap();
    let (bench, keep) = (world.copy("setup", "run").await, world.path("keep"));
    assert_eq!(code(bench.worktree.restore(&*bench.launcher, &keep).await), "nothing_to_restore");
    bench
        .sh("echo b > a; echo new > new; echo key > .env; mkdir dist local node_modules; echo x > dist/x
        echo x > node_modules/x; echo notes > local/notes; ln -s /absent local/link; git init -q nested; echo n > nested/n")
        .await;

    let put = bench.worktree.archive(&*bench.launcher, &bench.base, &keep).await.unwrap();
    assert_eq!(put.kept, [".env", "local/link", "local/notes", "nested"]);
    assert!(!bench.worktree.exists());
    assert_eq!(world.sh("ls -d run* 2>/dev/null || cat keep/.env; stat -c %a keep"), "key\n700");
    assert_eq!(world.sh("git -C mirror gc -q --prune=now; git -C mirror show refs/darn/runs/run/recovery:a"), "b");
    assert_eq!(bench.worktree.archive(&*bench.launcher, &bench.base, &keep).await.unwrap(), put);
    assert_eq!(code(bench.worktree.snapshot(&*bench.launcher, &bench.base, "Turn").await), "no_worktree");

    let bench = world.copy("setup", "run").await;
    for _ in 0..2 {
        bench.worktree.restore(&*bench.launcher, &keep).await.unwrap();
    }
    let seen = bench.sh("cat a new .env lock local/notes nested/n; readlink local/link").await;
    assert_eq!(seen, "b\nnew\nkey\nlocked\nnotes\nn\n/absent");
    assert_eq!(bench.snapshot().await.tree, put.snapshot.tree);
}

#[tokio::test]
async fn a_removal_that_stopped_half_way_is_finished_with_later_work() {
    let world = World::new(FILES).await;
    let (bench, keep) = (world.bench("run").await, world.path("keep"));
    bench.sh("echo key > .env; mkdir local; echo notes > local/notes").await;
    world.sh("touch keep");
    assert_eq!(code(bench.worktree.archive(&*bench.launcher, &bench.base, &keep).await), "io");
    assert_eq!(bench.read(".env").unwrap(), "key\n");

    world.sh("rm keep; mkdir keep; mv run/repo/.env keep; echo later > run/repo/a");
    let put = bench.worktree.archive(&*bench.launcher, &bench.base, &keep).await.unwrap();
    assert_eq!(put.kept, [".env", "local/notes"]);
    assert_eq!(world.sh("cat keep/.env keep/local/notes"), "key\nnotes");
    assert_eq!(world.mirror.read_file(&put.snapshot.tree, "a").await.unwrap().unwrap(), b"later\n");
}

#[tokio::test]
async fn unreadable_folders_and_edits_in_submodules_are_saved() {
    let world = World::new("git init -q module; git -C module commit -qm Module --allow-empty").await;
    let (bench, keep) = (world.bench("run").await, world.path("keep"));
    bench.sh("echo edit > module/file; mkdir shut; echo work > shut/file; chmod 0 shut/file shut").await;
    let put = bench.worktree.archive(&*bench.launcher, &bench.base, &keep).await.unwrap();
    assert_eq!(put.kept, ["module"]);

    let bench = world.bench("run").await;
    bench.worktree.restore(&*bench.launcher, &keep).await.unwrap();
    assert_eq!(bench.sh("cat module/file shut/file").await, "edit\nwork");
    assert_eq!(bench.changed().await, ["Added shut/file"]);
}

#[tokio::test]
async fn private_branches_and_stashes_outlive_the_worktree() {
    let world = World::new(FILES).await;
    let (bench, keep) = (world.bench("run").await, world.path("keep"));
    bench
        .sh("git checkout -qb idea; echo idea > a; git commit -qam Idea; git checkout -q fix/it
        for text in older newer; do echo $text > a; git stash -q; done; echo mine > a; git commit -qam Mine; echo last > a")
        .await;
    bench.worktree.archive(&*bench.launcher, &bench.base, &keep).await.unwrap();
    world.sh("git -C mirror gc -q --prune=now");
    let show = |commit: &str| world.sh(&format!("git -C mirror show {commit}:a"));
    let list = world.sh("git -C mirror cat-file blob refs/darn/runs/run/private-list");
    let private: Vec<_> = list.lines().map(|line| line.split_once(' ').unwrap()).collect();
    let saved: Vec<_> = private.iter().map(|(commit, _)| show(commit)).collect();
    assert_eq!(saved, ["mine", "idea", "older", "newer"]);

    let bench = world.bench("run").await;
    for _ in 0..2 {
        bench.worktree.restore(&*bench.launcher, &keep).await.unwrap();
    }
    let script =
        format!("cat a; git show {}:a idea:a stash@{{0}}:a stash@{{1}}:a; git stash list | wc -l", private[0].1);
    assert_eq!(bench.sh(&script).await, "last\nmine\nidea\nnewer\nolder\n2");
}

#[tokio::test]
async fn work_is_found_again_by_a_new_process_and_saved_despite_a_broken_git_directory() {
    let world = World::new(FILES).await;
    world.bench("run").await.sh("echo b > a; git commit -qam Mine; echo new > new").await;
    let mirror = darn_git::Mirror::open(&world.git, world.path("mirror")).await.unwrap();
    let (again, bench) = (darn_git::Worktree::at(&mirror, &world.path("run"), "run"), world.open("run").await);
    assert_eq!(bench.sh("git log -1 --format=%s; rm -r /darn/git/*").await, "Mine");
    let put = again.archive(&*bench.launcher, &bench.base, &world.path("keep")).await.unwrap();
    assert_eq!(world.sh(&format!("cd mirror; git show {0}:a {0}:new", put.snapshot.commit)), "b\nnew");
}

#[tokio::test]
async fn disk_usage_counts_each_file_once_and_follows_no_link() {
    let world = World::new(FILES).await;
    world.sh("mkdir -p run/in; head -c 300000 /dev/urandom > run/in/a; ln run/in/a run/b; ln -s ../clone run/link; sync run/b");
    assert_eq!(darn_git::disk_usage(&world.path("run")).to_string(), world.sh("du -s -B1 run | cut -f1"));
    assert_eq!(darn_git::disk_usage(&world.path("absent")), 0);
}
