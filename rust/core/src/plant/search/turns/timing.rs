//! The earliest times of a plan whose machines and turns are given.
//!
//! Each operation has a machine and a key. The keys give the turn on each machine, and who waits
//! for whose place in a buffer. With a valid plan's starts as keys, no time comes out later than
//! in that plan: so every plan that wastes no time can be reached.

use super::running::Ties;
use crate::Job;
use crate::plant::model::{Buffer, Cost, FAR, NEVER, NONE, Operation, Plan, Plant, Tick};

/// A key is so many times a start, which leaves room before and after it.
pub const KEYS_PER_TICK: Tick = 4;
const MAX_INSERTED: usize = 1500;
const STEPS_PER_OPERATION: u64 = 32;
const STEPS_PER_TIMING: u64 = 8;

/// An operation, with the indexes of those that it depends on. Each may be `NONE`.
#[derive(Clone, Copy)]
pub struct Node {
    pub job: u32,
    pub stage: u32,
    pub machine: u32,
    pub key: Tick,
    /// It has begun, so it has no turn and only its departure is open.
    pub is_past: bool,
    /// The job's own operations.
    pub earlier: u32,
    pub later: u32,
    /// Its neighbours on the machine.
    pub ahead: u32,
    pub behind: u32,
    /// It can leave its machine once this one starts.
    pub(super) freed_by: u32,
    /// The first operation of a fixed job, which starts no later.
    enters_after: u32,
    pub(super) changeover: Tick,
    earliest: Tick,
    /// After it.
    min_wait: Tick,
    max_wait: Tick,
}

#[derive(Clone, Copy, Default)]
pub struct Times {
    pub start: Tick,
    pub finish: Tick,
    /// It starts no earlier, for its release or for a wait that would be too long.
    ready: Tick,
}

#[derive(Clone)]
pub struct Timing<'a> {
    pub(super) plant: &'a Plant,
    /// Those of a job are side by side.
    pub nodes: Vec<Node>,
    /// By job: its first node. One more ends the list.
    pub firsts: Vec<u32>,
    /// The nodes that have not begun, by their keys as last sorted.
    pub by_key: Vec<u32>,
    pub times: Vec<Times>,
    pub steps: u64,
    /// The keys are the starts of a plan whose hours or times have changed since.
    pub is_stale: bool,
    /// Each after those that it depends on, and each node's place there.
    sorted: Vec<u32>,
    places: Vec<u32>,
    stack: Vec<u32>,
    /// By machine.
    lasts: Vec<u32>,
    /// By line and stage: the nodes that leave for its buffer, with the last key to do so.
    arrivals: Vec<Vec<(Tick, u32)>>,
    occupants: Vec<u32>,
    /// An order and a machine, for each run of its pieces there.
    pub(super) runs: Vec<(u32, u32)>,
    pub(super) ties: Ties,
}

const UNSEEN: u32 = NONE;
const OPEN: u32 = NONE - 1;

impl<'a> Timing<'a> {
    /// The plant has overtaking. The `fixed` jobs enter first, in that turn.
    pub fn new(plant: &'a Plant, plan: &Plan, fixed: &[Job]) -> Self {
        let (mut nodes, mut firsts) = (Vec::new(), vec![0]);
        for job in 0..plant.jobs.len() {
            let route = plant.route(job);
            for (at, visit) in route.iter().enumerate() {
                let operation = plan.operations[job * plant.stages + visit.stage];
                let index = nodes.len() as u32;
                nodes.push(Node {
                    job: job as u32,
                    stage: visit.stage as u32,
                    machine: operation.machine,
                    key: operation.start * KEYS_PER_TICK,
                    is_past: plant.is_past(job, visit.stage),
                    earliest: visit.earliest.max(plant.jobs[job].release),
                    earlier: if at > 0 { index - 1 } else { NONE },
                    later: if at + 1 < route.len() { index + 1 } else { NONE },
                    ahead: NONE,
                    behind: NONE,
                    freed_by: NONE,
                    enters_after: NONE,
                    changeover: 0,
                    min_wait: visit.min_wait,
                    max_wait: visit.max_wait,
                });
            }
            firsts.push(nodes.len() as u32);
        }
        let is_given =
            |&job: &Job| !plant.is_settled(job as usize) && plant.hold(job as usize).is_none();
        let fixed: Vec<Job> = fixed.iter().copied().filter(is_given).collect();
        if let Some(&last) = fixed.last() {
            let heads = &firsts[..plant.jobs.len()];
            heads.iter().for_each(|&at| nodes[at as usize].enters_after = heads[last as usize]);
            let mut before = NONE;
            for head in fixed.iter().map(|&job| heads[job as usize]) {
                nodes[head as usize].enters_after = std::mem::replace(&mut before, head);
            }
        }
        let mut by_key: Vec<u32> =
            (0..nodes.len() as u32).filter(|&at| !nodes[at as usize].is_past).collect();
        by_key.sort_by_key(|&at| nodes[at as usize].key);
        Self {
            plant,
            times: vec![Times::default(); nodes.len()],
            places: vec![UNSEEN; nodes.len()],
            lasts: vec![NONE; plant.machines.len()],
            arrivals: vec![Vec::new(); plant.lines * plant.stages],
            steps: 0,
            is_stale: false,
            sorted: Vec::new(),
            stack: Vec::new(),
            occupants: Vec::new(),
            runs: Vec::new(),
            ties: Ties::new(plant, &nodes, &firsts),
            nodes,
            firsts,
            by_key,
        }
    }

