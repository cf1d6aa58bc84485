//! Many jobs of a few kinds on a plain line: short cycles of kinds, each repeated many times.
//!
//! The best mix of cycles is a linear programme with a row for each kind. Its dual values are
//! prices, at which dynamic programming looks for better cycles: Gilmore and Gomory's column generation.

use std::collections::BTreeMap;

use super::mix::Mix;
use crate::line::recurrence::advance;
use crate::line::{Instance, Job, Time, Timer};

const MAX_KINDS: usize = 30;
const LEAST_JOBS_OF_A_KIND: usize = 25;
/// The length of a walk.
const STEPS: usize = 120;
const MAX_CONTEXTS: usize = 8000;

pub struct Cycles<'a> {
    instance: &'a Instance,
    /// The jobs of each kind.
    kinds: Vec<Vec<Job>>,
    /// In the order of the mix's columns.
    cycles: Vec<Vec<usize>>,
    mix: Mix,
}

impl<'a> Cycles<'a> {
    /// `None` unless the line is plain and its jobs repeat a lot.
    pub fn of(instance: &'a Instance) -> Option<Self> {
        let kinds = instance.is_plain().then(|| instance.twins())?;
        (kinds.len() <= MAX_KINDS.min(instance.jobs() / LEAST_JOBS_OF_A_KIND)).then_some(())?;
        let cycles: Vec<_> = (0..kinds.len()).map(|kind| vec![kind]).collect();
        let slowest =
            |jobs: &Vec<Job>| instance.job(jobs[0]).iter().max().map_or(0.0, |&time| time as f64);
        let mix = Mix::new(
            kinds.iter().map(|jobs| jobs.len() as f64).collect(),
            kinds.iter().map(slowest).collect(),
        );
        Some(Self { instance, kinds, cycles, mix })
    }

    fn times(&self, kind: usize) -> &[Time] {
        self.instance.job(self.kinds[kind][0])
    }

    /// Looks for better cycles, with ever longer memory, until `deadline` or until there are none.
    pub fn improve(&mut self, deadline: f64, timer: &mut Timer) {
        let kinds = self.kinds.len();
        let mut contexts = kinds * kinds;
        while kinds > 1 && contexts <= MAX_CONTEXTS {
            let Some(walk) = self.walk(contexts, deadline, timer) else { return };
            let (mut head, mut last_seen) = (vec![0; self.instance.machines()], BTreeMap::new());
            for (position, &kind) in walk.iter().enumerate() {
                advance(&mut head, self.times(kind));
                let shape: Vec<_> = head.iter().map(|time| time - head[0]).collect();
                if let Some(earlier) = last_seen.insert(shape, position) {
                    self.add(walk[earlier + 1..=position].to_vec());
                }
            }
            // A line of many machines may never come back to the same head.
            self.add(walk[STEPS / 4..STEPS * 3 / 4].to_vec());
            timer.charge(self.mix.work());
            contexts *= if self.mix.solve() { 1 } else { kinds };
        }
    }

    fn add(&mut self, cycle: Vec<usize>) {
        const LAPS: usize = 6;
        let (mut head, mut counts) =
            (vec![0; self.instance.machines()], vec![0.0; self.kinds.len()]);
        let laps = LAPS.max(2 * head.len() / cycle.len());
        let mut go_round = || {
            (0..laps).flat_map(|_| &cycle).for_each(|&kind| advance(&mut head, self.times(kind)));
            head.clone()
        };
        // Until the line has settled, some machines run ahead; the slowest tells the pace.
        let (settled, later) = (go_round(), go_round());
        let time =
            later.iter().zip(&settled).map(|(later, settled)| later - settled).fold(0, Time::max);
        cycle.iter().for_each(|&kind| counts[kind] += 1.0);
        if self.mix.offer(counts, time as f64 / laps as f64) {
            self.cycles.push(cycle);
        }
    }

    /// A fast walk at the mix's prices. Of those that end with the same few kinds, which make one
    /// of `contexts`, only the fastest goes on.
    fn walk(&self, contexts: usize, deadline: f64, timer: &mut Timer) -> Option<Vec<usize>> {
        let (machines, kinds, prices) =
            (self.instance.machines(), self.kinds.len(), self.mix.prices());
        // A score is the sum of a head, less the prices paid on each machine.
        let (mut scores, mut heads) = (vec![0.0; contexts], vec![0; contexts * machines]);
        let (mut parents, mut head) = (Vec::new(), vec![0; machines]);
        for _ in 0..STEPS {
            let (mut next_scores, mut next_heads) = (vec![f64::MAX; contexts], heads.clone());
            let mut chosen = vec![0u16; contexts];
            for (parent, (score, before)) in scores.iter().zip(heads.chunks(machines)).enumerate() {
                let (rest, first) =
                    (score - before.iter().sum::<Time>() as f64, parent * kinds % contexts);
                for (kind, price) in prices.iter().enumerate() {
                    head.copy_from_slice(before);
                    advance(&mut head, self.times(kind));
                    let score = rest + head.iter().sum::<Time>() as f64 - price * machines as f64;
                    if score < next_scores[first + kind] {
                        (next_scores[first + kind], chosen[first + kind]) = (score, parent as u16);
                        next_heads[(first + kind) * machines..][..machines].copy_from_slice(&head);
                    }
                }
            }
            (scores, heads) = (next_scores, next_heads);
            parents.push(chosen);
            timer.charge((contexts * kinds * (2 * machines + 10)) as u64);
            timer.before(deadline).then_some(())?;
        }
        let mut context = (0..contexts).min_by(|&a, &b| scores[a].total_cmp(&scores[b]))?;
        let mut walk = vec![0; STEPS];
        for (kind, parents) in walk.iter_mut().zip(&parents).rev() {
            (*kind, context) = (context % kinds, parents[context].into());
        }
        Some(walk)
    }

    /// What each job adds to the mix.
    pub fn prices(&self) -> Vec<f64> {
        let mut prices = vec![0.0; self.instance.jobs()];
        for (jobs, price) in self.kinds.iter().zip(self.mix.prices()) {
            jobs.iter().for_each(|&job| prices[job as usize] = price);
        }
        prices
    }

    /// The whole laps of the mix, and the jobs that are left over.
    pub fn sequence(&self) -> (Vec<Job>, Vec<Job>) {
        let (mut left, mut sequence) = (self.kinds.clone(), Vec::new());
        for (column, laps) in self.mix.amounts() {
            let kinds = (0..laps as usize).flat_map(|_| &self.cycles[column]);
            sequence.extend(kinds.filter_map(|&kind| left[kind].pop()));
        }
        (sequence, left.concat())
    }
}
