//! Checks that the files that are made from the API are current.

use std::{env, fs, path::Path};

use crate::{api::Api, reference, typescript};

#[test]
fn the_windows_types_are_current() {
    assert_current("ui/src/host/generated.ts", &typescript::declarations(&Api::collect()));
}

#[test]
fn the_api_reference_is_current() {
    assert_current("docs/api.md", &reference::page(&Api::collect()));
}

fn assert_current(file: &str, expected: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(file);
    if env::var_os("DARN_WRITE_BINDINGS").is_some() {
        fs::write(&path, expected).unwrap();
    }
    assert!(fs::read_to_string(path).unwrap() == expected, "{file} is stale: run scripts/bindings");
}
