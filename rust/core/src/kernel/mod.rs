//! Move evaluation over SIMD lanes. The only unsafe code of the crate.
//!
//! No result depends on the SIMD level or on the width of the lanes.

pub mod blocking;
mod simd;

use std::ops::Range;

use blocking::HeadsAndTails;
use simd::Lane;
pub use simd::{MAX_LANES, Simd};

use crate::line::{Instance, Job, Solution, Time};

/// The job at one position going to another. Moves sort by the makespan that they give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Move {
    pub makespan: Time,
    pub from: usize,
    pub to: usize,
}

/// Is shown a move, and returns the limit from then on, never a higher one.
pub type Visitor<'a> = &'a mut dyn FnMut(Move) -> Time;

/// Holds a sequence of some or all of the jobs, and prices changes to it.
pub trait Evaluator: Send {
    /// How many moves are priced at once.
    fn lanes(&self) -> usize;
    fn load(&mut self, sequence: &[Job]);
    fn sequence(&self) -> &[Job];
    fn makespan(&mut self) -> Time;
    fn remove(&mut self, position: usize) -> Job;
    fn insert(&mut self, position: usize, job: Job);
    fn swap(&mut self, a: usize, b: usize);
    fn shift(&mut self, from: usize, to: usize);

    fn solution(&mut self) -> Solution {
        Solution { makespan: self.makespan(), sequence: self.sequence().to_vec() }
    }

    /// The first of the best places for a block of jobs that the sequence lacks, and the makespan.
    fn best_insertion(&mut self, block: &[Job]) -> (usize, Time);

    /// The first of `partners` whose swap with `anchor` gives a makespan below `limit`.
    fn first_swap_below(
        &mut self,
        anchor: usize,
        partners: Range<usize>,
        limit: Time,
    ) -> Option<(usize, Time)>;

    /// Visits each move of a job at one of `positions` that gives a makespan of at most `limit`.
    /// The order depends on the SIMD level, so a visitor's choice must not.
    fn scan(&mut self, positions: Range<usize>, limit: Time, visit: Visitor);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LaneWidth {
    Bits16,
    Bits32,
    Bits64,
}

impl LaneWidth {
    /// The narrowest lanes in which nothing can overflow.
    pub fn of(instance: &Instance) -> Self {
        match instance.horizon() {
            horizon if horizon < u16::NEVER.into() => Self::Bits16,
            horizon if horizon < u32::NEVER.into() => Self::Bits32,
            _ => Self::Bits64,
        }
    }
}

/// An evaluator that holds the empty sequence.
pub fn evaluator(instance: &Instance, simd: Simd) -> Box<dyn Evaluator> {
    evaluator_of_width(instance, simd, LaneWidth::of(instance))
}

/// Panics if the lanes are too narrow for the instance.
pub fn evaluator_of_width(instance: &Instance, simd: Simd, width: LaneWidth) -> Box<dyn Evaluator> {
    match width {
        LaneWidth::Bits16 => Box::new(HeadsAndTails::<u16>::new(instance, simd)),
        LaneWidth::Bits32 => Box::new(HeadsAndTails::<u32>::new(instance, simd)),
        LaneWidth::Bits64 => Box::new(HeadsAndTails::<u64>::new(instance, simd)),
    }
}

/// A mask of the first `count` lanes.
#[inline(always)]
fn lanes_below(count: isize) -> u32 {
    ((1u64 << count.clamp(0, MAX_LANES as isize)) - 1) as u32
}

#[inline(always)]
fn set_bits(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}
