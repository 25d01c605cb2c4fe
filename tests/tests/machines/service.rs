//! `darn service`. No test has a systemd of its own: the real one checks the unit, and a script plays `systemctl`.

use darn_tests::{Text, World, is_alive, read, stdout, write};
use serde_json::json;

/// Starts what the unit says, unless that is running.
const SYSTEMCTL: &str = r#"#!/bin/sh
cd; shift
for unit; do :; done
active() { grep -qs '^State:.[^ZX]' "/proc/$(cat pid)/status"; }
case $1 in
enable) touch enabled ;;
is-enabled) [ -e enabled ] ;;
is-active) active ;;
disable) rm enabled; kill $(cat pid) ;;
start)
    active && exit
    eval "set -- $(sed -n 's/^ExecStart=//p' .config/systemd/user/$unit)"
    "$@" </dev/null >/dev/null 2>&1 &
    echo $! >pid ;;
esac
"#;

#[test]
fn systemd_takes_the_unit_whatever_its_folder_is_called() {
    let world = World::new();
    world.set_var("DARN_HOME", world.path("50% of $darn"));
    let verify = |text: &str| {
        write(world.path("darn.service"), text);
        let mut verify = world.command("systemd-analyze");
        verify.args(["--user", "verify"]).arg(world.path("darn.service")).env("SYSTEMD_UNIT_PATH", ":");
        let output = verify.output().expect("systemd-analyze; `scripts/test` installs it");
        let said = String::from_utf8_lossy(&output.stderr).into_owned();
        said.lines().filter(|line| line.contains("darn.service")).collect::<Vec<_>>().join("\n")
    };
    let text = world.darn(&["service", "install", "--print"]).printed();
    assert!(text.contains(&format!("Environment=\"DARN_HOME={}\"", world.path("50%% of $darn").display())), "{text}");
    assert_eq!(verify(&text), "");
    assert_ne!(verify(&text.replace("Restart=on-failure", "Restart=often")), "");

    world.set_var("DARN_HOME", world.path("it's"));
    world.darn(&["service", "install"]).fails("bad_input").says("it's", "no quote");
}

#[test]
fn with_no_systemd_nothing_is_written_or_stopped() {
    let world = World::new();
    let supervisor = world.supervisor();
    world.darn(&["service", "install"]).fails("no_systemd").says("bus", "starts on demand");
    assert!(is_alive(supervisor) && !world.path("home/.config/systemd").exists());
    assert_eq!(world.darn(&["service", "uninstall"]).json()["installed"], false);
}

#[test]
fn the_service_takes_over_and_clients_then_start_it_and_no_other() {
    let world = World::new();
    write(world.path("bin/systemctl"), SYSTEMCTL);
    write(
        world.path("bin/loginctl"),
        "#!/bin/sh\ncd\ncase $* in *enable-linger) touch linger ;; *) [ -e linger ] && echo yes ;; esac\n",
    );
    let (before, of_service) = (world.supervisor(), || read(world.path("home/pid")).trim().parse::<u32>().unwrap());

    let file = world.darn(&["service", "status"]).json()["file"].text().to_owned();
    write(&file, "[Service]\n");
    world.darn(&["service", "install"]).fails("service_exists").says(&file, "move it away");
    world.darn(&["service", "uninstall"]).json();
    assert_eq!(read(&file), "[Service]\n");
    stdout(world.command("rm").arg(&file));

    let status = world.darn(&["service", "install"]).json();
    assert_eq!(["installed", "enabled", "active", "linger"].map(|key| &status[key]), [&json!(true); 4]);
    assert!(!is_alive(before) && world.supervisor() == of_service());
    world.shutdown();
    assert_eq!(world.darn(&["service", "status"]).json()["active"], false);
    assert_eq!(world.supervisor(), of_service());

    assert_eq!(world.darn(&["service", "uninstall"]).json()["installed"], false);
    darn_tests::until("the service has ended", || !is_alive(of_service()));
    assert_ne!(world.supervisor(), of_service());
}
