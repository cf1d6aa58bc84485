//! Choosing the jobs that a round of ruin and recreate takes out of each child.
//!
//! Most of a child is as its host had it, and was polished there. So the ruin goes mostly to the
//! seams, where a job follows another than in the host.

use super::crossover::random_run;
use super::population::Member;
use crate::kernel::MAX_LANES;
use crate::kernel::batch::{Batch, MOST_RUINED, Ruin};
use crate::rng::Rng;

/// The chance that a run is laid over a seam.
const AT_SEAM: f64 = 0.9;
/// How far a seam is looked for.
const REACH: usize = 50;

/// `hosts` has one for each lane, or none if the children have no parents. `runs` is the chance
/// that the jobs lie in runs.
pub fn choose<B: Batch>(batch: &B, hosts: &[&Member], runs: f64, rng: &mut Rng) -> Ruin {
    let len = batch.jobs();
    let count = rng.between(1, MOST_RUINED).min(len);
    let lengths = run_lengths(count, runs, rng);
    let mut ruin = Ruin { count, positions: [[0; MOST_RUINED]; MAX_LANES] };
    for (lane, positions) in ruin.positions[..B::LANES].iter_mut().enumerate() {
        let mut taken = 0;
        for &length in &lengths {
            let mut position = match hosts.get(lane) {
                Some(host) if rng.chance(AT_SEAM) => {
                    let seam = next_seam(batch, lane, host, rng.below(len + 1));
                    (seam + rng.below(length + 1)).saturating_sub(length)
                }
                _ => random_run(len, length, rng).start,
            }
            .min(len - length);
            for _ in 0..length {
                while positions[..taken].contains(&(position as u16)) {
                    position = if position + 1 == len { 0 } else { position + 1 };
                }
                positions[taken] = position as u16;
                taken += 1;
            }
        }
        rng.shuffle(&mut positions[..count]);
    }
    ruin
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

/// The first position from `position` on, round the ends, that has a seam before it.
fn next_seam(batch: &impl Batch, lane: usize, host: &Member, mut position: usize) -> usize {
    let end = batch.jobs();
    let job_at = |position| if position < end { batch.job(lane, position) as usize } else { end };
    let mut before = job_at(position.wrapping_sub(1));
    for _ in 0..REACH {
        let job = job_at(position);
        if host.after(before) != job {
            break;
        }
        (before, position) = (job, if position == end { 0 } else { position + 1 });
    }
    position
}
