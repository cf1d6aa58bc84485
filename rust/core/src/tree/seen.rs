//! Dominance: of two orders of the same jobs, one that frees no machine later is never worse.

use super::Set;
use crate::line::Time;
use crate::rng::mix;

/// With many machines few heads dominate, and a larger bucket costs more to search than it saves.
const BUCKET: usize = 32;
/// More would take too long to free when the search is stopped.
const MAX_BYTES: usize = 1 << 28;

/// A cache of the heads that have been searched. Forgetting one only costs time.
pub struct Seen {
    /// The jobs left after each head; none marks a free slot.
    sets: Vec<Set>,
    heads: Vec<Time>,
    evictions: usize,
}

impl Seen {
    /// With room for about `nodes` heads, as far as `memory` allows.
    pub fn new(nodes: u64, machines: usize, memory: usize) -> Self {
        let affordable = memory.min(MAX_BYTES) / (size_of::<Set>() + machines * size_of::<Time>());
        let slots = (nodes.min(affordable as u64) as usize / BUCKET).max(1) * BUCKET;
        Self { sets: vec![0; slots], heads: vec![0; slots * machines], evictions: 0 }
    }

    /// Whether a head seen before is as good. If not, this one is noted. `left` is not empty.
    pub fn dominates(&mut self, left: Set, head: &[Time]) -> bool {
        let hash = mix(left as u64 ^ mix((left >> 64) as u64));
        let first = (hash % (self.sets.len() / BUCKET) as u64) as usize * BUCKET;
        let no_later = |a: &[Time], b: &[Time]| a.iter().zip(b).all(|(a, b)| a <= b);
        let mut spare = None;
        for (slot, &set) in (first..).zip(&self.sets[first..][..BUCKET]) {
            let other = &self.heads[slot * head.len()..][..head.len()];
            if set == left && no_later(other, head) {
                return true;
            }
            if set == 0 || set == left && no_later(head, other) {
                spare = Some(slot);
                break;
            }
        }
        self.evictions += usize::from(spare.is_none());
        let slot = spare.unwrap_or(first + self.evictions % BUCKET);
        self.sets[slot] = left;
        self.heads[slot * head.len()..][..head.len()].copy_from_slice(head);
        false
    }
}
