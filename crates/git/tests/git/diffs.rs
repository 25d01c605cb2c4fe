use darn_git::Part;
use darn_model::{FileStatus, TreeId};

use crate::world::{World, code};

const BEFORE: &str = r"seq 40 > moved; echo gone > gone; printf 'caf\351\n' > latin; printf '\0a' > binary
    echo x > mode; echo file > becomes-link; echo x > becomes-dir; mkdir becomes-file; echo y > becomes-file/y";
const AFTER: &str = r"mv moved 'new name'; echo 41 >> 'new name'; rm gone; printf 'caf\350\n' > latin
    printf '\0b' > binary; chmod +x mode; ln -sf mode becomes-link; : > empty; echo '* -diff' > .gitattributes
    rm -r becomes-dir becomes-file; mkdir becomes-dir; echo z > becomes-dir/z; echo w > becomes-file";

#[tokio::test]
async fn lists_and_shows_every_kind_of_change() {
    let world = World::new(BEFORE).await;
    let (old, new, mirror) = (world.head().await, world.next(AFTER).await, &world.mirror);
    let changes = mirror.changes(&old, &new).await.unwrap();
    let lines: Vec<_> =
        changes.iter().map(|it| format!("{:?} {} +{} -{}", it.status, it.path, it.additions, it.deletions)).collect();
    let expected = [
        "Added .gitattributes +1 -0",
        "Deleted becomes-dir +0 -1",
        "Added becomes-dir/z +1 -0",
        "Added becomes-file +1 -0",
        "Deleted becomes-file/y +0 -1",
        "Modified becomes-link +1 -1",
        "Modified binary +0 -0",
        "Added empty +0 -0",
        "Deleted gone +0 -1",
        "Modified latin +1 -1",
        "Modified mode +0 -0",
        "Renamed new name +1 -0",
    ];
    assert_eq!(lines, expected);
    let find = |path: &str| changes.iter().find(|change| change.path == path).unwrap();
    let modes = |path| (find(path).old_mode.as_deref(), find(path).new_mode.as_deref());
    assert_eq!(modes("becomes-link"), (Some("100644"), Some("120000")));
    assert_eq!(modes("mode"), (Some("100644"), Some("100755")));
    assert_eq!(modes("gone"), (Some("100644"), None));
    assert_eq!(find("new name").old_path.as_deref(), Some("moved"));
    assert_eq!(*find("gone").blob, world.sh("git -C clone rev-parse @~:gone"));
    assert!(find("binary").binary && !find("latin").binary);

    let shown = [
        ("latin", "-caf\\xe9\n+caf\\xe8\n"),
        ("new name", "rename from moved"),
        ("becomes-link", "+mode"),
        ("gone", "-gone"),
        ("mode", "new mode 100755"),
        ("empty", "new file mode"),
    ];
    for (path, text) in shown {
        let patch = mirror.file_patch(&old, &new, path).await.unwrap().unwrap();
        assert!(patch.contains(text), "{patch}");
    }
    assert_eq!(code(mirror.file_patch(&old, &new, "absent").await), "not_changed");
    assert_eq!(code(mirror.changes(&old, &TreeId::new("1".repeat(40))).await), "unknown_object");
    assert_eq!(code(mirror.patch(&TreeId::new("--help"), &new).await), "unknown_object");
}

#[tokio::test]
async fn the_patch_and_the_parts_each_rebuild_the_tree() {
    let world = World::new(BEFORE).await;
    let (old, new, mirror) = (world.head().await, world.next(AFTER).await, &world.mirror);
    let tree = mirror.tree_of(&new).await.unwrap();
    let mut patch = mirror.patch(&old, &new).await.unwrap();
    std::io::copy(&mut patch, &mut std::fs::File::create(world.path("patch")).unwrap()).unwrap();
    assert_eq!(world.sh("cd clone; git checkout -q @~; git apply --index ../patch; git write-tree"), *tree);

    let changes = mirror.changes(&old, &new).await.unwrap();
    let paths = changes.into_iter().flat_map(|change| change.old_path.into_iter().chain([change.path]));
    assert_eq!(mirror.compose(&old, &new, paths.map(|path| (path, Part::Whole)).collect()).await.unwrap(), tree);
}

