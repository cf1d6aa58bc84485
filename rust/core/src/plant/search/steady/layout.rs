//! A plan as its machines and turns alone.

use crate::Job;
use crate::plant::model::{FAR, NONE, Plan, Plant, Tick, UNABLE, Visit};
use crate::plant::search::turns::KEYS_PER_TICK;
use crate::runtime::rng::Rng;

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
        let mut layout = Self(starts.map(place).collect());
        if !plant.overtaking {
            layout.follow(sequence, plant.stages);
        }
        layout
    }

    pub fn follow(&mut self, sequence: &[Job], stages: usize) {
        for (position, &job) in (0..).zip(sequence) {
            let own = &mut self.0[job as usize * stages..][..stages];
            own.iter_mut().for_each(|place| place.key = position * KEYS_PER_TICK);
        }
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

    /// With overtaking: the job's operations follow each other as their times allow, and that at
    /// `stage` has this key. If it `chooses`, they take the machines that are free first.
    pub fn put_at(&mut self, plant: &Plant, job: usize, stage: usize, key: Tick, chooses: bool) {
        let first = job * plant.stages;
        let span = |layout: &Self, visit: &Visit| {
            let time = plant.time(job, layout.0[first + visit.stage].machine as usize);
            (time + visit.min_wait) * KEYS_PER_TICK
        };
        let before = open_visits(plant, job).take_while(|visit| visit.stage < stage);
        let mut key = key - before.map(|visit| span(self, visit)).sum::<Tick>();
        for visit in open_visits(plant, job) {
            let others = self.0[visit.stage..].iter().step_by(plant.stages).enumerate();
            let line = plant.machines[self.0[first + visit.stage].machine as usize].line;
            let freed = |&(machine, _): &(usize, Tick)| {
                let ahead = others.clone().filter(|&(other, place)| {
                    other != job && place.machine as usize == machine && place.key <= key
                });
                ahead.map(|(other, one)| one.key + plant.time(other, machine) * KEYS_PER_TICK).max()
            };
            let best = plant.options(job, line, visit.stage).filter(|_| chooses).min_by_key(freed);
            let place = &mut self.0[first + visit.stage];
            *place = Place { machine: best.map_or(place.machine, |(at, _)| at as u32), key };
            key += span(self, visit);
        }
    }

    /// With overtaking: a small change to the turn or the machine of some of the job's operations.
    /// `reach` is in ticks.
    pub fn nudge(&mut self, plant: &Plant, job: usize, reach: f64, rng: &mut Rng) -> Option<()> {
        let cells = open_cells(plant, job);
        let cell = cells.clone().nth(rng.below(cells.clone().count().max(1)))?;
        let reach = reach * [0.3, 1.0, 4.0, 20.0][rng.below(4)] * KEYS_PER_TICK as f64;
        let (by, side) = ((reach * rng.signed()) as Tick, rng.below(5));
        if side == 0 {
            self.put_at(plant, job, cell % plant.stages, self.0[cell].key + by, rng.chance(0.7));
            return Some(());
        }
        for other in
            cells.filter(|&at| at == cell || [at < cell, at > cell, false, false][side - 1])
        {
            let place = &mut self.0[other];
            place.key += if side == 4 { 0 } else { by };
            if side == 4 || rng.chance(0.3) {
                let machine = &plant.machines[place.machine as usize];
                let mut options = plant.options(job, machine.line, machine.stage);
                place.machine = options.nth(rng.below(options.clone().count()))?.0 as u32;
            }
        }
        Some(())
    }

    /// With overtaking: where a machine stands idle in the plan, later jobs that are ready go first.
    /// The longer it does, the likelier it is picked. The keys are the plan's.
    pub fn fill_gap(&mut self, plant: &Plant, plan: &Plan, rng: &mut Rng) -> Option<()> {
        let mut turns = vec![Vec::new(); plant.machines.len()];
        for job in 0..plant.jobs.len() {
            let mut ready = plant.jobs[job].release;
            for visit in plant.route(job) {
                let own = plan.operations[job * plant.stages + visit.stage];
                if !plant.is_past(job, visit.stage) {
                    let entry = (own.start, own.departure, ready.max(visit.earliest), job);
                    turns[own.machine as usize].push(entry);
                }
                ready = own.finish + visit.min_wait;
            }
        }
        let (mut picked, mut total) = (None, 0.0);
        for (index, turn) in turns.iter_mut().enumerate() {
            turn.sort_unstable();
            let mut soonest = FAR;
            for at in (0..turn.len()).rev() {
                let (start, _, ready, job) = turn[at];
                let vacated = at.checked_sub(1).map_or(0, |ahead| turn[ahead].1);
                let idle = (start - vacated.max(soonest)) as f64;
                if idle > 0.0 && plant.machines[index].run(vacated.max(soonest), 1).0 < start {
                    total += idle;
                    picked =
                        if rng.chance(idle / total) { Some((index, at, vacated)) } else { picked };
                }
                // To enter early would only make a job wait inside.
                if plant.route(job)[0].stage < plant.machines[index].stage {
                    soonest = soonest.min(ready);
                }
            }
        }
        let (index, at, mut free) = picked?;
        let (machine, turn) = (&plant.machines[index], &turns[index]);
        for &(_, _, ready, job) in &turn[at + 1..] {
            let (start, finish) = machine.run(ready.max(free), plant.time(job, index));
            if start < turn[at].0 && plant.route(job)[0].stage < machine.stage {
                (self.0[job * plant.stages + machine.stage].key, free) =
                    (start * KEYS_PER_TICK, finish);
            }
        }
        Some(())
    }
}

/// In ticks: about how long an operation takes.
pub fn usual_time(plant: &Plant) -> f64 {
    let times = (0..plant.jobs.len()).flat_map(|job| plant.times(job)).filter(|&&time| time > 0);
    let (count, sum) =
        times.fold((1.0, 1.0), |(count, sum), &time| (count + 1.0, sum + time as f64));
    sum / count
}
