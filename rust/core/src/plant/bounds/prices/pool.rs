//! Machines whose time has one price, and those prices.

use super::steps::Grid;
use crate::plant::bounds::changeovers;
use crate::plant::bounds::lone::Lone;
use crate::plant::model::{FAR, Family, Machine, Plant, Tick, Work};

/// Machines of a stage with the same times and hours. They count as one with several places.
pub struct Pool {
    /// The first of them.
    pub machine: usize,
    /// By job: the least changeover before it.
    pub changeovers: Vec<Tick>,
    /// Its axis begins so long before the clock, for a changeover that a first job doesn't need.
    lead: Tick,
    /// On its axis: from when each place can be used.
    free: Vec<Tick>,
}

pub struct Pools {
    pub all: Vec<Pool>,
    pub of_machine: Vec<usize>,
}

impl Pools {
    pub fn new(plant: &Plant, lone: &Lone) -> Self {
        let mut sets: Vec<Vec<usize>> = Vec::new();
        let are_alike = |a: usize, b: usize| {
            let (one, other) = (&plant.machines[a], &plant.machines[b]);
            (one.stage, one.work, &one.hours, &one.up)
                == (other.stage, other.work, &other.hours, &other.up)
                && (0..plant.jobs.len())
                    .filter(|&job| !plant.is_past(job, one.stage))
                    .all(|job| plant.time(job, a) == plant.time(job, b))
        };
        let mut join = |machine: usize| {
            let at = sets.iter().position(|set| are_alike(set[0], machine)).unwrap_or(sets.len());
            sets.resize(sets.len().max(at + 1), Vec::new());
            sets[at].push(machine);
            at
        };
        let of_machine = (0..plant.machines.len()).map(&mut join).collect();
        Self { all: sets.iter().map(|set| Pool::new(plant, lone, set)).collect(), of_machine }
    }

    pub fn tariffs(&self, plant: &Plant, grid: Grid) -> Vec<Tariff> {
        self.all.iter().map(|pool| Tariff::new(plant, pool, grid)).collect()
    }
}

impl Pool {
    fn new(plant: &Plant, lone: &Lone, machines: &[usize]) -> Self {
        let each = machines.iter().map(|&machine| changeovers::least(plant, machine));
        let least = |a: Vec<Tick>, b| a.into_iter().zip(b).map(|(a, b)| a.min(b)).collect();
        let changeovers = each.reduce(least).unwrap_or_default();
        let lead = changeovers.iter().copied().max().unwrap_or(0);
        let places = machines.iter().flat_map(|&index| {
            let machine = &plant.machines[index];
            let wait = if machine.set_up_for == Family::NONE { 0 } else { lead };
            lone.free[index].iter().map(move |&free| usable(machine, free) + wait)
        });
        Self { machine: machines[0], changeovers, lead, free: places.collect() }
    }

    /// About the share of its time up to `end` that the jobs need, if they spread evenly.
    pub fn load(&self, plant: &Plant, end: Tick) -> f64 {
        let stage = plant.machines[self.machine].stage;
        let work = |job: usize| {
            let machines = plant.machines.iter().zip(plant.times(job));
            let able = machines.filter(|(machine, time)| machine.stage == stage && **time > 0);
            let places: usize = able.map(|(machine, _)| machine.stations).sum();
            plant.time(job, self.machine).max(0) as f64 / places.max(1) as f64
        };
        (0..plant.jobs.len()).map(work).sum::<f64>() / (self.axis(plant, end) + 1) as f64
    }

    /// A moment of the clock on its axis, which counts only the time in which it can work.
    pub fn axis(&self, plant: &Plant, moment: Tick) -> Tick {
        self.lead + usable(&plant.machines[self.machine], moment)
    }
}

/// The time before the moment in which the machine can work.
pub fn usable(machine: &Machine, moment: Tick) -> Tick {
    match (machine.work, &machine.hours, &machine.up) {
        (Work::Unattended, Some(_), Some(up)) => up.worked(moment),
        (Work::Unattended, ..) => moment,
        _ => machine.worked(moment),
    }
}

/// A pool's prices, on cells of its axis that are as long as those of the clock.
pub struct Tariff {
    grid: Grid,
    /// The ticks that its places have in each cell. Past the last cell, time is free.
    room: Vec<f64>,
    /// For a tick of each cell, and for all time before it. Both go on past the last cell.
    prices: Vec<f64>,
    sums: Vec<f64>,
    /// By cell of the clock: up to where a job pays that blocks until then, and the price of all
    /// time before that. Its work was moved back by less than a cell, and so is this.
    pub held_to: Vec<Tick>,
    pub held: Vec<f64>,
}

