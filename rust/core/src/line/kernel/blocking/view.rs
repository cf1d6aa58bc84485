//! What a kernel sees of a sequence's times, heads and tails.

use super::grid::Rows;

#[derive(Clone, Copy)]
pub enum Direction {
    Right,
    Left,
}

/// The tables as a job travelling in one direction meets them: for the left, the mirrored problem.
#[derive(Clone, Copy)]
pub struct View<T> {
    pub machines: usize,
    pub len: isize,
    /// From a position to the next in the direction of travel.
    pub step: isize,
    /// The times of the job at each position.
    pub times: Rows<T>,
    /// The head of the jobs behind each position.
    pub behind: Rows<T>,
    /// The tail of the jobs ahead of each position.
    pub ahead: Rows<T>,
}
