//! A map in memory that forgets what was used longest ago.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

/// Clones share their contents.
#[derive(Clone)]
pub struct Cache<T> {
    capacity: usize,
    shelf: Arc<Mutex<Shelf<T>>>,
}

struct Shelf<T> {
    entries: HashMap<String, Entry<T>>,
    weight: usize,
    uses: u64,
}

struct Entry<T> {
    value: T,
    weight: usize,
    last_use: u64,
}

impl<T: Clone> Cache<T> {
    /// `capacity` is the most that its entries may weigh together.
    pub fn new(capacity: usize) -> Self {
        Self { capacity, shelf: Arc::new(Mutex::new(Shelf { entries: HashMap::new(), weight: 0, uses: 0 })) }
    }

    pub fn get(&self, key: &str) -> Option<T> {
        let shelf = &mut *self.open();
        let entry = shelf.entries.get_mut(key)?;
        entry.last_use = shelf.uses;
        Some(entry.value.clone())
    }

    pub fn put(&self, key: String, value: T, weight: usize) {
        let shelf = &mut *self.open();
        let replaced = shelf.entries.insert(key, Entry { value, weight, last_use: shelf.uses });
        shelf.weight = shelf.weight + weight - replaced.map_or(0, |entry| entry.weight);
        while shelf.weight > self.capacity {
            let oldest = shelf.entries.iter().min_by_key(|(_, entry)| entry.last_use).map(|(key, _)| key.clone());
            let Some(entry) = oldest.and_then(|key| shelf.entries.remove(&key)) else { break };
            shelf.weight -= entry.weight;
        }
    }

    fn open(&self) -> MutexGuard<'_, Shelf<T>> {
        let mut shelf = self.shelf.lock().unwrap_or_else(PoisonError::into_inner);
        shelf.uses += 1;
        shelf
    }
}
