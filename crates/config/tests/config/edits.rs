use std::{
    fs,
    os::unix::fs::{PermissionsExt, symlink},
};

use darn_config::{Edit, Settings};
use darn_model::Code;
use serde_json::json;

fn edited(before: &str, edits: &[Edit]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("config.toml");
    fs::write(&file, before).unwrap();
    Settings::edit(&file, edits).unwrap();
    fs::read_to_string(file).unwrap()
}

#[test]
fn comments_and_layout_stay() {
    let before = "# Mine\nmax_parallel   = 2  # two cores\n\n[limits]\n# slow machine\ntest = '20m'\nsetup = '1h'\n";
    let edits = [
        Edit::set(&["max_parallel"], 3),
        Edit::remove(&["limits", "test"]),
        Edit::set(&["skills", "entries", "a.b", "api_key"], json!({"env": "KEY"})),
        Edit::remove(&["no", "such", "key"]),
    ];
    let after = "# Mine\nmax_parallel   = 3  # two cores\n\n[limits]\n# slow machine\nsetup = '1h'\n\n\
        [skills.entries.\"a.b\"]\napi_key = { env = \"KEY\" }\n";
    assert_eq!(edited(before, &edits), after);
    let windows = |text: &str| format!("\u{feff}{}", text.replace('\n', "\r\n"));
    assert_eq!(edited(&windows(before), &edits), windows(after));
}

#[test]
fn a_key_joins_its_table_however_that_is_written() {
    let off = [Edit::set(&["skills", "entries", "pdf", "enabled"], false)];
    let inline = edited("skills = { allow = ['pdf'] }\n", &off);
    assert!(inline.starts_with("skills = {") && inline.lines().count() == 1 && inline.contains("false"), "{inline}");
    assert_eq!(edited("skills.allow = []\n", &off), "skills.allow = []\nskills.entries.pdf.enabled = false\n");
    assert_eq!(edited("# Only this\n", &off), "# Only this\n\n[skills.entries.pdf]\nenabled = false\n");
    let gone = [Edit::remove(&["skills", "entries", "pdf", "enabled"])];
    assert_eq!(edited("# Why\n[skills.entries.pdf]\nenabled = false\n", &gone), "# Why\n");
}

#[test]
fn a_bad_result_changes_nothing_and_a_link_stays_a_link() {
    let folder = tempfile::tempdir().unwrap();
    let (link, real) = (folder.path().join("config.toml"), folder.path().join("dotfile"));
    fs::write(&real, "max_parallel = 2\n").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o600)).unwrap();
    symlink(&real, &link).unwrap();
    for bad in [Edit::set(&["max_parallel"], 0), Edit::set(&["max_parallel", "inner"], 1)] {
        let error = Settings::edit(&link, &[Edit::set(&["default_agent"], "pi"), bad]).unwrap_err();
        assert!(error.is(Code::BadSettings) && error.message.contains("max_parallel"), "{error}");
        assert_eq!(fs::read_to_string(&real).unwrap(), "max_parallel = 2\n");
    }
    assert_eq!(Settings::edit(&link, &[Edit::set(&["max_parallel"], 5)]).unwrap().max_parallel, 5);
    assert_eq!(Settings::value(&real, &["max_parallel"]), Ok(Some(json!(5))));
    assert!(link.is_symlink() && fs::metadata(&real).unwrap().permissions().mode() & 0o777 == 0o600);

    fs::write(&real, "\nmax_parallel = \n").unwrap();
    assert!(Settings::edit(&link, &[]).unwrap_err().message.contains("line 2"));
    let new = folder.path().join("new/config.toml");
    assert!(Settings::edit(&new, &[Edit::set(&["skills", "workshop", "enabled"], true)]).unwrap().skills.workshop);
}

#[test]
fn a_typed_change_is_refused_only_for_its_own_fault() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a: `b`.toml");
    fs::write(&file, "[limits]\nzzz = 1\n").unwrap();
    let refusal = |key, value| Settings::change(&file, &[Edit::set(&[key], value)]).err().map(|error| error.message);
    // This moves the old warning to another line.
    assert_eq!(refusal("max_parallel", 2), None);
    assert!(refusal("max_parallel", 0).unwrap().starts_with("`max_parallel` must be"));
    assert!(refusal("max-parallel", 2).unwrap().starts_with("`max-parallel` is not a setting"));

    fs::write(&file, "\nclone_dir = 'code'\n").unwrap();
    assert!(refusal("max_parallel", 2).unwrap().contains("line 2: `clone_dir`"));
}
