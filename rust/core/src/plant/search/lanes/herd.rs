//! The lists that share one thread's lanes.

use std::sync::LazyLock;

use super::Lanes;
use super::layout::{JOB, LINE};
use super::sweep::{Booked, FAILED, List, RISES, Sweep};
use crate::plant::model::{NONE, Plant};
use crate::plant::search::energy::Energy;
use crate::runtime::rng::Rng;
use crate::simd::wide::WIDTH;

const STEPS_PER_ENTRY_CROSSED: u64 = 8;

/// In temperatures.
static ALLOWED_RISES: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let mut rng = Rng::new(0);
    (0..RISES + WIDTH).map(|_| -libm::log(1.0 - rng.unit()) as f32).collect()
});

pub struct Herd {
    pub lists: Vec<List>,
    pub best: List,
    pub rng: Rng,
    pub steps: u64,
}

impl Herd {
    pub fn new(best: List, rng: Rng) -> Self {
        Self { lists: Vec::new(), best, rng, steps: 0 }
    }

    /// One that tries no moves.
    fn sweep<'a>(&'a mut self, lanes: &'a Lanes, prices: &'a Energy) -> Sweep<'a> {
        Sweep {
            layout: &lanes.layout,
            prices,
            budget: lanes.run.budget,
            fixed: lanes.run.fixed,
            lists: &mut self.lists,
            best: &mut self.best,
            temperature: None,
            rises: &ALLOWED_RISES,
            rng: &mut self.rng,
            plan: None,
        }
    }

    /// The plan of its best list, by position and stage, if it has one on lanes.
    pub fn booked(&mut self, lanes: &Lanes) -> Option<Vec<Booked>> {
        let (mut booked, lists) = (Vec::new(), &mut [self.best.clone()]);
        let sweep =
            Sweep { lists, plan: Some(&mut booked), ..self.sweep(lanes, &lanes.run.energy) };
        self.steps += lanes.run.simd.run_wide(sweep);
        (lists[0].merit.0 < FAILED).then_some(booked)
    }

    /// Tries a move on every lane at every position.
    pub fn anneal(&mut self, lanes: &Lanes, prices: &Energy, temperature: f64) {
        let sweep = Sweep { temperature: Some(temperature as f32), ..self.sweep(lanes, prices) };
        self.steps += lanes.run.simd.run_wide(sweep);
        if lanes.run.plant.lines > 1 {
            self.lists
                .iter_mut()
                .for_each(|list| interleave(lanes.run.plant, list, lanes.run.fixed));
        }
    }

    /// Each list tries stretches of the others, so that gains in different days come together.
    pub fn cross(&mut self, lanes: &Lanes, prices: &Energy) {
        let (count, fixed, jobs) = (self.lists.len(), lanes.run.fixed, self.best.entries.len());
        if count < 2 {
            return;
        }
        let child = |lane: usize| {
            let other = &self.lists[(lane + 1 + self.rng.below(count - 1)) % count];
            // A stretch often reaches an end.
            let cuts =
                [(); 2].map(|()| self.rng.between(fixed, jobs + 4).clamp(fixed + 2, jobs + 2) - 2);
            crossed(&self.lists[lane % count], other, cuts[0].min(cuts[1]), cuts[0].max(cuts[1]))
        };
        let mut children: Vec<List> = (0..WIDTH).map(child).collect();
        let sweep = Sweep { lists: &mut children, ..self.sweep(lanes, prices) };
        self.steps +=
            lanes.run.simd.run_wide(sweep) + STEPS_PER_ENTRY_CROSSED * (WIDTH * jobs) as u64;
        for (lane, child) in children.into_iter().enumerate() {
            let is_new = self.lists.iter().all(|list| list.energy != child.energy);
            if is_new && child.energy < self.lists[lane % count].energy {
                self.lists[lane % count] = child;
            }
        }
    }
}

/// Between the positions, it takes the jobs that are left in the other's turn, on their machines.
fn crossed(own: &List, other: &List, from: usize, until: usize) -> List {
    let (mut child, mut is_listed) = (own.clone(), vec![false; own.entries.len()]);
    child.entries.clear();
    for (parent, end) in [(own, from), (other, until), (own, usize::MAX)] {
        for entry in &parent.entries {
            if child.entries.len() == end {
                break;
            }
            if !std::mem::replace(&mut is_listed[usize::from(entry[JOB])], true) {
                child.entries.push(*entry);
            }
        }
    }
    child
}

/// Brings runs of a family that are on different lines at one time near each other.
fn interleave(plant: &Plant, list: &mut List, fixed: usize) {
    let mut runs = vec![(NONE, 0); plant.lines];
    let timed = list.entries.iter().zip(&list.enters).skip(fixed).map(|(&entry, &enters)| {
        let family = plant.jobs[usize::from(entry[JOB])].family.id;
        let run = &mut runs[usize::from(entry[LINE])];
        if run.0 != family {
            *run = (family, enters.max(run.1));
        }
        (run.1, entry)
    });
    let mut timed: Vec<_> = timed.collect();
    timed.sort_by_key(|&(enters, entry)| (enters, entry[LINE]));
    list.entries[fixed..].iter_mut().zip(timed).for_each(|(own, (_, entry))| *own = entry);
}
