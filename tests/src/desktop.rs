//! A desktop session of the world's own: a display, a session bus, a keyring and a notification server.

use std::{
    fs::File,
    io::Write,
    process::{Command, Stdio},
};

use serde_json::Value;

use crate::{Daemon, Port, Text, Window, World, stdout, until, write};

/// No service is started on demand, so nothing but these is on the bus.
const BUS: &str = r#"<busconfig>
  <type>session</type>
  <listen>unix:path=SOCKET</listen>
  <policy context="default">
    <allow send_destination="*"/>
    <allow receive_sender="*"/>
    <allow own="*"/>
  </policy>
</busconfig>"#;
/// A notification stays until the test deals with it, and one that is sent twice counts twice.
const DUNST: &str = "[global]\nstack_duplicates = false\n\
    [urgency_low]\ntimeout = 0\n[urgency_normal]\ntimeout = 0\n[urgency_critical]\ntimeout = 0\n";

/// Windows close with it, since their display goes.
pub struct Desktop<'a> {
    pub(crate) world: &'a World,
    /// Where a window listens for a driver.
    pub(crate) automation: Port,
    services: Vec<Daemon>,
}

impl World {
    /// `darn-desktop`, as a launcher or a link starts it.
    pub fn desktop_program(&self) -> Command {
        self.command(crate::world::program("darn-desktop"))
    }

    /// Starts a desktop session. Call it before the first `darn` command.
    pub fn desktop(&self) -> Desktop<'_> {
        let mut desktop = Desktop { world: self, automation: Port::reserve(), services: Vec::new() };
        let display = ["-displayfd", "1", "-screen", "0", "1920x1200x24", "-nolisten", "tcp", "-noreset"];
        let number = desktop.start(self.command("Xvfb").args(display).stdout(Stdio::piped())).first_line();
        self.set_var("DISPLAY", format!(":{number}"));

        write(self.path("run/bus.conf"), &BUS.replace("SOCKET", self.path("run/bus").to_str().unwrap()));
        let mut bus = self.command("dbus-daemon");
        bus.args(["--nofork", "--print-address", "--config-file"]).arg(self.path("run/bus.conf"));
        self.set_var("DBUS_SESSION_BUS_ADDRESS", desktop.start(bus.stdout(Stdio::piped())).first_line());

        let mut keyring = self.command("gnome-keyring-daemon");
        keyring.args(["--foreground", "--unlock", "--components=secrets"]).stdin(Stdio::piped()).stdout(Stdio::null());
        desktop.start(&mut keyring).0.stdin.take().unwrap().write_all(b"password").unwrap();
        write(self.path("run/dunstrc"), DUNST);
        desktop.start(self.command("dunst").arg("-config").arg(self.path("run/dunstrc")).stdout(Stdio::null()));
        for name in ["org.freedesktop.secrets", "org.freedesktop.Notifications"] {
            stdout(self.command("gdbus").args(["wait", "--session", "--timeout", "120", name]));
        }

        self.set_var("NO_AT_BRIDGE", "1");
        self.set_var("TAURI_WEBVIEW_AUTOMATION", "true");
        self.set_var("WEBKIT_INSPECTOR_SERVER", desktop.automation.address().to_string());
        desktop
    }
}

impl Desktop<'_> {
    fn start(&mut self, command: &mut Command) -> &mut Daemon {
        let log = File::options().create(true).append(true).open(self.world.path("run/desktop.log")).unwrap();
        self.services.push_mut(Daemon::start(command.stderr(log)))
    }

    /// Takes the controls of the window that is open or opening, whoever started it.
    pub fn window(&self) -> Window<'_> {
        Window::attach(self)
    }

    /// The secrets that the keyring holds for this world's Darn, sorted.
    pub fn secrets(&self) -> Vec<String> {
        let service = format!("darn:{}", self.world.path("darn").display());
        let found = stdout(self.world.command("secret-tool").args(["search", "--all", "service", &service]));
        let mut secrets: Vec<_> =
            found.lines().filter_map(|line| Some(line.strip_prefix("secret = ")?.into())).collect();
        secrets.sort();
        secrets
    }

    /// How many notifications are on screen.
    pub fn notifications_shown(&self) -> usize {
        self.dunst(&["count", "displayed"]).parse().unwrap()
    }

    /// Waits for a notification, and clicks the top one.
    pub fn click_notification(&self) {
        until("a notification is shown", || self.notifications_shown() > 0);
        self.dunst(&["action", "0"]);
    }

    /// Closes all notifications, and returns the title and body of each that was ever shown.
    pub fn take_notifications(&self) -> Vec<String> {
        self.dunst(&["close-all"]);
        let history: Value = serde_json::from_str(&self.dunst(&["history"])).unwrap();
        let words = |one: &Value| format!("{}\n{}", one["summary"]["data"].text(), one["body"]["data"].text());
        history["data"][0].items().iter().map(words).collect()
    }

    fn dunst(&self, args: &[&str]) -> String {
        stdout(self.world.command("dunstctl").args(args))
    }
}

impl Drop for Desktop<'_> {
    fn drop(&mut self) {
        // A killed Xvfb would leave its socket behind.
        for service in self.services.iter_mut().rev() {
            service.stop();
        }
    }
}
