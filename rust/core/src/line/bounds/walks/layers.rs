//! The heads of each layer. If they don't all fit, most are worked out again when needed.

use super::heads::{Heads, Stepper};

#[derive(Default)]
pub struct Layers {
    /// After 0, `interval`, 2 × `interval` jobs, and so on.
    kept: Vec<Heads>,
    /// Those that follow `kept[block]`.
    between: Vec<Heads>,
    block: usize,
    interval: usize,
    length: usize,
}

impl Layers {
    /// The fewest layers that must be in memory for walks of this length.
    pub fn least_count(length: usize) -> usize {
        2 * length.isqrt() + 2
    }

    /// Walks `length` jobs from `start`, with at most `room` layers. `None` if the budget ends.
    pub fn walk(
        &mut self,
        stepper: &mut Stepper,
        start: Heads,
        length: usize,
        room: usize,
    ) -> Option<()> {
        let fits = |interval: &usize| length / interval + interval <= room;
        self.interval = (1..=length.isqrt()).find(fits).unwrap_or(length.isqrt());
        self.kept.resize_with(length / self.interval + 1, Heads::default);
        self.between.resize_with(self.interval - 1, Heads::default);
        (self.kept[0], self.length) = (start, length);
        for block in 0..self.kept.len() {
            self.fill(stepper, block)?;
            if let (earlier, [next, ..]) = self.kept.split_at_mut(block + 1) {
                stepper.step(self.between.last().unwrap_or(&earlier[block]), next)?;
            }
        }
        Some(())
    }

    fn fill(&mut self, stepper: &mut Stepper, block: usize) -> Option<()> {
        self.block = block;
        let mut from = &self.kept[block];
        for to in self.between.iter_mut().take(self.length - block * self.interval) {
            stepper.step(from, to)?;
            from = to;
        }
        Some(())
    }

    /// Makes the heads after this many jobs ready for `after`.
    pub fn recall(&mut self, stepper: &mut Stepper, jobs: usize) -> Option<()> {
        match jobs / self.interval {
            block if block == self.block => Some(()),
            block => self.fill(stepper, block),
        }
    }

    /// The last layer, or one that was recalled.
    pub fn after(&self, jobs: usize) -> &Heads {
        match (jobs / self.interval, jobs % self.interval) {
            (block, 0) => &self.kept[block],
            (block, rest) => {
                assert_eq!(block, self.block);
                &self.between[rest - 1]
            }
        }
    }
}
