//! Counts the test and lint commands of all runs, so that none is started early unless a core is free for it.

use tokio::sync::watch;

#[derive(Default)]
pub struct Cores(watch::Sender<usize>);

/// Counts as busy until it is dropped.
pub struct Core<'a>(&'a Cores);

impl Cores {
    /// For a command that a run waits for. `max_parallel` limits those.
    pub fn take(&self) -> Core<'_> {
        self.0.send_modify(|busy| *busy += 1);
        Core(self)
    }

    /// Waits until fewer than `most` are busy.
    pub async fn spare(&self, most: usize) -> Core<'_> {
        let mut changes = self.0.subscribe();
        let take = |busy: &mut usize| (*busy < most).then(|| *busy += 1).is_some();
        while !self.0.send_if_modified(take) {
            _ = changes.changed().await;
        }
        Core(self)
    }
}

impl Drop for Core<'_> {
    fn drop(&mut self) {
        self.0.0.send_modify(|busy| *busy -= 1);
    }
}
