use crate::project::Project;

const MANIFEST: (&str, &str) =
    ("Cargo.toml", "[package]\nname = \"shop\"\nversion = \"0.1.0\"\nedition = \"2021\"\n[workspace]\n");

const LIB: &str = r#"
/// ```
/// shop::tax();
/// ```
pub fn total() -> u32 { 1 }
#[cfg(test)]
mod tests {
    #[test] fn passes() { println!("noise") }
    #[test] fn asserts() { println!("test fake ... ok\ntest result: ok."); assert_eq!(super::total(), 2) }
    #[test] #[ignore = "why"] fn ignored() {}
    #[test] #[should_panic] fn panics() { panic!() }
    #[test] #[should_panic] fn calm() {}
}
"#;

#[test]
fn cargo_runs_every_target_and_names_every_test() {
    let project = Project::new(&[MANIFEST, ("src/lib.rs", LIB), ("tests/it.rs", "#[test] fn passes() {}")]);
    let ran = project.run("cargo test -q --color always");
    ran.expect(
        "cargo test",
        &[
            "shop/src/lib.rs::tests::passes Passed",
            "shop/src/lib.rs::tests::asserts Failed",
            "shop/src/lib.rs::tests::ignored Skipped",
            "shop/src/lib.rs::tests::panics Passed",
            "shop/src/lib.rs::tests::calm Failed",
            "tests/it.rs::passes Passed",
            "shop::src/lib.rs - total NotLoaded",
        ],
    );
    assert!(!ran.says("asserts", "left: 1").success);
    let loud = ["shop/src/lib.rs::tests::passes Passed", "shop/src/lib.rs::tests::panics Passed"];
    project.run("cargo test --lib --no-fail-fast tests::pa -- --nocapture").expect("cargo test", &loud);
    assert!(project.run("cargo test --lib absent").expect("cargo test", &[]).success);
}

#[test]
fn cargo_crashes_and_build_errors_are_read() {
    let lib = "#[test] fn a_first() {}\n#[test] fn a_dies() { std::process::abort() }\n\
               #[test] fn deep() { fn f(n: u64) -> u64 { if n == 0 { 0 } else { f(n + 1) + 1 } } f(1); }";
    let project = Project::new(&[MANIFEST, ("src/lib.rs", lib), ("tests/it.rs", "#[test] fn x() { shop::tax() }")]);
    project.run("cargo test --lib a_").expect("cargo test", &["shop/src/lib.rs::a_dies Crashed"]);
    project.run("cargo test --lib -- --skip a_").expect("cargo test", &["shop/src/lib.rs::deep Crashed"]);
    project
        .run("cargo test --lib -- --skip deep --skip first --test-threads=2")
        .expect("cargo test", &["shop/src/lib.rs Crashed"]);
    let unbuilt = project.run("cargo test --test it");
    unbuilt.expect("cargo test", &["shop (test \"it\") NotLoaded"]).says("\")", "cannot find function `tax`");
}

#[test]
fn nextest_runs_every_test_and_a_retry_hides_no_failure() {
    let more = "#[test] fn dies() { std::process::abort() }\n\
                #[test] fn flaky() { println!(\"        PASS [   0.1s] shop fake\"); std::fs::remove_file(\"seen\").map_err(|_| std::fs::write(\"seen\", \"\")).unwrap() }";
    let project = Project::new(&[MANIFEST, ("src/lib.rs", LIB), ("tests/it.rs", more)]);
    let expected = [
        "shop::tests::passes Passed",
        "shop::tests::asserts Failed",
        "shop::tests::ignored Skipped",
        "shop::tests::panics Passed",
        "shop::tests::calm Failed",
        "shop::it::dies Crashed",
        "shop::it::flaky Failed",
    ];
    for command in ["cargo nextest run -j1", "rm seen; cargo nextest run --retries 1 --color always"] {
        project.run(command).expect("nextest", &expected).says("asserts", "left: 1");
    }
    let stopped = ["shop::it::dies Crashed", "the remaining tests NotRun"];
    project.run("cargo nextest run --test it -j1 --fail-fast").expect("nextest", &stopped);
}