    /// Works out the times. There are none if the turns come to a deadlock, part an order, or put
    /// work off more than `patience` times for the sake of a wait.
    pub fn solve(&mut self, patience: usize) -> Option<Cost> {
        self.steps += STEPS_PER_OPERATION * self.nodes.len() as u64;
        let nodes = &self.nodes;
        sort_nearly_sorted(&mut self.by_key, |&at| nodes[at as usize].key);
        let forbidden = self.line_up();
        let parted = self.partings()?;
        self.tie_up();
        self.share_buffers();
        self.sort_by_dependence()?;
        self.time(patience)?;
        let leaves = |job: usize| self.times[self.firsts[job + 1] as usize - 1].finish;
        let (breaches, missed) = self.misses();
        let cost = self.plant.cost(forbidden + parted + breaches, leaves);
        Some(Cost { overrun: cost.overrun.saturating_add(missed), ..cost })
    }

    /// Links each machine's operations, and counts the forbidden changeovers.
    fn line_up(&mut self) -> u64 {
        let (plant, nodes) = (self.plant, &mut self.nodes);
        self.lasts.fill(NONE);
        self.runs.clear();
        let mut forbidden = 0;
        for &at in &self.by_key {
            let Node { job, machine: index, .. } = nodes[at as usize];
            let (facts, machine) = (&plant.jobs[job as usize], &plant.machines[index as usize]);
            let ahead = std::mem::replace(&mut self.lasts[index as usize], at);
            let before = nodes.get_mut(ahead as usize).map(|before| {
                before.behind = at;
                &plant.jobs[before.job as usize]
            });
            if plant.is_tied(job as usize) {
                let last = plant.running.as_ref().map(|one| one.given.last_orders[index as usize]);
                if before.map(|one| one.order).or(last) != Some(facts.order) {
                    self.runs.push((facts.order, index));
                }
            }
            let family = before.map_or(machine.set_up_for, |before| before.family);
            let changeover = machine.changeover(family, facts.family);
            forbidden += u64::from(changeover == NEVER);
            let node = &mut nodes[at as usize];
            (node.ahead, node.behind, node.changeover) = (ahead, NONE, changeover);
        }
        forbidden
    }

