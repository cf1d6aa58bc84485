//! Ruin and recreate on many sequences at once, with a whole sequence in each lane.
//!
//! With one sequence, the heads and tails that each insertion makes stale are a serial chain, and
//! cost far more than pricing the places. In a batch they run on vectors too. The lanes take out
//! equally many jobs, and each puts its own back where it does best.

use crate::line::Job;
use crate::simd::MAX_LANES;

pub const MOST_RUINED: usize = 6;

/// The jobs to take out of the lanes' sequences.
pub struct Ruin {
    /// At least 1.
    pub count: usize,
    /// Each lane has different ones in the first `count` rows. The jobs go back in this turn.
    pub positions: [[u16; MAX_LANES]; MOST_RUINED],
    /// Whether each job first takes the place of another, which then goes back in its stead. Only
    /// the plain line's batch does that, and only if some job stays.
    pub ejects: [bool; MOST_RUINED],
}

/// What besides the cost decides a job's place.
#[derive(Clone, Copy)]
pub struct Preference {
    /// The weight, at most 0.5, of how far the job pushes the machines back on average. It does not
    /// count for the last job, after which only the cost is left to matter.
    pub idle_weight: f64,
    /// The largest random term, in the instance's ticks.
    pub noise: f64,
}

/// Its costs are of rounded times, so they only guide a search.
pub trait Batch: Send {
    /// The number of sequences, on every SIMD level.
    const LANES: usize;

    /// The batch's units of cost for each of the instance's.
    fn scale(&self) -> f64;
    /// Gives a lane a sequence of all the jobs to keep.
    fn load(&mut self, lane: usize, sequence: &[Job]);
    /// Copies a lane's kept sequence.
    fn read(&self, lane: usize, sequence: &mut [Job]);
    /// Takes jobs out of the kept sequences and puts them back one by one. Returns the costs of
    /// these trials.
    fn rebuild(&mut self, ruin: &Ruin, preference: Preference) -> [f64; MAX_LANES];
    /// Keeps the last trial of the lanes whose bit is set.
    fn keep(&mut self, lanes: u32);
}
