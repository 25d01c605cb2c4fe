use darn_git::{Checkout, Git, valid_branch_name};
use darn_model::CommitSpec;

use crate::world::{World, code};

#[tokio::test]
async fn finds_the_root_from_subfolders_and_linked_worktrees() {
    let world = World::new("mkdir src; echo a > src/a").await;
    world.sh("git -C clone worktree add -q --detach '../linked one'");
    let mut env = world.env.clone();
    env.insert("GIT_DIR".to_owned(), world.path("origin").display().to_string());
    let found = Checkout::find(&Git::new(env), world.path("clone/src")).await.unwrap();
    assert_eq!(found.root(), world.path("clone"));
    assert_eq!(found.head().await.unwrap().branch.as_deref(), Some("trunk"));

    let linked = world.checkout("linked one/src").await;
    assert_eq!(linked.root(), world.path("linked one"));
    assert_eq!(linked.head().await.unwrap().branch, None);
    assert_eq!(*world.mirror.import_head(&linked).await.unwrap(), *world.sh("git -C clone rev-parse HEAD"));
}

#[tokio::test]
async fn names_what_it_cannot_use() {
    let world = World::new("echo a > a").await;
    world.sh("git init -q empty; git init -q --object-format=sha256 wide");
    for path in ["home", "absent", "clone/a", "origin"] {
        assert_eq!(code(Checkout::find(&world.git, world.path(path)).await), "not_a_repository", "{path}");
    }
    assert!(Checkout::find(&world.git, world.path("wide")).await.err().unwrap().message.contains("SHA-256"));
    assert_eq!(code(world.checkout("empty").await.head().await), "no_commits");
    assert_eq!(code(Git::new([("PATH".to_owned(), "/absent".to_owned())].into()).version().await), "no_git");
    assert!(world.git.version().await.unwrap().starts_with(char::is_numeric));
}

