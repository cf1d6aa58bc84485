//! A price for each machine's time at each moment, in place of the rule that it holds one job.
//!
//! Each job takes its cheapest way on its own. All that the jobs pay and are charged, less the most
//! that the machines can take in, is a lower bound at any prices. For the makespan the machines
//! close at a date: if the jobs must pay more than they can take in, no plan ends by then.

mod ascent;
mod pool;
mod steps;
mod ways;

use ascent::{Ascent, Table};
pub use pool::usable;
use pool::{Pool, Pools, Tariff};
use steps::{Grid, Step};
use ways::{Market, Scratch, Traveller};

use super::lone::{Charge, Lone, ahead};
use super::prover::{Case, Relaxation, proved};
use crate::plant::model::{Objective, Plant, Tick};

/// The first clock has at least so many cells. Each later one has twice as many.
const FIRST_CELLS: Tick = 150;
/// A clock is of no use with fewer rounds.
const LEAST_ROUNDS: f64 = 200.0;
/// For all choices of all jobs. More would take too long between two looks at the time.
const MAX_CELLS: usize = 6_000_000;
/// For a pool.
const BYTES_PER_CELL: usize = 200;
const STEPS_PER_CELL: usize = 3;
/// A finer clock is tried if the last one closed this share of the gap, and this of the bound.
const USEFUL: f64 = 0.01;
const NOTICEABLE: f64 = 0.003;
/// A smaller gap is not worth time that the search could use.
const LEAST_GAP: f64 = 0.01;

pub struct Prices {
    pools: Pools,
    /// The jobs that travel, and what the others are charged.
    jobs: Vec<usize>,
    others: f64,
    grid: Grid,
    max_cells: usize,
    /// What the travellers may take, in bytes, and what they do.
    memory: usize,
    bytes: usize,
    tariffs: Vec<Tariff>,
    travellers: Vec<Traveller>,
    ascent: Ascent,
    scratch: Vec<Scratch>,
    /// For the makespan: by when the jobs are to be done, in measured time.
    closing: Option<Tick>,
    bound: u64,
    /// What the coarser clock reached.
    coarser: f64,
}

impl Prices {
    /// For plans that last about until `end`. `None` if so many steps are too few.
    pub fn new(plant: &Plant, lone: &Lone, end: Tick, steps: f64, memory: usize) -> Option<Self> {
        let is_makespan = plant.objective == Objective::Makespan;
        let travels = |&job: &usize| {
            (is_makespan || lone.charges[job].is_possible()) && !ahead(plant, job).is_empty()
        };
        let (jobs, others): (Vec<_>, Vec<_>) = (0..plant.jobs.len()).partition(travels);
        let times = jobs.iter().flat_map(|&job| plant.times(job)).filter(|&&time| time > 0);
        let (operations, work) = times.fold((0, 0.0), |(n, sum), &time| (n + 1, sum + time as f64));
        let end = end + end / 16;
        let shift = (end / FIRST_CELLS).max(1).ilog2();
        let grid = Grid { shift, cells: (end >> shift) as usize + 1 };
        (operations > 0 && operations * grid.cells <= MAX_CELLS).then_some(())?;
        let pools = Pools::new(plant, lone);
        let choices = jobs.len() * pools.all.len();
        let max_cells = (MAX_CELLS / choices).min(memory / 2 / BYTES_PER_CELL / pools.all.len());
        let round = (STEPS_PER_CELL * choices * grid.cells) as f64;
        (grid.cells <= max_cells && LEAST_ROUNDS * round <= steps).then_some(())?;
        let tariffs = pools.tariffs(plant, grid);
        let reach = work / operations as f64 / grid.begin(1) as f64;
        // For the makespan only the ratios of the prices count, and the busiest pool's is highest.
        let first = |(tariff, pool): (&Tariff, &Pool)| {
            let price = if is_makespan { pool.load(plant, end).powi(3) } else { 0.0 };
            vec![price; tariff.cells()]
        };
        Some(Self {
            ascent: Ascent::new(tariffs.iter().zip(&pools.all).map(first).collect(), reach),
            others: others.iter().map(|&job| lone.charges[job].alone()).sum(),
            closing: is_makespan.then_some(0),
            travellers: Vec::new(),
            scratch: Vec::new(),
            bound: 0,
            coarser: 0.0,
            pools,
            jobs,
            grid,
            max_cells,
            memory: memory / 2,
            bytes: 0,
            tariffs,
        })
    }

