//! Anneals a population of lists on SIMD lanes. It begins with many lists, and as they cool the
//! worse ones give their lanes to the better.

mod bookings;
mod choosing;
mod herd;
mod layout;
mod moves;
mod pauses;
mod placing;
mod sweep;
#[cfg(test)]
mod tests;

use herd::Herd;
use layout::{JOB, LINE, Layout, WORDS};
use sweep::{FAILED, List};

use super::Run;
use super::annealing::Heat;
use super::turns::tightened;
use crate::Job;
use crate::plant::Timer;
use crate::plant::model::{Cost, NONE, Operation, Plan, Tick};
use crate::plant::placing::Listing;
use crate::runtime::rng::Rng;
use crate::simd::wide::WIDTH;

/// A trial places half of all jobs, so longer lists are better left to the other methods.
const MAX_JOBS: usize = 400;
/// Effort is in trials for the square of the jobs. So much of it is needed for each list at the
/// start, and the lists at the end are fewer by this factor.
const EFFORT_PER_LIST: f64 = 25.0;
const THINNING: f64 = 8.0;
/// What is melted needs time to set again. With ample effort, the heat falls between these.
const AMPLE_EFFORT: f64 = 5e3;
const FIRST_HEAT: f64 = 0.45;
const LAST_HEAT: f64 = 0.04;
/// So many times, this share of the lists gives way to copies of the best.
const SELECTIONS: f64 = 40.0;
const CULLED: f64 = 0.15;
/// Crossing soon makes the lists alike, so it waits for this share of the time.
const CROSSING_FROM: f64 = 0.5;
const CROSSINGS_PER_SWEEP: f64 = 0.3;
const MEETINGS: f64 = 120.0;
const MOST_STEPS_APART: f64 = 2e7;
const STEPS_PER_OPERATION_OFFERED: u64 = 400;

pub struct Lanes<'a> {
    run: &'a Run<'a>,
    layout: Layout,
    steps_per_trial: f64,
}

impl<'a> Lanes<'a> {
    /// There are none for a plant that is too large, or has rules that are not known on lanes.
    pub fn new(run: &'a Run<'a>, good: &Listing) -> Option<Self> {
        let layout = (good.list.len() <= MAX_JOBS).then(|| Layout::new(run, good.end()))??;
        let mut lanes = Self { run, layout, steps_per_trial: 0.0 };
        let mut herd = Herd::new(lanes.list_of(good), Rng::new(0));
        herd.booked(&lanes)?;
        // Lanes that differ take more turns of the loops than these, which are all alike.
        lanes.steps_per_trial = 0.7 * herd.steps as f64 / WIDTH as f64;
        Some(lanes)
    }

    /// What so many steps come to.
    pub fn effort(&self, steps: f64) -> f64 {
        steps / self.steps_per_trial / self.run.plant.jobs.len().pow(2) as f64
    }

    /// Gives the best list. The plan that the budget gets of it may be better than its own.
    pub fn anneal(
        &self,
        timer: &mut Timer,
        start: &Listing,
        deadline: f64,
        rng: &mut Rng,
    ) -> Listing {
        let (run, begin, mut best) = (self.run, timer.now(), self.list_of(start));
        let herd = |_| Herd::new(best.clone(), rng.split());
        let mut herds: Vec<Herd> = (0..run.side_by_side()).map(herd).collect();
        let (mut lists, mut found, mut prices) = (vec![best.clone()], start.clone(), run.energy);
        let steps = (deadline - begin) / timer.seconds(1.0) * run.team.size() as f64;
        let (effort, count) = (self.effort(steps), herds.len());
        let (heat, most) = (heat(effort), effort / EFFORT_PER_LIST / count as f64);
        let (most, fewest) = (most.min(WIDTH as f64), (most / THINNING).min(WIDTH as f64 / 4.0));
        let apart = (steps / count as f64 / MEETINGS).min(MOST_STEPS_APART) as u64;
        let mut selected = 0.0;
        while timer.before(deadline) {
            let progress = (timer.now() - begin) / (deadline - begin);
            let slope = |job: usize| prices.slope(run.plant, job, found.passages[job].leaves);
            let scale = match found.cost.value > run.budget.bound().value || found.cost.breaches > 0
            {
                true => prices.scale(run.plant, (0..run.plant.jobs.len()).map(slope), 0.0),
                false => prices.scale_of_ties(),
            };
            lists.sort_by(|a, b| a.energy.total_cmp(&b.energy));
            if progress >= selected + 1.0 / SELECTIONS {
                let culled = (lists.len() as f64 * CULLED + rng.unit()) as usize;
                lists.truncate((lists.len() - culled).max(1));
                selected = progress;
            }
            let each = libm::log2(most * libm::pow(fewest / most, progress)).round() as usize;
            for (at, list) in lists.iter().cycle().take(count << each).enumerate() {
                herds[at % count].lists.push(list.clone());
            }
            let crossings = if progress < CROSSING_FROM { 0.0 } else { CROSSINGS_PER_SWEEP };
            run.team.each(&mut herds, |herd| {
                while herd.steps <= apart && !run.budget.exhausted() {
                    herd.anneal(self, &prices, scale * heat.at(progress));
                    if herd.rng.chance(crossings) {
                        herd.cross(self, &prices);
                    }
                }
            });
            lists = herds.iter_mut().flat_map(|herd| herd.lists.drain(..)).collect();
            timer.charge(herds.iter_mut().map(|herd| std::mem::take(&mut herd.steps)).sum());
            let records = herds.iter().map(|herd| &herd.best);
            let record = records.fold(&best, |a, b| if b.merit < a.merit { b } else { a });
            if record.merit < best.merit {
                best = record.clone();
                herds.iter_mut().for_each(|herd| herd.best.merit = best.merit);
                found = self.offer(timer, &best).unwrap_or(found);
            }
            prices.adapt(&run.energy, lists.iter().all(|list| list.merit.0 > 0.0));
        }
        found
    }

