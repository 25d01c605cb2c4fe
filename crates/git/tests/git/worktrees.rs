use std::{sync::Arc, time::Duration};

use darn_git::Mirror;
use darn_model::CommitSpec;

use crate::world::{World, code};

#[tokio::test]
async fn git_works_inside_and_the_mirror_stays_out_of_reach() {
    let world = World::new("echo old > a; git add .; git commit -qm Old; git tag -a -m One v1; echo a > a").await;
    let bench = world.bench("run").await;
    let before = (world.fingerprint("mirror"), world.fingerprint("clone"));
    let seen = bench
        .sh("git status -sb; git describe --abbrev=0; echo b > a; git diff --name-only; git add a; git commit -qm Mine
        git log --format=%s; touch /darn/objects/x 2>/dev/null || echo read-only; rm .git 2>/dev/null || echo fixed")
        .await;
    assert_eq!(seen, "## fix/it\nv1\na\nMine\nFirst\nOld\nread-only\nfixed");
    assert_eq!((world.fingerprint("mirror"), world.fingerprint("clone")), before);
    assert_eq!(code(darn_git::Checkout::find(&world.git, bench.worktree.path()).await), "not_a_repository");

    bench.sh("mkdir -p locked/in; chmod 500 locked").await;
    bench.worktree.create(&bench.base, "other").await.unwrap();
    assert_eq!(bench.sh("git status -sb; cat a; ls").await, "## other\na\na");
}

#[tokio::test]
async fn a_shallow_history_can_be_read_inside() {
    let world = World::new("echo old > a; git add .; git commit -qm Old; echo a > a").await;
    world.sh("rm -rf clone; git clone -q --depth 1 file://$PWD/origin clone");
    let bench = world.bench("run").await;
    assert_eq!(bench.sh("git log --format=%s; echo b > a").await, "First");
    assert_eq!(bench.changed().await, ["Modified a"]);
}

#[tokio::test]
async fn writes_only_the_differences_and_never_through_a_link() {
    let world =
        World::new("mkdir via old gone; for f in same edit link via/a old/a gone/a; do echo 1 > $f; done").await;
    let bench = world.bench("proof").await;
    let green = world
        .next(
            "for f in edit link via/a; do echo 2 > $f; done; rm -r old gone; mkdir new; echo 3 > new/run
        chmod +x new/run; ln -s same alias",
        )
        .await;
    world.sh("mkdir outside; echo safe > outside/a; out=$PWD/outside; cd proof/repo; rm -r via old link
        ln -s $out via; ln -s $out old; ln -s $out/a link; ln -sf $out/a ../git/index");
    let time = |path: &str| bench.worktree.path().join(path).metadata().unwrap().modified().unwrap();
    let (outside, same, edit) = (world.fingerprint("outside"), time("same"), time("edit"));

    bench.worktree.write_tree_over(&bench.base, &green).await.unwrap();
    assert_eq!((world.fingerprint("outside"), time("same")), (outside, same));
    assert!(time("edit") >= edit + Duration::from_secs(2));
    let seen =
        bench.sh("test ! -e gone; test -x new/run; cat link via/a alias; git diff --name-only; git write-tree").await;
    assert_eq!(seen, format!("2\n2\n1\n{}", world.mirror.tree_of(&green).await.unwrap()));
}

#[tokio::test]
async fn resets_to_an_earlier_turn_and_keeps_ignored_files() {
    let world = World::new("echo a > a; echo b > b; echo .env > .gitignore").await;
    let bench = world.bench("run").await;
    bench.sh("echo first > a; echo test > test").await;
    let first = bench.snapshot().await;
    bench.sh("echo second > a; rm b; mkdir b; echo x > b/x; echo key > .env; git add -A; git commit -qm Mine").await;
    bench.worktree.reset_to(&*bench.launcher, &first.tree).await.unwrap();
    assert_eq!(bench.sh("cat a b .env; git status -s").await, "first\nb\nkey\n M a\n?? test");
    assert_eq!(bench.snapshot().await.tree, first.tree);
}

#[tokio::test(flavor = "multi_thread")]
async fn eight_runs_share_one_mirror() {
    let world = Arc::new(World::new("echo a > a").await);
    let runs = (0..8).map(|number| {
        let world = world.clone();
        tokio::spawn(async move {
            let (name, clone) = (format!("run{number}"), world.checkout("clone").await);
            Mirror::open(&world.git, world.path("made-by-all")).await.unwrap();
            let parent = world.mirror.fetch_branch(&world.origin(), "trunk", Some(&clone)).await.unwrap();
            let bench = world.bench(&name).await;
            bench.sh(&format!("echo {number} > a; echo same > b")).await;
            let spec = CommitSpec { tree: bench.snapshot().await.tree, parent, message: name.clone() };
            let commit = world.mirror.commit(&name, &spec, Some(clone.root())).await.unwrap();
            world.mirror.push_new_branch(&world.origin(), &name, &commit).await.unwrap();
            clone.create_branch(&world.mirror, &name, &commit).await.unwrap();
        })
    });
    for run in runs.collect::<Vec<_>>() {
        run.await.unwrap();
    }
    for repo in ["origin", "clone"] {
        let script = format!("cd {repo}; git branch | wc -l; for n in $(seq 0 7); do git show run$n:a; done | xargs");
        assert_eq!(world.sh(&script), "9\n0 1 2 3 4 5 6 7");
    }
    world.sh("git -C mirror fsck --strict");
}
