//! A plant in tables of 16 bits. Where its plans are too long for these, times are rounded so that
//! what can be done on lanes can also be done in the plant.

use std::ops::Range;

use super::pauses::Pauses;
use crate::plant::model::{
    Buffer, FAR, Family, Hours, NEVER, Objective, Plant, Tick, UNABLE, Work,
};
use crate::plant::search::Run;
use crate::plant::search::energy::least_time;
use crate::simd::wide::Table;

/// A time that never comes, a job that a machine can't take, or a forbidden changeover.
pub const BEYOND: u16 = u16::MAX;
/// The words of an entry in a list. The last two have a field for each stage with a choice: its
/// group's number, or 0 for the best one.
pub const JOB: usize = 0;
pub const LINE: usize = 1;
pub const WISHES: usize = 2;
pub const WORDS: usize = 4;
/// A gap has these cells: when it begins and ends in open time, and the families around it.
pub const GAP_CELLS: usize = 4;
pub const MAX_GAPS: usize = 2;
/// A larger buffer counts as one of so many places.
const MAX_PLACES: usize = 12;
/// A pair of families has one index, in a table for each machine.
const MAX_FAMILIES: usize = 256;
const MAX_CHANGEOVERS: usize = 2_000_000;
/// The plan to start from takes at most so many units.
const SPAN: Tick = 40_000;
/// With fewer units in a takt, rounding would mislead the search.
const UNITS_PER_TAKT: f64 = 25.0;

/// One machine, or several of which it makes no difference which a job takes.
pub struct Group {
    pub machines: Range<usize>,
    /// Within its stage, from 1.
    pub number: u16,
    /// By job.
    pub times: Table,
    /// By the row of the family before, plus the family after.
    pub changeovers: Option<Table>,
    /// Its cells: each machine's open time before it is free, rising; the row of its last family;
    /// and its gaps.
    pub cell: usize,
    pub gaps: usize,
    /// Its place among all groups.
    pub index: usize,
    pub price: f32,
}

/// The groups of a stage that have the same hours and kind of work.
pub struct Bank {
    pub pauses: Pauses,
    pub work: Work,
    /// For unattended work: when each downtime begins, and when work can start again.
    pub down: Vec<(u16, u16)>,
    pub groups: Vec<Group>,
    pub index: usize,
}

#[derive(Clone, Copy)]
pub struct Field {
    pub word: usize,
    pub shift: u32,
    pub mask: u16,
}

pub struct Stage {
    pub banks: Vec<Bank>,
    pub groups: u16,
    pub field: Option<Field>,
    /// By job.
    pub min_wait: Table,
    pub max_wait: Table,
    /// The cells that say when each place of its buffer is free, rising. `None` is unlimited.
    pub places: Option<Range<usize>>,
    pub may_pause: bool,
    /// Whether some job passes through it in no time.
    pub is_passed: bool,
    /// No job gets here sooner after it has entered.
    pub lead: u16,
}

pub struct Line {
    pub stages: Vec<Stage>,
    /// By job: 1 if it can't take it.
    pub refuses: Table,
}

/// Times count in units from an origin.
#[derive(Clone, Copy)]
pub struct Scale {
    pub unit: Tick,
    pub origin: Tick,
}

impl Scale {
    fn up(self, time: Tick) -> u16 {
        self.down(time + self.unit - 1)
    }

    fn down(self, time: Tick) -> u16 {
        (time / self.unit).clamp(0, BEYOND.into()) as u16
    }

    /// Of the closed spans, which grow by rounding.
    fn closed(self, hours: Option<&Hours>) -> impl Iterator<Item = (u16, u16)> {
        let stretches = hours.map_or(&[][..], Hours::stretches);
        let ends = [0].into_iter().chain(stretches.iter().map(|stretch| stretch.end));
        let spans = ends.zip(stretches).filter(|(begin, next)| *begin < next.begin);
        spans
            .map(move |(begin, next)| {
                (self.down(begin - self.origin), self.up(next.begin - self.origin))
            })
            .take_while(|span| span.0 < BEYOND)
    }

    /// Of the units that are large enough, the first that most times are a multiple of.
    fn new(run: &Run, end: Tick) -> Option<Self> {
        let plant = run.plant;
        let origin = plant.jobs.iter().map(|job| job.release).min()?;
        let least = (end - origin) / SPAN + 1;
        let times = || (0..plant.jobs.len()).flat_map(|job| plant.times(job)).filter(|&&t| t > 0);
        let hours = plant.machines.iter().filter_map(|machine| machine.hours.as_deref());
        let shifts: Vec<Tick> =
            hours.flat_map(|hours| hours.stretches().iter().take(8).map(|one| one.end)).collect();
        let misses = |unit: &Tick| {
            times().take(200).chain(&shifts).filter(|&&time| time < FAR && time % unit > 0).count()
        };
        let unit = (least..=(2 * least).min(least + 600)).min_by_key(misses)?;
        let is_fine = misses(&unit) == 0 || run.energy.takt >= UNITS_PER_TAKT * unit as f64;
        is_fine.then_some(Self { unit, origin: origin - origin % unit })
    }
}

