//! The partial plans of a beam. They share their beginnings, and so one floor serves them all.

use crate::Job;
use crate::plant::model::NONE;
use crate::plant::placing::{Floor, Passage, Slot};

#[derive(Clone, Copy)]
struct Node {
    parent: u32,
    job: Job,
    passage: Passage,
    depth: u32,
    /// How many children, states and floors rest on it.
    uses: u32,
}

pub struct Tree<'a> {
    pub floor: Floor<'a>,
    stages: usize,
    nodes: Vec<Node>,
    /// By node and stage.
    slots: Vec<Slot>,
    unused: Vec<u32>,
    /// The nodes that the floor holds, from the root on.
    path: Vec<u32>,
    descent: Vec<u32>,
}

/// The plan with no job but those that the floor had at first.
pub const ROOT: u32 = NONE;

impl<'a> Tree<'a> {
    pub fn new(floor: Floor<'a>, stages: usize) -> Self {
        let (nodes, slots, unused) = (Vec::new(), Vec::new(), Vec::new());
        Self { floor, stages, nodes, slots, unused, path: Vec::new(), descent: Vec::new() }
    }

    /// Adds a job to the plan on the floor. The new node lasts until it is released.
    pub fn grow(&mut self, job: Job, passage: Passage, slots: &[Slot]) -> u32 {
        let parent = self.path.last().copied().unwrap_or(ROOT);
        self.hold(parent);
        let node = Node { parent, job, passage, depth: self.path.len() as u32, uses: 1 };
        let index = self.unused.pop().unwrap_or_else(|| {
            self.nodes.push(node);
            self.slots.extend(slots);
            self.nodes.len() as u32 - 1
        });
        self.nodes[index as usize] = node;
        self.slots[index as usize * self.stages..][..self.stages].copy_from_slice(slots);
        index
    }

    fn hold(&mut self, index: u32) {
        if let Some(node) = self.nodes.get_mut(index as usize) {
            node.uses += 1;
        }
    }

    pub fn release(&mut self, mut index: u32) {
        while let Some(node) = self.nodes.get_mut(index as usize) {
            node.uses -= 1;
            if node.uses > 0 {
                break;
            }
            self.unused.push(std::mem::replace(&mut index, node.parent));
        }
    }

    /// Puts a node's plan on the floor.
    pub fn visit(&mut self, target: u32) {
        let (left, mut shared) = (self.path.last().copied().unwrap_or(ROOT), target);
        let kept = loop {
            match self.nodes.get(shared as usize) {
                None => break 0,
                Some(node) if self.path.get(node.depth as usize) == Some(&shared) => {
                    break node.depth + 1;
                }
                Some(node) => self.descent.push(std::mem::replace(&mut shared, node.parent)),
            }
        };
        let slots = |index: u32| &self.slots[index as usize * self.stages..][..self.stages];
        for index in self.path.drain(kept as usize..).rev() {
            self.floor.cancel(self.nodes[index as usize].job as usize, slots(index));
        }
        for index in self.descent.drain(..).rev() {
            self.floor.book(self.nodes[index as usize].job as usize, slots(index));
            self.path.push(index);
        }
        self.hold(target);
        self.release(left);
    }

    /// A node's jobs, from the last to the first.
    pub fn ancestry(&self, index: u32) -> impl Iterator<Item = (Job, Passage, &[Slot])> {
        let parent = |&index: &u32| self.nodes.get(index as usize).map(|node| node.parent);
        std::iter::successors(Some(index), parent).filter(|&index| index != ROOT).map(|index| {
            let Node { job, passage, .. } = self.nodes[index as usize];
            (job, passage, &self.slots[index as usize * self.stages..][..self.stages])
        })
    }
}
