//! Dominance: of two sequences of the same jobs, one that frees no machine later, has cost no more
//! and leaves the same set-ups is never worse.

use super::Set;
use crate::line::{Instance, Time, Timetable};
use crate::runtime::pages;
use crate::runtime::rng::mix;

/// With many machines few heads dominate, and a larger bucket costs more to search than it saves.
const BUCKET: usize = 32;
/// More would take too long to free when the search is stopped.
const MAX_BYTES: usize = 1 << 28;
/// A key begins with its hash and the jobs that are left.
const EQUAL_WORDS: usize = 3;

/// Writes all that is compared of one head. After the first words, each is the better the lower.
fn describe(instance: &Instance, left: Set, timetable: &Timetable, key: &mut Vec<Time>) {
    let mut hash = (left >> 64) as u64;
    key.clear();
    key.extend([0, left as u64, hash]);
    key.extend_from_slice(timetable.leaves(1));
    if !instance.is_plain() {
        key.push(timetable.sum());
        let set_ups = instance.resources().iter().zip(timetable.set_ups());
        for (index, (resource, &family)) in set_ups.enumerate() {
            key.extend((2..=resource.places).map(|back| timetable.leaves(back)[index]));
            if instance.changes_at(index) {
                // Both are at most another pair only if the families are the same.
                key.extend([family, !family].map(Time::from));
                hash = mix(hash) ^ u64::from(family);
            }
        }
    }
    key[0] = mix(left as u64 ^ mix(hash));
}

/// The one of so many tables that holds this key.
pub fn shard_of(key: &[Time], shards: usize) -> usize {
    (usize::from((key[0] >> 16) as u16) * shards) >> 16
}

/// One thread's use of the tables.
pub struct Lookout {
    /// The heads of this round, which the other threads don't know yet.
    pub recent: Seen,
    pub dominated: u64,
    key: Vec<Time>,
}

impl Lookout {
    pub fn new(nodes: u64, instance: &Instance) -> Self {
        Self { recent: Seen::new(nodes, instance, usize::MAX, 1), dominated: 0, key: Vec::new() }
    }

    /// Whether a head seen before is as good. If not, this one is noted if it `may_dominate`.
    /// `shards` has those of earlier rounds; with none, nothing is compared.
    #[inline(always)]
    pub fn is_dominated(
        &mut self,
        shards: &[Seen],
        instance: &Instance,
        left: Set,
        timetable: &Timetable,
        may_dominate: bool,
    ) -> bool {
        let Self { recent, key, .. } = self;
        if shards.is_empty() {
            return false;
        }
        describe(instance, left, timetable, key);
        let is_dominated =
            recent.dominates(key) || shards[shard_of(key, shards.len())].dominates(key);
        if may_dominate && !is_dominated {
            recent.note(key);
        }
        self.dominated += u64::from(is_dominated);
        is_dominated
    }
}

/// A cache of the heads that are searched. Forgetting one only costs time.
pub struct Seen {
    /// A part of each key's hash, so that a search seldom reads more. Zero marks a free slot.
    tags: Vec<Tags>,
    keys: Vec<Time>,
    words: usize,
    evictions: usize,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Tags([u16; BUCKET]);

impl Seen {
    /// One of `shards` tables with room for about `nodes` heads in all, as far as `memory` allows.
    pub fn new(nodes: u64, instance: &Instance, memory: usize, shards: usize) -> Self {
        let mut key = Vec::new();
        describe(instance, 0, &Timetable::of(instance, &[]), &mut key);
        let words = key.len();
        let affordable = memory.min(MAX_BYTES) / (size_of_val(&key[..]) + size_of::<u16>());
        let buckets = (nodes.min(affordable as u64) as usize / shards / BUCKET).max(1);
        let (tags, keys) =
            (vec![Tags([0; BUCKET]); buckets], pages::zeros(buckets * BUCKET * words));
        Self { tags, keys, words, evictions: 0 }
    }

    /// The key's bucket and tag.
    fn place(&self, key: &[Time]) -> (usize, u16) {
        ((((key[0] >> 32) * self.tags.len() as u64) >> 32) as usize, (key[0] as u16).max(1))
    }

    /// The slots of a bucket that have this tag.
    fn slots(&self, bucket: usize, tag: u16) -> impl Iterator<Item = usize> {
        let tags = &self.tags[bucket].0;
        let is_there = tags.iter().fold(false, |found, &other| found | (other == tag));
        let slots = (bucket * BUCKET..).zip(&tags[..if is_there { BUCKET } else { 0 }]);
        slots.filter(move |(_, other)| **other == tag).map(|(slot, _)| slot)
    }

    fn key(&self, slot: usize) -> &[Time] {
        &self.keys[slot * self.words..][..self.words]
    }

    fn dominates(&self, key: &[Time]) -> bool {
        let (bucket, tag) = self.place(key);
        self.slots(bucket, tag).any(|slot| is_as_good(self.key(slot), key))
    }

    pub fn note(&mut self, key: &[Time]) {
        let (bucket, tag) = self.place(key);
        let beaten = self.slots(bucket, tag).find(|&slot| is_as_good(key, self.key(slot)));
        let spare = beaten.or_else(|| self.slots(bucket, 0).next());
        self.evictions += usize::from(spare.is_none());
        let slot = spare.unwrap_or(bucket * BUCKET + self.evictions % BUCKET);
        self.tags[bucket].0[slot % BUCKET] = tag;
        self.keys[slot * self.words..][..self.words].copy_from_slice(key);
    }

    pub fn keys(&self) -> impl Iterator<Item = &[Time]> {
        let tags = self.tags.iter().flat_map(|tags| &tags.0);
        tags.zip(self.keys.chunks_exact(self.words))
            .filter(|(tag, _)| **tag != 0)
            .map(|(_, key)| key)
    }

    pub fn clear(&mut self) {
        self.tags.fill(Tags([0; BUCKET]));
    }
}

fn is_as_good(key: &[Time], other: &[Time]) -> bool {
    let ((same, own), (other_same, others)) =
        (key.split_at(EQUAL_WORDS), other.split_at(EQUAL_WORDS));
    same == other_same && own.iter().zip(others).all(|(own, other)| own <= other)
}
