//! What a plan costs.

use super::{FAR, Plant, Tick};
use crate::runtime::budget::Rank;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Objective {
    #[default]
    Makespan,
    Flowtime,
    Tardiness,
    LateOrders,
}

/// Plans are ranked by these, in turn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    /// The missed deadlines and the forbidden changeovers. Those of a running plant count more.
    pub breaches: u64,
    /// By how much the deadlines and the limits on starts are missed, in all.
    pub overrun: u64,
    pub value: u64,
    /// It is 0 unless the value counts late orders.
    pub tardiness: u64,
    pub makespan: u64,
}

impl Rank for Cost {
    const MAX: Self = Self {
        breaches: u64::MAX,
        overrun: u64::MAX,
        value: u64::MAX,
        tardiness: u64::MAX,
        makespan: u64::MAX,
    };

    fn value(self) -> u64 {
        self.value
    }

    fn is_feasible(self) -> bool {
        self.breaches == 0
    }
}

impl Plant {
    /// A moment of the clock, in the time that counts.
    #[inline(always)]
    pub fn measured(&self, moment: Tick) -> Tick {
        self.measure.as_ref().map_or(moment, |hours| hours.worked(moment))
    }

    /// The last moment at which the job can leave without a charge, or `FAR`.
    pub fn due_on_the_clock(&self, job: usize) -> Tick {
        match (&self.measure, self.jobs[job].charged_from) {
            (Some(hours), measured @ ..FAR) => hours.resumes(measured).min(FAR),
            (_, date) => date.max(0),
        }
    }

    /// The cost of a plan with so many forbidden changeovers, whose jobs leave at these times.
    pub fn cost(&self, forbidden: u64, leaves: impl Fn(usize) -> Tick) -> Cost {
        let mut cost = Cost { breaches: forbidden, ..Cost::default() };
        let (mut sum, mut late) = (0u64, 0u64);
        // The greatest charge and late weight among the pieces of the order so far.
        let (mut order, mut charged, mut weighed) = (u32::MAX, 0, 0);
        for &index in &self.by_order {
            let (job, leaves) = (&self.jobs[index as usize], leaves(index as usize));
            let end = self.measured(leaves);
            cost.makespan = cost.makespan.max(end as u64);
            if leaves > job.deadline {
                cost.breaches += 1;
                cost.overrun = cost.overrun.saturating_add((leaves - job.deadline) as u64);
            }
            if job.order != order {
                (order, charged, weighed) = (job.order, 0, 0);
                if let Some(running) = &self.running {
                    (charged, weighed) = running.given.charged[order as usize];
                    (sum, late) = (sum.saturating_add(charged), late + weighed);
                }
            }
            let charge = ((end - job.charged_from).max(0) as u64).saturating_mul(job.weight);
            sum = sum.saturating_add(charge.saturating_sub(charged));
            if self.together {
                charged = charged.max(charge);
            }
            let weight = if charge > 0 { job.weight.max(weighed) } else { weighed };
            late += weight - weighed;
            weighed = weight;
        }
        (cost.value, cost.tardiness) = match self.objective {
            Objective::Makespan => (cost.makespan, 0),
            Objective::Flowtime | Objective::Tardiness => (sum, 0),
            Objective::LateOrders => (late, sum),
        };
        cost
    }
}
