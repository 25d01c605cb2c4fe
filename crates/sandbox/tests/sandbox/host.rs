//! Finding the user's programs, toolchains and mirrors.

use std::fs;

use darn_model::{
    Code,
    launch::{Launch, Mount, REPO_DIR},
};
use darn_sandbox::Policy;

use crate::support::{Machine, run, sh, visible};

const NODE: &str = "home/.nvm/versions/node/v22.0.0";

#[tokio::test]
async fn a_desktop_launch_finds_what_only_an_interactive_shell_sets_up() {
    let mut machine = Machine::new();
    machine.set("SHELL", "/bin/bash");
    machine.program(&format!("{NODE}/bin/node"), "#!/bin/sh\necho \"nvm node $(cat \"${1%/*}/../lib/note\")\"\n");
    machine.program(&format!("{NODE}/lib/node_modules/agent/cli.js"), "#!/usr/bin/env node\n");
    machine.file(&format!("{NODE}/lib/note"), "with its library");
    let agent = machine.link(&format!("{NODE}/bin/agent"), "../lib/node_modules/agent/cli.js");
    machine.file("home/.bash_profile", "echo 'PATH=/noise'; printf 'no newline'\n");
    let rc = "case $- in *i*) ;; *) return;; esac\necho Welcome; read answer\nPATH=$HOME/.nvm/versions/node/v22.0.0/bin:$PATH";
    machine.file("home/.bashrc", rc);

    let sandbox = machine.sandbox().await;
    assert_eq!(sandbox.host().which("agent").unwrap(), agent);
    assert!(!sandbox.host().path().contains("noise"));
    assert_eq!(sh(&sandbox, &Policy::default(), "agent").await, "nvm node with its library");
}

#[tokio::test]
async fn an_rc_file_that_takes_over_the_shell_leaves_the_profile() {
    let mut machine = Machine::new();
    machine.put_on_path("first");
    machine.file("home/.profile", "case $- in *i*) exec true;; esac\nPATH=/from/profile:relative:$PATH\n");
    let path = machine.host().await.path().to_owned();
    assert!(path.starts_with(&format!("{}:/from/profile:/", machine.path("first").display())), "{path}");
    assert!(!path.contains("relative"));
}

#[tokio::test]
async fn a_missing_program_lists_the_places_searched() {
    let mut machine = Machine::new();
    machine.set("SHELL", "/no/such/shell");
    let host = machine.host().await;
    let error = host.which("no-such-agent").unwrap_err();
    assert_eq!(error.message, "Could not find the program `no-such-agent`. Searched: /usr/bin, /bin.");
    assert_eq!(host.which("/bin/sh").unwrap().to_str(), Some("/bin/sh"));
    for name in ["no-such-agent", "", "bin/sh", "/no/such", "/usr", machine.file("plain", "").to_str().unwrap()] {
        assert_eq!(host.which(name).unwrap_err().code, Code::NotFound, "{name}");
    }
}

#[tokio::test]
async fn toolchains_come_without_their_token_files() {
    let mut machine = Machine::new();
    let tools = [".cargo/bin/cargo", ".rustup/toolchains/stable/bin/rustc", ".asdf/installs/nodejs/22/bin/node"];
    let tools = tools.map(|file| machine.file(&format!("home/{file}"), ""));
    let tokens = [".cargo/credentials.toml", ".npmrc", ".asdf/.netrc", ".asdf/installs/nodejs/22/etc/npmrc"];
    let tokens = tokens.map(|file| machine.file(&format!("home/{file}"), "token"));
    machine.put_on_path("home/.cargo/bin");
    let sandbox = machine.sandbox().await;
    let later = machine.file("home/.asdf/.npmrc", "token");

    let all: Vec<_> = tools.iter().chain(&tokens).chain([&later]).map(|path| path.as_path()).collect();
    assert_eq!(visible(&sandbox, &Policy::default(), &all).await, tools);
}

#[tokio::test]
async fn a_linked_home_works_under_both_names() {
    let mut machine = Machine::new();
    machine.program("disk/user/.pyenv/libexec/real", "#!/bin/sh\necho found\n");
    let shim =
        format!("#!/bin/sh\n$PYENV_ROOT/libexec/real\n{}/.pyenv/libexec/real\n", machine.path("disk/user").display());
    machine.program("disk/user/.pyenv/shims/tool", &shim);
    let planted = machine.file("disk/user/notes.txt", "");
    machine.set("HOME", machine.link("linked", "disk/user").display());
    machine.put_on_path("linked/.pyenv/shims");
    machine.put_on_path("disk/user");

    let sandbox = machine.sandbox().await;
    assert_eq!(sh(&sandbox, &Policy::default(), "tool").await, "found\nfound");
    assert!(visible(&sandbox, &Policy::default(), &[&planted, &machine.path("linked/notes.txt")]).await.is_empty());
}

