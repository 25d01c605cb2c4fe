//! Stands between a running agent and its run: news go to the workflow, and what the run then holds goes back.

use std::{collections::VecDeque, time::Duration};

use darn_agents::{AgentEvent, Control, Decision};
use darn_model::{Budget, Error, Event, LogItem, Permission, Result, Run, RunId, RunState, TurnEvent};
use tokio::{sync::mpsc, time::Instant};

use crate::{
    base::now,
    effects::{Effects, effect_id},
};

/// How often the clocks are looked at.
const TICK: Duration = Duration::from_secs(1);

pub struct Monitor<'a> {
    cx: &'a Effects,
    id: &'a RunId,
    effect: u32,
    agent: &'a str,
    day: Budget,
    stall: Duration,
    /// Whether the user's words are meant for this agent.
    steerable: bool,
    /// How many of the run's instructions and permits have been passed on.
    told: usize,
    permits: usize,
    /// For each steer under way, the number of instructions that it makes.
    steers: VecDeque<usize>,
    interrupted: bool,
    /// The budget that ended the turn.
    stopped: Option<Error>,
    last_sign: Instant,
    silent: bool,
}

impl<'a> Monitor<'a> {
    pub fn new(cx: &'a Effects, run: &'a Run, agent: &'a str, steerable: bool) -> Result<Self> {
        let settings = cx.settings()?;
        Ok(Self {
            cx,
            id: &run.id,
            effect: effect_id(run),
            agent,
            day: settings.budget.day,
            stall: settings.limits.stall,
            steerable,
            told: run.conversation.instructions_sent,
            permits: 0,
            steers: VecDeque::new(),
            interrupted: false,
            stopped: None,
            last_sign: Instant::now(),
            silent: false,
        })
    }

    pub async fn tell(&self, event: TurnEvent) {
        if let Err(error) = self.cx.engine.apply(self.id, Event::Turn { effect: self.effect, event }).await {
            tracing::error!(%error, run = %self.id, "news of a turn could not be saved");
        }
    }

    pub async fn over_budget(&self, run: &Run) -> Option<Error> {
        let (mut today, midnight) =
            if self.day == Budget::default() { Default::default() } else { self.cx.store.spent_today().await.ok()? };
        // Time at work is saved with each step, so what has passed since is added here.
        let live = self.cx.engine.live_runs().await;
        let working = live.iter().filter(|run| run.state() == RunState::Working && !run.is_attempt());
        today.time_ms += working.map(|run| (now() - run.updated_at).max(0)).sum::<i64>();
        // A race has one budget.
        let family = run.id.family();
        let payer = live.iter().find(|other| other.id == family).map_or(run, |payer| payer);
        darn_workflow::budget::exceeded(payer, now(), &self.day, &today, midnight)
    }

    /// Returns once the agent has no more events, with the budget that stopped it if one did.
    pub async fn follow(
        mut self,
        mut events: mpsc::Receiver<AgentEvent>,
        controls: mpsc::Sender<Control>,
        log: mpsc::Sender<LogItem>,
    ) -> Option<Error> {
        let (mut steps, mut tick) = (self.cx.engine.steps_of(self.id), tokio::time::interval(TICK));
        self.last_sign = Instant::now();
        loop {
            tokio::select! {
                event = events.recv() => match event {
                    Some(event) => self.on_event(event, &log).await,
                    None => return self.stopped,
                },
                _ = steps.changed() => self.steer(&controls).await,
                _ = tick.tick() => self.steer(&controls).await,
            }
        }
    }

    async fn on_event(&mut self, event: AgentEvent, log: &mpsc::Sender<LogItem>) {
        self.last_sign = Instant::now();
        if std::mem::take(&mut self.silent) {
            self.tell(TurnEvent::Silent(false)).await;
        }
        let news = match event {
            AgentEvent::Log(item) => return drop(log.send(item).await),
            AgentEvent::Alive => return,
            AgentEvent::Permission { id, command } => {
                TurnEvent::Asks(Permission { id, command: self.cx.mask_text(&command) })
            }
            AgentEvent::Usage(usage) => TurnEvent::Spent(usage),
            AgentEvent::Session(session) => TurnEvent::Session(session),
            AgentEvent::Steered => TurnEvent::Heard(self.steers.pop_front().unwrap_or(0)),
            AgentEvent::Window(window) => {
                self.cx.usage_windows.note(self.agent, window.clone());
                TurnEvent::Window(self.cx.usage_windows.fullest(self.agent).unwrap_or(window))
            }
        };
        self.tell(news).await;
    }

    /// Passes on what the run now holds for the agent. A full channel is tried again at the next tick.
    async fn steer(&mut self, controls: &mpsc::Sender<Control>) {
        let Some(run) = self.cx.engine.live_run(self.id).await else { return };
        let Some(turn) = run.turn().filter(|_| effect_id(&run) == self.effect) else { return };
        for permit in turn.process.answers.iter().skip(self.permits) {
            let decision = permit.denied.clone().map_or(Decision::Allow, |reason| Decision::Deny { reason });
            if controls.try_send(Control::Permit { id: permit.id.clone(), decision }).is_err() {
                return;
            }
            self.permits += 1;
        }
        for text in run.conversation.instructions.iter().skip(self.told).filter(|_| self.steerable) {
            if controls.try_send(Control::Steer(text.clone())).is_err() {
                return;
            }
            self.told += 1;
            self.steers.push_back(self.told);
        }
        if self.stopped.is_none() {
            self.stopped = self.over_budget(&run).await;
        }
        if !self.interrupted && (turn.interrupting || self.stopped.is_some()) {
            self.interrupted = controls.try_send(Control::Interrupt).is_ok();
        }
        if !turn.process.asking.is_empty() {
            self.last_sign = Instant::now();
        } else if !self.silent && self.last_sign.elapsed() >= self.stall {
            self.silent = true;
            self.tell(TurnEvent::Silent(true)).await;
        }
    }
}
