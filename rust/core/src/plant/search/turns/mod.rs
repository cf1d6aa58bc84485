//! Anneals the turn of the operations on each machine. A job may then step aside for another at
//! one stage, or start late on purpose, which no list can say.

mod running;
mod timing;

use crate::Job;
use crate::plant::model::{Buffer, Cost, NONE, Plan, Plant, Tick, UNABLE};
use crate::plant::search::Run;
use crate::plant::search::annealing::Chain;
use crate::plant::search::energy::Energy;
use crate::runtime::rng::Rng;
pub use timing::{KEYS_PER_TICK, Timing, tightened};

const STEPS_PER_TRIAL: u64 = 150;

#[derive(Clone)]
pub struct TurnChain<'a> {
    plant: &'a Plant,
    /// It begins with the fixed jobs.
    turn: &'a [Job],
    prices: Energy,
    timing: Timing<'a>,
    cost: Cost,
    /// The mean of the jobs' ends, which tells apart plans of one cost.
    mean_end: f64,
    /// By node: its neighbours on its machine, in the plan.
    neighbours: Vec<[u32; 2]>,
    /// The nodes that a trial has changed, with their machines and keys before.
    undo: Vec<(usize, u32, Tick)>,
}

impl<'a> TurnChain<'a> {
    pub fn new(run: &Run<'a>, plan: &Plan) -> Option<Self> {
        let mut timing = Timing::new(run.plant, plan, &run.turn[..run.fixed]);
        let cost = timing.solve(16 * timing.nodes.len())?;
        let (plant, turn, prices) = (run.plant, run.turn, run.energy);
        let (neighbours, undo) = (Vec::new(), Vec::new());
        let mut chain = Self { plant, turn, prices, timing, cost, mean_end: 0.0, neighbours, undo };
        chain.keep(cost, chain.trial_mean_end());
        Some(chain)
    }

    fn trial_mean_end(&self) -> f64 {
        let ends =
            self.timing.firsts[1..].iter().map(|&end| self.timing.times[end as usize - 1].finish);
        ends.map(|end| self.plant.measured(end) as f64).sum::<f64>() / self.plant.jobs.len() as f64
    }

    fn energy_of(&self, cost: Cost, mean_end: f64) -> f64 {
        self.prices.of(self.plant, cost) + self.prices.advance * mean_end
    }

    fn keep(&mut self, cost: Cost, mean_end: f64) {
        (self.cost, self.mean_end) = (cost, mean_end);
        self.timing.rekey();
        self.neighbours.clear();
        self.neighbours.extend(self.timing.nodes.iter().map(|node| [node.ahead, node.behind]));
    }

    fn set(&mut self, at: usize, machine: u32, key: Tick) {
        let node = &mut self.timing.nodes[at];
        if !node.is_past {
            self.undo.push((at, node.machine, node.key));
            (node.machine, node.key) = (machine, key);
        }
    }

    fn nodes_of(&self, job: u32) -> std::ops::Range<usize> {
        self.timing.firsts[job as usize] as usize..self.timing.firsts[job as usize + 1] as usize
    }

    /// The job's nodes around this one. They seldom end where it blocks, as that is often a deadlock.
    fn stretch(&self, at: usize, rng: &mut Rng) -> std::ops::Range<usize> {
        let (nodes, all) = (&self.timing.nodes, self.nodes_of(self.timing.nodes[at].job));
        let eagerness = [0.0, 0.5, 1.0][rng.below(3)];
        let mut goes_on = |after: usize| match self.plant.buffers[nodes[after].stage as usize] {
            Buffer::Blocking => rng.chance(0.7 + 0.3 * eagerness),
            _ => rng.chance(eagerness),
        };
        let first =
            (all.start..at).rev().take_while(|&before| goes_on(before)).last().unwrap_or(at);
        let last = (at + 1..all.end).take_while(|&after| goes_on(after - 1)).last().unwrap_or(at);
        first..last + 1
    }

    fn node_at(&self, job: u32, stage: u32) -> Option<usize> {
        self.nodes_of(job).find(|&at| self.timing.nodes[at].stage == stage)
    }

    fn can_take(&self, at: usize, machine: u32) -> bool {
        let (node, machines) = (&self.timing.nodes[at], &self.plant.machines);
        machines[machine as usize].line == machines[node.machine as usize].line
            && self.plant.time(node.job as usize, machine as usize) != UNABLE
    }

    fn any_machine(&self, at: usize, line: usize, rng: &mut Rng) -> u32 {
        let node = &self.timing.nodes[at];
        let mut options = self.plant.options(node.job as usize, line, node.stage as usize);
        let count = options.clone().count();
        options.nth(rng.below(count)).map_or(node.machine, |(machine, _)| machine as u32)
    }

    fn line_of(&self, at: usize) -> usize {
        self.plant.machines[self.timing.nodes[at].machine as usize].line
    }

    /// Another node of its stage that is near in time, and often on its machine.
    fn partner(&self, at: usize, rng: &mut Rng) -> Option<usize> {
        let (nodes, side) = (&self.timing.nodes, rng.below(2));
        let mut other = self.neighbours[at][side];
        if rng.chance(0.5) {
            let machine = self.any_machine(at, self.line_of(at), rng);
            let on_it =
                (0..nodes.len()).filter(|&other| nodes[other].machine == machine && other != at);
            other = on_it.min_by_key(|&other| (nodes[other].key - nodes[at].key).abs())? as u32;
        }
        while other != NONE && self.neighbours[other as usize][side] != NONE && rng.chance(0.35) {
            other = self.neighbours[other as usize][side];
        }
        (other != NONE && other as usize != at).then_some(other as usize)
    }

