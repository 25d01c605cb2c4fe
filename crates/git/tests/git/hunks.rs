use darn_git::Part;

use crate::world::{World, code};

#[tokio::test]
async fn hunks_match_the_patch_and_revert_alone_through_a_rename() {
    let world = World::new(r"seq 40 | sed 's/$/\xe9\r/' > old; printf end >> old").await;
    let (mirror, old) = (&world.mirror, world.head().await);
    let new = world.next("mv old new; chmod +x new; sed -i '1s/1/one/; 20s/^/  /; $s/end/last/' new").await;
    let hunks = mirror.hunks(&old, &new, "new").await.unwrap();
    let patch = mirror.file_patch(&old, &new, "new").await.unwrap().unwrap();
    let listed =
        hunks.iter().map(|it| format!("@@ -{},{} +{},{} @@", it.old_start, it.old_lines, it.new_start, it.new_lines));
    assert!(listed.eq(patch.lines().filter(|line| line.starts_with("@@"))), "{patch}");
    assert_eq!(hunks.iter().map(|hunk| hunk.whitespace_only).collect::<Vec<_>>(), [false, true, false]);

    let tree = mirror.revert(&old, &new, "new", Some(1)).await.unwrap();
    let expected = world.next("sed -i '20s/^  //' new").await;
    assert_eq!(tree, mirror.tree_of(&expected).await.unwrap());
    assert_eq!(mirror.revert(&old, &new, "new", None).await.unwrap(), mirror.tree_of(&old).await.unwrap());
    assert_eq!(code(mirror.revert(&old, &new, "new", Some(3)).await), "not_changed");
    assert_eq!(code(mirror.hunks(&old, &new, "absent").await), "not_changed");
}

#[tokio::test]
async fn every_kind_of_change_can_be_taken_back_but_not_over_another() {
    let world =
        World::new(r"echo a > deleted; echo b > link; printf '\0a' > binary; touch empty; echo c > folder").await;
    let (mirror, old) = (&world.mirror, world.head().await);
    let new = world
        .next(
            r"rm deleted link folder; ln -s x link; printf '\0b' > binary; echo d > empty; echo e > added
        mkdir folder; echo f > folder/in",
        )
        .await;
    assert_eq!(code(mirror.revert(&old, &new, "folder", None).await), "cannot_revert");
    assert_eq!(mirror.hunks(&old, &new, "binary").await.unwrap(), []);
    let mut tree = mirror.tree_of(&new).await.unwrap();
    let steps = [("deleted", Some(0)), ("link", Some(1)), ("empty", Some(0)), ("added", Some(0))];
    for (path, hunk) in steps.into_iter().chain(["binary", "folder/in", "folder"].map(|path| (path, None))) {
        tree = mirror.revert(&old, &tree, path, hunk).await.unwrap();
    }
    assert_eq!(tree, mirror.tree_of(&old).await.unwrap());
}

#[tokio::test]
async fn reverting_hunks_in_any_order_ends_at_the_old_bytes() {
    let world = World::new("echo a > a").await;
    let (mirror, base, mut random) = (&world.mirror, world.head().await, fastrand::Rng::with_seed(7));
    for _ in 0..20 {
        let (mut old, mut new) = (Vec::new(), Vec::new());
        for number in 0..random.usize(0..60) {
            let line =
                [number.to_string().as_bytes(), [&b"\n"[..], b"\r\n", b"\xe9\n", b""][random.usize(0..4)]].concat();
            let side = random.u8(0..16);
            old.extend(line.iter().filter(|_| side != 0));
            new.extend(line.iter().filter(|_| side != 1));
        }
        let with =
            async |bytes| mirror.compose(&base, &base, vec![("a".to_owned(), Part::Content(bytes))]).await.unwrap();
        let (old, mut new) = (with(old).await, with(new).await);
        let count = mirror.hunks(&old, &new, "a").await.map_or(0, |hunks| hunks.len());
        for left in (1..=count).rev() {
            new = mirror.revert(&old, &new, "a", Some(random.usize(0..left))).await.unwrap();
        }
        assert_eq!(new, old);
    }
}
