//! A least-recently-used cache with a budget, which keeps a long batch's memory flat.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, Hash};

/// Many tiny entries must not add up unnoticed, so each costs at least this share of the budget.
const MOST_ENTRIES: usize = 256;
const MOST_GHOSTS: usize = 4096;

/// Entries go only between pictures, and never those that the last picture used. So one that needs more than the
/// budget still loads only once for a whole animation.
///
/// As in 2Q (Johnson and Shasha, 1994), an entry is on probation until a second picture asks for it. So a library of
/// models, each drawn once, does not fill the budget.
pub struct Cache<K, V> {
    entries: HashMap<K, Entry<V>>,
    budget: usize,
    probation_budget: usize,
    /// The hashes of the keys that have failed probation. Such a key comes back without it.
    ghosts: HashSet<u64>,
    /// Counts the pictures.
    picture: u64,
}

struct Entry<V> {
    value: V,
    cost: usize,
    last_picture: u64,
    is_on_probation: bool,
}

impl<K: Eq + Hash + Clone, V: Clone> Cache<K, V> {
    /// `probation_budget` is the part of the budget that entries on probation may take.
    pub fn new(budget: usize, probation_budget: usize) -> Self {
        Self { entries: HashMap::new(), budget, probation_budget, ghosts: HashSet::new(), picture: 0 }
    }

    /// All that it holds. What is left is empty.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.budget, self.probation_budget))
    }

    pub fn get(&mut self, key: &K) -> Option<V> {
        let entry = self.entries.get_mut(key)?;
        entry.is_on_probation &= entry.last_picture == self.picture;
        entry.last_picture = self.picture;
        Some(entry.value.clone())
    }

    pub fn insert(&mut self, key: K, value: V, cost: usize) -> V {
        let cost = cost.max(self.budget / MOST_ENTRIES);
        let is_on_probation = !self.ghosts.remove(&self.entries.hasher().hash_one(&key));
        self.entries.insert(key, Entry { value: value.clone(), cost, last_picture: self.picture, is_on_probation });
        value
    }

    pub fn end_picture(&mut self) {
        if self.ghosts.len() > MOST_GHOSTS {
            self.ghosts.clear();
        }
        let failed = self.shrink(self.probation_budget, |entry| entry.is_on_probation);
        self.ghosts.extend(failed.iter().map(|key| self.entries.hasher().hash_one(key)));
        self.shrink(self.budget, |_| true);
        self.picture += 1;
    }

    /// Of the entries that count, drops those of earlier pictures, the oldest first, until the rest is within `budget`.
    fn shrink(&mut self, budget: usize, counts: fn(&Entry<V>) -> bool) -> Vec<K> {
        let mut spent: usize = self.entries.values().filter(|entry| counts(entry)).map(|entry| entry.cost).sum();
        let mut dropped = Vec::new();
        while spent > budget {
            let earlier = self.entries.iter().filter(|(_, entry)| counts(entry) && entry.last_picture < self.picture);
            let Some((key, entry)) = earlier.min_by_key(|(_, entry)| entry.last_picture) else { break };
            spent -= entry.cost;
            let key = key.clone();
            self.entries.remove(&key);
            dropped.push(key);
        }
        dropped
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_recently_used_entry_goes_first() {
        let mut cache = Cache::new(10, 10);
        for key in ['a', 'b', 'a', 'c'] {
            cache.get(&key).unwrap_or_else(|| cache.insert(key, key, 4));
            cache.end_picture();
        }
        assert_eq!([cache.get(&'a'), cache.get(&'b'), cache.get(&'c')], [Some('a'), None, Some('c')]);
    }

    fn misses(cache: &mut Cache<u32, ()>, keys: impl Iterator<Item = u32>) -> usize {
        let mut misses = 0;
        for key in keys {
            if cache.get(&key).is_none() {
                misses += 1;
                cache.insert(key, (), 10);
            }
            cache.end_picture();
        }
        misses
    }

    #[test]
    fn what_is_used_once_is_not_kept_and_what_comes_round_again_is() {
        let mut cache = Cache::new(100, 10);
        misses(&mut cache, 0..50);
        assert_eq!(cache.entries.len(), 1);
        let five_in_turn = || (100..105).cycle().take(10);
        assert!(misses(&mut cache, five_in_turn()) > 5);
        assert_eq!(misses(&mut cache, five_in_turn()), 0);
    }

    #[test]
    fn free_entries_are_bounded_too() {
        let mut cache = Cache::new(1 << 20, 1 << 20);
        for key in 0..1000 {
            cache.insert(key, (), 0);
            cache.end_picture();
        }
        assert_eq!(cache.entries.len(), MOST_ENTRIES);
    }

    #[test]
    fn what_a_picture_needs_stays_whatever_it_costs_and_goes_after_the_next() {
        let mut cache = Cache::new(10, 10);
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
