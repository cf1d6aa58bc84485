//! One pass through the tree, on all threads.
//!
//! The threads work in rounds of a fixed number of nodes. Only between rounds do they share what
//! they have found and seen, and hand over branches, so a pass repeats exactly.

use super::descent::Descent;
use super::pruning::Bounds;
use super::seen::{Lookout, Seen, shard_of};
use crate::line::bounds::walks::{Part, Split};
use crate::line::run::Run;
use crate::line::{Cost, Solution, Time, Timer};
use crate::simd::{Sixteen, SixteenKernel};

/// In steps, for each thread.
const ROUND_WORK: u64 = 2_000_000;
/// Of the jobs. It comes early, as the first half's contexts reach past it.
const MIDDLE: f64 = 0.44;

pub struct Pass<'a> {
    pub run: Run<'a>,
    pub bounds: &'a Bounds,
    /// Only a lower cost is looked for.
    pub threshold: Cost,
    /// For the heads that were seen: how many, if any, and in how much memory.
    pub heads: u64,
    pub memory: usize,
    pub deadline: f64,
}

pub struct Outcome {
    /// The least bound of the branches that were cut.
    pub least_cut: Cost,
    pub nodes: u64,
    pub dominated: u64,
}

impl Pass<'_> {
    /// Searches both halves, and moves `share`, of the time that a sequence may lose, towards a
    /// reserve that makes them equally large.
    pub fn search_halves(&self, root: Time, share: &mut f64, timer: &mut Timer) -> Option<Outcome> {
        let Run { instance, budget, .. } = self.run;
        let room = self.threshold.min(budget.cost()).value.saturating_sub(root) as f64;
        let split =
            Split { middle: (MIDDLE * instance.jobs() as f64) as usize, reserve: *share * room };
        let first = self.search(Part::FirstHalf(split), timer)?;
        let second = self.search(Part::SecondHalf(split), timer)?;
        let excess = (first.nodes + 1) as f64 / (second.nodes + 1) as f64;
        *share = (*share * libm::pow(excess, 0.15)).clamp(0.1, 0.6);
        Some(Outcome {
            least_cut: first.least_cut.min(second.least_cut),
            nodes: first.nodes + second.nodes,
            dominated: first.dominated + second.dominated,
        })
    }

    /// `None` if the deadline comes first.
    pub fn search(&self, part: Part, timer: &mut Timer) -> Option<Outcome> {
        let Run { instance, budget, team, simd, .. } = self.run;
        let mirror = matches!(part, Part::SecondHalf(_)).then(|| instance.mirrored());
        let line = mirror.as_ref().unwrap_or(instance);
        let mut twin_before = vec![0; line.jobs()];
        for twins in line.twins().iter().flat_map(|group| group.windows(2)) {
            twin_before[twins[1] as usize] = 1 << twins[0];
        }
        let (work, threads) = (self.bounds.node_work(line), team.size());
        let round = ROUND_WORK.div_ceil(work);
        let limit = || self.threshold.min(budget.cost());
        let descent = |_| {
            let lookout = Lookout::new((3 * round / 2).min(self.heads), line);
            Descent::new(line, self.bounds.pruner(line, part), &twin_before, lookout, limit())
        };
        let mut descents: Vec<_> = (0..threads).map(descent).collect();
        let shards = if self.heads > 0 { threads } else { 0 };
        let mut seen: Vec<_> =
            (0..shards).map(|_| Seen::new(self.heads, line, self.memory, shards)).collect();

        descents[0].begin();
        let mut nodes = 0;
        while descents.iter().any(|descent| descent.waiting() > 0) {
            timer.before(self.deadline).then_some(())?;
            share_out(&mut descents);
            team.each(&mut descents, |descent| {
                simd.run_sixteen(Round { descent, nodes: round, seen: &seen })
            });
            team.each(&mut seen.iter_mut().enumerate().collect::<Vec<_>>(), |(index, shard)| {
                let keys = descents.iter().flat_map(|descent| descent.lookout.recent.keys());
                keys.filter(|key| shard_of(key, shards) == *index).for_each(|key| shard.note(key));
            });
            for Solution { cost, mut sequence } in
                descents.iter_mut().filter_map(|descent| descent.found.take())
            {
                if mirror.is_some() {
                    sequence.reverse();
                }
                timer.offer(&Solution { cost, sequence });
            }
            descents.iter_mut().for_each(|descent| descent.limit = limit());
            let before =
                std::mem::replace(&mut nodes, descents.iter().map(|descent| descent.nodes).sum());
            timer.charge((nodes - before) * work);
        }
        // Walks don't tell the bounds of what they cut.
        let unseen =
            matches!(self.bounds, Bounds::Walks(_)).then(|| Cost::of_makespan(limit().value));
        let least_cut = descents.iter().map(|descent| descent.least_cut).chain(unseen).min()?;
        let dominated = descents.iter().map(|descent| descent.lookout.dominated).sum();
        Some(Outcome { least_cut, nodes, dominated })
    }
}

/// It uses no lanes of its own, but the compiler may then count bits and compare by vectors.
struct Round<'a, 'b> {
    descent: &'a mut Descent<'b>,
    nodes: u64,
    seen: &'a [Seen],
}

impl SixteenKernel for Round<'_, '_> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<V: Sixteen>(self) {
        self.descent.lookout.recent.clear();
        self.descent.search(self.nodes, self.seen);
    }
}

/// Each idle thread relieves the one that has the most branches waiting.
fn share_out(descents: &mut [Descent]) {
    for idle in 0..descents.len() {
        let busiest = (0..descents.len()).max_by_key(|&index| descents[index].waiting());
        if let Ok([idle, busy]) = descents.get_disjoint_mut([idle, busiest.unwrap_or(idle)])
            && idle.waiting() == 0
            && busy.waiting() > 1
        {
            idle.relieve(busy);
        }
    }
}
