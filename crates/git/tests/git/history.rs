use darn_model::{CommitId, IssueId};

use crate::world::{World, code};

#[tokio::test]
async fn reads_mentions_and_churn() {
    let world = World::new("echo a > a; echo b > größe; echo c > gone").await;
    let (mirror, first) = (&world.mirror, world.head().await);
    world.sh(r#"cd clone; git rm -q gone; export GIT_COMMITTER_DATE='@1700000000 +0000'
        for message in 'Fix it (#12)' 'See #123, #12a and other/repo#12' 'Tidy\n\nCloses gh-12.' \
            'Fixes https://git.example/a/b/issues/12' 'Like https://git.example/a/b/issues/12'; do
            echo more >> größe; printf %b "$message" | git commit -qaF -
        done"#);
    let last = world.head().await;
    let log = world.sh(&format!("git -C mirror log --format='%H %s' {last}"));
    let log: Vec<_> = log.lines().map(|line| (CommitId::new(&line[..40]), line[41..].to_owned())).collect();
    assert_eq!(
        mirror.commits_mentioning(&last, &IssueId::Number(12)).await.unwrap(),
        [1, 2, 4].map(|at| log[at].clone())
    );
    assert_eq!(mirror.commits_mentioning(&last, &IssueId::Number(1)).await.unwrap(), []);
    for (key, expected) in [("GH-12", &log[2..3]), ("GH-1", &[]), ("H-12", &[])] {
        assert_eq!(mirror.commits_mentioning(&last, &IssueId::Key(key.into())).await.unwrap(), expected, "{key}");
    }
    assert_eq!(mirror.churn(&last).await.unwrap(), [("größe".to_owned(), 6), ("a".to_owned(), 1)]);
    assert_eq!(code(mirror.commits_mentioning(&CommitId::new("--all"), &IssueId::Number(1)).await), "unknown_object");

    let side = mirror.commit_tree(&first, &first, "Side").await.unwrap();
    assert_eq!(mirror.commit_tree(&first, &first, "Side").await.unwrap(), side);
    assert_eq!(mirror.merge_base(&side, &last).await.unwrap(), Some(first.clone()));
    let unrelated = world.next("git checkout -q --orphan unrelated").await;
    assert_eq!(mirror.merge_base(&unrelated, &last).await.unwrap(), None);
    let tree = mirror.tree_of(&first).await.unwrap();
    for (id, has) in [(&*side, true), (&tree, false), (&"1".repeat(40), false), ("trunk", false)] {
        assert_eq!(mirror.has_commit(&CommitId::new(id)).await.unwrap(), has, "{id}");
    }
}

#[tokio::test]
async fn merges_across_renames_and_marks_conflicts() {
    let world = World::new(r"seq 20 > list; printf 'caf\351\r\n' > 'a b'; echo gone > gone").await;
    let (mirror, base) = (&world.mirror, world.head().await);
    let ours = world.next(r"mv list moved; sed -i 1s/1/one/ moved; printf 'th\351\r\n' > 'a b'; rm gone").await;
    let clean = world.next(&format!("git reset -q --hard {base}; sed -i s/20/twenty/ list")).await;
    let merged = mirror.merge_trees(&base, &ours, &clean).await.unwrap();
    let moved = String::from_utf8(mirror.read_file(&merged.tree, "moved").await.unwrap().unwrap()).unwrap();
    assert!(merged.conflicts.is_empty() && moved.starts_with("one\n") && moved.ends_with("twenty\n"), "{moved}");
    assert_eq!(mirror.list_files(&merged.tree).await.unwrap(), ["a b", "moved"]);

    let theirs = world.next(r"printf 'milk\r\n' > 'a b'; echo kept > gone").await;
    let merged = mirror.merge_trees(&base, &ours, &mirror.tree_of(&theirs).await.unwrap()).await.unwrap();
    assert_eq!(merged.conflicts, ["a b", "gone"]);
    let marked = mirror.read_file(&merged.tree, "a b").await.unwrap().unwrap();
    assert_eq!(marked, b"<<<<<<< ours\r\nth\xe9\r\n=======\r\nmilk\r\n>>>>>>> theirs\r\n");
    assert_eq!(mirror.read_file(&merged.tree, "gone").await.unwrap().unwrap(), b"kept\n");
}
