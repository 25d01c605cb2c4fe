//! How much of each agent's subscription is used.

use std::{collections::BTreeMap, path::PathBuf};

use darn_model::UsageWindow;
use parking_lot::Mutex;

use crate::base::{JsonFile, now};

/// What each agent last said of its subscription. It is kept in a file, so that a restart does not spend the reserve.
pub struct UsageWindows {
    file: JsonFile,
    by_agent: Mutex<BTreeMap<String, Vec<UsageWindow>>>,
}

impl UsageWindows {
    pub fn load(file: PathBuf) -> Self {
        let file = JsonFile(file);
        Self { by_agent: Mutex::new(file.load()), file }
    }

    pub fn note(&self, agent: &str, window: UsageWindow) {
        let mut by_agent = self.by_agent.lock();
        let windows = by_agent.entry(agent.to_owned()).or_default();
        windows.retain(|other| other.name != window.name);
        windows.push(window);
        self.file.save(&*by_agent);
    }

    /// The fullest window that has not been reset since.
    pub fn fullest(&self, agent: &str) -> Option<UsageWindow> {
        let by_agent = self.by_agent.lock();
        let open = by_agent.get(agent)?.iter().filter(|window| window.resets_at.is_none_or(|at| at > now()));
        open.max_by(|one, other| one.used_percent.total_cmp(&other.used_percent)).cloned()
    }
}
