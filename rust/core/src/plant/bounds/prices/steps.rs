//! A job's route on a clock that is cut into cells: where and when it can start each operation.

use std::ops::Range;

use super::pool::Pools;
use crate::plant::bounds::lone::{Lone, ahead};
use crate::plant::model::{Buffer, Plant, Tick, Visit, Work};

/// So many cells of `1 << shift` ticks.
#[derive(Clone, Copy)]
pub struct Grid {
    pub shift: u32,
    pub cells: usize,
}

impl Grid {
    pub fn begin(self, cell: usize) -> Tick {
        (cell as Tick) << self.shift
    }

    pub fn cell(self, moment: Tick) -> usize {
        (moment >> self.shift) as usize
    }
}

/// Cells in a row in which an operation can start, and in which it goes the same way.
pub struct Starts {
    pub cells: Range<usize>,
    /// From the begin of the cell to that moment on the pool's axis, and to the earliest finish.
    to_axis: Tick,
    pub soonest: Tick,
    /// From the cell to the first in which the next step may start, and to the last.
    pub first: usize,
    pub last: usize,
}

/// An operation on one pool.
pub struct Choice {
    pub pool: usize,
    pub changeover: Tick,
    pub time: Tick,
    pub starts: Vec<Starts>,
}

impl Choice {
    /// What it takes of the pool's axis, if it is moved back to the begin of its cell.
    pub fn span(&self, starts: &Starts, grid: Grid, cell: usize) -> (Tick, Tick) {
        let point = grid.begin(cell) + starts.to_axis;
        (point - self.changeover, point + self.time)
    }

    pub fn starts_in(&self, cell: usize) -> Option<&Starts> {
        let at = self.starts.partition_point(|starts| starts.cells.end <= cell);
        self.starts.get(at).filter(|starts| starts.cells.start <= cell)
    }
}

pub struct Step {
    pub blocks: bool,
    /// With a limit on waiting: `last` is always at least so many cells after `first`.
    pub patience: Option<usize>,
    pub choices: Vec<Choice>,
}

impl Step {
    pub fn bytes(&self) -> usize {
        self.choices.iter().map(|choice| choice.starts.capacity() * size_of::<Starts>()).sum()
    }
}

/// The job's steps on each of its lines, but for lines that have the same pools as another.
pub fn routes(plant: &Plant, lone: &Lone, pools: &Pools, grid: Grid, job: usize) -> Vec<Vec<Step>> {
    let visits = ahead(plant, job);
    let pools_at = |line: u32, visit: &Visit| {
        let options = plant.options(job, line as usize, visit.stage);
        let mut indices: Vec<_> = options.map(|(machine, _)| pools.of_machine[machine]).collect();
        indices.sort_unstable();
        indices.dedup();
        indices
    };
    let on_line = |&line: &u32| visits.iter().map(|visit| pools_at(line, visit)).collect();
    let mut lines: Vec<Vec<_>> = plant.jobs[job].lines.iter().map(on_line).collect();
    lines.sort_unstable();
    lines.dedup();
    let step = |(visit, indices): (&Visit, Vec<usize>)| {
        let slack = grid.cell((visit.max_wait - visit.min_wait).max(0));
        let patience = (slack < grid.cells).then_some(slack);
        let earliest = lone.starts[job * plant.stages + visit.stage];
        let choice = |index: usize| {
            let pool = &pools.all[index];
            let (machine, time) = (&plant.machines[pool.machine], plant.time(job, pool.machine));
            let mut all = Vec::<Starts>::new();
            for cell in grid.cell(earliest)..grid.cells {
                let (begin, end) = (grid.begin(cell), grid.begin(cell + 1) - 1);
                let (start, finish) = machine.run(begin.max(earliest), time);
                if start > end {
                    continue;
                }
                let may_pause = machine.work == Work::Resumable;
                let latest = if may_pause { machine.run(end, time).1 } else { end + time };
                let (to_axis, soonest) = (pool.axis(plant, begin) - begin, finish - begin);
                let first = grid.cell(soonest + visit.min_wait);
                let last = patience.map_or(usize::MAX, |_| {
                    grid.cell(latest - begin + visit.max_wait.max(visit.min_wait))
                });
                let own = (cell, to_axis, soonest, last);
                match all.last_mut() {
                    Some(old) if (old.cells.end, old.to_axis, old.soonest, old.last) == own => {
                        old.cells.end += 1;
                    }
                    _ => all.push(Starts { cells: cell..cell + 1, to_axis, soonest, first, last }),
                }
            }
            Choice { pool: index, changeover: pool.changeovers[job], time, starts: all }
        };
        let blocks = plant.buffers[visit.stage] == Buffer::Blocking;
        Step { blocks, patience, choices: indices.into_iter().map(choice).collect() }
    };
    lines.into_iter().map(|line| visits.iter().zip(line).map(step).collect()).collect()
}
