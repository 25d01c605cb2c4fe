//! What sandboxed code can read, write and reach.

use std::{fs, net::TcpListener, os::unix::net::UnixListener, path::Path, sync::Arc};

use darn_model::{
    Code,
    launch::{DARN_BIN, HOME_DIR, Launch, Mount, REPO_DIR},
};
use darn_sandbox::{Policy, Sandbox};

use crate::support::{INIT, Machine, run, sh, shell, visible};

fn mounting(mounts: impl Into<Vec<Mount>>) -> Policy {
    Policy { mounts: mounts.into(), ..Policy::default() }
}

#[tokio::test]
async fn the_home_folder_and_the_session_are_absent() {
    let mut machine = Machine::new();
    let planted = machine.file("home/notes.txt", "private");
    let tool = machine.program("home/bin/tool", "#!/bin/sh\n");
    for dir in ["home", "home/bin", "home/.local", ""] {
        machine.put_on_path(dir);
    }
    let in_local = machine.file("home/.local/share/keyrings/login", "private");
    machine.file("home/.local/bin/python3", "");
    machine.put_on_path("home/.local/bin");
    let paths = [&planted, &tool, &in_local, Path::new("/run"), Path::new("/etc/shadow")];
    assert_eq!(visible(&machine.sandbox().await, &Policy::default(), &paths).await, [tool.as_path()]);
}

#[tokio::test]
async fn the_environment_is_built_and_stays_off_the_command_line() {
    let mut machine = Machine::new();
    for name in ["GH_TOKEN", "ANTHROPIC_API_KEY", "SSH_AUTH_SOCK", "DISPLAY", "DBUS_SESSION_BUS_ADDRESS"] {
        machine.set(name, "outside-value");
    }
    machine.file("home/.profile", "export NPM_TOKEN=outside-value\n");
    let sandbox = machine.sandbox().await;
    let policy = Policy { env: vec![("GIVEN".into(), "given value\n=".into())], ..Policy::default() };

    let seen = sh(&sandbox, &policy, "env; cat /proc/*/environ 2>/dev/null || true").await;
    assert!(!seen.contains("outside-value") && !seen.contains("DARN_SET_"), "{seen}");
    for line in ["GIVEN=given value\n=", "HOME=/darn/home", "CARGO_HOME=/darn/cache/cargo"] {
        assert!(seen.contains(line), "{seen}");
    }
    assert!(seen.contains("PATH=/darn/home/venv/bin:/darn/repo/.venv/bin:/darn/repo/node_modules/.bin:/"), "{seen}");
    let command = sandbox.launcher(policy.clone()).command(shell(":")).unwrap();
    assert!(command.get_args().all(|arg| !arg.to_string_lossy().contains("given value")));

    let own_path = Launch { env: vec![("PATH".into(), "/usr/bin".into())], ..shell("echo $PATH") };
    assert_eq!(run(&sandbox, &policy, own_path).await, (0, "/usr/bin".into()));
}

#[tokio::test]
async fn the_user_is_ordinary_and_has_no_capabilities() {
    let machine = Machine::new();
    let script = "id -un; id -u; pwd; grep CapEff /proc/self/status";
    let seen = sh(&machine.sandbox().await, &Policy::default(), script).await;
    assert_eq!(seen, "darn\n1000\n/darn/home\nCapEff:\t0000000000000000");
}

#[tokio::test]
async fn only_writable_mounts_keep_writes() {
    let mut machine = Machine::new();
    let (repo, shown, bin) = (machine.dir("repo"), machine.dir("shown"), machine.dir("home/bin"));
    machine.put_on_path("home/bin");
    let sandbox = machine.sandbox().await;
    let policy = mounting([Mount::write(&repo, REPO_DIR), Mount::read(&shown, "/darn/shown")]);

    sh(&sandbox, &policy, "echo kept > file; touch /tmp/a ~/a /darn/cache/a").await;
    assert_eq!(fs::read_to_string(repo.join("file")).unwrap(), "kept\n");
    assert_eq!(sh(&sandbox, &policy, "find /tmp ~ /darn/cache -name a").await, "");
    for dir in ["/darn/shown", "/darn/repo/..", "/etc", "/", bin.to_str().unwrap()] {
        let (status, output) = run(&sandbox, &policy, shell(&format!("touch {dir}/new"))).await;
        assert!(status == 1 && output.contains("Read-only"), "{dir}: {output}");
    }
    sh(&sandbox, &policy, &format!("test ! -w /usr && test ! -w {DARN_BIN}")).await;
    sh(&sandbox, &policy, &format!("touch {}", machine.path("home/new").display())).await;
    assert!(!machine.path("home/new").exists());
}

