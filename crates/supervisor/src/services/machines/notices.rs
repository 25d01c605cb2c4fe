//! Shows another machine's notifications on this desktop, each once, and withdraws those that are no longer true.
//!
//! The machine says which notices stand, and this side remembers which it has shown. So no message on the link is one
//! that must not be lost, or must not come twice.

use std::{collections::BTreeMap, sync::Arc, time::Duration};

use darn_config::NotifySettings;
use darn_model::{Code, Result};
use darn_protocol::{
    KeptNotice, RunNotice,
    methods::{AnswerNotice, AwaitNotices, SettleNotices},
};
use serde::{Deserialize, Serialize};
use tokio::{
    task::JoinSet,
    time::{Instant, sleep, sleep_until},
};

use super::Machine;
use crate::{
    base::Base,
    services::notify::{
        STORE_PAUSE,
        message::{Address, Message, legible},
        queue::{BACK_OFF, QUIET},
        routes::desktop::{self, Reaction, Shown},
        screen::open_window,
    },
};

/// What became of a notice.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
enum Fate {
    Shown {
        receipt: String,
        buttons: bool,
    },
    /// It was closed, or was not to be shown.
    Over,
}

struct Announcer {
    cx: Arc<Base>,
    machine: Arc<Machine>,
    /// By the notice's id.
    fates: BTreeMap<String, Fate>,
    /// One task for each notification on the screen, which ends with its receipt.
    attended: JoinSet<String>,
    /// A notice without buttons waits until then, for others or for a desktop that works.
    quiet_until: Instant,
    failures: usize,
}

pub async fn announce(cx: Arc<Base>, machine: Arc<Machine>) {
    let (fates, gone) = (machine.file("notices").load(), machine.gone.clone());
    let mut own = Announcer { cx, machine, fates, attended: JoinSet::new(), quiet_until: Instant::now(), failures: 0 };
    // Buttons end with their process. Their notice is shown anew, if it still stands.
    let has_buttons = |_: &str, fate: &Fate| matches!(fate, Fate::Shown { buttons: true, .. });
    own.forget(has_buttons).await;
    let (mut known, mut due) = (None, None);
    loop {
        let over = own.fates.iter().filter(|(_, fate)| **fate == Fate::Over).map(|(id, _)| id.clone()).collect();
        tokio::select! {
            biased;
            () = gone.cancelled() => break,
            Some(Ok(receipt)) = own.attended.join_next() => own.closed(&receipt),
            () = sleep_until(due.unwrap_or_else(Instant::now)), if due.is_some() => (known, due) = (None, None),
            standing = standing(&own.machine, over, known.clone()) => {
                known = Some(standing.iter().map(|kept| kept.notice.id.clone()).collect());
                due = own.follow(standing).await;
            }
        }
    }
    if own.cx.stop.is_cancelled() {
        own.forget(has_buttons).await;
    } else {
        own.forget(|_, _| true).await;
        own.machine.file("notices").remove();
    }
}

/// The notices that stand, once they are not the `known` ones.
async fn standing(machine: &Machine, over: Vec<String>, known: Option<Vec<String>>) -> Vec<KeptNotice> {
    loop {
        let asked: Result<_> = async {
            let (client, listener) = (machine.back().await?, machine.listener()?);
            if !over.is_empty() {
                client.call(SettleNotices { listener: listener.clone(), notices: over.clone() }).await?;
            }
            client.call(AwaitNotices { listener, known: known.clone() }).await
        }
        .await;
        match asked {
            Ok(standing) => return standing,
            Err(error) if error.is(Code::MachineOffline) && machine.client().is_none() => {}
            Err(error) => {
                tracing::warn!(%error, machine = machine.name, "a machine's notifications could not be read");
                sleep(STORE_PAUSE).await;
            }
        }
    }
}

impl Announcer {
    fn save(&self) {
        self.machine.file("notices").save(&self.fates);
    }

    fn closed(&mut self, closed: &str) {
        let shows = |fate: &&mut Fate| matches!(fate, Fate::Shown { receipt, .. } if receipt == closed);
        self.fates.values_mut().filter(shows).for_each(|fate| *fate = Fate::Over);
        self.save();
    }

