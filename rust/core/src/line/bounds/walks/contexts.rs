//! What a walk remembers: a set of *contexts*, each a few kinds of job that came last.
//!
//! With each context the set holds those without its first and without its last job. A walk is in
//! the longest context that it ends with. The contexts form a tree, in which a child remembers one
//! more, earlier job; they are numbered so that each subtree is a range that begins with its top.

use std::ops::Range;

use super::segment::{Kind, Segment};
use crate::line::kernel::walks::LANES;

pub type Context = u32;
const NONE: Context = Context::MAX;
const MAX_LENGTH: usize = 32;

#[derive(Clone, Copy)]
pub struct Node {
    pub first: Kind,
    pub last: Kind,
    /// The contexts without the first job, and without the last.
    parent: Context,
    prefix: Context,
    /// Where the subtree ends.
    pub end: Context,
    /// Its place among the extensions, after which come the contexts of one job.
    pub slot: u32,
}

#[derive(Default)]
pub struct Contexts {
    pub nodes: Vec<Node>,
    pub lengths: Vec<u8>,
    /// The context of each kind alone.
    pub tops: Vec<Context>,
    /// A bit for each context and kind: whether that can't come next, or makes a longer context.
    pub closed: Vec<u16>,
    /// The kinds that make a longer context, which are `extensions[starts[c]..starts[c + 1]]`.
    pub extensions: Vec<Kind>,
    pub starts: Vec<u32>,
    groups: usize,
}

/// A context that the set could take: `prefix`, followed by the last job of `parent`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Refinement {
    pub parent: Context,
    prefix: Context,
}

impl Contexts {
    pub fn of_single_jobs(segment: &Segment) -> Self {
        let node =
            |kind| Node { first: kind, last: kind, parent: NONE, prefix: NONE, end: 0, slot: 0 };
        Self::ordered(segment, &(0..=segment.start()).map(node).collect::<Vec<_>>()).0
    }

    /// With more contexts. Also gives the new number of each old one, and then of each refinement.
    pub fn refined(&self, segment: &Segment, refinements: &[Refinement]) -> (Self, Vec<Context>) {
        let added = refinements.iter().map(|&Refinement { parent, prefix }| Node {
            first: self.node(prefix).first,
            parent,
            prefix,
            ..*self.node(parent)
        });
        Self::ordered(segment, &self.nodes.iter().copied().chain(added).collect::<Vec<_>>())
    }

    /// Each of `unordered` comes after its parent.
    fn ordered(segment: &Segment, unordered: &[Node]) -> (Self, Vec<Context>) {
        let (len, groups) = (unordered.len(), segment.groups());
        let mut sizes = vec![1; len];
        for (index, node) in unordered.iter().enumerate().rev() {
            if node.parent != NONE {
                sizes[node.parent as usize] += sizes[index];
            }
        }
        let (mut numbers, mut next_child, mut next_top) = (vec![0; len], vec![0; len], 0);
        for (index, node) in unordered.iter().enumerate() {
            let next = next_child.get_mut(node.parent as usize).unwrap_or(&mut next_top);
            numbers[index] = std::mem::replace(next, *next + sizes[index]);
            next_child[index] = numbers[index] + 1;
        }
        let renumbered = |context: Context| *numbers.get(context as usize).unwrap_or(&NONE);
        let (mut nodes, mut starts) = (unordered.to_vec(), vec![0; len + 1]);
        for ((node, &number), size) in unordered.iter().zip(&numbers).zip(sizes) {
            let (parent, prefix) = (renumbered(node.parent), renumbered(node.prefix));
            nodes[number as usize] = Node { parent, prefix, end: number + size, ..*node };
            if prefix != NONE {
                starts[prefix as usize + 1] += 1;
            }
        }
        (0..len).for_each(|index| starts[index + 1] += starts[index]);

        let (mut lengths, mut tops, mut closed) = (Vec::new(), Vec::new(), vec![0; len * groups]);
        let mut path = Vec::new();
        for (index, node) in nodes.iter().enumerate() {
            let parent = node.parent as usize;
            path.truncate(lengths.get(parent).map_or(0, |&length: &u8| length.into()));
            path.push(node.first);
            lengths.push(path.len() as u8);
            match node.parent {
                NONE => tops.push(index as Context),
                _ => closed.copy_within(parent * groups..(parent + 1) * groups, index * groups),
            }
            let used = path.iter().filter(|&&kind| kind == node.first).count() as u32;
            if node.first != segment.start() && used == segment.counts[usize::from(node.first)] {
                close(&mut closed[index * groups..], node.first);
            }
        }
        let (mut extensions, mut next_slot) = (vec![0; starts[len] as usize], starts.clone());
        for node in &mut nodes {
            let next = &mut next_slot[len.min(node.prefix as usize)];
            node.slot = std::mem::replace(next, *next + 1);
            if node.prefix != NONE {
                extensions[node.slot as usize] = node.last;
                close(&mut closed[node.prefix as usize * groups..], node.last);
            }
        }
        (Self { nodes, lengths, tops, closed, extensions, starts, groups }, numbers)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Where every walk begins.
    pub fn start(&self) -> Context {
        self.len() as Context - 1
    }

    pub fn node(&self, context: Context) -> &Node {
        &self.nodes[context as usize]
    }

    pub fn parent(&self, context: Context) -> Option<Context> {
        Some(self.node(context).parent).filter(|&parent| parent != NONE)
    }

    pub fn prefix(&self, context: Context) -> Option<Context> {
        Some(self.node(context).prefix).filter(|&prefix| prefix != NONE)
    }

    /// The contexts that end with each kind.
    pub fn subtrees(&self) -> impl Iterator<Item = Range<usize>> + Send {
        self.tops.iter().map(|&top| top as usize..self.node(top).end as usize)
    }

    pub fn is_closed(&self, context: Context, kind: Kind) -> bool {
        let kind = usize::from(kind);
        self.closed[context as usize * self.groups + kind / LANES] >> (kind % LANES) & 1 == 1
    }

    /// What would make a walk forget less on its step from one context to another.
    pub fn refinement(&self, from: Context, to: Context) -> Option<Refinement> {
        let length = |context: Context| usize::from(self.lengths[context as usize]);
        let mut ancestors = std::iter::successors(Some(from), |&context| self.parent(context));
        let prefix = ancestors.nth(length(from).checked_sub(length(to))?)?;
        // The layer already tells a walk that it is near the start.
        (length(to) < MAX_LENGTH && prefix != self.start())
            .then_some(Refinement { parent: to, prefix })
    }
}

fn close(bits: &mut [u16], kind: Kind) {
    bits[usize::from(kind) / LANES] |= 1 << (usize::from(kind) % LANES);
}
