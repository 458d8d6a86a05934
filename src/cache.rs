//! A least-recently-used cache with a budget, which keeps a long batch's memory flat.

use std::collections::HashMap;
use std::hash::Hash;

/// Many tiny entries must not add up unnoticed, so each costs at least this share of the budget.
const MOST_ENTRIES: usize = 256;

pub struct Cache<K, V> {
    entries: HashMap<K, Entry<V>>,
    budget: usize,
    spent: usize,
    clock: u64,
}

struct Entry<V> {
    value: V,
    cost: usize,
    used: u64,
}

impl<K: Eq + Hash + Clone, V: Clone> Cache<K, V> {
    pub fn new(budget: usize) -> Self {
        Self { entries: HashMap::new(), budget, spent: 0, clock: 0 }
    }

    pub fn get(&mut self, key: &K) -> Option<V> {
        self.clock += 1;
        let entry = self.entries.get_mut(key)?;
        entry.used = self.clock;
        Some(entry.value.clone())
    }

    /// The newest entry always stays, so one that is over the budget still serves a whole animation.
    pub fn insert(&mut self, key: K, value: V, cost: usize) -> V {
        let cost = cost.max(self.budget / MOST_ENTRIES);
        self.remove(&key);
        while self.spent + cost > self.budget {
            let oldest = self.entries.iter().min_by_key(|(_, entry)| entry.used).map(|(key, _)| key.clone());
            let Some(oldest) = oldest else { break };
            self.remove(&oldest);
        }
        self.clock += 1;
        self.spent += cost;
        self.entries.insert(key, Entry { value: value.clone(), cost, used: self.clock });
        value
    }

    fn remove(&mut self, key: &K) {
        self.spent -= self.entries.remove(key).map_or(0, |entry| entry.cost);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_recently_used_entry_goes_first() {
        let mut cache = Cache::new(10);
        cache.insert('a', 1, 4);
        cache.insert('b', 2, 4);
        cache.get(&'a');
        cache.insert('c', 3, 4);
        assert_eq!([cache.get(&'a'), cache.get(&'b'), cache.get(&'c')], [Some(1), None, Some(3)]);
    }

    #[test]
    fn free_entries_are_bounded_too() {
        let mut cache = Cache::new(1 << 20);
        (0..10_000).for_each(|key| cache.insert(key, (), 0));
        assert_eq!(cache.entries.len(), MOST_ENTRIES);
    }
}
