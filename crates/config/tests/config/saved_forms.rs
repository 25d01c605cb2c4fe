//! The same settings, as different editors save them.

use std::fs;

use darn_config::{Edit, RepoSettings, Settings};
use darn_model::Code;

use crate::{load, settings::FULL};

fn forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let crlf = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{crlf}");
    vec![
        ("CRLF", crlf.clone().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("byte-order mark", marked.clone().into()),
        ("UTF-16 LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16 BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("no final newline", text.trim_end().into()),
        ("end-of-file mark", format!("{crlf}\u{1a}").into()),
        ("Latin-1 comment", [b"# Gr\xf6\xdfe\n", text.as_bytes()].concat()),
    ]
}

#[test]
fn the_users_settings_read_the_same() {
    let expected = load(FULL).unwrap();
    for (form, bytes) in forms(FULL) {
        assert_eq!(load(bytes).as_ref(), Ok(&expected), "{form}");
    }
}

#[test]
fn a_command_of_several_lines_gets_no_carriage_returns() {
    for (form, bytes) in forms("setup = '''\nnpm ci\nmake\n'''\n") {
        assert_eq!(RepoSettings::parse(&bytes).unwrap().setup.as_deref(), Some("npm ci\nmake"), "{form}");
    }
}

#[test]
fn a_value_in_another_encoding_is_refused() {
    let error = RepoSettings::parse(b"\ntest = 'pytest gr\xf6\xdfe'").unwrap_err();
    assert_eq!(error.message, ".darn/config.toml, line 2: `test` holds bytes that are not UTF-8.");
}

#[test]
fn utf16_with_no_mark_is_refused_with_the_remedy() {
    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        for text in [FULL, "max_parallel = 2\n"] {
            let error = load(text.encode_utf16().flat_map(unit).collect::<Vec<_>>()).unwrap_err();
            assert!(error.hint.contains("Save the file as UTF-8"), "{error}");
        }
    }
}

#[test]
fn an_edit_keeps_all_that_the_file_held_or_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("config.toml");
    let expected = Settings { max_parallel: 7, ..load(FULL).unwrap() };
    for (form, bytes) in forms(&format!("# Größe\n{FULL}")) {
        fs::write(&file, &bytes).unwrap();
        let change = Settings::change(&file, &[Edit::set(&["max_parallel"], 7)]);
        assert_eq!(change.is_err(), form == "Latin-1 comment", "{form}");
        if let Ok(undo) = change {
            assert_eq!(Settings::load(&file).as_ref(), Ok(&expected), "{form}");
            assert!(fs::read_to_string(&file).unwrap().contains("# Größe"), "{form}");
            undo.apply().unwrap();
        }
        assert_eq!(fs::read(&file).unwrap(), bytes, "{form}");
    }
}

#[test]
fn quoted_numbers_and_truth_values_are_understood() {
    assert_eq!(load("max_parallel = '3'").unwrap().max_parallel, 3);
    assert_eq!(RepoSettings::parse(b"sign_off = 'True'").unwrap().conventions.sign_off, Some(true));
}

#[test]
fn a_file_cut_off_anywhere_is_read_or_refused_with_its_line() {
    for end in 0..FULL.len() {
        if let Err(error) = load(&FULL.as_bytes()[..end]) {
            assert!(error.is(Code::BadSettings) && error.message.contains(", line "), "{end}: {error}");
        }
    }
}

#[test]
fn what_a_paste_brings_along_is_named() {
    let pasted = RepoSettings::parse("setup = 'npm\u{a0}ci'".as_bytes()).unwrap();
    assert!(pasted.warnings[0].contains("line 1: `setup` holds a no-break"), "{:?}", pasted.warnings);
    assert!(load("max_parallel\u{a0}= 2").unwrap_err().hint.contains("no-break"));
    assert!(load("```toml\nmax_parallel = 2\n```").unwrap_err().hint.contains("code fence"));
}