#[tokio::test]
async fn composes_from_some_parts() {
    let world = World::new("mkdir tests; echo old > tests/old; echo bug > run; chmod +x run; echo bug > lib").await;
    let base = world.head().await;
    let green = world.next("rm tests/old; echo test > test; echo fix > run; echo fix > lib").await;
    let parts = [("tests/old", Part::Whole), ("test", Part::Whole), ("run", Part::Content(b"half".to_vec()))];
    let red = world.mirror.compose(&base, &green, parts.map(|(path, part)| (path.into(), part)).into()).await.unwrap();
    let listing = world.sh(&format!("cd mirror; git ls-tree {red} | cut -c1-7,54-; git show {red}:lib {red}:run"));
    assert_eq!(listing, "100644 lib\n100755 run\n100644 test\nbug\nhalf");
    for path in ["../a", ".git/config", "/a", ""] {
        let parts = vec![(path.to_owned(), Part::Content(Vec::new()))];
        assert_eq!(code(world.mirror.compose(&base, &green, parts).await), "bad_path");
        assert_eq!(world.mirror.read_file(&base, path).await.unwrap(), None);
    }
    assert_eq!(world.mirror.read_file(&base, "tests").await.unwrap(), None);
}

#[tokio::test]
async fn a_huge_change_is_counted_but_not_shown() {
    let world = World::new("echo a > a").await;
    let (old, new) = (world.head().await, world.next("seq -f 'package number %g' 100000 > lock").await);
    let changes = world.mirror.changes(&old, &new).await.unwrap();
    assert_eq!((changes[0].status, changes[0].additions), (FileStatus::Added, 100_000));
    assert_eq!(world.mirror.file_patch(&old, &new, "lock").await.unwrap(), None);
}

#[tokio::test]
async fn a_small_edit_of_a_large_file_is_shown_and_taken_back() {
    let world = World::new("seq -f 'package number %g' 200000 > lock").await;
    let edit = r#"sed -i -e '5s/$/ /' -e '150000s/.*/other/' lock; mv lock 'caf"é'"#;
    let (old, new, mirror) = (world.head().await, world.next(edit).await, &world.mirror);
    let [change] = &mirror.changes(&old, &new).await.unwrap()[..] else { panic!() };
    assert_eq!((change.status, change.additions, change.deletions), (FileStatus::Renamed, 2, 2));
    let hunks = mirror.hunks(&old, &new, &change.path).await.unwrap();
    assert_eq!(
        Vec::from_iter(hunks.iter().map(|it| (it.new_start, it.whitespace_only))),
        [(2, true), (149_997, false)]
    );

    let without = mirror.revert(&old, &new, &change.path, Some(1)).await.unwrap();
    std::fs::write(world.path("patch"), mirror.file_patch(&old, &without, &change.path).await.unwrap().unwrap())
        .unwrap();
    assert_eq!(world.sh("cd clone; git checkout -q @~; git apply --index ../patch; git write-tree"), *without);
    assert_eq!(world.sh("cd clone; sed -n '5p;150000p' caf*"), "package number 5 \npackage number 150000");
}

#[tokio::test]
async fn a_file_too_large_to_edit_is_refused_and_its_start_is_still_read() {
    let world = World::new("yes | head -c 17000000 > large").await;
    let (head, mirror) = (world.head().await, &world.mirror);
    assert_eq!(code(mirror.read_whole(&head, "large").await), "too_large");
    assert_eq!(mirror.read_file(&head, "large").await.unwrap().unwrap().len(), 8 << 20);
}
