//! What the jobs that a partial plan leaves will be charged, about.
//!
//! They are taken to flow through the plant in the turn of a good plan, each holding it up for its
//! size. All is in *even time*: the busiest machine's open time, stretched over the nights.

use crate::Job;
use crate::plant::model::{FAR, Hours, Plant, Tick};
use crate::plant::placing::{Floor, Listing, Passage, Slot};
use crate::plant::search::Run;
use crate::plant::search::energy::least_time;

/// The next job is taken to cross each stage in this share of the mean time.
const CROSSING: f64 = 0.95;

/// What a beam is told to believe. No one setting suits every plant, so they are tried out.
#[derive(Clone, Debug)]
pub struct Settings {
    /// By stage: what its time counts.
    pub emphasis: Vec<f64>,
    pub thrift: Tick,
    /// In takts: how uncertain a job's end is.
    pub blur: f64,
    /// What wasted time counts, beside the charges that it is foreseen to bring.
    pub frugality: f64,
    /// How much of the waste in the good plan is expected again, in all and of each job's own.
    pub waste: f64,
    pub blame: f64,
    /// What idle time counts that is still to come, as no job can reach a machine sooner.
    pub wariness: f64,
    /// So many jobs may come next.
    pub window: usize,
}

/// One job, as the guide sees it.
#[derive(Clone, Copy, Default)]
pub struct Forecast {
    /// By how much it holds up the plant: at least, and as expected.
    pub least: f64,
    pub size: f64,
    /// From the moment that the plant is done with it, to its end.
    pub lead: f64,
    /// It ends no earlier.
    earliest: f64,
    due: f64,
    deadline: f64,
    per_tick: f64,
    once: f64,
}

pub struct Guide<'a> {
    hours: Option<&'a Hours>,
    stretch: f64,
    blur: f64,
    overrun: f64,
    /// By job.
    pub forecasts: Vec<Forecast>,
    /// By machine, for `Floor`.
    pub prices: Vec<f64>,
    /// What a tick of delay to all that is left counts at least.
    pub haste: f64,
    /// By stage: the time that a quick job needs there.
    crossings: Vec<Tick>,
    /// By stage: whether a good many jobs skip it.
    is_skipped: Vec<bool>,
}

impl<'a> Guide<'a> {
    pub fn new(run: &Run<'a>, good: &Listing, settings: &Settings) -> Self {
        let (plant, loads, energy) = (run.plant, &run.loads, &run.energy);
        let prices = loads.prices(plant, &settings.emphasis);
        let machine = loads.busiest_machine(plant);
        let stretch = 1.0 / loads.shares[machine];
        let mut visits = vec![0; plant.stages];
        (0..plant.jobs.len())
            .flat_map(|job| plant.route(job))
            .for_each(|visit| visits[visit.stage] += 1);
        let mut guide = Self {
            hours: plant.machines[machine].hours.as_deref(),
            blur: settings.blur * energy.takt * stretch,
            overrun: energy.overrun,
            haste: energy.makespan + energy.advance * plant.lines as f64,
            forecasts: Vec::new(),
            is_skipped: visits.iter().map(|&visits| 10 * visits < 9 * plant.jobs.len()).collect(),
            crossings: loads
                .work
                .iter()
                .map(|work| (CROSSING * work / plant.jobs.len() as f64) as Tick)
                .collect(),
            stretch,
            prices,
        };
        guide.forecasts = (0..plant.jobs.len()).map(|job| guide.alone(run, job)).collect();
        guide.learn(run, good, settings);
        guide
    }

    #[inline(always)]
    pub fn even(&self, moment: Tick) -> f64 {
        self.hours.map_or(moment, |hours| hours.worked(moment)) as f64 * self.stretch
    }

    fn alone(&self, run: &Run, job: usize) -> Forecast {
        let (plant, facts) = (run.plant, &run.plant.jobs[job]);
        let (mut least, mut through) = (0.0, 0.0);
        for visit in plant.route(job) {
            let options = plant.options(job, facts.lines[0] as usize, visit.stage);
            let machine = options.map(|(machine, _)| machine).next().unwrap_or(0);
            let time =
                least_time(plant, job, visit.stage) as f64 * run.loads.open_part(plant, machine);
            least += self.prices[machine] * time / plant.lines as f64;
            through += (time + visit.min_wait as f64) * self.stretch;
        }
        let even = |moment: Tick| if moment < FAR { self.even(moment) } else { f64::MAX / 4.0 };
        let (per_tick, once) = run.energy.rates(plant, job);
        Forecast {
            least,
            size: least,
            lead: through,
            earliest: self.even(facts.release) + through,
            due: even(plant.due_on_the_clock(job)),
            deadline: even(plant.needed_by(job)),
            per_tick,
            once,
        }
    }

