//! Making a child of two sequences.

use std::ops::Range;

use super::population::Member;
use crate::kernel::Evaluator;
use crate::line::Job;
use crate::rng::Rng;

/// The most places at which a loop is tried open.
const CUTS: usize = 8;

/// A run of `length` positions. It may be cut short by an end, so that the ends, which
/// matter most, are chosen as often as the middle.
pub fn random_run(len: usize, length: usize, rng: &mut Rng) -> Range<usize> {
    let end = 1 + rng.below(len + length - 1);
    end.saturating_sub(length)..end.min(len)
}

/// Takes the jobs of `run` out of `host`, and puts them back as a block where it fits best.
pub fn transplant(host: &[Job], run: &[Job], evaluator: &mut dyn Evaluator) -> Vec<Job> {
    let mut moved = vec![false; host.len()];
    run.iter().for_each(|&job| moved[job as usize] = true);
    let mut child: Vec<_> = host.iter().copied().filter(|&job| !moved[job as usize]).collect();
    evaluator.load(&child);
    let (place, _) = evaluator.best_insertion(run);
    child.splice(place..place, run.iter().copied());
    child
}

/// Nagata's edge assembly: `host` with some jobs followed as in `donor`. Taking one of the donor's
/// successors forces taking another, and so on round a cycle. The result may have loops that are
/// cut off from the sequence; each is opened and put in where it fits best. Also returns how many
/// jobs were tried in every place.
pub fn assemble(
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
