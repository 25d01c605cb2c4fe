//! Clean filters. `base64` stands for one that encrypts, since it also changes its own output again.

use darn_git::{Checkout, Filtered, Part};

use crate::world::World;

const SET_UP: &str = "git config filter.crypt.clean base64; git config filter.crypt.smudge 'base64 -d'";
const RULE: &str = "echo 'vault/** filter=crypt'";

/// Filters the clone's HEAD with `files` written over it.
async fn filter(world: &World, clone: Option<&Checkout>, files: &[(&str, &str)]) -> Filtered {
    let head = world.head().await;
    let parts = files.iter().map(|(path, text)| ((*path).to_owned(), Part::Content(text.as_bytes().to_vec())));
    let tree = world.mirror.compose(&head, &head, parts.collect()).await.unwrap();
    world.mirror.apply_filters(&head, &tree, &[], clone).await.unwrap()
}

#[track_caller]
fn obstacle(filtered: &Filtered) -> &str {
    let [file] = filtered.files.as_slice() else { panic!("{filtered:?}") };
    file.obstacle.as_deref().unwrap()
}

#[tokio::test]
async fn a_new_file_is_filtered_once_wherever_git_finds_its_attribute() {
    let places = [
        format!("{RULE} > .gitattributes"),
        "mkdir vault; echo '*.yml filter=crypt' > vault/.gitattributes".to_owned(),
        r"printf '[attr]hidden filter=crypt\nvault/* hidden\n' > .gitattributes".to_owned(),
        format!("{RULE} > .git/info/attributes"),
        format!("mkdir -p ~/.config/git; {RULE} > ~/.config/git/attributes"),
        format!("{RULE} > ~/rules; git config core.attributesFile '~/rules'"),
    ];
    for place in places {
        let world = World::new(&format!("echo a > a; {SET_UP}; {place}")).await;
        let (clone, before) = (world.checkout("clone").await, world.fingerprint("clone"));
        let once = filter(&world, Some(&clone), &[("vault/new.yml", "plain\n"), ("a", "open\n")]).await;
        let [file] = once.files.as_slice() else { panic!("{place}: {once:?}") };
        assert_eq!((&*file.path, &*file.filter, &file.obstacle), ("vault/new.yml", "crypt", &None));
        assert_eq!(world.sh(&format!("git -C mirror show {0}:vault/new.yml {0}:a", once.tree)), "cGxhaW4K\nopen");

        let again = world.mirror.apply_filters(&world.head().await, &once.tree, &[], Some(&clone)).await.unwrap();
        assert_eq!((again.files, again.tree), (Vec::new(), once.tree));
        assert_eq!(world.fingerprint("clone"), before);
    }
}

#[tokio::test]
async fn a_filter_that_cannot_run_is_named_and_nothing_passes_for_filtered() {
    let world = World::new(&format!("{RULE} > .gitattributes")).await;
    let (clone, new) = (world.checkout("clone").await, [("vault/new.yml", "plain\n")]);
    assert!(obstacle(&filter(&world, Some(&clone), &new).await).contains("not set up"));
    assert!(obstacle(&filter(&world, None, &new).await).contains("has none"));
    let unmarked = [new[0], (".gitattributes", "")];
    assert!(obstacle(&filter(&world, Some(&clone), &unmarked).await).contains("not set up"));

    // git itself would store the plain text here.
    world.sh("cd clone; git config filter.crypt.clean 'echo no key >&2; false'");
    assert!(obstacle(&filter(&world, Some(&clone), &new).await).contains("no key"));

    world.sh(&format!("cd clone; {SET_UP}"));
    let chosen_by_the_change = [("other/.gitattributes", "*.yml filter=crypt\n"), ("other/a.yml", "plain\n")];
    assert!(obstacle(&filter(&world, Some(&clone), &chosen_by_the_change).await).contains("do not give"));

    world.sh("mkdir -p ~/.config/git; echo '*.psd filter=lfs' > ~/.config/git/attributes");
    for clone in [Some(&clone), None] {
        assert!(obstacle(&filter(&world, clone, &[("a.psd", "layers")]).await).contains("LFS"));
    }
}

#[tokio::test]
async fn stored_content_may_move_and_is_never_filtered_twice() {
    let world = World::new(&format!(
        "{SET_UP}; {RULE} > .gitattributes; mkdir vault; echo old > vault/old.yml; echo open > open.yml
        echo '*.nb filter=strip' >> .gitattributes; echo 'output' > a.nb; git add .; git config filter.strip.clean 'sed /output/d'
        git config filter.strip.smudge cat"
    ))
    .await;
    let clone = world.checkout("clone").await;
    assert_eq!(filter(&world, Some(&clone), &[("vault/copy.yml", "b2xkCg==\n")]).await.files, []);
    assert_eq!(filter(&world, Some(&clone), &[("vault/open.yml", "open\n")]).await.files[0].obstacle, None);
    let appended = filter(&world, Some(&clone), &[("vault/old.yml", "b2xkCg==\nmore\n")]).await;
    assert!(obstacle(&appended).contains("stored form"));

    assert_eq!(filter(&world, Some(&clone), &[("a.nb", "code\n")]).await.files, []);
    let stripped = filter(&world, Some(&clone), &[("a.nb", "code\noutput\n")]).await;
    assert_eq!(world.mirror.read_file(&stripped.tree, "a.nb").await.unwrap().unwrap(), b"code\n");
}