    /// Takes the waste and the leads from the good plan.
    fn learn(&mut self, run: &Run, good: &Listing, settings: &Settings) {
        let (plant, jobs) = (run.plant, good.list.len() as f64);
        let mut vacated = vec![0; plant.machines.len()];
        let (mut wastes, mut progress, mut surplus) = (Vec::new(), 0.0, 0.0);
        for &job in &good.list {
            let (job, mut advance) = (job as usize, 0.0);
            for visit in plant.route(job) {
                let operation = good.slots_of(job, plant.stages)[visit.stage].operation;
                let index = operation.machine as usize;
                let worked = plant.machines[index].worked(operation.departure).max(vacated[index]);
                advance += self.prices[index] * (worked - vacated[index]) as f64;
                vacated[index] = worked;
            }
            progress += advance / plant.lines as f64;
            wastes.push(advance / plant.lines as f64 - self.forecasts[job].least);
            surplus += self.even(good.passages[job].leaves) - progress - self.forecasts[job].lead;
        }
        let mean = wastes.iter().sum::<f64>() / jobs;
        for (&job, waste) in good.list.iter().zip(wastes) {
            let forecast = &mut self.forecasts[job as usize];
            forecast.size += settings.waste * mean + settings.blame * (waste - mean);
            forecast.lead += surplus / jobs;
        }
    }

    /// The advance that is sure to be wasted once a job has these slots.
    #[inline(always)]
    pub fn idle_to_come(
        &self,
        plant: &Plant,
        floor: &Floor,
        job: Job,
        passage: Passage,
        slots: &[Slot],
    ) -> f64 {
        let mut idle = 0.0;
        for line in 0..plant.lines {
            let is_own = line == passage.line as usize;
            let mut route = plant.route(job as usize).iter().filter(|_| is_own).peekable();
            let mut arrival = if is_own { passage.enters } else { 0 };
            for (stage, crossing) in self.crossings.iter().enumerate() {
                let own =
                    route.next_if(|visit| visit.stage == stage).map(|_| slots[stage].operation);
                let mut soonest = FAR;
                for index in plant.machines_at(line, stage) {
                    let (vacated, worked) = floor.vacated(index);
                    let own = own.filter(|own| own.machine as usize == index);
                    soonest = soonest.min(own.map_or(vacated, |own| own.departure.max(vacated)));
                    if own.is_none() && vacated < arrival {
                        idle += self.prices[index]
                            * (plant.machines[index].worked(arrival) - worked) as f64;
                    }
                }
                arrival =
                    crossing + if self.is_skipped[stage] { arrival } else { arrival.max(soonest) };
            }
        }
        idle / plant.lines as f64
    }

    /// That of a job that ends then.
    #[inline(always)]
    pub fn charge(&self, job: Job, end: f64) -> f64 {
        let forecast = &self.forecasts[job as usize];
        let (over, overrun) = (end - forecast.due, end - forecast.deadline);
        let late = if over > 0.0 { forecast.per_tick * over + forecast.once } else { 0.0 };
        if overrun > 0.0 { late + self.overrun * (overrun + self.blur) } else { late }
    }

    /// The charge and its slope for a job with which the plant is done at about that moment.
    #[inline(always)]
    pub fn expected(&self, job: Job, done: f64) -> (f64, f64) {
        let forecast = &self.forecasts[job as usize];
        let end = forecast.earliest.max(done + forecast.lead);
        let hinge = |over: f64| {
            let share = (0.5 + over * (0.5 / self.blur)).clamp(0.0, 1.0);
            (over.max(share * share * self.blur), share)
        };
        let ((over, late), (overrun, missed)) =
            (hinge(end - forecast.due), hinge(end - forecast.deadline));
        let over = if late < 1.0 { over } else { end - forecast.due };
        let overrun = if missed < 1.0 { overrun } else { end - forecast.deadline };
        let charge = forecast.per_tick * over
            + forecast.once * late
            + self.overrun * (overrun + self.blur * missed);
        let tipping = if late > 0.0 && late < 1.0 { forecast.once * 0.5 / self.blur } else { 0.0 };
        let slope = forecast.per_tick * late + tipping + self.overrun * missed;
        (charge, if end > forecast.earliest { slope } else { 0.0 })
    }
}
