//! Keeps the link to one machine up, and passes its events on.

use std::{
    convert::Infallible,
    sync::Arc,
    time::{Duration, Instant},
};

use darn_model::{Code, Error, Millis, Result};
use darn_protocol::{
    MachineState,
    client::Ssh,
    methods::{AttachLink, GetStatus},
    relay::{Origin, Relayed as _},
    wire::Change,
};
use tokio::time::{sleep, sleep_until};

use super::{CallTranslator, Machine, Machines};
use crate::base::{Base, now};

/// The pause is a part of the time that the link has been down, so attempts that calls ask for do not lengthen it.
const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// The wait after a failure that needs the user, such as a refused login.
const AFTER_REFUSAL: Duration = Duration::from_secs(600);
/// A link that lasted this long begins the back-off anew.
const STEADY: Duration = Duration::from_secs(30);
/// How long changes gather before the runs are saved.
const SAVE_PAUSE: Duration = Duration::from_secs(10);

/// Saves the runs when the link ends, however it ends.
struct Online<'a> {
    machine: &'a Machine,
    /// The last event, by both clocks.
    last_event: (Millis, Instant),
}

impl Online<'_> {
    /// The steady clock stands still while a laptop sleeps, so this is when it fell asleep, not when it woke.
    fn last_seen(&self) -> Millis {
        let awake = self.last_event.1.elapsed().as_millis().try_into().unwrap_or(0);
        self.last_event.0.saturating_add(awake).min(now())
    }
}

impl Drop for Online<'_> {
    fn drop(&mut self) {
        self.machine.save_runs(self.last_seen());
    }
}

pub async fn keep(cx: Arc<Machines>, machine: Arc<Machine>) {
    machine.gone.run_until_cancelled(reconnect(&cx, &machine)).await;
    if !cx.stop.is_cancelled() {
        ["runs", "listener"].into_iter().for_each(|what| machine.file(what).remove());
    }
}

async fn reconnect(cx: &Machines, machine: &Machine) {
    let mut down_since = Instant::now();
    loop {
        let began = Instant::now();
        let Err(error) = relay(cx, machine).await;
        let (error, before, retry) = (cx.masked(error), machine.view(), machine.retry.notified());
        machine.go_offline(error.clone());
        if before.state == MachineState::Online {
            cx.hub.resync();
            down_since = if began.elapsed() > STEADY { Instant::now() } else { down_since };
        } else if before.error.as_ref() != Some(&error) {
            cx.hub.relay(Change::Machines { machines: cx.views() });
        }
        if before.error.as_ref() != Some(&error) {
            tracing::info!(machine = machine.name, cause = error.message, "a machine is offline");
        }
        let pause = (down_since.elapsed() / 4).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        tokio::select! {
            () = sleep(if error.is(Code::MachineOffline) { pause } else { AFTER_REFUSAL }) => {}
            () = retry => {}
        }
    }
}

/// Connects, and returns why the link has ended.
async fn relay(cx: &Machines, machine: &Machine) -> Result<Infallible> {
    let settings = machine.settings();
    let (client, version) = Ssh::new(&settings.ssh, settings.program.as_deref())?.connect().await?;
    refuse_self(cx, &client.call(GetStatus {}).await?, &settings.ssh)?;
    client.call(AttachLink { listener: machine.listener()? }).await?;
    let origin = Origin::Machine(machine.name.clone());
    let client = Arc::new(client.with_translator(CallTranslator::for_link(cx.base.clone(), origin.clone())));
    let mut events = client.subscribe(false).await?;
    let (mut online, mut save_at) = (None::<Online>, None);
    loop {
        let event = tokio::select! {
            event = events.recv() => event.ok_or_else(|| client.why_unsubscribed())?,
            () = sleep_until(save_at.unwrap_or_else(tokio::time::Instant::now)), if save_at.is_some() => {
                online.iter().for_each(|online| machine.save_runs(online.last_seen()));
                save_at = None;
                continue;
            }
        };
        let Some(change) = relayed(event.change, &origin) else { continue };
        if matches!(change, Change::Snapshot { .. } | Change::Run { .. }) {
            save_at.get_or_insert_with(|| tokio::time::Instant::now() + SAVE_PAUSE);
        }
        let last_event = (now(), Instant::now());
        match change {
            Change::Snapshot { runs, .. } => {
                machine.replace_runs(runs);
                if online.is_none() {
                    online = Some(Online { machine, last_event });
                    machine.go_online(client.clone(), version.clone());
                }
                cx.hub.resync();
            }
            change => {
                match &change {
                    Change::Run { run } => machine.take_run(*run.clone(), true),
                    Change::Queue { runs, .. } => machine.take_queue(runs),
                    _ => {}
                }
                cx.hub.relay(change);
            }
        }
        online.iter_mut().for_each(|online| online.last_event = last_event);
    }
}

/// The change as this machine's clients are told of it. `None` for one that concerns only the other machine's own.
fn relayed(mut change: Change, origin: &Origin) -> Option<Change> {
    match &mut change {
        Change::Snapshot { runs, .. } => runs.relay(origin),
        Change::Run { run } => run.relay(origin),
        Change::Log { run, .. } | Change::Terminal { run, .. } | Change::Preview { run } => run.relay(origin),
        Change::Queue { machine, runs } => {
            *machine = Some(origin.name().to_owned());
            runs.relay(origin);
        }
        Change::Skills => {}
        Change::Repos { .. } | Change::Machines { .. } | Change::Issues { .. } | Change::Cloning { .. } => return None,
        Change::Jobs | Change::Settings | Change::Open { .. } | Change::Unknown => return None,
    }
    Some(change)
}

/// Its runs would all be listed twice.
pub fn refuse_self(cx: &Base, status: &darn_protocol::SupervisorStatus, target: &str) -> Result<()> {
    if status.pid == std::process::id() && cx.places.data.display().to_string() == status.home {
        let hint = "Its runs are in the inbox already. Add another machine, or another user's account.";
        return Err(Error::new(Code::BadTarget, format!("{target} leads to this very supervisor."), hint));
    }
    Ok(())
}
