//! The request log, the hourly quota, and the faults that tests plan.

use std::{
    collections::{HashMap, VecDeque},
    time::Duration,
};

use super::data::now;

pub const HOURLY_LIMIT: u64 = 5000;
const LOG_LENGTH: usize = 20_000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RequestRecord {
    pub method: String,
    /// From the root, without the query: `/api/v3/user`.
    pub path: String,
    pub query: String,
    /// 0 if no reply was sent.
    pub status: u16,
    /// Whose token it carried.
    pub user: Option<String>,
    /// Empty for git's requests.
    pub body: String,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Fault {
    /// Refuse with this status and GitHub's error body.
    Status(u16),
    /// Use up the caller's hourly quota, which resets after this long: 403 until then.
    RateLimit { seconds: i64 },
    /// Refuse with 429 and `Retry-After`.
    SecondaryRateLimit { seconds: i64 },
    /// Do what was asked, then cut the connection.
    DropReply,
    /// Do what was asked, then answer with this status, as a gateway that gave up does.
    StatusAfterwards(u16),
    /// Do nothing and never answer.
    Stall,
    /// Do nothing and answer exactly this.
    Answer { status: u16, headers: Vec<(String, String)>, body: String },
}

#[derive(Clone, Copy)]
pub struct Quota {
    pub used: u64,
    pub reset: i64,
}

/// Takes a request's method, path and body.
pub type FaultRule = Box<dyn FnMut(&str, &str, &[u8]) -> Option<Fault> + Send>;

#[derive(Default)]
pub struct Traffic {
    pub rule: Option<FaultRule>,
    pub log: VecDeque<RequestRecord>,
    /// How long each request waits before it is served.
    pub latency: Duration,
    /// How many requests are being served, and the most that there have been.
    open: usize,
    pub most_open: usize,
    planned: Vec<(String, String, Fault)>,
    quotas: HashMap<Option<&'static str>, Quota>,
}

impl Traffic {
    /// Counts a request as open until it is recorded. Returns the latency.
    pub fn enter(&mut self) -> Duration {
        self.open += 1;
        self.most_open = self.most_open.max(self.open);
        self.latency
    }

    pub fn record(&mut self, request: RequestRecord) {
        self.open -= 1;
        if self.log.len() == LOG_LENGTH {
            self.log.pop_front();
        }
        self.log.push_back(request);
    }

    pub fn plan(&mut self, method: &str, path_end: &str, fault: Fault) {
        self.planned.push((method.to_uppercase(), path_end.to_owned(), fault));
    }

    pub fn take_fault(&mut self, method: &str, path: &str, body: &[u8]) -> Option<Fault> {
        if let Some(fault) = self.rule.as_mut().and_then(|rule| rule(method, path, body)) {
            return Some(fault);
        }
        let index = self.planned.iter().position(|(wanted, end, _)| wanted == method && path.ends_with(end))?;
        Some(self.planned.remove(index).2)
    }

    pub fn quota(&mut self, user: Option<&'static str>) -> &mut Quota {
        let fresh = Quota { used: 0, reset: now() + 3600 };
        let quota = self.quotas.entry(user).or_insert(fresh);
        if quota.reset <= now() {
            *quota = fresh;
        }
        quota
    }
}
