//! The children of a beam's states, and choosing the best of them.

use crate::simd::MAX_LANES;

/// The jobs in a word of a state's set of open jobs.
pub const WORD: usize = MAX_LANES;
pub const MAX_STATES: usize = 1 << 24;

/// A job to add to a state. Children sort by score, with ties broken the same way on every CPU.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Child(u64);

impl Child {
    /// The score has 24 bits.
    pub(super) fn new(score: u32, parent: usize, slot: usize) -> Self {
        Self(u64::from(score) << 40 | (parent as u64) << 16 | slot as u64)
    }

    pub fn score(self) -> u32 {
        (self.0 >> 40) as u32
    }

    pub fn parent(self) -> usize {
        (self.0 >> 16) as usize % MAX_STATES
    }

    pub fn slot(self) -> usize {
        usize::from(self.0 as u16)
    }
}

/// Returns the highest score that can still be among the best.
pub(super) fn keep_best(children: &mut Vec<Child>, count: usize) -> u32 {
    if children.len() <= count {
        return u32::MAX;
    }
    let worst = *children.select_nth_unstable(count - 1).1;
    children.truncate(count);
    worst.score()
}

/// The open jobs of a word whose twin in the slot before is used. `carry` links the words.
#[inline(always)]
pub(super) fn eligible(open: u32, twins: u32, carry: &mut u32) -> u32 {
    open & !(twins & (open << 1 | std::mem::replace(carry, open >> (WORD - 1))))
}
