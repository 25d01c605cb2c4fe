//! What the window's program does before, or without, a window.
#![allow(clippy::unwrap_used)]

#[path = "../../src/badge.rs"]
mod badge;
#[path = "../../src/files.rs"]
mod files;
#[allow(dead_code)]
#[path = "../../src/graphics.rs"]
mod graphics;
#[allow(dead_code)]
#[path = "../../src/links.rs"]
mod links;
#[allow(dead_code)]
#[path = "../../src/terminal.rs"]
mod terminal;
#[path = "../../src/tray.rs"]
mod tray;

mod in_tray;
mod picked_files;

use std::process::Command;

use darn_model::Code;
use darn_protocol::LoginCommand;

/// The exit status and standard error, with no display.
fn start(args: &[&str]) -> (Option<i32>, String) {
    let home = tempfile::tempdir().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_darn-desktop"));
    let output = command.args(args).env_clear().env("DARN_HOME", home.path()).output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn wrong_usage_names_the_cause() {
    for (args, cause) in [
        (&["--nope"][..], "`--nope` is not an option"),
        (&["https://example.com"], "is not an option"),
        (&["--run"], "needs a run's id"),
        (&["--run", "--demo"], "needs a run's id"),
    ] {
        let (status, said) = start(args);
        assert_eq!(status, Some(2));
        assert!(said.contains(cause), "{said}");
    }
}

#[test]
fn a_missing_display_is_explained() {
    let (status, said) = start(&["--run=k3f9", "--demo"]);
    assert_eq!(status, Some(1));
    assert!(said.contains("no display") && said.contains("darn --help"), "{said}");
}

#[test]
fn the_renderer_changes_only_on_nvidia_or_with_no_gpu_and_never_against_the_user() {
    for (files, changes) in [
        (&[][..], true),
        (&["dev/dri/card0"], true),
        (&["dev/dri/card0", "dev/dri/renderD128"], false),
        (&["dev/dxg"], false),
        (&["dev/dri/renderD128", "sys/module/nvidia"], true),
    ] {
        let root = tempfile::tempdir().unwrap();
        files.iter().for_each(|file| std::fs::create_dir_all(root.path().join(file)).unwrap());
        let gpu = graphics::Gpu::find(root.path());
        assert_eq!(graphics::needs_plain_renderer(gpu, |_| false), changes, "{files:?}");
        assert!(!graphics::needs_plain_renderer(gpu, |name| name == "WEBKIT_DISABLE_DMABUF_RENDERER"));
    }
}

#[test]
fn only_web_links_open() {
    assert!(links::web_link("https://example.com/a?b#c").is_ok());
    for link in ["file:///tmp/a", "javascript:void(0)", "ssh://example.com", "--help", "/relative", ""] {
        assert!(links::web_link(link).unwrap_err().is(Code::BadLink), "{link}");
    }
}

#[test]
fn the_sign_in_line_survives_a_shell() {
    let folder = "/tmp/it's a $HOME `folder`";
    let login =
        LoginCommand { argv: vec!["printenv".into(), "LOGIN".into()], env: [("LOGIN".into(), folder.into())].into() };
    let output = Command::new("sh").args(["-c", &terminal::shell_line(&login)]).output().unwrap();
    assert_eq!(String::from_utf8(output.stdout).unwrap(), format!("{folder}\n"));
}
