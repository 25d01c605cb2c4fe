//! The tray icon on a session bus of its own, as a panel sees it.

use std::{collections::HashMap, env, fs, process::Command, time::Duration};

use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use zbus::{
    Connection, Proxy,
    proxy::CacheProperties,
    zvariant::{OwnedValue, Value},
};

use crate::{
    badge::Picture,
    tray::{Need, Needs},
};

const INSIDE: &str = "DARN_TEST_INSIDE";
const LIMIT: Duration = Duration::from_secs(120);
const BUS: &str = r#"<busconfig><type>session</type><listen>unix:path=SOCKET</listen><policy context="default">
<allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy></busconfig>"#;

/// The bus is named by a variable, so the test runs itself again with that set. True in that second run.
fn is_inside(test: &str, with_bus: bool) -> bool {
    if env::var_os(INSIDE).is_some() {
        return true;
    }
    let folder = tempfile::tempdir().unwrap();
    let (socket, config) = (folder.path().join("bus"), folder.path().join("bus.conf"));
    fs::write(&config, BUS.replace("SOCKET", socket.to_str().unwrap())).unwrap();
    let mut command = Command::new("env");
    command.env(INSIDE, "1").env("DBUS_SESSION_BUS_ADDRESS", format!("unix:path={}", socket.display()));
    if with_bus {
        command.args(["dbus-run-session", "--config-file"]).arg(config).arg("--");
    }
    let output = command.arg(env::current_exe().unwrap()).args(["--exact", test]).output().unwrap();
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && said.contains("1 passed"), "{said}");
    false
}

struct Watcher(UnboundedSender<String>);

#[zbus::interface(name = "org.kde.StatusNotifierWatcher")]
impl Watcher {
    fn register_status_notifier_item(&self, service: String) {
        self.0.send(service).unwrap();
    }
}

async fn proxy(bus: &Connection, owner: &str, path: &'static str, interface: &'static str) -> Proxy<'static> {
    let builder = zbus::proxy::Builder::new(bus).destination(owner.to_owned()).unwrap().path(path).unwrap();
    builder.interface(interface).unwrap().cache_properties(CacheProperties::No).build().await.unwrap()
}

/// Each entry's id and label.
async fn entries(menu: &Proxy<'_>) -> Vec<(i32, String)> {
    type Node = (i32, HashMap<String, OwnedValue>, Vec<OwnedValue>);
    let (_, (_, _, children)): (u32, Node) = menu.call("GetLayout", &(0, -1, vec!["label"])).await.unwrap();
    let nodes = children.into_iter().map(|child| Node::try_from(child).unwrap());
    nodes.filter_map(|(id, mut fields, _)| Some((id, fields.remove("label")?.try_into().unwrap()))).collect()
}

async fn until(condition: impl AsyncFn() -> bool) {
    let waiting = async {
        while !condition().await {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    };
    tokio::time::timeout(LIMIT, waiting).await.unwrap();
}

fn need(run: &str, label: &str) -> Option<Need> {
    Some(Need { run: run.into(), label: label.into() })
}

fn grey() -> Picture {
    Picture { side: 32, rgba: [1, 2, 3, 255].repeat(32 * 32) }
}

#[tokio::test]
async fn a_panel_that_starts_late_shows_the_needs_and_opens_them() {
    if !is_inside("in_tray::a_panel_that_starts_late_shows_the_needs_and_opens_them", true) {
        return;
    }
    let needs = Needs::default();
    needs.set("k3f9", need("k3f9", "ledger #1: split_bill\nis off"));
    let (opens, mut opened) = unbounded_channel();
    tokio::spawn(needs.clone().show(grey(), move |run| opens.send(run).unwrap()));

    let (registers, mut registered) = unbounded_channel();
    let watcher = zbus::connection::Builder::session().unwrap().serve_at("/StatusNotifierWatcher", Watcher(registers));
    let bus = watcher.unwrap().build().await.unwrap();
    let owner = format!("org.kde.StatusNotifierItem-{}-1", std::process::id());
    let names = zbus::fdo::DBusProxy::new(&bus).await.unwrap();
    until(async || names.name_has_owner(owner.as_str().try_into().unwrap()).await.unwrap()).await;
    // The item may not be listening for a panel just yet, so the panel comes until it is noticed.
    let panel = "org.kde.StatusNotifierWatcher";
    until(async || {
        bus.request_name(panel).await.unwrap();
        tokio::time::sleep(Duration::from_millis(200)).await;
        !registered.is_empty() || !bus.release_name(panel).await.unwrap()
    })
    .await;
    assert_eq!(registered.recv().await.unwrap(), owner);

    let item = proxy(&bus, &owner, "/StatusNotifierItem", "org.kde.StatusNotifierItem").await;
    let menu = proxy(&bus, &owner, "/MenuBar", "com.canonical.dbusmenu").await;
    let shows = async |labels: &[&str]| {
        until(async || entries(&menu).await.iter().map(|(_, label)| label).eq(labels)).await;
        let status: String = item.get_property("Status").await.unwrap();
        let mut icons: Vec<(i32, i32, Vec<u8>)> = item.get_property("IconPixmap").await.unwrap();
        (status, icons.remove(0).2)
    };
    needs.set("m2", need("m2", "ledger #2"));
    let two = shows(&["2 runs need you", "ledger #2", "ledger #1: split__bill is off", "Open Darn"]).await;
    assert_eq!(two, ("NeedsAttention".into(), grey().argb_with(2)));

    let id = entries(&menu).await[2].0;
    let () = menu.call("Event", &(id, "clicked", Value::from(0), 0u32)).await.unwrap();
    assert_eq!(opened.recv().await.unwrap().as_deref(), Some("k3f9"));
    let () = item.call("Activate", &(0, 0)).await.unwrap();
    assert_eq!(opened.recv().await.unwrap(), None);

    needs.set("k3f9", None);
    shows(&["1 run needs you", "ledger #2", "Open Darn"]).await;
    needs.replace(Vec::new());
    assert_eq!(shows(&["No run needs you", "Open Darn"]).await, ("Active".into(), [255, 1, 2, 3].repeat(32 * 32)));
}

#[tokio::test]
async fn with_no_bus_there_is_no_icon_and_no_fault() {
    if is_inside("in_tray::with_no_bus_there_is_no_icon_and_no_fault", false) {
        tokio::time::timeout(LIMIT, Needs::default().show(grey(), drop)).await.unwrap();
    }
}

#[test]
fn each_count_up_to_99_has_its_own_badge() {
    let badges: std::collections::HashSet<_> = (0..=120).map(|count| grey().argb_with(count)).collect();
    assert_eq!(badges.len(), 100);
}
