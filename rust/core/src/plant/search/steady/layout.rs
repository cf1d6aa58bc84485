//! A plan as its machines and turns alone, and how far it is from an old one.

use crate::Job;
use crate::plant::model::{Cost, NONE, Plan, Plant, Tick, UNABLE, Visit};
use crate::plant::placing::{Floor, Listing};
use crate::plant::search::turns::{KEYS_PER_TICK, Timing};

const STEPS_PER_CELL: u64 = 10;

/// An operation's machine, which may be `NONE`, and a key that gives its turn there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub machine: u32,
    pub key: Tick,
}

/// By job and stage.
#[derive(Clone)]
pub struct Layout(pub Vec<Place>);

/// The visits that have not begun.
pub fn open_visits(plant: &Plant, job: usize) -> impl Iterator<Item = &Visit> + Clone {
    plant.route(job).iter().filter(move |visit| !plant.is_past(job, visit.stage))
}

pub fn open_cells(plant: &Plant, job: usize) -> impl Iterator<Item = usize> + Clone {
    open_visits(plant, job).map(move |visit| job * plant.stages + visit.stage)
}

impl Layout {
    /// By job and stage. Without overtaking, the sequence gives the turns.
    pub fn new(plant: &Plant, sequence: &[Job], starts: impl Iterator<Item = (u32, Tick)>) -> Self {
        let place = |(machine, start)| Place { machine, key: start * KEYS_PER_TICK };
        let mut places: Vec<_> = starts.map(place).collect();
        for (position, &job) in (0..).zip(sequence).filter(|_| !plant.overtaking) {
            let own = &mut places[job as usize * plant.stages..][..plant.stages];
            own.iter_mut().for_each(|place| place.key = position * KEYS_PER_TICK);
        }
        Self(places)
    }

    pub fn of(plant: &Plant, plan: &Plan) -> Self {
        Self::new(plant, &plan.sequence, plan.operations.iter().map(|one| (one.machine, one.start)))
    }

    /// That of the job's first operation that is still open, or else of its last.
    pub fn entry(&self, plant: &Plant, job: usize) -> Place {
        self.0[open_cells(plant, job).next().unwrap_or(plant.last_operation(job))]
    }

    /// The job goes just before another, or with an `offset` of 1 behind it. It takes that job's
    /// machines if it `joins` it, and else keeps its own, as far as it can.
    pub fn put_beside(
        &mut self,
        plant: &Plant,
        job: usize,
        other: usize,
        offset: Tick,
        joins: bool,
    ) {
        let line_of = |place: Place| plant.machines[place.machine as usize].line;
        let (own, host) = (self.entry(plant, job), self.entry(plant, other));
        let may_change = joins && plant.jobs[job].lines.contains(&(line_of(host) as u32));
        let (line, mut key) = (line_of(if may_change { host } else { own }), host.key - 2);
        for &Visit { stage, .. } in open_visits(plant, job) {
            let twin = self.0[other * plant.stages + stage];
            let twin = Some(twin).filter(|one| one.machine != NONE && !plant.is_past(other, stage));
            let place = &mut self.0[job * plant.stages + stage];
            let is_able = |&machine: &usize| {
                plant.machines[machine].line == line && plant.time(job, machine) != UNABLE
            };
            let wished = twin.filter(|_| joins).into_iter().chain([*place]);
            let machines =
                wished.map(|one| one.machine as usize).chain(plant.machines_at(line, stage));
            let machine = machines.into_iter().find(is_able).map_or(place.machine, |at| at as u32);
            key = twin.map_or(key, |twin| twin.key + offset);
            *place = Place { machine, key };
        }
    }
}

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

/// Works out the earliest times of layouts.
pub struct Retiming<'a> {
    pub plant: &'a Plant,
    /// A listing's list, of which so many jobs are fixed.
    pub turn: &'a [Job],
    pub fixed: usize,
    way: Way<'a>,
}

enum Way<'a> {
    Turns(Timing<'a>),
    Conveyor(Floor<'a>, Listing),
}

impl<'a> Retiming<'a> {
    pub fn new(plant: &'a Plant, first: &'a Listing, fixed: usize) -> Self {
        let way = match plant.overtaking {
            true => Way::Turns(Timing::new(plant, &first.plan(plant), &first.list[..fixed])),
            false => Way::Conveyor(Floor::new(plant), first.clone()),
        };
        Self { plant, turn: &first.list, fixed, way }
    }

    /// There is none if the turns can't be kept. With `is_stale`, the keys are not taken for times.
    pub fn cost(&mut self, layout: &Layout, is_stale: bool) -> Option<Cost> {
        let plant = self.plant;
        match &mut self.way {
            Way::Turns(timing) => {
                for node in timing.nodes.iter_mut().filter(|node| !node.is_past) {
                    let place = layout.0[node.job as usize * plant.stages + node.stage as usize];
                    (node.machine, node.key) = (place.machine, place.key);
                }
                timing.steps += STEPS_PER_CELL * layout.0.len() as u64;
                timing.is_stale = is_stale;
                timing.solve(24 + 4 * timing.nodes.len())
            }
            Way::Conveyor(floor, listing) => {
                let mut list = self.turn.to_vec();
                list[self.fixed..].sort_by_key(|&job| layout.0[job as usize * plant.stages].key);
                let wishes: Vec<u32> = layout.0.iter().map(|place| place.machine).collect();
                floor.steps += 2 * STEPS_PER_CELL * layout.0.len() as u64;
                *listing = Listing::place(floor, &list, self.fixed, &wishes).ok()?;
                let machines = listing.slots.iter().map(|slot| slot.operation.machine);
                (listing.list == list && machines.eq(wishes)).then_some(listing.cost)
            }
        }
    }

    /// That of the last layout, which had a cost.
    pub fn plan(&self) -> Plan {
        match &self.way {
            Way::Turns(timing) => timing.plan(self.turn),
            Way::Conveyor(_, listing) => listing.plan(self.plant),
        }
    }

    /// The work done so far.
    pub fn steps(&self) -> u64 {
        match &self.way {
            Way::Turns(timing) => timing.steps,
            Way::Conveyor(floor, _) => floor.steps,
        }
    }
}
