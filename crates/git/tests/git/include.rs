use crate::world::{World, code};

#[tokio::test]
async fn named_ignored_files_are_copied_and_stay_out_of_snapshots() {
    let world = World::new("echo '*.env' > .gitignore; echo tracked > t.env; git add -f t.env").await;
    let bench = world.bench("run").await;
    world.sh("echo outside > secret; cd clone; echo local > .git/info/exclude; mkdir local; echo 1 > .env; echo 2 > 'local/a b'
        echo 3 > ':(x).env'; echo no > unnamed.env; echo no > not-ignored; git rm -q --cached t.env; echo mine > t.env
        ln -s .env near.env; ln -s ../secret far.env; ln -s .git/config config.env; ln -s .. local/up");
    let (clone, before) = (world.checkout("clone").await, world.fingerprint("clone"));
    let patterns = b"\xef\xbb\xbf*.env\r\n!unnamed.env\r\n# Settings\r\nlocal/\r\nnot-ignored\r\n../secret";
    for _ in 0..2 {
        let copied = bench.worktree.include_from(&clone, patterns).await.unwrap();
        assert_eq!(copied, [".env", ":(x).env", "local/a b", "near.env"]);
    }
    assert_eq!(world.fingerprint("clone"), before);
    assert_eq!(bench.sh("cat .env local/* near.env t.env; git status -s; rm .gitignore").await, "1\n2\n1\ntracked");
    assert_eq!(bench.changed().await, ["Deleted .gitignore"]);
    let put = bench.worktree.archive(&*bench.launcher, &bench.base, &world.path("keep")).await.unwrap();
    assert_eq!(put.kept, [".env", ":(x).env", "local/a b", "near.env"]);
}

#[tokio::test]
async fn too_much_is_refused_before_anything_is_copied() {
    let world = World::new("echo '*.env' > .gitignore").await;
    let (bench, clone) = (world.bench("run").await, world.checkout("clone").await);
    assert_eq!(bench.worktree.include_from(&clone, b"*").await.unwrap(), [""; 0]);
    world.sh("cd clone; echo a > .env; truncate -s 100M big.env");
    assert_eq!(code(bench.worktree.include_from(&clone, b"*").await), "too_large");
    assert_eq!(bench.read(".env"), None);
}