    /// In the turn in which they must leave their machines, jobs take the place that is free first.
    fn share_buffers(&mut self) {
        let (plant, nodes) = (self.plant, &mut self.nodes);
        for &at in self.ties.on_machines.iter().chain(&self.by_key) {
            let node = nodes[at as usize];
            let buffer = plant.buffers[node.stage as usize];
            nodes[at as usize].freed_by =
                if buffer == Buffer::Blocking { node.later } else { NONE };
            if let (Buffer::Places(_), Some(later)) = (buffer, nodes.get(node.later as usize)) {
                let machine = &plant.machines[node.machine as usize];
                let needed = nodes.get(node.behind as usize).map_or(FAR, |behind| {
                    let start = behind.key.max(0) / KEYS_PER_TICK;
                    let changeover = if self.is_stale { 0 } else { behind.changeover };
                    behind.key - KEYS_PER_TICK * (start - machine.vacated_by(start, changeover))
                });
                let arrivals = &mut self.arrivals[machine.line * plant.stages + machine.stage];
                arrivals.push((needed.min(later.key), at));
            }
        }
        let buffers = plant.buffers.iter().cycle().zip(&mut self.arrivals);
        for (index, (buffer, arrivals)) in buffers.enumerate() {
            let &Buffer::Places(places) = buffer else { continue };
            sort_nearly_sorted(arrivals, |&(key, at)| (key, nodes[at as usize + 1].key));
            // Their next operations, of which the last starts first.
            let occupants = &mut self.occupants;
            occupants.clear();
            occupants.extend(self.ties.waiting.get(index).into_iter().flatten().take(places));
            for (_, at) in arrivals.drain(..) {
                let key = nodes[at as usize + 1].key;
                let place = occupants.partition_point(|&other| nodes[other as usize].key > key);
                occupants.insert(place, at + 1);
                if occupants.len() > places {
                    nodes[at as usize].freed_by = occupants.pop().unwrap_or(NONE);
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn freed_by(&self, at: u32) -> u32 {
        self.nodes.get(at as usize).map_or(NONE, |node| node.freed_by)
    }

    fn sort_by_dependence(&mut self) -> Option<()> {
        self.places.fill(UNSEEN);
        self.ties.past.iter().for_each(|&at| self.places[at as usize] = 0);
        self.sorted.clear();
        self.stack.clear();
        for root in 0..self.by_key.len() {
            let mut at = self.by_key[root];
            if self.places[at as usize] != UNSEEN {
                continue;
            }
            loop {
                let Node { earlier, ahead, enters_after, .. } = self.nodes[at as usize];
                let room =
                    Some(self.freed_by(earlier)).filter(|&other| other != at).unwrap_or(NONE);
                let waits =
                    |&other: &u32| self.places.get(other as usize).is_some_and(|&p| p >= OPEN);
                match [earlier, ahead, self.freed_by(ahead), room, enters_after]
                    .into_iter()
                    .find(waits)
                    .or_else(|| self.tied_to(at).find(waits))
                {
                    Some(other) if other == at || self.places[other as usize] == OPEN => {
                        return None;
                    }
                    Some(other) => {
                        self.places[at as usize] = OPEN;
                        self.stack.push(std::mem::replace(&mut at, other));
                    }
                    None => {
                        self.places[at as usize] = self.sorted.len() as u32;
                        self.sorted.push(at);
                        let Some(waiting) = self.stack.pop() else { break };
                        at = waiting;
                    }
                }
            }
        }
        Some(())
    }

    #[inline(always)]
    pub(super) fn start_of(&self, at: u32) -> Tick {
        self.times.get(at as usize).map_or(0, |times| times.start)
    }

    #[inline(always)]
    pub(super) fn departure(&self, at: u32) -> Tick {
        self.times
            .get(at as usize)
            .map_or(0, |times| times.finish.max(self.start_of(self.freed_by(at))))
    }

    /// Times only rise, so going back to an operation that is put off ends at the least of them.
    fn time(&mut self, mut patience: usize) -> Option<()> {
        let plant = self.plant;
        for (times, node) in self.times.iter_mut().zip(&self.nodes) {
            *times = Times { start: 0, finish: node.earliest, ready: node.earliest };
        }
        let mut place = 0;
        while let Some(&at) = self.sorted.get(place) {
            let node = &self.nodes[at as usize];
            let machine = &plant.machines[node.machine as usize];
            let mut ready = machine.changed_over(self.departure(node.ahead), node.changeover);
            ready = ready.max(self.times[at as usize].ready).max(self.start_of(node.enters_after));
            if plant.running.is_some() {
                ready = ready.max(self.untied(at));
            }
            let earlier = self.nodes.get(node.earlier as usize);
            let finished = earlier.map_or(0, |_| self.times[node.earlier as usize].finish);
            if let Some(earlier) = earlier {
                ready = ready.max(finished + earlier.min_wait).max(self.start_of(earlier.freed_by));
            }
            let (start, finish) =
                machine.run(ready, plant.time(node.job as usize, node.machine as usize));
            if finish > plant.horizon {
                return None;
            }
            (self.times[at as usize].start, self.times[at as usize].finish) = (start, finish);
            self.steps += STEPS_PER_TIMING;
            place += 1;
            if let Some(earlier) = earlier.filter(|earlier| start - finished > earlier.max_wait) {
                patience = patience.checked_sub(1)?;
                let (job, machine) = (earlier.job as usize, earlier.machine as usize);
                self.times[node.earlier as usize].ready = plant.machines[machine]
                    .ready_to_finish(start - earlier.max_wait, plant.time(job, machine));
                place = self.places[node.earlier as usize] as usize;
            }
        }
        Some(())
    }

    /// Makes the starts the keys.
    pub fn rekey(&mut self) {
        for (node, times) in self.nodes.iter_mut().zip(&self.times) {
            node.key = times.start * KEYS_PER_TICK;
        }
    }

    /// The times of the last `solve`, which found some.
    pub fn plan(&self, turn: &[Job]) -> Plan {
        let stages = self.plant.stages;
        let mut operations = vec![Operation::SKIPPED; self.plant.jobs.len() * stages];
        for (at, (node, times)) in self.nodes.iter().zip(&self.times).enumerate() {
            let (machine, departure) = (node.machine, self.departure(at as u32));
            operations[node.job as usize * stages + node.stage as usize] =
                Operation { machine, start: times.start, finish: times.finish, departure };
        }
        Plan::new(self.plant, operations, turn.to_vec())
    }
}

/// The same machines and turns, with no needless waiting. The plant has overtaking.
pub fn tightened(plant: &Plant, plan: &Plan, fixed: &[Job]) -> Option<Plan> {
    let mut timing = Timing::new(plant, plan, fixed);
    timing.solve(16 * timing.nodes.len())?;
    Some(timing.plan(&plan.sequence))
}

#[inline(always)]
fn sort_nearly_sorted<T: Copy, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    // Insertion is quickest, but on many items its worst case would overrun a time limit.
    if items.len() > MAX_INSERTED {
        return items.sort_by_key(key);
    }
    for next in 1..items.len() {
        let (item, own, mut at) = (items[next], key(&items[next]), next);
        while at > 0 && key(&items[at - 1]) > own {
            items[at] = items[at - 1];
            at -= 1;
        }
        items[at] = item;
    }
}
