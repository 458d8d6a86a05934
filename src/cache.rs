//! A least-recently-used cache with a budget, which keeps a long batch's memory flat.

use std::collections::HashMap;
use std::hash::Hash;

/// Many tiny entries must not add up unnoticed, so each costs at least this share of the budget.
const MOST_ENTRIES: usize = 256;

/// Entries go only between pictures, and never those that the last picture used. So one that needs more than the
/// budget still loads only once for a whole animation.
pub struct Cache<K, V> {
    entries: HashMap<K, Entry<V>>,
    budget: usize,
    /// Counts the pictures.
    picture: u64,
}

struct Entry<V> {
    value: V,
    cost: usize,
    last_picture: u64,
}

impl<K: Eq + Hash + Clone, V: Clone> Cache<K, V> {
    pub fn new(budget: usize) -> Self {
        Self { entries: HashMap::new(), budget, picture: 0 }
    }

    pub fn get(&mut self, key: &K) -> Option<V> {
        let entry = self.entries.get_mut(key)?;
        entry.last_picture = self.picture;
        Some(entry.value.clone())
    }

    pub fn insert(&mut self, key: K, value: V, cost: usize) -> V {
        let cost = cost.max(self.budget / MOST_ENTRIES);
        self.entries.insert(key, Entry { value: value.clone(), cost, last_picture: self.picture });
        value
    }

    /// Drops what earlier pictures used, the oldest first, until the rest is within the budget.
    pub fn end_picture(&mut self) {
        let mut spent: usize = self.entries.values().map(|entry| entry.cost).sum();
        while spent > self.budget {
            let earlier = self.entries.iter().filter(|(_, entry)| entry.last_picture < self.picture);
            let Some((key, entry)) = earlier.min_by_key(|(_, entry)| entry.last_picture) else { break };
            spent -= entry.cost;
            self.entries.remove(&key.clone());
        }
        self.picture += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_recently_used_entry_goes_first() {
        let mut cache = Cache::new(10);
        for key in ['a', 'b', 'a', 'c'] {
            cache.get(&key).unwrap_or_else(|| cache.insert(key, key, 4));
            cache.end_picture();
        }
        assert_eq!([cache.get(&'a'), cache.get(&'b'), cache.get(&'c')], [Some('a'), None, Some('c')]);
    }

    #[test]
    fn free_entries_are_bounded_too() {
        let mut cache = Cache::new(1 << 20);
        for key in 0..1000 {
            cache.insert(key, (), 0);
            cache.end_picture();
        }
        assert_eq!(cache.entries.len(), MOST_ENTRIES);
    }

    #[test]
    fn what_a_picture_needs_stays_whatever_it_costs_and_goes_after_the_next() {
        let mut cache = Cache::new(10);
        (0..300).for_each(|key| cache.insert(key, (), 4));
        cache.end_picture();
        cache.insert(300, (), 4);
        assert!((0..300).all(|key| cache.get(&key).is_some()));
        cache.end_picture();
        assert_eq!(cache.entries.len(), 301);
        cache.end_picture();
        assert_eq!(cache.entries.len(), 2);
    }
}