#[tokio::test]
async fn resolves_remotes_best_first() {
    let world = World::new("echo a > a").await;
    world.sh("mkdir home/.ssh; printf 'Host work\n  HostName GitHub.com\n' > home/.ssh/config; cd clone
        git config url.https://github.com/.insteadOf gh:
        git config url./cache/.insteadOf https://cached.example/
        git remote set-url origin git@work:acme/shop.git
        git remote add upstream ssh://git@ssh.github.com:443/acme/up.git
        git remote add a gh:acme/short; git remote set-url --push a git@work:acme/short
        git remote add b http://user:secret@127.0.0.1:8080/acme/port.git/; git remote set-url --push b git@work:me/fork
        git remote add c ssh://git@git.example:2222/acme/a.b
        git remote add d https://cached.example/acme/cached
        git remote add local ../a/b
        git remote add nested https://git.example/group/sub/name
        git remote add nested-ssh git@git.example:group/sub/deeper/name.git
        git remote add odd git@git.example:group/../name; git remote add short https://git.example/name");
    let remotes = world.checkout("clone").await.remotes().await.unwrap();
    let urls: Vec<_> = remotes[1..4].iter().map(|remote| (remote.url.as_str(), remote.over_ssh)).collect();
    let without_secret = "http://127.0.0.1:8080/acme/port.git/";
    assert_eq!(urls, [("git@work:acme/shop.git", true), ("git@work:acme/short", true), (without_secret, false)]);
    assert_eq!((&*remotes[7].repo.owner, &*remotes[7].repo.name), ("group/sub/deeper", "name"));
    let remotes: Vec<_> = remotes.iter().map(|remote| format!("{} {}", remote.name, remote.repo)).collect();
    let expected = [
        "upstream github.com/acme/up",
        "origin github.com/acme/shop",
        "a github.com/acme/short",
        "b 127.0.0.1:8080/acme/port",
        "c git.example/acme/a.b",
        "d cached.example/acme/cached",
        "nested git.example/group/sub/name",
        "nested-ssh git.example/group/sub/deeper/name",
    ];
    assert_eq!(remotes, expected);
}

#[tokio::test]
async fn reading_leaves_the_clone_untouched() {
    let world = World::new("echo a > a; echo b > b; echo .venv > .gitignore").await;
    let clone = world.checkout("clone").await;
    world.sh("cd clone; echo new > untracked");
    assert!(!clone.is_dirty().await.unwrap());
    world.sh("cd clone; echo stashed > a; git stash -q; echo staged > a; git add a; touch -d yesterday b
        mkdir .venv; echo x > .venv/x");
    let before = world.fingerprint("clone");

    assert!(clone.is_dirty().await.unwrap());
    assert_eq!(clone.branches().await.unwrap(), ["trunk"]);
    let parent = world.mirror.fetch_branch(&world.origin(), "trunk", Some(&clone)).await.unwrap();
    let spec = CommitSpec { tree: world.mirror.tree_of(&parent).await.unwrap(), parent, message: "Fix".to_owned() };
    world.mirror.commit("run", &spec, Some(clone.root())).await.unwrap();
    assert_eq!(world.fingerprint("clone"), before);
    world.sh("! git -C mirror cat-file -e $(git -C clone rev-parse stash) || exit 1");
}

#[tokio::test]
async fn unusual_clones_give_their_whole_commit_and_take_a_branch() {
    let world = World::new("mkdir dir; echo old > a; echo b > dir/b; git add .; git commit -qm Old; echo a > a").await;
    world.sh("git -C origin config uploadpack.allowFilter true; url=file://$PWD/origin
        git clone -q --depth 1 $url shallow; git clone -q --filter=blob:none $url partial
        git clone -q --sparse $url sparse; git clone -q $url split; git -C split update-index --split-index
        git clone -q --sparse --filter=blob:none $url thin
        printf '#!/bin/sh\nexit 1\n' > split/.git/hooks/reference-transaction; chmod +x split/.git/hooks/ref*");
    for name in ["shallow", "partial", "sparse", "split"] {
        let clone = world.checkout(name).await;
        let mirror = darn_git::Mirror::open(&world.git, world.path(&format!("{name}.git"))).await.unwrap();
        let parent = mirror.import_head(&clone).await.unwrap();
        assert_eq!(mirror.read_file(&parent, "dir/b").await.unwrap().unwrap(), b"b\n", "{name}");
        assert!(!clone.is_dirty().await.unwrap(), "{name}");

        let parts = vec![("a".to_owned(), darn_git::Part::Content(b"fixed".to_vec()))];
        let tree = mirror.compose(&parent, &parent, parts).await.unwrap();
        let spec = CommitSpec { tree, parent: parent.clone(), message: "Fix".to_owned() };
        let commit = mirror.commit("run", &spec, Some(clone.root())).await.unwrap();
        for _ in 0..2 {
            clone.create_branch(&mirror, "fix/a", &commit).await.unwrap();
        }
        assert_eq!(world.sh(&format!("cd {name}; git fsck >&2; git show fix/a:a; git status -s")), "fixed");
        for (branch, commit) in [("fix/a", &parent), ("fix", &commit), ("fix/a/b", &commit), ("trunk", &commit)] {
            assert_eq!(code(clone.create_branch(&mirror, branch, commit).await), "branch_exists");
        }
    }
    let (thin, before) = (world.checkout("thin").await, world.fingerprint("thin"));
    assert!(world.mirror.import_head(&thin).await.unwrap_err().message.contains("partial clone"));
    assert_eq!(world.fingerprint("thin"), before);
}

#[tokio::test]
async fn a_scratch_repository_needs_no_identity_and_is_made_once() {
    let world = World::new("echo a > a").await;
    world.sh("rm home/.gitconfig");
    let mut heads = Vec::new();
    for _ in 0..2 {
        heads.push(Checkout::init_scratch(&world.git, world.path("clone/new/s")).await.unwrap().head().await.unwrap());
    }
    assert_eq!(heads[0], heads[1]);
    assert_eq!(heads[0].branch.as_deref(), Some("main"));
    assert_eq!(world.sh("cd clone/new/s; git rev-list --count HEAD; git ls-tree HEAD"), "1");
}

#[test]
fn branch_names() {
    for name in ["fix/issue-12", "größe", "a.b"] {
        assert!(valid_branch_name(name), "{name}");
    }
    for name in ["", "-n", "HEAD", "@", "a b", "a..b", "a/", "a.lock", "a:b", "a*", "a\0", "a\n", &"a".repeat(251)] {
        assert!(!valid_branch_name(name), "{name}");
    }
}
