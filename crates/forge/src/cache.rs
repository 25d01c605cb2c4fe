//! A map in memory that forgets what was used longest ago.

use std::sync::Arc;

use hashlink::LruCache;
use parking_lot::Mutex;

/// Clones share their contents.
#[derive(Clone)]
pub struct Cache<T> {
    capacity: usize,
    /// Each value with its weight.
    entries: Arc<Mutex<LruCache<String, (T, usize)>>>,
}

impl<T: Clone> Cache<T> {
    /// `capacity` is the most that its entries may weigh together.
    pub fn new(capacity: usize) -> Self {
        Self { capacity, entries: Arc::new(Mutex::new(LruCache::new_unbounded())) }
    }

    pub fn get(&self, key: &str) -> Option<T> {
        self.entries.lock().get(key).map(|(value, _)| value.clone())
    }

    pub fn put(&self, key: String, value: T, weight: usize) {
        let mut entries = self.entries.lock();
        entries.insert(key, (value, weight));
        let mut total: usize = entries.iter().map(|(_, (_, weight))| weight).sum();
        while total > self.capacity
            && let Some((_, (_, freed))) = entries.remove_lru()
        {
            total -= freed;
        }
    }
}
