//! A job's cheapest way through the plant, if it pays for the time of the machines that it holds.
//!
//! A start anywhere in a cell of the clock counts as the cell's earliest one, and every rounding is
//! in the job's favour, so no true way is cheaper than the one found.

use super::pool::Tariff;
use super::steps::{Choice, Grid, Starts, Step};
use crate::plant::bounds::lone::{Charge, counted};
use crate::plant::model::{Plant, Tick};

/// With blocking, the next step may start in so many cells that begin before the work is done.
const NEAR: usize = 2;

/// What all ways are priced with.
#[derive(Clone, Copy)]
pub struct Market<'a> {
    pub plant: &'a Plant,
    pub grid: Grid,
    /// By pool.
    pub tariffs: &'a [Tariff],
}

/// A pool, and the span of its axis that a job pays for.
pub type Use = (usize, Tick, Tick);

pub struct Traveller {
    pub charge: Charge,
    /// The steps on each line.
    routes: Vec<Vec<Step>>,
    /// Of its cheapest way.
    pub cost: f64,
    pub uses: Vec<Use>,
    /// The work of finding it.
    pub cells_priced: usize,
}

/// A thread's tables, each by cell.
#[derive(Default)]
pub struct Scratch {
    /// For each step: the least cost from its start on. The last cell stands for all later time.
    costs: Vec<Vec<f64>>,
    onward: Vec<f64>,
    done: Vec<f64>,
    rest: Vec<f64>,
}

impl Traveller {
    pub fn new(charge: Charge, routes: Vec<Vec<Step>>) -> Self {
        Self { charge, routes, cost: f64::INFINITY, uses: Vec::new(), cells_priced: 0 }
    }

    pub fn travel(&mut self, market: Market, scratch: &mut Scratch) {
        let (cells, mut uses) = (self.cells(market), std::mem::take(&mut self.uses));
        let mut cheapest = f64::INFINITY;
        for route in &self.routes {
            self.price(route, cells, market, scratch);
            let first =
                |best: (usize, f64), one: (usize, f64)| if one.1 < best.1 { one } else { best };
            let costs = scratch.costs[0].iter().copied().enumerate();
            let (cell, cost) = costs.fold((0, f64::INFINITY), first);
            if cost < cheapest {
                cheapest = cost;
                uses.clear();
                self.follow(route, cell, market, &scratch.costs, &mut uses);
            }
        }
        let choices = self.routes.iter().flatten().map(|step| step.choices.len() + 1);
        (self.cost, self.uses, self.cells_priced) =
            (cheapest, uses, cells * choices.sum::<usize>() / 2);
    }

    /// How far to look: a way that ends later is charged well more than the last one cost.
    fn cells(&self, Market { plant, grid, .. }: Market) -> usize {
        let enough =
            1.2 * self.cost + self.charge.weight * grid.begin(4).min(self.charge.most - 1) as f64;
        let is_near = |&cell: &usize| self.charge.at(counted(plant, grid.begin(cell))) <= enough;
        (NEAR..grid.cells).step_by(8).find(|cell| !is_near(cell)).unwrap_or(grid.cells)
    }

    /// Fills the costs, from the last step to the first.
    fn price(&self, route: &[Step], cells: usize, market: Market, scratch: &mut Scratch) {
        let (Market { plant, grid, tariffs }, Scratch { costs, onward, done, rest }) =
            (market, scratch);
        // A job that gets to the end of the table pays for nothing more.
        let beyond = self.charge.at(counted(plant, grid.begin(cells)));
        costs.resize(costs.len().max(route.len() + 1), Vec::new());
        for (at, step) in route.iter().enumerate().rev() {
            let (own, next) = costs[at..].split_at_mut(1);
            let (own, next, is_last) = (&mut own[0], &next[0][..], at + 1 == route.len());
            own.clear();
            own.resize(cells, f64::INFINITY);
            own.push(beyond);
            for (index, choice) in step.choices.iter().enumerate() {
                let tariff = &tariffs[choice.pool];
                if !is_last && (index == 0 || step.blocks) {
                    tabulate(step, tariff, next, onward);
                }
                for starts in choice.starts.iter().take_while(|starts| starts.cells.start < cells) {
                    let (from, end) = (starts.cells.start, starts.cells.end.min(cells));
                    let until = end.min(cells.saturating_sub(starts.first)).max(from);
                    own[until..end].iter_mut().for_each(|cost| *cost = lesser(*cost, beyond));
                    let (begin, end) = choice.span(starts, grid, from);
                    done.clear();
                    done.extend(tariff.along(end, until - from));
                    rest.clear();
                    if is_last {
                        let end = |cell| counted(plant, grid.begin(cell) + starts.soonest);
                        let cells = (from..until).zip(&*done);
                        rest.extend(cells.map(|(cell, done)| done + self.charge.at(end(cell))));
                    } else if until > from {
                        go_on(step, starts, tariff, (next, onward), done, rest);
                    }
                    let ways = rest.iter().zip(tariff.along(begin, until - from));
                    lower(&mut own[from..], ways.map(|(rest, before)| rest - before));
                }
            }
        }
    }

