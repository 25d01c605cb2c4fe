use std::{
    ffi::OsStr,
    fs::{self, File, Permissions},
    os::unix::{ffi::OsStrExt, fs::PermissionsExt, net::UnixListener},
    time::{Duration, SystemTime},
};

use darn_model::Code;
use darn_sandbox::{copy_tree, remove_tree};

use crate::support::Machine;

#[test]
fn a_copy_keeps_modes_links_and_times() {
    let machine = Machine::new();
    let (from, to) = (machine.path("from"), machine.path("deep/to"));
    let outside = machine.dir("outside");
    let old = SystemTime::UNIX_EPOCH + Duration::new(1_000_000_000, 123);
    machine.program("from/dir/tool", "text");
    machine.link("from/out", &outside);
    machine.link("from/dangling", "nowhere");
    let odd = OsStr::from_bytes(b"-a\n\xff");
    fs::write(from.join(odd), "odd").unwrap();
    let _socket = UnixListener::bind(from.join("socket")).unwrap();
    for name in ["dir/tool", "dir"] {
        File::open(from.join(name)).unwrap().set_modified(old).unwrap();
    }
    fs::set_permissions(from.join("dir"), Permissions::from_mode(0o555)).unwrap();

    copy_tree(&from, &to).unwrap();
    for (name, mode) in [("dir/tool", 0o755), ("dir", 0o555)] {
        let meta = fs::metadata(to.join(name)).unwrap();
        assert_eq!((meta.permissions().mode() & 0o7777, meta.modified().unwrap()), (mode, old));
    }
    assert_eq!(fs::read_link(to.join("out")).unwrap(), outside);
    assert_eq!(fs::read_link(to.join("dangling")).unwrap().to_str(), Some("nowhere"));
    assert!(!to.join("socket").exists());
    fs::write(to.join(odd), "changed").unwrap();
    assert_eq!(fs::read(from.join(odd)).unwrap(), b"odd");
    for tree in [from, to] {
        remove_tree(&tree).unwrap();
    }
}

#[test]
fn a_copy_goes_neither_through_a_link_nor_into_itself() {
    let machine = Machine::new();
    machine.file("from/dir/file", "");
    machine.link("to/dir", machine.dir("outside"));
    assert_eq!(copy_tree(&machine.path("from"), &machine.path("to")).unwrap_err().code, Code::Io);
    assert!(!machine.path("outside/file").exists());
    assert!(copy_tree(&machine.path("from"), &machine.path("from/dir/again")).is_err());
}

#[test]
fn removal_opens_locked_folders_and_spares_what_links_point_to() {
    let machine = Machine::new();
    let kept = machine.file("outside/kept", "");
    machine.file("tree/locked/inner/file", "");
    machine.link("tree/locked/out", machine.path("outside"));
    fs::set_permissions(machine.path("tree/locked"), Permissions::from_mode(0o000)).unwrap();
    let link = machine.link("link", machine.path("outside"));

    for path in [machine.path("tree"), link, machine.path("missing")] {
        remove_tree(&path).unwrap();
        assert!(path.symlink_metadata().is_err());
    }
    assert!(kept.exists());
}

#[test]
fn a_wide_tree_is_copied_whole_and_one_clash_fails_it() {
    let machine = Machine::new();
    let file = |number: usize| (format!("{}/{}/{number}", number % 40, number % 3), number.to_string().repeat(number));
    for (name, text) in (0..500).map(file) {
        machine.file(&format!("from/{name}"), &text);
    }
    // The second is on another file system, which the kernel may refuse to copy to.
    let in_memory = tempfile::tempdir_in("/dev/shm").unwrap();
    for to in [&machine.path("to"), in_memory.path()] {
        copy_tree(&machine.path("from"), to).unwrap();
        assert!((0..500).map(file).all(|(name, text)| fs::read_to_string(to.join(name)).unwrap() == text));
    }
    let mine = machine.file(&format!("taken/{}", file(321).0), "mine");
    assert!(copy_tree(&machine.path("from"), &machine.path("taken")).unwrap_err().message.contains("321"));
    assert_eq!(fs::read_to_string(mine).unwrap(), "mine");
}
