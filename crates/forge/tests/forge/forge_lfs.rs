//! The stand-in as a Git LFS server, for the real `git lfs`.

use std::fs;

use darn_demo::forge::Settings;
use darn_forge::Forge;

use crate::world::{REPO, World};

/// What the file holds in a new clone, once its object is downloaded.
async fn downloaded(world: &World, url: &str, folder: &str) -> String {
    let copy = format!("../{folder}");
    world.git(&["clone", "-q", url, &copy]).await;
    world.git(&["-C", &copy, "lfs", "install", "--local"]).await;
    assert!(world.git(&["-C", &copy, "show", "HEAD:data.bin"]).await.contains("oid sha256:"));
    world.git(&["-C", &copy, "lfs", "pull"]).await;
    fs::read_to_string(world.dir.path().join(folder).join("data.bin")).unwrap()
}

#[tokio::test]
async fn objects_go_up_and_come_down() {
    let world = World::new().await;
    let (forge, plain) = (&world.forge, world.forge.plain_clone_url(REPO));
    world.git(&["lfs", "install", "--local"]).await;
    world.git(&["lfs", "track", "*.bin"]).await;
    world.commit("data.bin", "large\n").await;
    let as_visitor = plain.replace("://", &format!("://visitor:{}@", forge.visitor_token()));
    for (no_lfs, url, expected) in [(false, as_visitor, "denied to visitor"), (true, forge.clone_url(REPO), "disabled")]
    {
        forge.configure(REPO, Settings { no_lfs, ..Settings::default() });
        let output = world.try_git(&["lfs", "push", "--all", &url]).await;
        assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains(expected), "{output:?}");
    }
    forge.configure(REPO, Settings::default());
    world.git(&["push", &forge.clone_url(REPO), "trunk"]).await;
    assert_eq!(downloaded(&world, &plain, "copy").await, "large\n");

    let fork = world.visitor().fork(&world.repo()).await.unwrap();
    assert_eq!(downloaded(&world, &fork.clone_url, "fork").await, "large\n");
    forge.create_repo("acme/seeded", &world.clone_dir()).await.unwrap();
    forge.configure("acme/seeded", Settings { private: true, ..Settings::default() });
    assert_eq!(downloaded(&world, &forge.clone_url("acme/seeded"), "seeded").await, "large\n");
}
