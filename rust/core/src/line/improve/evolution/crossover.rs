//! Making a child of two sequences.

use std::ops::Range;

use super::population::Member;
use crate::line::Job;
use crate::line::kernel::Evaluator;
use crate::runtime::rng::Rng;
use crate::simd::MAX_LANES;

/// The most places at which a loop is tried open.
const CUTS: usize = 8;
/// The share of the children that come from edge assembly; the others get a transplant.
const EDGE_ASSEMBLY: f64 = 0.8;

/// A run of `length` positions. It may be cut short by an end, so that the ends, which
/// matter most, are chosen as often as the middle.
fn random_run(len: usize, length: usize, rng: &mut Rng) -> Range<usize> {
    let end = 1 + rng.below(len + length - 1);
    end.saturating_sub(length)..end.min(len)
}

pub trait Crossover: Send {
    /// A sequence that is mostly the host's, and the work that it took in steps.
    fn child(&mut self, host: &Member, donor: &Member, rng: &mut Rng) -> (Vec<Job>, u64);
}

/// For a plain line, where neighbours matter most and a block can be tried everywhere at once.
pub struct ByNeighbours<'a> {
    pub evaluator: Box<dyn Evaluator + 'a>,
    pub machines: usize,
}

impl Crossover for ByNeighbours<'_> {
    fn child(&mut self, host: &Member, donor: &Member, rng: &mut Rng) -> (Vec<Job>, u64) {
        let (len, machines, evaluator) =
            (host.solution.sequence.len(), self.machines, &mut *self.evaluator);
        let (child, tried) = if rng.chance(EDGE_ASSEMBLY) {
            assemble(host, donor, evaluator, rng)
        } else {
            let run = &donor.solution.sequence[random_run(len, 2 + rng.below(len / 2), rng)];
            (transplant(&host.solution.sequence, run, evaluator), run.len())
        };
        (
            child,
            (2 * tried * (len / MAX_LANES + 1) * (machines + 4) + 4 * len * (machines + 15)) as u64,
        )
    }
}

/// For any other line, where dates and buffers make a job's position matter too.
pub struct ByPositions;

impl Crossover for ByPositions {
    fn child(&mut self, host: &Member, donor: &Member, rng: &mut Rng) -> (Vec<Job>, u64) {
        let (host, donor) = (&host.solution.sequence, &donor.solution.sequence);
        let run = random_run(host.len(), 2 + rng.below(2 * host.len() / 3), rng);
        let cross = if rng.chance(0.5) { reorder } else { graft };
        (cross(host, donor, run), 10 * host.len() as u64)
    }
}

/// `host`, with the jobs of `run` in the donor's sequence.
fn reorder(host: &[Job], donor: &[Job], run: Range<usize>) -> Vec<Job> {
    let mut chosen = vec![false; host.len()];
    host[run.clone()].iter().for_each(|&job| chosen[job as usize] = true);
    let mut child = host.to_vec();
    child.splice(run, donor.iter().copied().filter(|&job| chosen[job as usize]));
    child
}

/// The donor's jobs at the positions of `run`, and the others around them in the host's sequence.
fn graft(host: &[Job], donor: &[Job], run: Range<usize>) -> Vec<Job> {
    let mut child = without(host, &donor[run.clone()]);
    child.splice(run.start..run.start, donor[run].iter().copied());
    child
}

fn without(sequence: &[Job], jobs: &[Job]) -> Vec<Job> {
    let mut gone = vec![false; sequence.len()];
    jobs.iter().for_each(|&job| gone[job as usize] = true);
    sequence.iter().copied().filter(|&job| !gone[job as usize]).collect()
}

/// Takes the jobs of `run` out of `host`, and puts them back as a block where it fits best.
fn transplant(host: &[Job], run: &[Job], evaluator: &mut dyn Evaluator) -> Vec<Job> {
    let mut child = without(host, run);
    evaluator.load(&child);
    let (place, _) = evaluator.best_insertion(run);
    child.splice(place..place, run.iter().copied());
    child
}

/// Nagata's edge assembly: `host` with some jobs followed as in `donor`. Taking one of the donor's
/// successors forces taking another, and so on round a cycle. The result may have loops that are
/// cut off from the sequence; each is opened and put in where it fits best. Also returns how many
/// jobs were tried in every place.
fn assemble(
    host: &Member,
    donor: &Member,
    evaluator: &mut dyn Evaluator,
    rng: &mut Rng,
) -> (Vec<Job>, usize) {
    let end = host.solution.sequence.len();
    let mut before = vec![0; end + 1];
    (0..=end).for_each(|job| before[host.after(job)] = job);
    let mut open: Vec<_> = (0..=end).map(|job| host.after(job) != donor.after(job)).collect();
    let cycles = take_cycles(&mut open, |job| before[donor.after(job)]);
    let mut next: Vec<_> = (0..=end).map(|job| host.after(job)).collect();
    for &job in cycles.get(rng.below(cycles.len())).into_iter().flatten() {
        next[job] = donor.after(job);
    }

    open.fill(true);
    let mut loops = take_cycles(&mut open, |job| next[job]);
    let as_jobs = |jobs: &[usize]| jobs.iter().map(|&job| job as Job).collect::<Vec<_>>();
    let (mut child, mut tried) = (as_jobs(&loops.remove(0)[1..]), 0);
    loops.sort_by_key(|jobs| std::cmp::Reverse(jobs.len()));
    for jobs in loops {
        let twice = as_jobs(&jobs.repeat(2));
        let mut cuts: Vec<_> = (0..jobs.len()).collect();
        rng.shuffle(&mut cuts);
        cuts.truncate(CUTS);
        evaluator.load(&child);
        let fits =
            cuts.iter().map(|&cut| (evaluator.best_insertion(&twice[cut..][..jobs.len()]), cut));
        if let Some(((place, _), cut)) = fits.min_by_key(|((_, cost), _)| *cost) {
            child.splice(place..place, twice[cut..][..jobs.len()].iter().copied());
        }
        tried += cuts.len() * jobs.len();
    }
    (child, tried)
}

/// The cycles of `next` through the `open` items. The first begins with the highest of them.
fn take_cycles(open: &mut [bool], next: impl Fn(usize) -> usize) -> Vec<Vec<usize>> {
    let firsts = (0..open.len()).rev();
    let cycle = |first| {
        let items = std::iter::successors(Some(first), |&item| Some(next(item)));
        items.take_while(|&item| std::mem::take(&mut open[item])).collect::<Vec<_>>()
    };
    firsts.map(cycle).filter(|items| !items.is_empty()).collect()
}