#[tokio::test]
async fn a_program_brings_its_packages_and_its_interpreter() {
    let machine = Machine::new();
    let interpreter =
        machine.program("runtime/bin/run", "#!/bin/sh\ncat \"$(dirname \"$(realpath \"$1\")\")/../dep/a\"\n");
    machine.program("tools/node_modules/agent/cli", &format!("#!{}\n", interpreter.display()));
    machine.file("tools/node_modules/dep/a", "dependency");
    machine.link("tools/node_modules/.bin/agent", "../agent/cli");
    let program = machine.link("home/.local/bin/agent", machine.path("tools/node_modules/.bin/agent"));
    let private = [machine.file("tools/notes", ""), machine.file("home/.local/state", "")];

    let sandbox = machine.sandbox().await;
    let policy = Policy { mounts: sandbox.host().program_roots(&program), ..Policy::default() };
    assert_eq!(run(&sandbox, &policy, Launch::new([&program])).await, (0, "dependency".into()));
    assert!(visible(&sandbox, &policy, &[&private[0], &private[1]]).await.is_empty());
    assert_eq!(sandbox.host().program_roots("/bin/sh".as_ref()), []);
}

#[tokio::test]
async fn mirrors_and_certificates_come_without_credentials() {
    let mut machine = Machine::new();
    machine.set("SSL_CERT_FILE", machine.file("home/ca.pem", "company ca\n").display());
    machine.set("NPM_CONFIG_REGISTRY", "https://me:SECRET@named.invalid/");
    machine.set("GOPROXY", "https://me:SECRET@go.invalid/a,https://SECRET@go2.invalid?key=SECRET,direct");
    machine.file(
        "home/.npmrc",
        "\u{feff}registry=https://npm.invalid/\r\n//npm.invalid/:_authToken=SECRET\r\n@a:registry=https://a.invalid/\r\n",
    );
    machine.file(
        "home/.config/pip/pip.conf",
        "[global]\nindex-url = https://me:SEC,RET@@pip.invalid/simple\nextra-index-url =\n  https://SECRET@b.invalid/\n",
    );
    machine.file(
        "home/.cargo/config.toml",
        "registry.token = 'SECRET'\n[registries.own]\nindex = 'sparse+https://cargo.invalid/'\ntoken = 'SECRET'\n",
    );
    machine.file("home/.config/mise/config.toml", "[tools]\nnode = '22'\n[env]\nKEY = 'SECRET'\n");

    let script = "cmp /darn/.npmrc /etc/npmrc; env; cat $SSL_CERT_FILE $NPM_CONFIG_GLOBALCONFIG /etc/pip.conf /darn/.cargo/config.toml /etc/mise/*";
    let seen = sh(&machine.sandbox().await, &Policy::default(), script).await;
    assert!(!seen.contains("SEC"), "{seen}");
    for expected in [
        "company ca",
        "pnpm_config_registry=https://named.invalid/\n",
        "GOPROXY=https://go.invalid/a,https://go2.invalid,direct\n",
        "@a:registry=https://a.invalid/\n",
        "\nregistry=https://npm.invalid/\n",
        "\nindex-url=https://pip.invalid/simple\n",
        "extra-index-url=https://b.invalid/\n",
        "index = \"sparse+https://cargo.invalid/\"",
        "node = \"22\"",
    ] {
        assert!(seen.contains(expected), "{expected} in {seen}");
    }
}

#[tokio::test]
async fn the_machines_python_node_and_cargo_run_with_a_scratch_home() {
    let mut machine = Machine::new();
    machine
        .env
        .extend(["PATH", "RUSTUP_HOME"].iter().filter_map(|&name| Some((name.into(), std::env::var(name).ok()?))));
    machine.file("repo/Cargo.toml", "[package]\nname = 'sample'\nedition = '2021'\n");
    machine.file("repo/src/main.rs", "fn main() { println!(\"{}\", 2 + 3) }");
    let policy = Policy { mounts: vec![Mount::write(machine.path("repo"), REPO_DIR)], ..Policy::default() };

    let script = "python3 -c 'import ssl; print(1 + 2)'; node -p '2 + 2'; cargo run -q";
    assert_eq!(sh(&machine.sandbox().await, &policy, script).await, "3\n4\n5");
    assert!(fs::exists(machine.path("repo/target/debug/sample")).unwrap());
}

#[tokio::test]
async fn a_virtual_environment_comes_with_its_interpreter() {
    let mut machine = Machine::new();
    machine.set("SHELL", "/no/such/shell");
    let python = machine.program("elsewhere/python/bin/python3", "#!/bin/sh\necho its own\n");
    machine.file("venv/pyvenv.cfg", "");
    machine.link("venv/bin/python3", python);
    machine.put_on_path("venv/bin");
    assert_eq!(sh(&machine.sandbox().await, &Policy::default(), "python3").await, "its own");
}
