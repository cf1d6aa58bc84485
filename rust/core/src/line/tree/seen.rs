//! Dominance: of two sequences of the same jobs, one that frees no machine later, has cost no more
//! and leaves the same set-ups is never worse.

use super::Set;
use crate::line::{Instance, Time, Timetable};
use crate::runtime::rng::mix;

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
    /// All that is compared of one head.
    head: Vec<Time>,
}

impl Seen {
    /// With room for about `nodes` heads, as far as `memory` allows.
    pub fn new(nodes: u64, instance: &Instance, memory: usize) -> Self {
        let mut head = Vec::new();
        describe(instance, &Timetable::of(instance, &[]), &mut head);
        let affordable =
            memory.min(MAX_BYTES) / (size_of::<Set>() + head.len() * size_of::<Time>());
        let slots = (nodes.min(affordable as u64) as usize / BUCKET).max(1) * BUCKET;
        Self { sets: vec![0; slots], heads: vec![0; slots * head.len()], evictions: 0, head }
    }

    /// Whether a head seen before is as good. If not, this one is noted. `left` is not empty.
    pub fn dominates(&mut self, instance: &Instance, left: Set, timetable: &Timetable) -> bool {
        let set_ups = describe(instance, timetable, &mut self.head);
        let head = &self.head[..];
        let hash = mix(left as u64 ^ mix((left >> 64) as u64 ^ set_ups));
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

/// Writes numbers of which each is the better the lower it is. Returns a hash of the set-ups.
fn describe(instance: &Instance, timetable: &Timetable, head: &mut Vec<Time>) -> u64 {
    head.clear();
    head.extend_from_slice(timetable.leaves(1));
    if instance.is_plain() {
        return 0;
    }
    head.push(timetable.sum());
    let mut hash = 0;
    for (index, (resource, &family)) in
        instance.resources().iter().zip(timetable.set_ups()).enumerate()
    {
        head.extend((2..=resource.places).map(|back| timetable.leaves(back)[index]));
        if instance.changes_at(index) {
            // Both are at most another pair only if the families are the same.
            head.extend([family, !family].map(Time::from));
            hash = mix(hash ^ u64::from(family));
        }
    }
    hash
}
