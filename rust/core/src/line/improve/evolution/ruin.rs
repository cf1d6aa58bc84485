//! Choosing the jobs that a round of ruin and recreate takes out of each child.
//!
//! Most of a child is as its host had it, and was polished there. So the ruin goes mostly to the
//! seams, where a job follows another than in the host.

use std::array::from_fn;
use std::hint::select_unpredictable;

use super::population::Member;
use super::settings::Settings;
use crate::line::Job;
use crate::line::kernel::batch::{MOST_RUINED, Ruin};
use crate::runtime::rng::Rng;
use crate::simd::MAX_LANES;

/// How far a seam is looked for.
const REACH: usize = 50;
const NO_SEAM: u16 = u16::MAX;

/// Where a child differs from its host.
#[derive(Clone)]
pub struct Seams {
    /// The host's successors, as a member has them; empty if there is no host.
    host: Vec<u16>,
    /// For each position and the end, the first from there on that has a seam before it.
    next: Vec<u16>,
}

impl Seams {
    pub fn new(jobs: usize) -> Self {
        Self { host: Vec::new(), next: vec![NO_SEAM; jobs + 1] }
    }

    pub fn begin(&mut self, host: Option<&Member>, sequence: &[Job]) {
        host.map_or(&[][..], |host| &host.next).clone_into(&mut self.host);
        self.next.fill(NO_SEAM);
        self.find(sequence);
    }

    pub fn find(&mut self, sequence: &[Job]) {
        let Some(&first) = self.host.last() else { return };
        let (mut after, mut seam) = (sequence.len() as u16, NO_SEAM);
        for (position, (&job, next)) in sequence.iter().zip(&mut self.next[1..]).enumerate().rev() {
            let is_seam = self.host[job as usize] != after;
            seam = select_unpredictable(is_seam, position as u16 + 1, seam);
            (*next, after) = (seam, job as u16);
        }
        self.next[0] = if first == after { seam } else { 0 };
    }

    pub fn is_host(&self) -> bool {
        !self.host.is_empty() && self.next[0] == NO_SEAM
    }

    /// Where a run of this length begins. It lies over a seam with the chance `at_seam`.
    #[inline]
    fn run(&self, length: usize, at_seam: f64, rng: &mut Rng) -> u16 {
        // One draw serves three choices, and none of them is a branch to mispredict.
        let bits = rng.bits();
        let below = |shift: u32, count: usize| (usize::from((bits >> shift) as u16) * count) >> 16;
        let (places, anywhere) = (self.next.len(), below(0, self.next.len()));
        let ahead = usize::from(self.next[anywhere]).min(usize::from(self.next[0]) + places);
        let is_taken = (ahead <= anywhere + REACH) & (below(16, 256) < (256.0 * at_seam) as usize);
        let place = select_unpredictable(is_taken, ahead.min(ahead.wrapping_sub(places)), anywhere);
        (place + below(32, length + 1)).saturating_sub(length).min(places - 1 - length) as u16
    }
}

/// `seams` has one for each lane.
pub fn choose(seams: &[Seams], settings: &Settings, rng: &mut Rng) -> Ruin {
    let len = seams[0].next.len() - 1;
    let count = settings.counts[rng.below(settings.counts.len())].min(len);
    let (mut positions, mut taken) = ([[0; MAX_LANES]; MOST_RUINED], 0);
    for length in run_lengths(count, settings.runs, rng) {
        let mut next = [0; MAX_LANES];
        for (next, seams) in next.iter_mut().zip(seams) {
            *next = seams.run(length, settings.at_seam, rng);
        }
        for _ in 0..length {
            next = first_free(next, &positions[..taken], len as u16);
            positions[taken] = next;
            taken += 1;
        }
    }
    rng.shuffle(&mut positions[..count]);
    let (first, later) = settings.ejection;
    let ejects = from_fn(|job| job < count && rng.chance(if job == 0 { first } else { later }));
    Ruin { count, positions, ejects }
}

/// For each lane the first position from its own on, round the end, that is in no row of `taken`.
fn first_free(
    mut positions: [u16; MAX_LANES],
    taken: &[[u16; MAX_LANES]],
    len: u16,
) -> [u16; MAX_LANES] {
    loop {
        let mut clashes = [0; MAX_LANES];
        for row in taken {
            clashes = from_fn(|lane| clashes[lane] | u16::from(row[lane] == positions[lane]));
        }
        if clashes.iter().fold(0, |any, clash| any | clash) == 0 {
            return positions;
        }
        let moved: [u16; MAX_LANES] = from_fn(|lane| positions[lane] + clashes[lane]);
        positions = from_fn(|lane| if moved[lane] == len { 0 } else { moved[lane] });
    }
}

/// One run of jobs, several, or single jobs.
fn run_lengths(mut left: usize, runs: f64, rng: &mut Rng) -> Vec<usize> {
    if !rng.chance(runs) {
        return vec![1; left];
    }
    if rng.chance(0.5) {
        return vec![left];
    }
    let mut lengths = Vec::new();
    while left > 0 {
        let length = rng.between(1, left);
        lengths.push(length);
        left -= length;
    }
    lengths
}
