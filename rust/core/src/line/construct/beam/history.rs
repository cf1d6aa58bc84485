//! What a beam remembers of its states: how each came about, and which are alike.

use crate::line::Job;
use crate::runtime::rng::mix;

/// How each state of one length came about.
pub struct Links {
    pub parents: Vec<u32>,
    pub jobs: Vec<u16>,
}

impl Links {
    pub fn with_room(states: usize) -> Self {
        Self { parents: Vec::with_capacity(states), jobs: Vec::with_capacity(states) }
    }
}

/// The sequence of a state of the last level, and then the jobs that it lacks, in the order of
/// `jobs`, which has the instance's job for each of the links'.
pub fn trace_back(history: &[Links], jobs: &[Job], mut state: usize) -> Vec<Job> {
    let mut sequence: Vec<Job> = Vec::with_capacity(jobs.len());
    let mut left = vec![true; jobs.len()];
    for links in history.iter().rev() {
        let job = jobs[usize::from(links.jobs[state])];
        sequence.push(job);
        left[job as usize] = false;
        state = links.parents[state] as usize;
    }
    sequence.reverse();
    sequence.extend(jobs.iter().filter(|&&job| left[job as usize]));
    sequence
}

/// Hashes of recent states, by their low bits. A collision only lets a repeat through.
pub struct Repeats(Vec<u64>);

impl Repeats {
    pub fn new(width: usize) -> Self {
        Self(vec![0; (2 * width).next_power_of_two()])
    }

    /// Tells whether a likeness is new among the states with so many jobs left.
    pub fn filter(&mut self, left: usize) -> impl FnMut(u64) -> bool {
        // Inverted, or it would cancel the hash of a job.
        let salt = mix(!(left as u64));
        move |likeness| {
            let key = (likeness ^ salt).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26);
            let place = key as usize & (self.0.len() - 1);
            std::mem::replace(&mut self.0[place], key) != key
        }
    }
}