    /// Forgets some notices. A notification goes with the last of its own.
    async fn forget(&mut self, unwanted: impl Fn(&str, &Fate) -> bool) {
        let gone: Vec<_> = self.fates.extract_if(.., |id, fate| unwanted(id, fate)).collect();
        for (_, fate) in &gone {
            if let Fate::Shown { receipt, .. } = fate
                && self.fates.values().all(|other| other != fate)
            {
                desktop::withdraw(receipt).await;
            }
        }
        if !gone.is_empty() {
            self.save();
        }
    }

    /// Makes the screen match what stands, and says when to look again.
    async fn follow(&mut self, standing: Vec<KeptNotice>) -> Option<Instant> {
        self.forget(|id, _| standing.iter().all(|kept| kept.notice.id != id)).await;
        let defaults = self.cx.settings().map(|settings| settings.notify).unwrap_or_default().default;
        let is_default = defaults.iter().any(|route| route == NotifySettings::DESKTOP);
        let (mut alone, mut together) = (Vec::new(), Vec::new());
        for KeptNotice { notice, asked_for } in standing {
            let notice = self.as_shown_here(notice);
            if self.fates.contains_key(&notice.id) {
                continue;
            } else if !(asked_for || is_default) || self.cx.hub.is_viewing(&notice.run) {
                self.fates.insert(notice.id, Fate::Over);
                self.save();
            } else if notice.options.is_empty() {
                together.push(notice);
            } else {
                alone.push(notice);
            }
        }
        let mut all_shown = true;
        for notice in alone {
            all_shown &= self.show(vec![notice]).await;
        }
        if !together.is_empty() {
            all_shown &= Instant::now() >= self.quiet_until && self.show(together).await;
        }
        (!all_shown).then_some(self.quiet_until)
    }

    fn as_shown_here(&self, notice: RunNotice) -> RunNotice {
        let (name, body) = (&self.machine.name, legible(&self.cx, &notice.body));
        RunNotice {
            title: format!("{}, on {name}", legible(&self.cx, &notice.title)),
            options: if body == notice.body { notice.options } else { Vec::new() },
            body,
            ..notice
        }
    }

    /// False if it is to be tried again.
    async fn show(&mut self, notices: Vec<RunNotice>) -> bool {
        let message = Message::of(notices.clone(), Address::default());
        let fate = match desktop::show(&message).await {
            Ok(shown) => {
                let (receipt, buttons) = (shown.receipt.clone(), !message.options().is_empty());
                self.attended.spawn(attend(self.cx.clone(), self.machine.clone(), notices.clone(), shown));
                if !buttons {
                    self.quiet_until = Instant::now() + QUIET;
                }
                Fate::Shown { receipt, buttons }
            }
            Err(_) if self.failures < BACK_OFF.len() => {
                self.quiet_until = Instant::now() + Duration::from_secs(BACK_OFF[self.failures]);
                self.failures += 1;
                return false;
            }
            Err(error) => {
                tracing::warn!(machine = self.machine.name, cause = error.message, "a notification was given up");
                Fate::Over
            }
        };
        self.failures = 0;
        self.fates.extend(notices.into_iter().map(|notice| (notice.id, fate.clone())));
        self.save();
        true
    }
}

/// Acts on a click or a button, and returns the notification's receipt once it has gone.
async fn attend(cx: Arc<Base>, machine: Arc<Machine>, notices: Vec<RunNotice>, shown: Shown) -> String {
    match (shown.reaction().await, &notices[..]) {
        (Reaction::Closed, _) => return shown.receipt,
        (Reaction::Chose(option), [only]) => {
            let answer = async {
                let (listener, notice) = (machine.listener()?, only.id.clone());
                machine.reach(false).await?.call(AnswerNotice { listener, notice, option }).await
            };
            if let Err(error) = answer.await {
                tracing::warn!(%error, run = %only.run, "an answer from a notification was not taken");
                open_window(&cx, Some(only.run.clone()));
            }
        }
        (_, [only]) => open_window(&cx, Some(only.run.clone())),
        _ => open_window(&cx, None),
    }
    desktop::withdraw(&shown.receipt).await;
    shown.receipt
}