pub struct Layout {
    pub scale: Scale,
    pub lines: Vec<Line>,
    /// By job. A family's row is its number times the count of families.
    pub families: Table,
    pub rows: Table,
    pub releases: Table,
    pub dues: Table,
    pub deadlines: Table,
    /// By job: what it is charged for each unit that it is late, and once, in `weight`s.
    pub weights: Table,
    pub shares: Option<Table>,
    pub weight: f32,
    /// The time that does not count.
    pub unmeasured: Pauses,
    /// The cells of an empty floor.
    pub cells: Vec<u16>,
    pub groups: usize,
    pub banks: usize,
    /// The words of an entry that are in use.
    pub words: Vec<usize>,
    /// The stages before this one may be put off by a limit on waiting.
    pub coupled: usize,
    pub forbids: bool,
}

impl Layout {
    /// `end` is that of a good plan. Some rules are not known on lanes.
    pub fn new(run: &Run, end: Tick) -> Option<Self> {
        let (plant, jobs) = (run.plant, 0..run.plant.jobs.len());
        let families = families(plant);
        let is_known = plant.running.is_none()
            && !jobs.clone().any(|job| plant.is_tied(job))
            && plant.machines.iter().all(|machine| machine.stations == 1)
            && families.len() <= MAX_FAMILIES
            && families.len().pow(2) * plant.machines.len() <= MAX_CHANGEOVERS;
        let scale = Scale::new(run, end).filter(|_| is_known)?;
        let number = |job: usize| families.partition_point(|&one| one < plant.jobs[job].family);
        let by_job = |of: &dyn Fn(usize) -> u16| Table::new(jobs.clone().map(of));
        let heaviest = plant.jobs.iter().map(|job| job.weight).max()?.max(1) as f64;
        let weight = heaviest / if heaviest <= 255.0 { 240.0 * heaviest } else { 65_535.0 };
        let share = |job: usize| {
            let facts = &plant.jobs[job];
            facts.weight as f64 / f64::from(facts.pieces)
        };
        let coupled = jobs.clone().flat_map(|job| plant.route(job).windows(2));
        let coupled = coupled.filter(|pair| pair[0].max_wait < FAR).map(|pair| pair[1].stage + 1);
        let mut layout = Self {
            scale,
            lines: Vec::new(),
            families: by_job(&|job| number(job) as u16),
            rows: by_job(&|job| (number(job) * families.len()) as u16),
            releases: by_job(&|job| scale.up(plant.jobs[job].release - scale.origin)),
            dues: by_job(&|job| {
                scale.down(plant.jobs[job].charged_from - plant.measured(scale.origin))
            }),
            deadlines: by_job(&|job| scale.down(plant.jobs[job].deadline - scale.origin)),
            weights: by_job(&|job| (plant.jobs[job].weight as f64 / weight).round() as u16),
            shares: (plant.objective == Objective::LateOrders)
                .then(|| by_job(&|job| (share(job) / weight).round() as u16)),
            weight: weight as f32,
            unmeasured: Pauses::new(scale.closed(plant.measure.as_deref())),
            cells: Vec::new(),
            groups: 0,
            banks: 0,
            words: if plant.lines > 1 { vec![JOB, LINE] } else { vec![JOB] },
            coupled: coupled.max().unwrap_or(plant.stages),
            forbids: plant.forbids,
        };
        let fields = fields(plant);
        layout.words.extend(fields.iter().flatten().map(|field| field.word));
        layout.words.dedup();
        for line in 0..plant.lines {
            let stages = fields.iter().enumerate();
            let stages =
                stages.map(|(stage, &field)| layout.stage(run, line, stage, field, &families));
            let stages = stages.collect();
            let refuses = by_job(&|job| u16::from(!plant.jobs[job].lines.contains(&(line as u32))));
            layout.lines.push(Line { stages, refuses });
        }
        Some(layout)
    }

