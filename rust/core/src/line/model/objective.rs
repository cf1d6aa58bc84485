//! What a search minimises.

use super::Time;
use crate::runtime::budget::Rank;

/// Where a guide needs one number for a cost: what a tick of the makespan counts beside a sum.
pub const TIE_WEIGHT: f64 = 0.001;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Objective {
    #[default]
    Makespan,
    /// The weighted sum of the times from release to the end.
    Flowtime,
    /// The weighted sum of the times past the due dates, and between equal sums the makespan.
    Tardiness,
}

impl Objective {
    pub fn is_sum(self) -> bool {
        self != Self::Makespan
    }

    /// The cost at which a search may end, given a lower bound on the value and on the makespan.
    pub fn bound(self, value: u64, makespan: Time) -> Cost {
        match self {
            Self::Makespan => Cost::of_makespan(makespan),
            Self::Flowtime => Cost { value, makespan: Time::MAX },
            Self::Tardiness => Cost { value, makespan },
        }
    }
}

/// Sequences are ranked by the objective's value, and then by their makespan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    pub value: u64,
    pub makespan: Time,
}

impl Rank for Cost {
    const MAX: Self = Self::MAX;

    fn value(self) -> u64 {
        self.value
    }
}

impl Cost {
    pub const MAX: Self = Self { value: u64::MAX, makespan: Time::MAX };

    /// Where the makespan is the objective.
    pub fn of_makespan(makespan: Time) -> Self {
        Self { value: makespan, makespan }
    }

    /// The highest cost below this one.
    pub fn previous(self) -> Option<Self> {
        match self.makespan.checked_sub(1) {
            Some(makespan) => Some(Self { makespan, ..self }),
            None => Some(Self { value: self.value.checked_sub(1)?, makespan: Time::MAX }),
        }
    }

    /// The longest makespan that costs at most this, where the makespan is the objective.
    pub fn longest_makespan(self) -> Time {
        self.value - u64::from(self.makespan < self.value)
    }

    /// Stops at the largest value and makespan.
    pub fn plus(self, other: Self) -> Self {
        Self {
            value: self.value.saturating_add(other.value),
            makespan: self.makespan.saturating_add(other.makespan),
        }
    }
}