#[tokio::test]
async fn uncommitted_edits_count_as_filtered_only_if_the_filter_ran() {
    let world = World::new(&format!("{RULE} > .gitattributes")).await;
    let (mirror, clone, head) = (&world.mirror, world.checkout("clone").await, world.head().await);
    world.sh("cd clone; mkdir vault; echo plain > vault/new.yml");
    let locked = mirror.import_dirty(&clone).await.unwrap();
    world.sh("cd clone; git config filter.crypt.clean false");
    assert!(mirror.import_dirty(&clone).await.unwrap_err().message.contains("crypt"));

    world.sh(&format!("cd clone; {SET_UP}"));
    let unlocked = mirror.import_dirty(&clone).await.unwrap();
    assert_eq!(mirror.apply_filters(&head, &unlocked, &[], Some(&clone)).await.unwrap().files, []);
    let late = mirror.apply_filters(&head, &locked, &[], Some(&clone)).await.unwrap();
    assert_eq!(late.tree, mirror.tree_of(&unlocked).await.unwrap());
}

/// The worktree holds what the filter made of a new file, and someone works on from there.
#[tokio::test]
async fn an_edit_of_a_filters_output_is_refused_and_a_rewrite_is_filtered() {
    let world =
        World::new(&format!("{SET_UP}; {RULE} > .gitattributes; mkdir vault; echo 'user: admin' > vault/old.yml"))
            .await;
    let clone = world.checkout("clone").await;
    for plain in ["a\n", "password: first and long\n"] {
        let once = filter(&world, Some(&clone), &[("vault/new.yml", plain)]).await;
        let output = world.sh(&format!("git -C mirror show {}:vault/new.yml", once.tree));
        let appended = filter(&world, Some(&clone), &[("vault/new.yml", &format!("{output}\nmore\n"))]).await;
        assert!(obstacle(&appended).contains("filtered twice"), "{plain}");
    }
    for edit in [
        ("vault/new.yml", "# Note\r\ncGFzc3dvcmQ6IGZpcnN0IGFuZCBsb25nCg==\r\n"),
        ("vault/new.yml", "cGFzc3dvcmQ6IGZp-edit-IGFuZCBsb25nCg==\n"),
        ("vault/moved.yml", "cGFzc3dvcmQ6IGZpcnN0IGFuZCBsb25nCg==\nmore\n"),
        ("vault/copy-of-old.yml", "dXNlcjogYWRtaW4K\nmore\n"),
    ] {
        assert!(obstacle(&filter(&world, Some(&clone), &[edit]).await).contains("filtered twice"), "{edit:?}");
    }
    let plain = "password: first and long\nmore";
    let rewritten = filter(&world, Some(&clone), &[("vault/new.yml", plain)]).await;
    assert_eq!(world.sh(&format!("git -C mirror show {}:vault/new.yml | base64 -d", rewritten.tree)), plain);
}

#[tokio::test]
async fn re_encoded_ciphertext_is_known_and_a_readable_part_is_not_taken_for_it() {
    // Binary after a header, like git-crypt. It leaves the first line readable, like the keys of a sops file.
    let world = World::new(&format!(
        r#"{RULE} > .gitattributes
        git config filter.crypt.clean 'read -r line; echo "$line"; printf "\0GITCRYPT\0"; gzip -n'
        git config filter.crypt.smudge 'read -r line; echo "$line"; tail -c +11 | gunzip'"#
    ))
    .await;
    let (clone, heading) = (world.checkout("clone").await, "# The settings of the shop's database\n");
    let plain = format!("{heading}{}", (0..200).map(|number| format!("{}\n", number * number)).collect::<String>());
    let once = filter(&world, Some(&clone), &[("vault/new.yml", &plain)]).await;
    let output = world.mirror.read_file(&once.tree, "vault/new.yml").await.unwrap().unwrap();
    let resaved = format!("{}more\n", String::from_utf8_lossy(&output));
    assert!(obstacle(&filter(&world, Some(&clone), &[("vault/new.yml", &resaved)]).await).contains("filtered twice"));
    let rewritten = filter(&world, Some(&clone), &[("vault/new.yml", &format!("{heading}other\n"))]).await;
    assert_eq!(rewritten.files[0].obstacle, None);
}
