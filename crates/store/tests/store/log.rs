use std::io::Write;

use darn_model::{LogEntry, LogItem, Stage};
use darn_store::LogFile;

fn entry(text: &str) -> LogEntry {
    LogEntry { at: 1, stage: Stage::Fix, item: LogItem::note(text) }
}

#[test]
fn a_long_log_is_read_whole_in_slices() {
    let dir = tempfile::tempdir().unwrap();
    let log = LogFile::new(dir.path().join("run/log.jsonl"));
    let entries: Vec<_> = (0..2_000).map(|n| entry(&format!("{n}\n{}", "é".repeat(400)))).collect();
    let end = log.append(&entries).unwrap();
    let (mut read, mut from, mut slices) = (Vec::new(), 0, 0);
    while from < end {
        let slice = log.read(from).unwrap();
        read.extend(slice.entries);
        (from, slices) = (slice.next, slices + 1);
    }
    assert_eq!(read, entries);
    assert!(slices > 1);
}

#[test]
fn half_a_line_from_a_crash_costs_only_itself() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("log.jsonl");
    let log = LogFile::new(path.clone());
    let end = log.append(&[entry("before")]).unwrap();
    std::fs::File::options().append(true).open(path).unwrap().write_all(b"{\"at\":1,\"sta").unwrap();
    let slice = log.read(0).unwrap();
    assert_eq!((slice.next, slice.end), (end, end));
    log.append(&[entry("after")]).unwrap();
    assert_eq!(log.read(0).unwrap().entries, [entry("before"), entry("after")]);
}