    /// A job goes just before or after another at some stages, or the two change places there.
    fn pass(&mut self, at: usize, rng: &mut Rng) -> Option<()> {
        let other = self.partner(at, rng)?;
        let (own, partner) = (self.timing.nodes[at], self.timing.nodes[other]);
        let (is_swap, joins) = (rng.chance(0.4), rng.chance(0.6));
        let offset = if (partner.key < own.key) == rng.chance(0.85) { -1 } else { 1 };
        for node in self.stretch(at, rng) {
            let mine = self.timing.nodes[node];
            let Some(twin) = self.node_at(partner.job, mine.stage) else {
                self.set(node, mine.machine, mine.key + partner.key - own.key);
                continue;
            };
            let theirs = self.timing.nodes[twin];
            let machine_for =
                |chain: &Self, at: usize, wanted: u32| match joins && chain.can_take(at, wanted) {
                    true => wanted,
                    false => chain.timing.nodes[at].machine,
                };
            self.set(node, machine_for(self, node, theirs.machine), theirs.key + offset);
            if is_swap {
                self.set(twin, machine_for(self, twin, mine.machine), mine.key);
            }
        }
        Some(())
    }

    /// A job's operations go earlier or later, and some to other machines.
    fn shift(&mut self, at: usize, rng: &mut Rng) -> Option<()> {
        let (job, nodes) = (self.timing.nodes[at].job, &self.timing.nodes);
        let lines = &self.plant.jobs[job as usize].lines;
        let (own, other) = (self.line_of(at), lines[rng.below(lines.len())] as usize);
        let line = if rng.chance(0.5) { own } else { other };
        let reach = self.prices.takt * KEYS_PER_TICK as f64 * [0.3, 1.0, 3.0][rng.below(3)];
        let by = match rng.chance(0.2) {
            true => nodes[rng.below(nodes.len())].key - nodes[at].key,
            false => (reach * rng.signed()) as Tick,
        };
        let stretch = if line == own { self.stretch(at, rng) } else { self.nodes_of(job) };
        let restlessness = [0.0, 0.3, 1.0][rng.below(3)];
        for node in stretch {
            let is_free = line != own || rng.chance(restlessness);
            let old = self.timing.nodes[node];
            let machine = if is_free { self.any_machine(node, line, rng) } else { old.machine };
            self.set(node, machine, old.key + by);
        }
        (by != 0 || line != own).then_some(())
    }

    /// Two machines exchange their work from here on, or for a while.
    fn exchange(&mut self, at: usize, rng: &mut Rng) -> Option<()> {
        let other = self.partner(at, rng)?;
        let machines = [other, at].map(|at| self.timing.nodes[at].machine);
        let count = if rng.chance(0.5) { usize::MAX } else { rng.between(1, 3) };
        for (mut node, machine) in [at, other].into_iter().zip(machines) {
            for _ in 0..count {
                if self.can_take(node, machine) {
                    self.set(node, machine, self.timing.nodes[node].key);
                }
                match self.neighbours[node][1] {
                    NONE => break,
                    behind => node = behind as usize,
                }
            }
        }
        (machines[0] != machines[1]).then_some(())
    }

    fn draw(&mut self, at: usize, rng: &mut Rng) -> Option<()> {
        match rng.unit() {
            share if share < 0.55 => self.pass(at, rng),
            share if share < 0.8 => self.shift(at, rng),
            share if share < 0.9 => self.exchange(at, rng),
            _ => {
                let (old, machine) =
                    (self.timing.nodes[at], self.any_machine(at, self.line_of(at), rng));
                self.set(at, machine, old.key);
                (machine != old.machine).then_some(())
            }
        }
    }

    fn try_change(&mut self, allowed: f64, rng: &mut Rng) -> Option<f64> {
        let count = self.timing.nodes.len();
        let mut at = rng.below(count);
        self.draw(at, rng)?;
        while rng.chance(0.25) {
            at = self.partner(at, rng).unwrap_or(at);
            let nodes = self.nodes_of(self.timing.nodes[at].job);
            self.draw(nodes.start + rng.below(nodes.len()), rng);
        }
        self.undo.first()?;
        let cost = self.timing.solve(24 + 2 * count)?;
        let mean_end = self.trial_mean_end();
        let rise = self.energy_of(cost, mean_end) - self.energy();
        (rise <= allowed).then(|| {
            self.keep(cost, mean_end);
            rise
        })
    }
}

impl Chain for TurnChain<'_> {
    type Record = Plan;

    fn step(&mut self, allowed: f64, rng: &mut Rng) -> bool {
        self.timing.steps += STEPS_PER_TRIAL;
        self.undo.clear();
        let rise = self.try_change(allowed, rng);
        if rise.is_none() {
            for &(at, machine, key) in self.undo.iter().rev() {
                (self.timing.nodes[at].machine, self.timing.nodes[at].key) = (machine, key);
            }
        }
        rise.is_some()
    }

    fn scale(&self) -> f64 {
        let last = |job: usize| self.timing.nodes[self.timing.firsts[job + 1] as usize - 1];
        let slope = |job| {
            self.prices.slope(
                self.plant,
                job,
                last(job).key / KEYS_PER_TICK + self.prices.takt as Tick,
            )
        };
        self.prices.scale(self.plant, (0..self.plant.jobs.len()).map(slope), 0.0)
    }

    fn reprice(&mut self, prices: Energy) {
        self.prices = prices;
    }

    fn energy(&self) -> f64 {
        self.energy_of(self.cost, self.mean_end)
    }

    fn cost(&self) -> Option<Cost> {
        Some(self.cost)
    }

    fn record(&mut self) -> Plan {
        self.timing.plan(self.turn)
    }

    fn plan(plan: &Plan, _: &Plant) -> Plan {
        plan.clone()
    }

    fn steps(&self) -> u64 {
        self.timing.steps
    }
}