impl Tariff {
    fn new(plant: &Plant, pool: &Pool, grid: Grid) -> Self {
        let (cells, width) =
            (grid.cell(pool.axis(plant, grid.begin(grid.cells))) + 1, grid.begin(1));
        let held_to = |cell| (pool.axis(plant, grid.begin(cell)) + 1 - width).max(0);
        let mut tariff = Self {
            grid,
            room: vec![0.0; cells],
            prices: vec![0.0; cells + grid.cells + 1],
            sums: vec![0.0; cells + grid.cells + 1],
            held_to: (0..=grid.cells).map(held_to).collect(),
            held: vec![0.0; grid.cells + 1],
        };
        tariff.close_at(pool, FAR);
        tariff
    }

    /// Leaves no room after this point of the axis.
    pub fn close_at(&mut self, pool: &Pool, point: Tick) {
        for (cell, room) in self.room.iter_mut().enumerate() {
            let (begin, end) = (self.grid.begin(cell), self.grid.begin(cell + 1).min(point));
            *room = pool.free.iter().map(|&free| (end - begin.max(free)).max(0) as f64).sum();
        }
    }

    pub fn cells(&self) -> usize {
        self.room.len()
    }

    /// One for each cell, and none below 0.
    pub fn set(&mut self, prices: &[f64]) {
        self.prices[..self.room.len()].copy_from_slice(prices);
        let (mut sum, width) = (0.0, self.grid.begin(1) as f64);
        for (before, price) in self.sums.iter_mut().zip(&self.prices) {
            *before = sum;
            sum += price * width;
        }
        for cell in 0..self.held.len() {
            self.held[cell] = self.before(self.held_to[cell]);
        }
    }

    /// A point's cell, and the ticks of that before it.
    #[inline(always)]
    fn locate(&self, point: Tick) -> (usize, f64) {
        (self.grid.cell(point).min(self.cells()), (point & (self.grid.begin(1) - 1)) as f64)
    }

    /// The price of all time before a point of the axis.
    #[inline(always)]
    pub fn before(&self, point: Tick) -> f64 {
        let (cell, ticks) = self.locate(point);
        self.sums[cell] + self.prices[cell] * ticks
    }

    /// As `before`, for so many points that are a cell apart.
    #[inline(always)]
    pub fn along(&self, point: Tick, count: usize) -> impl Iterator<Item = f64> {
        let (cell, ticks) = self.locate(point);
        let cells = self.sums[cell..][..count].iter().zip(&self.prices[cell..][..count]);
        cells.map(move |(sum, price)| sum + price * ticks)
    }

    /// The price of all its time, for one place.
    pub fn total(&self) -> f64 {
        self.sums[self.cells()]
    }

    /// Work is moved back by less than a cell, so a tick of this cell may be charged at the price
    /// of the one before. This is the dearer of the two.
    fn dearer(&self, prices: &[f64], cell: usize) -> usize {
        let earlier = cell.saturating_sub(usize::from(self.grid.shift > 0));
        if prices[earlier] > prices[cell] { earlier } else { cell }
    }

    /// The most that the jobs of a true plan would pay for the pool's time at these prices.
    pub fn takings(&self, prices: &[f64]) -> f64 {
        (0..self.cells()).map(|cell| self.room[cell] * prices[self.dearer(prices, cell)]).sum()
    }

    /// By cell: how many places the uses take, less `load` times those that there are.
    pub fn excess(&self, uses: &[(Tick, Tick)], load: f64) -> Vec<f64> {
        let (mut excess, width) = (vec![0.0; self.cells() + 2], self.grid.begin(1) as f64);
        for (point, sign) in uses.iter().flat_map(|&(begin, end)| [(begin, 1.0), (end, -1.0)]) {
            let (cell, ticks) = self.locate(point);
            excess[cell] += sign * (1.0 - ticks / width);
            excess[cell + 1] += sign * ticks / width;
        }
        excess.truncate(self.cells());
        let mut used = 0.0;
        for cell in 0..self.cells() {
            used += excess[cell];
            excess[cell] = used;
            excess[self.dearer(&self.prices, cell)] -= load * self.room[cell] / width;
        }
        excess
    }
}
