//! The time that each resource needs between jobs of two families.

use std::sync::Arc;

use super::Time;

pub type Family = u32;
/// A resource that is set up for nothing needs no changeover.
pub const NO_FAMILY: Family = Family::MAX;

/// Windows and mirrors of an instance share one table.
#[derive(Clone, Debug)]
pub struct Changeovers {
    /// For each pair of families, a time for each machine that has changeovers.
    table: Arc<Vec<Time>>,
    from_stride: usize,
    to_stride: usize,
    /// Each resource's place in a pair's times.
    columns: Vec<Option<usize>>,
    families: usize,
    longest: Time,
}

impl Changeovers {
    /// `tables` has a square table for each resource, or none. `None` if every time is zero.
    pub fn new(families: usize, tables: &[Option<&[Time]>]) -> Option<Self> {
        let mut used = Vec::new();
        let mut column = |table: &Option<_>| {
            used.push(table.filter(|table: &&[Time]| table.iter().any(|&time| time > 0))?);
            Some(used.len() - 1)
        };
        let columns = tables.iter().map(&mut column).collect();
        let mut table = Vec::with_capacity(families * families * used.len());
        for pair in 0..families * families {
            table.extend(used.iter().map(|times| times[pair]));
        }
        Some(Self {
            longest: table.iter().copied().max()?,
            table: Arc::new(table),
            from_stride: families * used.len(),
            to_stride: used.len(),
            columns,
            families,
        })
    }

    pub fn apply_at(&self, resource: usize) -> bool {
        self.columns[resource].is_some()
    }

    #[inline]
    pub fn time(&self, resource: usize, from: Family, to: Family) -> Time {
        match self.columns[resource] {
            Some(column) if from != NO_FAMILY && to != NO_FAMILY => {
                self.table[from as usize * self.from_stride + to as usize * self.to_stride + column]
            }
            _ => 0,
        }
    }

    pub fn families(&self) -> usize {
        self.families
    }

    pub fn longest(&self) -> Time {
        self.longest
    }

    pub fn mirrored(&self) -> Self {
        Self {
            from_stride: self.to_stride,
            to_stride: self.from_stride,
            columns: self.columns.iter().rev().copied().collect(),
            ..self.clone()
        }
    }
}