    /// Goes on to cells half as long, if that is likely to pay.
    fn refine(&mut self, case: Case) -> Option<()> {
        let (reached, gap) = (self.ascent.best, case.closing_rise());
        // Each finer clock gains about half as much as the one before.
        let hope = reached + (reached - self.coarser).min(reached / 4.0) - case.proved as f64;
        let is_useful =
            hope > if case.is_thrifty { (USEFUL * gap).max(NOTICEABLE * reached) } else { 0.0 };
        (is_useful && self.grid.shift > 0 && 2 * self.grid.cells <= self.max_cells).then_some(())?;
        self.grid = Grid { shift: self.grid.shift - 1, cells: 2 * self.grid.cells };
        self.tariffs = self.pools.tariffs(case.plant, self.grid);
        self.ascent = self.ascent.finer(self.tariffs.iter().map(Tariff::cells));
        self.coarser = reached;
        (self.travellers, self.bytes) = (Vec::new(), 0);
        Some(())
    }

    /// Makes it the makespan to beat, and scales the prices so that the machines take in as much.
    fn close_at(&mut self, plant: &Plant, closing: Tick) {
        let moment = plant.measure.as_ref().map_or(closing, |hours| hours.resumes(closing));
        let mut takings = 0.0;
        for ((tariff, pool), prices) in
            self.tariffs.iter_mut().zip(&self.pools.all).zip(&mut self.ascent.prices)
        {
            let point = pool.axis(plant, moment);
            tariff.close_at(pool, point);
            // Time that opens later begins at the price of the last that is open.
            let last = self.grid.cell(point).min(prices.len() - 1);
            let price = prices[last];
            prices[last..].fill(price);
            takings += tariff.takings(prices);
        }
        self.ascent.scale(closing as f64 / f64::max(takings, 1e-100));
        self.travellers
            .iter_mut()
            .for_each(|one| one.charge = Charge::once(2.0 * closing as f64, closing));
        self.closing = Some(closing);
    }

    fn round(&mut self, Case { plant, team, guide, .. }: Case) -> u64 {
        self.tariffs.iter_mut().zip(&self.ascent.prices).for_each(|(one, prices)| one.set(prices));
        let market = Market { plant, grid: self.grid, tariffs: &self.tariffs };
        self.scratch.resize_with(team.size(), Scratch::default);
        team.share(&mut self.scratch, self.travellers.iter_mut(), |scratch, traveller| {
            traveller.travel(market, scratch);
        });
        let mut uses = vec![Vec::new(); self.tariffs.len()];
        for &(pool, begin, end) in self.travellers.iter().flat_map(|one| &one.uses) {
            uses[pool].push((begin, end));
        }
        let paid = self.others + self.travellers.iter().map(|one| one.cost).sum::<f64>();
        let priced = || self.tariffs.iter().zip(&self.ascent.prices);
        let takings: f64 = priced().map(|(tariff, prices)| tariff.takings(prices)).sum();
        let size = paid + takings + self.tariffs.iter().map(Tariff::total).sum::<f64>();
        let (reached, load) = match &mut self.closing {
            None => {
                self.bound = self.bound.max(proved(paid - takings, size));
                (paid - takings, 1.0)
            }
            Some(closing) => {
                let load = paid / takings.max(1e-9);
                if proved(paid - takings, size) > 0 {
                    self.bound = *closing as u64 + 1;
                    self.ascent.best = f64::MIN;
                    *closing += 1 + ((paid - takings) / 2.0).min(*closing as f64 / 50.0) as Tick;
                }
                (paid, load)
            }
        };
        let excess = |(tariff, uses): (&Tariff, Vec<_>)| tariff.excess(&uses, load);
        let excesses: Table = self.tariffs.iter().zip(uses).map(excess).collect();
        self.ascent.advance(reached, &excesses, self.grid.begin(1) as f64, guide.value as f64);
        let cells: usize = self.travellers.iter().map(|one| one.cells_priced).sum();
        (STEPS_PER_CELL * cells + 40 * self.tariffs.len() * self.grid.cells + 5000) as u64
    }
}

impl Relaxation for Prices {
    fn step(&mut self, case: Case) -> Option<u64> {
        let Case { plant, lone, .. } = case;
        let is_open = case.closing_rise() > LEAST_GAP * case.proved as f64 || case.proved == 0;
        (is_open || !case.is_thrifty).then_some(())?;
        if self.ascent.has_settled() {
            self.refine(case)?;
        }
        if let Some(&job) = self.jobs.get(self.travellers.len()) {
            let routes = steps::routes(plant, lone, &self.pools, self.grid, job);
            self.bytes += routes.iter().flatten().map(Step::bytes).sum::<usize>();
            (self.bytes <= self.memory).then_some(())?;
            self.travellers.push(Traveller::new(lone.charges[job], routes));
            return Some((15 * plant.machines.len() * self.grid.cells) as u64);
        }
        if let Some(closing) = self.closing {
            self.close_at(
                plant,
                closing.max(case.proved as Tick).min(case.guide.value as Tick - 1),
            );
        }
        Some(self.round(case))
    }

    fn bound(&self) -> u64 {
        self.bound
    }
}