#[tokio::test]
async fn darns_own_files_are_absent_under_a_mounted_folder() {
    let mut machine = Machine::new();
    let database = machine.file("apps/darn/data/darn.db", "");
    let config = machine.file("apps/darn/config.toml", "");
    let neighbour = machine.file("apps/darn/readme", "");
    let worktree = machine.file("apps/darn/data/runs/a/file", "mine");
    machine.put_on_path("apps/darn/data");
    let sandbox = machine.sandbox().await;
    let apps = machine.path("apps");
    let policy = mounting([
        Mount::read(&apps, &apps),
        Mount::read(&apps, "/darn/apps"),
        Mount::write(worktree.parent().unwrap(), REPO_DIR),
    ]);

    assert_eq!(visible(&sandbox, &policy, &[&database, &config, &neighbour]).await, [neighbour.as_path()]);
    assert_eq!(sh(&sandbox, &policy, "ls /darn/apps/darn; cat file").await, "readme\nmine");
    let refused = sandbox.launcher(mounting([Mount::write(&apps, REPO_DIR)])).command(shell(":")).unwrap_err();
    assert_eq!(refused.code, Code::BadMount);
}

#[tokio::test]
async fn the_machines_servers_are_out_of_reach() {
    let machine = Machine::new();
    let tcp = TcpListener::bind("127.0.0.1:0").unwrap();
    let sandbox = machine.sandbox().await;
    let socket = machine.path("apps/darn/data/s");
    let _unix = UnixListener::bind(&socket).unwrap();
    let script = format!(
        "import errno, socket
own = socket.create_server(('localhost', 0))
for family, address in [(socket.AF_INET, ('127.0.0.1', {})), (socket.AF_UNIX, {socket:?})]:
    if address == own.getsockname(): own = socket.create_server(('localhost', 0))
    print(errno.errorcode.get(socket.socket(family).connect_ex(address)))
print(socket.socket().connect_ex(own.getsockname()))",
        tcp.local_addr().unwrap().port()
    );
    let policy = mounting([Mount::read(machine.path("apps"), machine.path("apps"))]);
    let outcome = run(&sandbox, &policy, Launch::new(["python3", "-c", &script])).await;
    assert_eq!(outcome, (0, "ECONNREFUSED\nENOENT\n0".into()));
}

#[tokio::test]
async fn linked_sources_are_mounted_and_leave_no_placeholder() {
    let machine = Machine::new();
    let repo = machine.dir("disk/repo");
    let settings = machine.link("settings.json", machine.file("dotfiles/settings.json", "{}"));
    let policy = mounting([Mount::write(machine.link("repo", &repo), REPO_DIR), Mount::read(settings, "/darn/home/s")]);
    assert_eq!(sh(&machine.sandbox().await, &policy, "pwd; cat ~/s").await, "/darn/repo\n{}");
    assert_eq!(fs::read_dir(repo).unwrap().count(), 0);
}

#[tokio::test]
async fn bad_launches_are_refused_by_name() {
    let machine = Machine::new();
    let sandbox = machine.sandbox().await;
    let refusal = |launch| sandbox.launcher(Policy::default()).command(launch).unwrap_err();
    let with = |mounts| Launch { mounts, ..shell(":") };
    let file = machine.file("file", "");
    machine.link("private/.agent", machine.dir("elsewhere"));

    assert_eq!(refusal(Launch::default()).code, Code::BadCommand);
    assert!(refusal(Launch { env: vec![("A=B".into(), String::new())], ..shell(":") }).message.contains("A=B"));
    assert!(refusal(with(vec![Mount::read(machine.path("gone"), "/gone")])).message.contains("gone"));
    assert_eq!(refusal(with(vec![Mount::read(&file, "relative")])).code, Code::BadMount);
    let through_link = vec![Mount::write(machine.path("private"), HOME_DIR), Mount::read(&file, "/darn/home/.agent/a")];
    assert!(refusal(with(through_link)).message.contains("symbolic link"));
}

#[tokio::test]
async fn an_upgrade_does_not_disturb_a_running_supervisor() {
    let machine = Machine::new();
    let installed = machine.path("darn");
    assert!(std::process::Command::new("cp").arg(INIT).arg(&installed).status().unwrap().success());
    let sandbox = Sandbox::new(Arc::new(machine.host().await), &installed, &machine.path("state"), vec![]).unwrap();
    fs::rename(machine.program("new", "#!/bin/sh\nexit 9\n"), &installed).unwrap();
    assert_eq!(sh(&sandbox, &Policy::default(), "echo works").await, "works");
}

#[tokio::test]
async fn the_probe_names_the_version_or_the_remedy() {
    let mut machine = Machine::new();
    assert!(machine.sandbox().await.probe().await.unwrap().starts_with("bubblewrap "));

    // What bubblewrap says on Ubuntu 24.04 without its profile.
    let cause = "bwrap: setting up uid map: Permission denied";
    machine.program("bin/bwrap", &format!("#!/bin/sh\n[ \"$1\" = --version ] && exit\necho '{cause}' >&2\nexit 1\n"));
    machine.put_on_path("bin");
    let error = machine.sandbox().await.probe().await.unwrap_err();
    assert_eq!(error.code, Code::NoSandbox);
    assert!(error.message.contains(cause) && error.hint.contains("bwrap-userns-restrict"), "{error}");
}
