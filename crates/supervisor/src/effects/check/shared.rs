//! What the checks of a batch look up once for all of them.
//!
//! A check takes only facts that were read after its run asked for it. So a retry sees what the user has just mended.

use std::{collections::HashMap, hash::Hash, sync::Arc, time::Duration};

use darn_forge::PullsByIssue;
use darn_model::{CommitId, Effect, IssueId, Millis, Project, PullId, RepoInfo, Result, Run, RunId, TreeId};
use parking_lot::Mutex;
use tokio::sync::OnceCell;

use super::rules::Survey;
use crate::{base::now, engine::Engine};

/// After this long, a batch that is still being checked looks everything up again.
const FRESH: Duration = Duration::from_secs(60);

/// What is known of one project. A failure is not kept, so the next check tries for itself.
#[derive(Default)]
pub struct Facts {
    /// The issues that waited for their check when this was made, in the order that they get it.
    pub issues: Vec<IssueId>,
    /// For each group of those, by its number.
    pub open_pulls: Memo<usize, Arc<PullsByIssue>>,
    pub repo: OnceCell<RepoInfo>,
    pub login: OnceCell<Option<String>>,
    /// By branch, once it is fetched.
    pub tips: Memo<String, CommitId>,
    pub remote_branches: OnceCell<Vec<String>>,
    pub closed_by_own_pulls: OnceCell<Vec<(IssueId, PullId)>>,
    /// The open runs that have an issue.
    pub open_runs: OnceCell<Vec<(IssueId, RunId)>>,
    pub surveys: Memo<TreeId, Arc<Survey>>,
    pub remote_name: OnceCell<Option<String>>,
    pub is_dirty: OnceCell<bool>,
}

/// A [`OnceCell`] for each key.
pub struct Memo<K, V>(Mutex<HashMap<K, Arc<OnceCell<V>>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    pub async fn get(&self, key: K, find: impl Future<Output = Result<V>>) -> Result<V> {
        let cell = self.0.lock().entry(key).or_default().clone();
        cell.get_or_try_init(|| find).await.cloned()
    }
}

struct Entry {
    project: Project,
    /// No fact is older.
    began: Millis,
    facts: Arc<Facts>,
}

#[derive(Default)]
pub struct SharedFacts(Arc<Mutex<Vec<Entry>>>);

impl SharedFacts {
    /// A run that goes alone shares nothing.
    pub async fn for_run(&self, cx: &Arc<Engine>, run: &Run) -> Arc<Facts> {
        let Some(pending) = run.pending().filter(|_| darn_workflow::batch::carrier(run).is_some()) else {
            return Arc::default();
        };
        let mut waiting = cx.live_runs().await;
        let (mut entries, now) = (self.0.lock(), now());
        // The timer below stands still while the computer sleeps.
        let is_fresh = |began: Millis| began >= pending.since && u128::from(now.abs_diff(began)) < FRESH.as_millis();
        if let Some(entry) = entries.iter().rfind(|entry| entry.project == *run.project() && is_fresh(entry.began)) {
            return entry.facts.clone();
        }
        waiting.retain(|other| other.effect() == Some(&Effect::Check) && other.project() == run.project());
        waiting.sort_by_key(|other| (other.created_at, other.batch().map(|member| member.number)));
        let issues = waiting.iter().filter_map(|other| other.issue_id().cloned()).collect();
        let (facts, all) = (Arc::new(Facts { issues, ..Facts::default() }), self.0.clone());
        entries.push(Entry { project: run.project().clone(), began: now, facts: facts.clone() });
        cx.spawn(async move {
            tokio::time::sleep(FRESH).await;
            all.lock().retain(|entry| entry.began != now);
        });
        facts
    }
}
