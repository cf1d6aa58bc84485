//! A plant, its plans and their cost. All times are ticks on the clock, unless they say otherwise.

mod cost;
mod description;
mod hours;
mod machine;
mod plan;
mod running;

use std::ops::Range;
use std::sync::Arc;

pub use cost::{Cost, Objective};
pub use description::{Description, Piece};
pub use hours::Hours;
pub use machine::{Changeovers, Family, Machine, NEVER, Work};
pub use plan::{Operation, Plan, breaches_of};
pub use running::{Hold, Limit, Precedence, Running, Situation};

use crate::Job;

/// Signed, as the timing takes many differences.
pub type Tick = i64;
/// Later than any moment of a plan, with room to add a few of them.
pub const FAR: Tick = 1 << 60;
/// In place of an index.
pub const NONE: u32 = u32::MAX;
/// In place of a job's time on a machine that can't take it.
pub const UNABLE: Tick = -1;

/// What comes after a stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Buffer {
    Blocking,
    Places(usize),
    Unlimited,
}

/// A stage that a job visits, and how long it may wait after it.
#[derive(Clone, Copy, Debug)]
pub struct Visit {
    pub stage: usize,
    pub min_wait: Tick,
    /// It is `FAR` where there is no limit.
    pub max_wait: Tick,
    /// It is 0 unless the start is pinned.
    pub earliest: Tick,
}

#[derive(Clone, Debug)]
pub struct JobFacts {
    pub family: Family,
    pub release: Tick,
    pub deadline: Tick,
    /// In measured time: its release for the flow time, and else its due date, or `FAR`. In a
    /// running plant it may be below 0.
    pub charged_from: Tick,
    pub weight: u64,
    pub order: u32,
    /// How many jobs its order has.
    pub pieces: u32,
    /// Those that can take it.
    pub lines: Vec<u32>,
    route: Range<usize>,
}

pub struct Plant {
    /// Sorted by line, and then by stage.
    pub machines: Vec<Machine>,
    pub jobs: Vec<JobFacts>,
    pub stages: usize,
    pub lines: usize,
    pub overtaking: bool,
    pub together: bool,
    /// By stage. The last is `Unlimited`.
    pub buffers: Vec<Buffer>,
    pub objective: Objective,
    /// Only this time counts. With `None`, all does.
    pub measure: Option<Arc<Hours>>,
    /// The hours are true up to here, so no plan may go further.
    pub horizon: Tick,
    /// Whether any changeover is forbidden.
    pub forbids: bool,
    /// The jobs, with the pieces of each order side by side.
    pub by_order: Vec<Job>,
    /// It is there if the plant has facts, pins or a freeze.
    pub running: Option<Running>,
    /// By job and machine.
    times: Vec<Tick>,
    visits: Vec<Visit>,
    /// By line and stage: its first machine. One more ends the list.
    first_machines: Vec<usize>,
    /// By stage: whether it makes no difference which of its machines a job takes.
    pools: Vec<bool>,
}

impl Plant {
    /// It may be `UNABLE`; and 0 without overtaking, or for work that has begun.
    #[inline(always)]
    pub fn time(&self, job: usize, machine: usize) -> Tick {
        self.times[job * self.machines.len() + machine]
    }

    /// By machine.
    #[inline(always)]
    pub fn times(&self, job: usize) -> &[Tick] {
        &self.times[job * self.machines.len()..][..self.machines.len()]
    }

    /// It is never empty.
    #[inline(always)]
    pub fn route(&self, job: usize) -> &[Visit] {
        &self.visits[self.jobs[job].route.clone()]
    }

    #[inline(always)]
    pub fn machines_at(&self, line: usize, stage: usize) -> Range<usize> {
        let at = line * self.stages + stage;
        self.first_machines[at]..self.first_machines[at + 1]
    }

    /// The machines of a stage that can take the job, each with its time.
    pub fn options(
        &self,
        job: usize,
        line: usize,
        stage: usize,
    ) -> impl Iterator<Item = (usize, Tick)> + Clone {
        let timed = move |machine| (machine, self.time(job, machine));
        self.machines_at(line, stage).map(timed).filter(|&(_, time)| time != UNABLE)
    }

    #[inline(always)]
    pub fn is_pool(&self, stage: usize) -> bool {
        self.pools[stage]
    }

    /// Its index in a table by job and stage.
    pub fn first_operation(&self, job: usize) -> usize {
        job * self.stages + self.visits[self.jobs[job].route.start].stage
    }

    pub fn last_operation(&self, job: usize) -> usize {
        job * self.stages + self.visits[self.jobs[job].route.end - 1].stage
    }

    /// How many there are in any plan.
    pub fn operations(&self) -> usize {
        self.visits.len()
    }

    /// Whether the job has other pieces to stay with.
    #[inline(always)]
    pub fn is_tied(&self, job: usize) -> bool {
        self.together && (self.jobs[job].pieces > 1 || self.may_be_parted(job))
    }

    /// Whether the job's order has begun, so that facts may leave no way to keep it together.
    pub fn may_be_parted(&self, job: usize) -> bool {
        self.running.as_ref().is_some_and(|one| one.has_begun[self.jobs[job].order as usize])
    }
}
