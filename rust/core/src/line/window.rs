//! Part of a sequence as a problem of its own, between the jobs that stay before and after it.

use std::ops::Range;

use crate::line::{Instance, Job, Solution, Time};

pub struct Window {
    /// Its jobs are numbered by their place in the part.
    pub instance: Instance,
    /// What the whole makespan exceeds the window's by.
    pub offset: Time,
    whole: Vec<Job>,
    part: Range<usize>,
}

impl Window {
    /// `part` must not be empty.
    pub fn new(instance: &Instance, whole: Vec<Job>, part: Range<usize>) -> Self {
        let (head, tail) = (instance.head(&whole[..part.start]), instance.tail(&whole[part.end..]));
        let (instance, offset) = instance.window(&head, &whole[part.clone()], &tail);
        Self { instance, offset, whole, part }
    }

    /// The whole instance's job for each of the window's.
    pub fn jobs(&self) -> &[Job] {
        &self.whole[self.part.clone()]
    }

    /// The whole sequence, with the part in the order of `solution`.
    pub fn expand(&self, solution: &Solution) -> Solution {
        let mut sequence = self.whole.clone();
        for (slot, &job) in sequence[self.part.clone()].iter_mut().zip(&solution.sequence) {
            *slot = self.jobs()[job as usize];
        }
        Solution { makespan: solution.makespan + self.offset, sequence }
    }
}