    fn stage(
        &mut self,
        run: &Run,
        line: usize,
        stage: usize,
        field: Option<Field>,
        families: &[Family],
    ) -> Stage {
        let (plant, scale, jobs) = (run.plant, self.scale, 0..run.plant.jobs.len());
        let (all, mut banks) = (plant.machines_at(line, stage), Vec::<Bank>::new());
        let size = if plant.is_pool(stage) { all.len() } else { 1 };
        for (number, first) in (1..).zip(all.clone().step_by(size)) {
            let machine = &plant.machines[first];
            let pauses = Pauses::new(scale.closed(machine.hours.as_deref()));
            let down = scale.closed(machine.up.as_deref()).filter(|span| span.1 > 0);
            let down: Vec<_> = down.map(|(begin, end)| (begin, pauses.opens(end))).collect();
            let work = if pauses.is_empty() { Work::Resumable } else { machine.work };
            let gaps = if down.is_empty() { gaps_at(plant, stage) } else { 0 };
            let group = self.group(run, first..first + size, number, gaps, families);
            let is_like =
                |bank: &&mut Bank| bank.pauses == pauses && bank.work == work && bank.down == down;
            match banks.iter_mut().find(is_like) {
                Some(bank) => bank.groups.push(group),
                None => {
                    banks.push(Bank { pauses, work, down, groups: vec![group], index: self.banks });
                    self.banks += 1;
                }
            }
        }
        let places = match plant.buffers[stage] {
            Buffer::Blocking => Some(0),
            Buffer::Places(places) => Some(places.min(MAX_PLACES)),
            Buffer::Unlimited => None,
        };
        let first = self.cells.len();
        self.cells.resize(first + places.unwrap_or(0), 0);
        let visit = |job| plant.route(job).iter().find(|visit| visit.stage == stage);
        let lead = |job| (0..stage).map(|earlier| least_time(plant, job, earlier)).sum::<Tick>();
        Stage {
            may_pause: banks
                .iter()
                .any(|bank| bank.work == Work::Resumable && !bank.pauses.is_empty()),
            banks,
            groups: (all.len() / size) as u16,
            field,
            min_wait: Table::new(
                jobs.clone().map(|job| visit(job).map_or(0, |one| scale.up(one.min_wait))),
            ),
            max_wait: Table::new(
                jobs.clone().map(|job| visit(job).map_or(BEYOND, |one| scale.down(one.max_wait))),
            ),
            places: places.map(|places| first..first + places),
            is_passed: jobs.clone().any(|job| plant.time(job, all.start) == 0),
            lead: scale.down(jobs.filter(|&job| visit(job).is_some()).map(lead).min().unwrap_or(0)),
        }
    }

    fn group(
        &mut self,
        run: &Run,
        machines: Range<usize>,
        number: u16,
        gaps: usize,
        families: &[Family],
    ) -> Group {
        let (plant, scale) = (run.plant, self.scale);
        let (machine, cell) = (&plant.machines[machines.start], self.cells.len());
        let time = |job| match plant.time(job, machines.start) {
            UNABLE => BEYOND,
            time => scale.up(time).min(BEYOND - 1),
        };
        let changeover = |before, after: Family| match after {
            Family::NONE => 0,
            _ if machine.changeover(before, after) == NEVER => BEYOND,
            _ => scale.up(machine.changeover(before, after)).min(BEYOND - 1),
        };
        let pairs = families.iter().flat_map(|&a| families.iter().map(move |&b| changeover(a, b)));
        let set_up = families.partition_point(|&one| one < machine.set_up_for);
        self.cells.resize(cell + machines.len(), 0);
        self.cells.push((set_up * families.len()) as u16);
        self.cells.resize(self.cells.len() + gaps * GAP_CELLS, 0);
        self.groups += 1;
        Group {
            number,
            times: Table::new((0..plant.jobs.len()).map(time)),
            changeovers: machine.changeovers.as_ref().map(|_| Table::new(pairs)),
            cell,
            gaps,
            index: self.groups - 1,
            price: run.prices[machines.start] as f32,
            machines,
        }
    }
}

/// Those of the jobs, and those that machines are set up for, sorted.
fn families(plant: &Plant) -> Vec<Family> {
    let set_ups = plant.machines.iter().map(|machine| machine.set_up_for);
    let mut families: Vec<_> = plant.jobs.iter().map(|job| job.family).chain(set_ups).collect();
    families.sort_unstable();
    families.dedup();
    families
}

/// By stage. Where the words are full, a job always takes the best machine.
fn fields(plant: &Plant) -> Vec<Option<Field>> {
    let (mut word, mut shift) = (WISHES, 0);
    let field = |stage| {
        let counts = (0..plant.lines).map(|line| plant.machines_at(line, stage).len());
        let bits = counts.max().filter(|_| !plant.is_pool(stage))?.ilog2() + 1;
        if shift + bits > u16::BITS {
            (word, shift) = (word + 1, 0);
        }
        shift += bits;
        let mask = (((1u32 << bits) - 1) << (shift - bits)) as u16;
        (word < WORDS).then_some(Field { word, shift: shift - bits, mask })
    };
    (0..plant.stages).map(field).collect()
}

/// How many gaps each group of the stage remembers. A job can only pass others after a stage that
/// lets it, and each gap slows every trial.
fn gaps_at(plant: &Plant, stage: usize) -> usize {
    let lets_pass = |stage| {
        let is_skipped = |job| plant.route(job).iter().all(|visit| visit.stage != stage);
        plant.machines_at(0, stage).len() > 1 || (0..plant.jobs.len()).any(is_skipped)
    };
    match (0..stage).filter(|&earlier| lets_pass(earlier)).count() {
        0 => 0,
        1 => 1,
        _ if plant.is_pool(stage) => MAX_GAPS,
        _ => 1,
    }
}
