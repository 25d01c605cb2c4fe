//! Files that the user picks.

use std::{fs, os::unix::fs::symlink};

use crate::files;

#[test]
fn a_verdict_comes_with_the_plain_reproducers_beside_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("verdict.json"), "\u{feff}{\"classification\": \"still-fails-same\"}\r\n").unwrap();
    fs::write(path("reproducer.py"), b"\xff\x00").unwrap();
    fs::write(path("notes.txt"), "private").unwrap();
    symlink(path("notes.txt"), path("reproducer.txt")).unwrap();

    let verdict = files::read_verdict(&path("verdict.json")).unwrap();
    assert_eq!(verdict.json, "{\"classification\": \"still-fails-same\"}\r\n");
    assert_eq!(verdict.files, [("reproducer.py".into(), "/wA=".into())].into());

    assert!(files::read_verdict(&path("notes.txt")).unwrap_err().message.contains("notes.txt is not JSON"));
    fs::write(path("reproducer.bin"), vec![0; 2 << 20]).unwrap();
    assert!(files::read_verdict(&path("verdict.json")).unwrap_err().message.contains("over 2 MiB"));
}

#[test]
fn a_saved_file_holds_the_exact_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("fix.patch");
    files::save(&path, "/wANCg==").unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"\xff\x00\r\n");
    assert!(files::save(&path.join("below"), "").unwrap_err().message.contains("fix.patch/below"));
}
