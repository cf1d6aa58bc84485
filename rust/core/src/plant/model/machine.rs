//! One machine: when its work starts and ends, and its changeovers.

use std::sync::Arc;

use super::{Hours, NONE, Tick};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Work {
    #[default]
    Resumable,
    Uninterrupted,
    Unattended,
}

/// A family, with its row in the tables of changeovers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Family {
    pub id: u32,
    pub group: u32,
}

impl Family {
    /// What a machine is set up for if its first job needs no changeover.
    pub const NONE: Self = Self { id: NONE, group: NONE };
}

/// In place of a changeover's time, for a pair that is forbidden.
pub const NEVER: Tick = -1;

#[derive(Debug, PartialEq, Eq)]
pub struct Changeovers {
    groups: usize,
    /// A row for each group, one from a family to itself, and one from no family.
    times: Vec<Tick>,
}

impl Changeovers {
    /// `between` is a square table by groups, and `within` a row.
    pub fn new(mut between: Vec<Tick>, within: &[Tick]) -> Self {
        assert_eq!(between.len(), within.len() * within.len());
        between.extend(within);
        between.resize(between.len() + within.len(), 0);
        Self { groups: within.len(), times: between }
    }

    pub fn groups(&self) -> usize {
        self.groups
    }

    pub fn between(&self, before: u32, after: u32) -> Tick {
        self.times[before as usize * self.groups + after as usize]
    }

    #[inline(always)]
    fn time(&self, before: Family, after: Family) -> Tick {
        let other = (before.group as usize).min(self.groups + 1);
        let row = if before.id == after.id { self.groups } else { other };
        self.times[row * self.groups + after.group as usize]
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Machine {
    pub stage: usize,
    pub line: usize,
    /// It holds so many jobs, which enter and leave in turn. With overtaking, it is 1.
    pub stations: usize,
    pub work: Work,
    /// With `None`, it is always open.
    pub hours: Option<Arc<Hours>>,
    /// When it is not down. Only unattended work asks, as `hours` leaves downtime out.
    pub up: Option<Arc<Hours>>,
    pub changeovers: Option<Arc<Changeovers>>,
    pub set_up_for: Family,
    /// It begins neither a changeover nor a job before this.
    pub free_from: Tick,
}

impl Machine {
    /// One that is always open and needs no changeover.
    pub fn plain(stage: usize, line: usize) -> Self {
        let (work, set_up_for) = (Work::Resumable, Family::NONE);
        Self {
            stage,
            line,
            stations: 1,
            work,
            hours: None,
            up: None,
            changeovers: None,
            set_up_for,
            free_from: 0,
        }
    }

    /// It may be `NEVER`.
    #[inline(always)]
    pub fn changeover(&self, before: Family, after: Family) -> Tick {
        self.changeovers.as_ref().map_or(0, |table| table.time(before, after))
    }

    /// When a changeover is done that may begin at `vacated`. A forbidden one takes no time.
    #[inline(always)]
    pub fn changed_over(&self, vacated: Tick, changeover: Tick) -> Tick {
        match &self.hours {
            Some(hours) if changeover > 0 => hours.resumable(vacated, changeover).1,
            _ => vacated + changeover.max(0),
        }
    }

    /// The last moment to vacate it, for a changeover to be done by `start`.
    pub fn vacated_by(&self, start: Tick, changeover: Tick) -> Tick {
        match &self.hours {
            Some(hours) if changeover > 0 => hours.resumes(hours.worked(start) - changeover),
            _ => start - changeover.max(0),
        }
    }

    /// The earliest start and finish. A job that only passes through needs no open time.
    #[inline(always)]
    pub fn run(&self, ready: Tick, time: Tick) -> (Tick, Tick) {
        let (Some(hours), 1..) = (&self.hours, time) else { return (ready, ready + time) };
        let start = match self.work {
            Work::Resumable => return hours.resumable(ready, time),
            Work::Uninterrupted => hours.unbroken(ready, time),
            Work::Unattended => {
                let mut start = hours.opens(ready);
                while let Some(later) = self.up.as_ref().map(|up| up.unbroken(start, time))
                    && later > start
                {
                    start = hours.opens(later);
                }
                start
            }
        };
        (start, start + time)
    }

    /// Work that is ready from this moment on, and no earlier, ends at `finish` or later.
    #[inline(always)]
    pub fn ready_to_finish(&self, finish: Tick, time: Tick) -> Tick {
        match &self.hours {
            Some(hours) if self.work == Work::Resumable && time > 0 && finish > 0 => {
                hours.resumes(hours.worked(finish - 1) + 1 - time)
            }
            _ => finish - time,
        }
    }

    /// Its open time before the moment.
    #[inline(always)]
    pub fn worked(&self, moment: Tick) -> Tick {
        self.hours.as_ref().map_or(moment, |hours| hours.worked(moment))
    }
}
