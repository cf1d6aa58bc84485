//! What the timing of turns must mind in a plant that is running.

use super::timing::{Node, Timing};
use crate::plant::model::{Buffer, NONE, Plant, Tick};

/// What an operation waits for, besides its job and its neighbour.
#[derive(Clone, Copy)]
enum Tie {
    /// The departure of this node, which holds its machine now.
    Holder(u32),
    /// The start of this node, and then so long.
    Start(u32, Tick),
}

/// All is empty unless the plant is running.
#[derive(Clone, Default)]
pub(super) struct Ties {
    /// The nodes that have begun, and those of them that hold their machines.
    pub past: Vec<u32>,
    pub on_machines: Vec<u32>,
    /// By line and stage: the next nodes of the jobs in its buffer, of which the last starts first.
    pub waiting: Vec<Vec<u32>>,
    /// By job and stage.
    cells: Vec<u32>,
    /// By node, and the nodes that have any.
    ties: Vec<Vec<Tie>>,
    tied: Vec<u32>,
}

impl Ties {
    pub fn new(plant: &Plant, nodes: &[Node], firsts: &[u32]) -> Self {
        let Some(running) = &plant.running else { return Self::default() };
        let mut ties = Self {
            waiting: vec![Vec::new(); plant.lines * plant.stages],
            cells: vec![NONE; plant.jobs.len() * plant.stages],
            ties: vec![Vec::new(); nodes.len()],
            ..Self::default()
        };
        for (at, node) in nodes.iter().enumerate() {
            ties.cells[node.job as usize * plant.stages + node.stage as usize] = at as u32;
        }
        for hold in &running.given.holds {
            let (at, machine) = (firsts[hold.job as usize], &plant.machines[hold.machine]);
            ties.past.push(at);
            if !hold.has_left {
                ties.on_machines.push(at);
            } else if let Buffer::Places(_) = plant.buffers[machine.stage] {
                ties.waiting[machine.line * plant.stages + machine.stage].push(at + 1);
            }
        }
        ties
    }

    fn add(&mut self, at: u32, tie: Tie) {
        self.ties[at as usize].push(tie);
        self.tied.push(at);
    }
}

impl Timing<'_> {
    /// The breaches by orders that are parted. There is no plan if one of them has not begun.
    pub(super) fn partings(&mut self) -> Option<u64> {
        let running = self.plant.running.as_ref();
        let visited = running.iter().flat_map(|running| &running.given.visited);
        self.runs.extend(visited.map(|&(order, machine)| (order, machine as u32)));
        self.runs.sort_unstable();
        let weight = |pair: &[(u32, u32)]| {
            let running = running.filter(|running| running.has_begun[pair[0].0 as usize])?;
            Some(running.rule_weight as u64)
        };
        self.runs.windows(2).filter(|pair| pair[0] == pair[1]).map(weight).sum()
    }

    /// Finds the ties, once the machines' turns are known.
    pub(super) fn tie_up(&mut self) {
        let (plant, nodes, ties) = (self.plant, &mut self.nodes, &mut self.ties);
        let Some(running) = &plant.running else { return };
        ties.tied.drain(..).for_each(|at| ties.ties[at as usize].clear());
        for index in 0..ties.on_machines.len() {
            let at = ties.on_machines[index];
            let machine = nodes[at as usize].machine;
            let first = self.by_key.iter().find(|&&other| nodes[other as usize].machine == machine);
            nodes[at as usize].behind = first.copied().unwrap_or(NONE);
            first.inspect(|&&first| ties.add(first, Tie::Holder(at)));
        }
        for (index, buffer) in (0..ties.waiting.len()).zip(plant.buffers.iter().cycle()) {
            ties.waiting[index].sort_by_key(|&at| (-nodes[at as usize].key, at));
            // A buffer that is overfull has no place free until the first ones have all gone.
            if matches!(*buffer, Buffer::Places(places) if places < ties.waiting[index].len()) {
                for at in 1..ties.waiting[index].len() {
                    ties.add(ties.waiting[index][at - 1], Tie::Start(ties.waiting[index][at], 0));
                }
            }
        }
        for one in &running.given.precedences {
            let node = |job: u32| ties.cells[job as usize * plant.stages + one.stage];
            let (first, second) = (node(one.first), node(one.second));
            let [a, b] = [first, second].map(|at| &nodes[at as usize]);
            if a.machine != b.machine && a.key <= b.key {
                ties.add(second, Tie::Start(first, 1));
            }
        }
    }

    fn ties_of(&self, at: u32) -> impl Iterator<Item = Tie> {
        self.ties.ties.get(at as usize).into_iter().flatten().copied()
    }

    /// The nodes whose starts it depends on by its ties. Some may be `NONE`.
    #[inline(always)]
    pub(super) fn tied_to(&self, at: u32) -> impl Iterator<Item = u32> {
        self.ties_of(at).map(|tie| match tie {
            Tie::Holder(holder) => self.freed_by(holder),
            Tie::Start(other, _) => other,
        })
    }

    /// When its ties let it start.
    pub(super) fn untied(&self, at: u32) -> Tick {
        let node = &self.nodes[at as usize];
        let machine = &self.plant.machines[node.machine as usize];
        let moments = self.ties_of(at).map(|tie| match tie {
            Tie::Holder(holder) => machine.changed_over(self.departure(holder), node.changeover),
            Tie::Start(other, lag) => self.start_of(other) + lag,
        });
        let changeover = if node.ahead == NONE { node.changeover } else { 0 };
        moments.fold(machine.changed_over(machine.free_from, changeover), Tick::max)
    }

    pub(super) fn misses(&self) -> (u64, u64) {
        self.plant.misses(|job, stage| {
            let at = self.ties.cells[job * self.plant.stages + stage];
            let node = self.nodes.get(at as usize).filter(|node| !node.is_past);
            (node.map_or(NONE, |node| node.machine), self.start_of(at), 0)
        })
    }
}