    /// What the cheapest way uses. It only steers the prices, so no bound rests on it.
    fn follow(
        &self,
        route: &[Step],
        mut cell: usize,
        Market { plant, grid, tariffs }: Market,
        costs: &[Vec<f64>],
        uses: &mut Vec<Use>,
    ) {
        let cells = costs[0].len() - 1;
        for (at, step) in route.iter().enumerate() {
            let way = |choice: &Choice| {
                let starts = choice.starts_in(cell).filter(|one| cell + one.first < cells)?;
                let (tariff, (begin, end)) =
                    (&tariffs[choice.pool], choice.span(starts, grid, cell));
                let (before, done) = (tariff.before(begin), tariff.before(end));
                if at + 1 == route.len() {
                    let charge = self.charge.at(counted(plant, grid.begin(cell) + starts.soonest));
                    return Some((done - before + charge, (choice.pool, begin, end), cell));
                }
                let mut best = (f64::INFINITY, cell);
                for next in cell + starts.first..=cell.saturating_add(starts.last).min(cells) {
                    let held = if step.blocks { done.max(tariff.held[next]) } else { done };
                    let cost = held - before + costs[at + 1][next];
                    best = if cost < best.0 { (cost, next) } else { best };
                    if cost <= costs[at][cell] + 1e-9 * (held + costs[at][cell]) {
                        break;
                    }
                }
                let end = if step.blocks { end.max(tariff.held_to[best.1]) } else { end };
                Some((best.0, (choice.pool, begin, end), best.1))
            };
            let ways = step.choices.iter().filter_map(way);
            let Some((_, used, next)) = ways.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
            uses.push(used);
            cell = next;
        }
    }
}

/// By cell: the least cost of starting the next step in it, or in the rest of the step's `span`.
fn tabulate(step: &Step, tariff: &Tariff, next: &[f64], onward: &mut Vec<f64>) {
    onward.clear();
    match step.blocks {
        true => onward.extend(next.iter().zip(&tariff.held).map(|(cost, held)| cost + held)),
        false => onward.extend(next),
    }
    let Some(span) = span(step) else {
        let mut least = f64::INFINITY;
        for cost in onward.iter_mut().rev() {
            least = lesser(*cost, least);
            *cost = least;
        }
        return;
    };
    for half in (0..span.ilog2()).map(|power| 1 << power) {
        for cell in 0..onward.len().saturating_sub(half) {
            onward[cell] = lesser(onward[cell], onward[cell + half]);
        }
    }
}

/// With a limit on waiting: a power of two of cells that every wait may choose from.
fn span(step: &Step) -> Option<usize> {
    let near = if step.blocks { NEAR } else { 0 };
    step.patience.map(|cells| 1 << (cells + 1).saturating_sub(near).max(1).ilog2())
}

/// For each start: the price of all time before the job lets go of the machine, and what follows.
/// `done` has the price of all time before its work is done.
fn go_on(
    step: &Step,
    starts: &Starts,
    tariff: &Tariff,
    (next, onward): (&[f64], &[f64]),
    done: &[f64],
    rest: &mut Vec<f64>,
) {
    let (from, near) = (starts.cells.start, if step.blocks { NEAR } else { 0 });
    let (first, last) = (starts.first + near, starts.last);
    let shifted = |offset: usize| onward.get(from + offset..).unwrap_or_default().iter().copied();
    rest.resize(done.len(), f64::INFINITY);
    match span(step) {
        None => lower(rest, shifted(first)),
        Some(span) => {
            for offset in (first..=last.min(onward.len())).step_by(span) {
                lower(rest, shifted(offset.min(last + 1 - span)));
            }
        }
    }
    if !step.blocks {
        rest.iter_mut().zip(done).for_each(|(rest, done)| *rest += done);
    }
    for cell in (starts.first..first.min(last.saturating_add(1))).map(|offset| from + offset) {
        let ways = done.iter().zip(&tariff.held[cell..]).zip(&next[cell..]);
        lower(
            rest,
            ways.map(|((&done, &held), next)| (if done > held { done } else { held }) + next),
        );
    }
}

/// As `f64::min`, but in one instruction.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn lower(costs: &mut [f64], others: impl Iterator<Item = f64>) {
    costs.iter_mut().zip(others).for_each(|(cost, other)| *cost = lesser(*cost, other));
}
