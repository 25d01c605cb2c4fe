//! A lock for each name, kept only while somebody wants it.

use std::{
    collections::HashMap,
    sync::{Arc, Weak},
};

use parking_lot::Mutex;
use tokio::sync::{OwnedRwLockWriteGuard, RwLock};

#[derive(Debug, Default)]
pub struct KeyedLocks(Mutex<HashMap<String, Weak<RwLock<()>>>>);

impl KeyedLocks {
    pub fn get(&self, key: &str) -> Arc<RwLock<()>> {
        let mut locks = self.0.lock();
        locks.retain(|_, lock| lock.strong_count() > 0);
        locks.get(key).and_then(Weak::upgrade).unwrap_or_else(|| {
            let lock = Arc::default();
            locks.insert(key.to_owned(), Arc::downgrade(&lock));
            lock
        })
    }

    pub async fn lock(&self, key: &str) -> OwnedRwLockWriteGuard<()> {
        self.get(key).write_owned().await
    }
}
