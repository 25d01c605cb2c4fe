use darn_git::Populate;

use crate::{
    server::{READER, serve, served},
    world::World,
};

/// `vendor/lib` holds `deep`. Both have relative URLs.
const FILES: &str = "git config --global protocol.file.allow always
    for name in deep lib; do git init -q ../$name; echo $name > ../$name/file; git -C ../$name add file; done
    (cd ../deep; git commit -qm Deep; cd ../lib; git submodule -q add ../deep; git commit -qm Lib; git tag v9)
    git remote set-url origin $PWD/../origin; git submodule -q add ../lib vendor/lib
    git submodule -q update --init --recursive; git config --global --unset protocol.file.allow";

#[tokio::test]
async fn submodules_come_from_the_clone_and_snapshots_keep_their_commits() {
    let world = World::new(FILES).await;
    world.sh("rm -rf lib deep");
    let (setup, clone, before) =
        (world.bench("setup").await, world.checkout("clone").await, world.fingerprint("clone"));
    for _ in 0..2 {
        assert_eq!(
            setup.worktree.populate(Populate { clone: Some(&clone), remote: None, sandbox: None }).await.unwrap(),
            [""; 0]
        );
    }
    assert_eq!((world.fingerprint("clone"), world.sh("git -C mirror tag")), (before, String::new()));
    let clean = world.copy("setup", "clean").await;
    let script = "git submodule -q update --init --recursive; git status -s; cat vendor/lib/file vendor/lib/deep/file";
    assert_eq!(clean.sh(script).await, "lib\ndeep");
    let put = clean.worktree.archive(&*clean.launcher, &clean.base, &world.path("keep")).await.unwrap();
    assert_eq!((put.snapshot.tree, put.kept), (world.mirror.tree_of(&clean.base).await.unwrap(), vec![]));

    let bench = world.copy("setup", "run").await;
    bench.sh("cd vendor/lib; echo edit > file; git commit -qam Edit").await;
    let (snapshot, left_out) =
        bench.worktree.snapshot_with_omissions(&*bench.launcher, &bench.base, "Turn").await.unwrap();
    assert_eq!(
        (snapshot.tree, left_out),
        (world.mirror.tree_of(&bench.base).await.unwrap(), vec!["vendor/lib/".to_owned()])
    );
    bench.sh("rm -r /darn/git/*").await;
    let put = bench.worktree.archive(&*bench.launcher, &bench.base, &world.path("keep")).await.unwrap();
    assert_eq!((put.kept, world.sh("cat keep/vendor/lib/file")), (vec!["vendor/lib".to_owned()], "edit".to_owned()));
}

#[tokio::test]
async fn submodules_come_by_relative_url_or_the_hosts_ssh_url_with_the_token() {
    let world = World::new(FILES).await;
    world.sh("git config --global core.sshCommand false");
    world.next("git config -f .gitmodules submodule.vendor/lib.url git@127.0.0.1:lib").await;
    let (bench, remote) = (world.bench("run").await, served(&world));
    assert_eq!(
        bench.worktree.populate(Populate { clone: None, remote: Some(&remote), sandbox: None }).await.unwrap(),
        [""; 0]
    );
    assert_eq!(bench.read("vendor/lib/deep/file").unwrap(), "deep\n");
    assert_eq!(bench.changed().await, [""; 0]);
}

#[tokio::test]
async fn a_url_gets_the_token_only_on_the_remotes_host_and_is_never_local() {
    let world = World::new(FILES).await;
    world.sh("git config --global protocol.allow always");
    let (remote, lib) = (served(&world), world.path("lib").display().to_string());
    let urls = [
        (format!("http://{}/lib", serve(&world)), "could not read Username"),
        (format!("file://{lib}"), "follows no other kind"),
        (format!("ext::git %s {lib}"), "follows no other kind"),
        (lib, "follows no other kind"),
    ];
    for (url, why) in urls {
        world.next(&format!("git config -f .gitmodules submodule.vendor/lib.url '{url}'")).await;
        let bench = world.bench("run").await;
        let missing =
            bench.worktree.populate(Populate { clone: None, remote: Some(&remote), sandbox: None }).await.unwrap();
        assert!(
            missing[0].starts_with("The submodule vendor/lib is missing.") && missing[0].contains(why),
            "{missing:?}"
        );
        assert_eq!(bench.read("vendor/lib/file"), None);
    }
}

#[tokio::test]
async fn another_owners_submodule_gets_credentials_only_if_the_clone_has_it() {
    let world = World::new(FILES).await;
    let remote = served(&world);
    let (url, address) = (remote.url.replace("/origin", "/other/lib"), remote.url.replace("/origin", ""));
    world.sh(&format!(
        "mkdir other; mv lib deep other; echo 'default login x-access-token password {READER}' >home/.netrc
        git config --global credential.helper '!printf \"username=x-access-token\\npassword={READER}\\n\"; :'
        git config --global core.sshCommand 'touch $HOME/ssh-ran; false'
        cd clone; git submodule -q deinit -f --all; rm -rf .git/modules; git init -q --bare .git/modules/vendor/lib"
    ));
    let clone = world.checkout("clone").await;
    let cases = [
        (url.as_str(), "same owner"),
        ("../other/lib", "same owner"),
        ("git@127.0.0.1:x/../other/lib", "same owner"),
        (&url.replace("127.0.0.1", "localhost"), "is a local address"),
    ];
    world.sh(&format!("git -C clone/.git/modules/vendor/lib remote add origin {address}/other/else"));
    for (named, why) in cases {
        world.next(&format!("git config -f .gitmodules submodule.vendor/lib.url '{named}'")).await;
        let bench = world.bench("run").await;
        let missing = bench
            .worktree
            .populate(Populate { clone: Some(&clone), remote: Some(&remote), sandbox: None })
            .await
            .unwrap();
        assert!(matches!(&missing[..], [only] if only.contains(why)), "{named}: {missing:?}");
    }
    assert!(!world.path("home/ssh-ran").exists());

    world.sh(&format!("git -C clone/.git/modules/vendor/lib remote set-url origin {url}.git"));
    world.next(&format!("git config -f .gitmodules submodule.vendor/lib.url '{url}'")).await;
    let bench = world.bench("run").await;
    let missing =
        bench.worktree.populate(Populate { clone: Some(&clone), remote: Some(&remote), sandbox: None }).await.unwrap();
    assert_eq!((missing, bench.read("vendor/lib/deep/file")), (vec![], Some("deep\n".to_owned())));
}
