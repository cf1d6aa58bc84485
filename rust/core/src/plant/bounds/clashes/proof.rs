//! The best sequence of a set of jobs, by a search that always goes on from its lowest bound.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::hash::{BuildHasherDefault, Hasher};

use super::overload::Overloads;
use super::{Line, Sequence};
use crate::plant::model::{NONE, Tick};
use crate::runtime::rng::mix;

/// A set is a word of bits.
pub const MAX_JOBS: usize = 64;

/// Some first jobs of a sequence.
struct Node {
    left: u64,
    excess: f64,
    parent: u32,
    /// The next node with the same key.
    rival: u32,
    member: u8,
    is_beaten: bool,
}

/// The keys are mixed already.
#[derive(Default)]
struct Unchanged(u64);

impl Hasher for Unchanged {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.try_into().map_or(0, u64::from_ne_bytes);
    }
}

pub struct Proof {
    set: Vec<usize>,
    overloads: Overloads,
    pub best: Sequence,
    nodes: Vec<Node>,
    /// A row for each node.
    states: Vec<Tick>,
    /// The last node for each key of the jobs that are left and the machines' families.
    lasts: HashMap<u64, u32, BuildHasherDefault<Unchanged>>,
    /// A bound as bits, how many jobs are placed, and a node. Short sequences go first, as they
    /// may give nodes that beat the longer ones.
    open: BinaryHeap<Reverse<(u64, u8, u32)>>,
    children: Vec<Tick>,
}

impl Proof {
    /// No sequence of these jobs has an excess below `floor`.
    pub fn new(line: Line, known: Sequence, floor: f64) -> Self {
        let set = known.jobs.clone();
        let left = u64::MAX >> (MAX_JOBS - set.len());
        Self {
            overloads: Overloads::new(line, &set),
            set,
            best: known,
            nodes: vec![Node {
                left,
                excess: 0.0,
                parent: NONE,
                rival: NONE,
                member: 0,
                is_beaten: false,
            }],
            states: line.track.first.clone(),
            lasts: HashMap::default(),
            open: BinaryHeap::from([Reverse((floor.to_bits(), 0, 0))]),
            children: Vec::new(),
        }
    }

    /// No sequence has a lower excess.
    pub fn bound(&self) -> f64 {
        let open = self.open.peek().map(|Reverse((bound, ..))| f64::from_bits(*bound));
        open.map_or(self.best.excess, |bound| bound.min(self.best.excess))
    }

    pub fn is_done(&self) -> bool {
        self.bound() >= self.best.excess
    }

    /// With the room that its lists keep for growing.
    pub fn bytes(&self) -> usize {
        2 * (size_of_val(&self.states[..]) + self.nodes.len() * (size_of::<Node>() + 36))
    }

    /// Tries each job next after the most hopeful node. Returns the work in steps.
    pub fn branch(&mut self, line: Line) -> u64 {
        let Some(Reverse((bound, placed, parent))) = self.open.pop() else { return 0 };
        let Node { left, excess, is_beaten, .. } = self.nodes[parent as usize];
        if is_beaten {
            return 100;
        }
        let (width, mut children) = (line.track.first.len(), std::mem::take(&mut self.children));
        let members = || (0..MAX_JOBS).filter(move |member| left >> member & 1 == 1);
        // No job is charged less than if it came next.
        let mut sure = [0.0; MAX_JOBS];
        children.clear();
        for (at, member) in members().enumerate() {
            children.extend(&self.states[parent as usize * width..][..width]);
            sure[member] = line.pass(&mut children[at * width..], self.set[member]);
        }
        let least = excess + sure.iter().sum::<f64>();
        let count = u64::from(left.count_ones());
        let mut steps = 100 + count * line.steps_of_pass();
        for (member, state) in members().zip(children.chunks(width)) {
            let (left, room) = (left & !(1 << member), self.best.excess - least);
            if room <= 0.0 {
                break;
            }
            let more = self.overloads.beyond(line, state, left, &sure, room);
            if more >= room {
                continue;
            }
            let (excess, member) = (excess + sure[member], member as u8);
            let node = Node { left, excess, parent, rival: NONE, member, is_beaten: false };
            if left == 0 {
                self.best = self.sequence(&node);
            } else if self.admit(node, state, line.track.moments, &mut steps) {
                let bound = bound.max((least + more).to_bits());
                self.open.push(Reverse((bound, placed + 1, self.nodes.len() as u32 - 1)));
            }
        }
        self.children = children;
        steps + std::mem::take(&mut self.overloads.steps)
    }

    /// Keeps the node, unless another with the same jobs and families is nowhere later or dearer.
    fn admit(&mut self, mut node: Node, state: &[Tick], moments: usize, steps: &mut u64) -> bool {
        let key = state[moments..].iter().fold(mix(node.left), |key, &job| mix(key ^ job as u64));
        let last = self.lasts.entry(key).or_insert(NONE);
        let (mut at, mut later) = (*last, NONE);
        *steps += 150;
        while at != NONE {
            let (rival, known) =
                (&self.nodes[at as usize], &self.states[at as usize * state.len()..]);
            let pairs = || known.iter().zip(&state[..moments]);
            let is_like =
                rival.left == node.left && known[moments..state.len()] == state[moments..];
            if is_like && rival.excess <= node.excess && pairs().all(|(old, new)| old <= new) {
                return false;
            }
            let next = rival.rival;
            if is_like && node.excess <= rival.excess && pairs().all(|(old, new)| new <= old) {
                self.nodes[at as usize].is_beaten = true;
                *(if later == NONE { &mut *last } else { &mut self.nodes[later as usize].rival }) =
                    next;
            } else {
                later = at;
            }
            at = next;
            *steps += 30;
        }
        node.rival = std::mem::replace(last, self.nodes.len() as u32);
        self.nodes.push(node);
        self.states.extend(state);
        true
    }

    fn sequence(&self, last: &Node) -> Sequence {
        let chain = std::iter::successors(Some(last), |node| self.nodes.get(node.parent as usize));
        let mut jobs: Vec<_> = chain.map(|node| self.set[usize::from(node.member)]).collect();
        jobs.pop();
        jobs.reverse();
        Sequence { jobs, excess: last.excess }
    }
}
