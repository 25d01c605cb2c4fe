use darn_git::Needed;

use crate::world::World;

async fn prune(world: &World, named: &str) {
    let mut needed = Needed::default();
    needed.add_ids_in(named);
    assert!(world.mirror.repack(needed).await.unwrap().replace(()).await.unwrap());
    world.sh("git -C mirror fsck --full --no-dangling 2>&1");
}

fn has(world: &World, id: &str) -> bool {
    world.sh(&format!("git -C mirror cat-file -e {id} && echo yes || :")) == "yes"
}

fn store(world: &World, content: &str) -> String {
    world.sh(&format!("printf '{content}' | git -C mirror hash-object -w --stdin"))
}

#[tokio::test]
async fn what_is_pinned_or_named_stays_in_one_pack_and_the_rest_goes() {
    let world = World::new("echo a > a").await;
    let setup = world.bench("setup-old").await;
    setup.sh("echo installed > lock").await;
    setup.worktree.note_setup(&*setup.launcher).await.unwrap();
    let (run, keep) = (world.bench("run").await, world.path("keep"));
    run.sh("echo stashed > a; git stash -q; echo work > a").await;
    run.worktree.archive(&*run.launcher, &run.base, &keep).await.unwrap();
    let (inside, unnamed) = (store(&world, "inside"), store(&world, "unnamed"));
    let named = world.sh(&format!("printf '100644 blob {inside}\\ta\\n' | git -C mirror mktree"));
    let installed = world.sh("echo installed | git hash-object --stdin");
    assert!(has(&world, &installed));

    // What a kill leaves behind.
    world.sh("cd mirror; touch packed-refs.lock objects/pack/tmp_pack_x refs/darn/runs/setup-old/base.lock");
    prune(&world, &format!(r#"{{"red":"{named}","never_fetched":"{}"}}"#, "1".repeat(40))).await;
    assert!(has(&world, &inside) && !has(&world, &unnamed) && !has(&world, &installed));
    assert_eq!(world.sh("git -C mirror for-each-ref | grep -c setup || :"), "0");
    assert_eq!(
        world.sh("git -C mirror count-objects -v | grep -E '^(count|packs|garbage)'"),
        "count: 0\npacks: 1\ngarbage: 0"
    );

    let run = world.bench("run").await;
    run.worktree.restore(&*run.launcher, &keep).await.unwrap();
    assert_eq!(run.sh("cat a; git show stash:a").await, "work\nstashed");
}

#[tokio::test]
async fn a_pack_that_was_made_before_a_snapshot_replaces_nothing() {
    let world = World::new("echo a > a").await;
    let run = world.bench("run").await;
    let repacked = world.mirror.repack(Needed::default()).await.unwrap();
    run.sh("echo late > a").await;
    let snapshot = run.snapshot().await;
    assert!(!repacked.replace(()).await.unwrap());
    assert!(has(&world, &format!("{}:a", snapshot.tree)));
    prune(&world, "").await;
    assert!(has(&world, &format!("{}:a", snapshot.tree)));
}

#[tokio::test]
async fn lfs_content_goes_with_its_last_pointer() {
    let world = World::new("echo '*.bin filter=lfs' > .gitattributes").await;
    let run = world.bench("run").await;
    run.sh("echo passing > a.bin").await;
    run.worktree.files_on_disk(&*run.launcher).await.unwrap();
    run.sh("echo lasting > a.bin").await;
    run.snapshot().await;
    let stored = || world.sh("find mirror/lfs -type f -exec cat {} + | sort");
    assert_eq!(stored(), "lasting\npassing");
    prune(&world, "").await;
    assert_eq!(stored(), "lasting");
}

#[tokio::test]
async fn a_shallow_history_is_packed_and_fetched_into_again() {
    let world = World::new("echo a > a").await;
    world.sh("cd clone; echo b > a; git commit -qam Second; git push -q origin trunk; cd ..
        rm -rf clone; git clone -q --depth=1 \"file://$PWD/origin\" clone");
    world.head().await;
    prune(&world, "").await;
    let next = world.next("echo c > a").await;
    assert_eq!(world.sh(&format!("git -C mirror log --format=%s {next}")), "Next\nSecond");
}
