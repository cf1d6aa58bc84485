//! Unchecked reading and writing of a table's rows, as clocks in 16 lanes.

use std::marker::PhantomData;

use crate::simd::{Clock, GATHERED, Row, Sixteen};

/// A clock that stops at its largest value.
#[derive(Clone, Copy)]
pub struct Capped<V>(pub V);

impl<V: Sixteen> Clock for Capped<V> {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self(self.0.capped_plus(other.0))
    }

    #[inline(always)]
    fn later(self, other: Self) -> Self {
        Self(self.0.later(other.0))
    }
}

/// Rows of a table, from some row on. Whoever makes one vouches for the CPU and for every index.
#[derive(Clone, Copy)]
pub struct Cursor<V>(*mut Row, PhantomData<V>);

impl<V: Sixteen> Cursor<V> {
    #[inline(always)]
    pub fn new(rows: &mut [Row]) -> Self {
        Self(rows.as_mut_ptr(), PhantomData)
    }

    #[inline(always)]
    pub fn at(self, rows: usize) -> Self {
        Self(self.0.wrapping_add(rows), PhantomData)
    }

    #[inline(always)]
    pub fn back(self, rows: usize) -> Self {
        Self(self.0.wrapping_sub(rows), PhantomData)
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Capped<V> {
        // SAFETY: see the type.
        Capped(unsafe { V::load(self.0.add(index).cast()) })
    }

    #[inline(always)]
    pub fn row(self, index: usize) -> Row {
        // SAFETY: see the type.
        unsafe { *self.0.add(index) }
    }

    #[inline(always)]
    pub fn set(self, index: usize, value: Capped<V>) {
        // SAFETY: see the type.
        unsafe { value.0.store(self.0.add(index).cast()) }
    }

    /// Writes the first `count` columns, or a few more, of a different row of `table` in each lane.
    #[inline(always)]
    pub fn gather(self, table: &[u16], starts: &[u32; 16], count: usize) {
        for first in (0..count).step_by(GATHERED) {
            // SAFETY: see the type; a table's rows are padded to whole gathers.
            let columns = unsafe { V::gather(table.as_ptr().add(first), starts) };
            for (index, column) in columns.into_iter().enumerate() {
                self.set(first + index, Capped(column));
            }
        }
    }
}