    fn list_of(&self, listing: &Listing) -> List {
        let plant = self.run.plant;
        let entry = |&job: &Job| {
            let (line, mut entry) = (listing.passages[job as usize].line as usize, [0; WORDS]);
            (entry[JOB], entry[LINE]) = (job as u16, line as u16);
            let slots = listing.slots_of(job as usize, plant.stages);
            for visit in plant.route(job as usize) {
                if let Some(field) = self.layout.lines[line].stages[visit.stage].field {
                    let machine = slots[visit.stage].operation.machine as usize;
                    let number = machine - plant.machines_at(line, visit.stage).start + 1;
                    entry[field.word] |= (number as u16) << field.shift;
                }
            }
            entry
        };
        let entries: Vec<_> = listing.list.iter().map(entry).collect();
        let (enters, merit) = (vec![0; entries.len()], (FAILED, 0.0));
        List { entries, enters, energy: f32::MAX, merit }
    }

    /// The list's machines and turns on lanes, with times that are rounded.
    fn rough_plan(&self, list: &List) -> Option<Plan> {
        let (plant, scale) = (self.run.plant, self.layout.scale);
        let booked = Herd::new(list.clone(), Rng::new(0)).booked(self)?;
        let mut cells: Vec<usize> = (0..booked.len()).filter(|&cell| booked[cell][0] > 0).collect();
        cells.sort_by_key(|&cell| booked[cell][1]);
        let mut operations = vec![Operation::SKIPPED; booked.len()];
        let mut vacated = vec![0; plant.machines.len()];
        for cell in cells {
            let (entry, stage) = (list.entries[cell / plant.stages], cell % plant.stages);
            let ([group, start, departure], machines) =
                (booked[cell], plant.machines_at(entry[LINE].into(), stage));
            let machine = match plant.is_pool(stage) {
                true => machines
                    .clone()
                    .min_by_key(|&machine| vacated[machine])
                    .unwrap_or(machines.start),
                false => machines.start + usize::from(group) - 1,
            };
            vacated[machine] = departure;
            let [start, departure] =
                [start, departure].map(|at| scale.origin + scale.unit * Tick::from(at));
            operations[usize::from(entry[JOB]) * plant.stages + stage] =
                Operation { machine: machine as u32, start, finish: departure, departure };
        }
        let sequence = list.entries.iter().map(|entry| entry[JOB].into()).collect();
        Some(Plan { sequence, operations, cost: Cost::default() })
    }

    /// The plant's own rules time the list again, so that no plan rests on the lanes.
    fn offer(&self, timer: &mut Timer, list: &List) -> Option<Listing> {
        let (run, plant, rough) = (self.run, self.run.plant, self.rough_plan(list)?);
        timer.charge(STEPS_PER_OPERATION_OFFERED * plant.operations() as u64);
        if plant.overtaking
            && let Some(plan) = tightened(plant, &rough, &run.turn[..run.fixed])
        {
            timer.offer(&plan);
        }
        let wish = |(cell, operation): (usize, &Operation)| {
            let is_free = plant.lines == 1 && plant.is_pool(cell % plant.stages);
            if is_free { NONE } else { operation.machine }
        };
        let wishes: Vec<u32> = rough.operations.iter().enumerate().map(wish).collect();
        let listing = Listing::place(&mut run.floor(), &rough.sequence, run.fixed, &wishes).ok()?;
        run.offer(timer, &listing);
        Some(listing)
    }
}

fn heat(effort: f64) -> Heat {
    let share = effort / AMPLE_EFFORT;
    let first = FIRST_HEAT * libm::pow(share, 0.4).clamp(0.08, 1.2);
    Heat { first, last: LAST_HEAT * libm::pow(share, 0.2).clamp(0.3, 1.0) }
}
