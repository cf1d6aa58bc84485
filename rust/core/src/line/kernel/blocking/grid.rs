//! Storage for the kernels: tables with one row for each machine, and aligned scratch vectors.

use crate::simd::{Lane, MAX_LANES, Vector};

/// Vectors may be loaded this far before the first column and after the last.
const OVERHANG: usize = 2 * MAX_LANES;

/// Consecutive positions of a sequence are neighbours in memory, so they load as one vector.
pub struct Grid<T> {
    cells: Vec<T>,
    stride: usize,
}

impl<T: Lane> Grid<T> {
    pub fn new(machines: usize, columns: usize) -> Self {
        // An odd stride keeps a column from falling into a few cache sets. A vector that is
        // stored over the end of a row falls between the rows.
        let stride = (columns + MAX_LANES) | 1;
        Self { cells: vec![T::default(); machines * stride + 2 * OVERHANG], stride }
    }

    #[inline]
    pub fn set_column(&mut self, column: usize, values: &[T]) {
        assert!(column < self.stride && values.len() * self.stride < self.cells.len() - OVERHANG);
        let rows = self.rows(column);
        for (machine, &value) in values.iter().enumerate() {
            // SAFETY: the column and the machine exist.
            unsafe { *rows.cell(machine, 0) = value };
        }
    }

    pub fn get(&self, machine: usize, column: usize) -> T {
        self.cells[OVERHANG + machine * self.stride + column]
    }

    /// Sees `column` as position 0.
    pub fn rows(&mut self, column: usize) -> Rows<T> {
        let origin = self.cells.as_mut_ptr().wrapping_add(OVERHANG + column);
        Rows { origin, stride: self.stride as isize }
    }
}

/// A raw view of a grid, valid until the grid is next used.
#[derive(Clone, Copy)]
pub struct Rows<T> {
    origin: *mut T,
    stride: isize,
}

impl<T: Lane> Rows<T> {
    /// The same cells, with the machines in the opposite order.
    pub fn mirrored(self, machines: usize) -> Self {
        Self { origin: self.cell(machines - 1, 0), stride: -self.stride }
    }

    /// The same cells, with `position` as position 0.
    pub fn moved(self, position: isize) -> Self {
        Self { origin: self.cell(0, position), ..self }
    }

    #[inline(always)]
    pub fn cell(self, machine: usize, position: isize) -> *mut T {
        self.origin.wrapping_offset(machine as isize * self.stride + position)
    }

    /// # Safety
    /// The CPU has `V`, the machine exists, and the lanes are within the overhang of the grid.
    #[inline(always)]
    pub unsafe fn load<V: Vector<Lane = T>>(self, machine: usize, position: isize) -> V {
        // SAFETY: passed on to the caller.
        unsafe { V::load(self.cell(machine, position)) }
    }
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct CacheLine(#[expect(dead_code, reason = "read as vectors")] [u8; 64]);

/// Room for the vectors that a kernel carries from step to step.
#[derive(Default)]
pub struct Scratch(Vec<CacheLine>);

impl Scratch {
    /// `count` vectors holding leftovers.
    ///
    /// # Safety
    /// The CPU has `V`.
    #[inline(always)]
    pub unsafe fn vectors<V: Vector>(&mut self, count: usize) -> &mut [V] {
        if self.0.len() < count {
            self.0.resize(count, CacheLine([0; 64]));
        }
        // SAFETY: no vector is larger or more aligned than a cache line, and any bits are valid.
        unsafe { std::slice::from_raw_parts_mut(self.0.as_mut_ptr().cast(), count) }
    }
}
