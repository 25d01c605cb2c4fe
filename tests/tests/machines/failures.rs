//! Each way in which a machine fails to answer, and its remedy.

use std::fs;

use darn_tests::{Agent, Problem, Text, World, read, write};
use serde_json::json;

use crate::host::{Host, until_it_is};

#[test]
fn a_host_key_and_a_refused_login_are_explained_and_nothing_is_saved() {
    let laptop = World::new();
    let host = Host::new(&laptop);
    let add = |code| laptop.darn(&["machine", "add", "box"]).fails(code);
    let (known, key) = (read(host.ssh("known_hosts")), read(host.ssh("user.pub")));

    write(host.ssh("known_hosts"), "");
    add("host_key").says("does not know the host key of box", "check the fingerprint");
    write(host.ssh("known_hosts"), &known.replace(&read(host.ssh("host.pub")), &read(host.ssh("stranger.pub"))));
    add("host_key").says("is not the one that ssh knows", "Someone may be in between");
    write(host.ssh("known_hosts"), &known);

    fs::copy(host.ssh("stranger.pub"), host.ssh("user.pub")).unwrap();
    add("login_refused").says("Permission denied (publickey)", "ssh-copy-id box");
    write(host.ssh("user.pub"), &key);
    host.cut();
    add("machine_offline").says("Could not reach box. It said: ", "`ssh box` works");
    assert_eq!(laptop.darn(&["machine", "list"]).json(), json!([]));

    host.mend();
    assert_eq!(laptop.darn(&["machine", "add", "me.example.invalid"]).json()["name"], "me");
    laptop.darn(&["machine", "add", "box", "--name", "me"]).fails("machine_exists").says("as `me`", "--name");
    laptop.darn(&["machine", "add", "me.example.invalid", "--name", "again"]).fails("machine_exists");
}

#[test]
fn a_refused_login_is_not_tried_again_and_again() {
    let laptop = World::new();
    let (host, _) = Host::added(&laptop, Agent::fixer());
    let key = read(host.ssh("user.pub"));
    fs::copy(host.ssh("stranger.pub"), host.ssh("user.pub")).unwrap();
    host.cut();
    until_it_is(&laptop, "offline");
    host.mend();
    darn_tests::until("the login is refused", || crate::host::machine(&laptop)["error"]["code"] == "login_refused");
    let calls = host.calls();
    laptop.darn(&["--machine", "box", "status"]).fails("login_refused");
    let doctor: serde_json::Value =
        serde_json::from_slice(&laptop.darn(&["doctor", "--json"]).output().stdout).unwrap();
    let check = doctor["checks"].items().last().unwrap();
    assert!(check["name"] == "machines" && check["hint"].text().contains("ssh-add"), "{check}");
    assert_eq!(host.calls(), calls);

    write(host.ssh("user.pub"), &key);
    assert_eq!(laptop.darn(&["machine", "list"]).json()[0]["state"], "online");
}

#[test]
fn darn_is_found_through_the_login_shell_and_past_a_banner_or_else_explained() {
    let laptop = World::new();
    let host = Host::new(&laptop);
    let status = || laptop.darn(&["--host", "box", "status"]);
    fs::remove_file(host.world.path("home/.local/bin/darn")).unwrap();
    host.install("home/odd place/darn");
    status().fails("no_darn").says("box has no `darn`", "--program PATH");
    let add = |path| laptop.darn(&["machine", "add", "box", "--program", path]);
    add("~/nowhere/darn").fails("no_darn").says("no program at ~/nowhere/darn", "path of `darn`");
    assert_eq!(add("~/odd place/darn").json()["state"], "online");
    assert!(laptop.darn(&["--machine", "box", "service", "status"]).printed().contains("No service is installed"));
    laptop.darn(&["machine", "remove", "box"]).json();

    write(host.world.path("home/.profile"), "printf 'Welcome'\nPATH=\"$PATH:$HOME/odd place\"\n");
    let login = |first: &str| {
        host.apply_environment();
        let config = read(host.ssh("sshd_config"));
        write(host.ssh("sshd_config"), &format!("{config}ForceCommand {first}; sh -c \"$SSH_ORIGINAL_COMMAND\"\n"));
    };
    login(r#"printf 'Authorised use only\n{"motd": 1\n\377No line break'; echo Quota low >&2"#);
    assert_eq!(status().json()["pid"], host.world.supervisor());
    assert_eq!(laptop.darn(&["--host", "box", "shutdown"]).json()["stopped"], true);
    login("echo This account is for git only; exit 1");
    status().fails("no_greeting").says("It said: This account is for git only", "ssh box darn --version");
}

#[test]
fn another_version_is_explained() {
    let laptop = World::new();
    let host = Host::new(&laptop);
    let (darn, own) = (host.world.path("home/.local/bin/darn"), env!("CARGO_PKG_VERSION"));
    let answer = |script: &str| -> Problem {
        fs::remove_file(&darn).unwrap();
        write(&darn, &format!("#!/bin/sh\n{script}\n"));
        laptop.darn(&["--host", "box", "list"]).fails("version_mismatch")
    };
    let greeting = |program, supervisor| format!("echo '{}'", json!({"darn_stdio": program, "supervisor": supervisor}));
    answer(&greeting("99.0.0", "99.0.0")).says("box runs Darn 99.0.0", "Install Darn 99.0.0 on this machine");
    answer(&greeting("0.0.9", "0.0.9")).says("box runs Darn 0.0.9", &format!("Install Darn {own} on box"));
    answer(&greeting(own, "0.0.9")).says("box runs Darn 0.0.9", "darn --host box shutdown");
    // What the real program says of a subcommand that it lacks.
    let real = host.world.darn(&[]).into_command().get_program().display().to_string();
    answer(&format!("exec {real} no-such-command")).says("too old", &format!("Install Darn {own} on box"));
}
