//! How far a plan is from an old one, and the way back.

use super::layout::{Layout, Place, open_cells};
use crate::plant::model::{Plant, Tick, UNABLE};

/// The plan that jobs are not to be moved from.
pub struct Old {
    /// By machine: the cells that were on it, in turn.
    turns: Vec<Vec<u32>>,
    layout: Layout,
    /// By job: whether it is new, or may move at no cost.
    pub is_free: Vec<bool>,
    is_moved: Vec<bool>,
    /// The ends of the longest rising runs, and what came before each cell in its run.
    ends: Vec<usize>,
    befores: Vec<usize>,
}

impl Old {
    /// Jobs that can't have their old machines are free.
    pub fn new(plant: &Plant, layout: Layout) -> Self {
        let is_able = |cell: usize| {
            let (job, index) = (cell / plant.stages, layout.0[cell].machine as usize);
            plant.machines.get(index).is_some_and(|machine| {
                machine.stage == cell % plant.stages
                    && plant.time(job, index) != UNABLE
                    && plant.jobs[job].lines.contains(&(machine.line as u32))
            })
        };
        let jobs = 0..plant.jobs.len();
        let is_free: Vec<bool> =
            jobs.clone().map(|job| !open_cells(plant, job).all(is_able)).collect();
        let mut turns = vec![Vec::new(); plant.machines.len()];
        for cell in jobs.filter(|&job| !is_free[job]).flat_map(|job| open_cells(plant, job)) {
            turns[layout.0[cell].machine as usize].push(cell as u32);
        }
        turns.iter_mut().for_each(|turn| turn.sort_by_key(|&cell| layout.0[cell as usize].key));
        let (ends, befores) = (Vec::new(), vec![0; layout.0.len()]);
        Self { turns, layout, is_moved: is_free.clone(), is_free, ends, befores }
    }

    pub fn place(&self, cell: usize) -> Place {
        self.layout.0[cell]
    }

    /// The jobs that have another machine, and a few that leave the old turns if they are taken out.
    pub fn moved(&mut self, plant: &Plant, layout: &Layout) -> impl Iterator<Item = usize> {
        let Self { turns, is_free, is_moved, ends, befores, .. } = self;
        let job_of = |cell: usize| (cell as u32 / plant.stages as u32) as usize;
        is_moved.clone_from(is_free);
        for (machine, turn) in (0..).zip(&*turns) {
            let strays = turn.iter().filter(|&&cell| layout.0[cell as usize].machine != machine);
            strays.for_each(|&cell| is_moved[job_of(cell as usize)] = true);
        }
        for turn in turns {
            ends.clear();
            let cells = || turn.iter().map(|&cell| cell as usize);
            for cell in cells().filter(|&cell| !is_moved[job_of(cell)]) {
                let is_before = |&other: &usize| layout.0[other].key <= layout.0[cell].key;
                let is_last = ends.last().is_none_or(is_before);
                let length = if is_last { ends.len() } else { ends.partition_point(is_before) };
                befores[cell] = length.checked_sub(1).map_or(usize::MAX, |at| ends[at]);
                if is_last { ends.push(cell) } else { ends[length] = cell }
            }
            let mut kept = ends.last().copied().unwrap_or(usize::MAX);
            for cell in cells().rev() {
                if cell == kept { kept = befores[cell] } else { is_moved[job_of(cell)] = true }
            }
        }
        (0..plant.jobs.len()).filter(|&job| self.is_moved[job] && !self.is_free[job])
    }

    /// The job goes back to its old machines, beside a neighbour there that is not among `moved`.
    pub fn put_back(
        &self,
        plant: &Plant,
        layout: &mut Layout,
        job: usize,
        moved: &[usize],
        offset: Tick,
    ) {
        for cell in open_cells(plant, job) {
            let machine = self.layout.0[cell].machine;
            let turn = &self.turns[machine as usize];
            let at = turn.iter().position(|&other| other as usize == cell).unwrap_or(0);
            let stands = |other: &&u32| {
                let other = **other as usize / plant.stages;
                !self.is_free[other] && moved.binary_search(&other).is_err()
            };
            let key = |&other: &u32| layout.0[other as usize].key;
            let behind = turn[..at].iter().rfind(stands).map(|other| key(other) + 1);
            let before = turn[at + 1..].iter().find(stands).map(|other| key(other) - 1);
            let near = if offset > 0 { behind.or(before) } else { before.or(behind) };
            // Of the keys between its neighbours, its own is best where it has one.
            let own = layout.0[cell].key;
            let fits = behind.is_none_or(|key| key <= own) && before.is_none_or(|key| own <= key);
            layout.0[cell] = Place { machine, key: near.filter(|_| !fits).unwrap_or(own) };
        }
    }
}
