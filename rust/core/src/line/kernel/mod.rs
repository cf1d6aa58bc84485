//! Move evaluation over SIMD lanes.
//!
//! No result depends on the SIMD level or on the width of the lanes.

pub mod any_line;
pub mod batch;
pub mod blocking;
pub mod children;
pub mod flight;
pub mod walks;

use std::ops::Range;

use any_line::Replay;
use blocking::HeadsAndTails;

use crate::line::{Cost, Instance, Job, Solution};
use crate::simd::{Lane, Simd};

/// The job at one position going to another. Moves sort by the cost that they give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Move {
    pub cost: Cost,
    pub from: usize,
    pub to: usize,
}

/// Is shown a move, and returns the limit from then on, never a higher one.
pub type Visitor<'a> = &'a mut dyn FnMut(Move) -> Cost;

/// Holds a sequence of some or all of the jobs, and prices changes to it.
pub trait Evaluator: Send {
    /// How many moves are priced at once.
    fn lanes(&self) -> usize;
    fn load(&mut self, sequence: &[Job]);
    fn sequence(&self) -> &[Job];
    fn cost(&mut self) -> Cost;
    fn remove(&mut self, position: usize) -> Job;
    fn insert(&mut self, position: usize, job: Job);
    fn swap(&mut self, a: usize, b: usize);
    fn shift(&mut self, from: usize, to: usize);

    fn solution(&mut self) -> Solution {
        Solution { cost: self.cost(), sequence: self.sequence().to_vec() }
    }

    /// The first of the best places for a block of jobs that the sequence lacks, and the cost.
    fn best_insertion(&mut self, block: &[Job]) -> (usize, Cost);

    /// The first of `partners` whose swap with `anchor` gives a cost below `limit`.
    fn first_swap_below(
        &mut self,
        anchor: usize,
        partners: Range<usize>,
        limit: Cost,
    ) -> Option<(usize, Cost)>;

    /// Visits each move of a job at one of `positions` that gives a cost of at most `limit`.
    /// The order depends on the SIMD level, so a visitor's choice must not.
    fn scan(&mut self, positions: Range<usize>, limit: Cost, visit: Visitor);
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
pub fn evaluator(instance: &Instance, simd: Simd) -> Box<dyn Evaluator + '_> {
    if instance.is_plain() {
        evaluator_of_width(instance, simd, LaneWidth::of(instance))
    } else {
        Box::new(Replay::new(instance))
    }
}

/// Panics unless the line is plain, and the lanes are wide enough for it.
pub fn evaluator_of_width(instance: &Instance, simd: Simd, width: LaneWidth) -> Box<dyn Evaluator> {
    match width {
        LaneWidth::Bits16 => Box::new(HeadsAndTails::<u16>::new(instance, simd)),
        LaneWidth::Bits32 => Box::new(HeadsAndTails::<u32>::new(instance, simd)),
        LaneWidth::Bits64 => Box::new(HeadsAndTails::<u64>::new(instance, simd)),
    }
}
