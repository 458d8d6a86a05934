//! Vertex welding: finds the vertices that are the same.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

/// Numbers the different keys, in the order that they first come.
pub struct Welder<K> {
    pub keys: Vec<K>,
    /// Only the numbers, so that much of it stays in the processor's cache.
    table: HashTable<u32>,
    hasher: RandomState,
}

impl<K: Hash + Eq> Welder<K> {
    pub fn with_capacity(keys: usize) -> Self {
        Self { keys: Vec::with_capacity(keys), table: HashTable::with_capacity(keys), hasher: RandomState::default() }
    }

    #[inline]
    pub fn number(&mut self, key: K) -> u32 {
        let Self { keys, table, hasher } = self;
        let hash = hasher.hash_one(&key);
        if let Some(&known) = table.find(hash, |&number| keys[number as usize] == key) {
            return known;
        }
        let number = keys.len() as u32;
        keys.push(key);
        table.insert_unique(hash, number, |&number| hasher.hash_one(&keys[number as usize]));
        number
    }
}

/// The number of each of `count` keys, as a [`Welder`] gives them. It is far quicker when few are the same, because a
/// small filter shows most to be alone, and those never enter the table.
pub fn numbers<K: Hash + Eq>(count: usize, key: impl Fn(usize) -> K) -> Vec<u32> {
    let hasher = RandomState::default();
    let bits = (8 * count).next_power_of_two();
    let mut slots: Vec<u32> =
        (0..count).map(|index| (hasher.hash_one(key(index)) as usize & (bits - 1)) as u32).collect();

    // Each slot has a bit for being hit once, and one for being hit again.
    let mut hits = vec![[0_u64; 2]; bits.div_ceil(64)];
    for (word, bit) in slots.iter().copied().map(word_and_bit) {
        let [once, again] = &mut hits[word];
        *again |= *once & bit;
        *once |= bit;
    }

    let (mut candidates, mut candidate_numbers, mut next) = (Welder::with_capacity(count / 8), Vec::new(), 0);
    // Each slot is replaced by its key's number.
    for (index, slot) in slots.iter_mut().enumerate() {
        let (word, bit) = word_and_bit(*slot);
        if hits[word][1] & bit != 0 {
            if let Some(&known) = candidate_numbers.get(candidates.number(key(index)) as usize) {
                *slot = known;
                continue;
            }
            candidate_numbers.push(next);
        }
        *slot = next;
        next += 1;
    }
    slots
}

/// Where a slot lies in a bit set.
#[inline]
fn word_and_bit(slot: u32) -> (usize, u64) {
    (slot as usize / 64, 1 << (slot % 64))
}

/// The bits of some floats. It is hashed number by number, which is quicker than an array's way through its bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Key<const N: usize>(pub [u32; N]);

impl<const N: usize> Hash for Key<N> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        for bits in self.0 {
            state.write_u32(bits);
        }
    }
}

/// A key that takes 0 and -0 for the same.
#[inline]
pub fn key_of<const N: usize>(numbers: [f32; N]) -> Key<N> {
    let mut key = Key([0; N]);
    for (bits, number) in key.0.iter_mut().zip(numbers) {
        *bits = (number + 0.0).to_bits();
    }
    key
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_filter_changes_no_number() {
        let mut random = fastrand::Rng::with_seed(3);
        let keys: Vec<u32> = (0..20_000).map(|_| random.u32(..50_000)).collect();
        let mut welder = Welder::with_capacity(0);
        let expected: Vec<u32> = keys.iter().map(|&key| welder.number(key)).collect();
        assert!(welder.keys.len() < keys.len());
        assert_eq!(numbers(keys.len(), |index| keys[index]), expected);
    }
}
