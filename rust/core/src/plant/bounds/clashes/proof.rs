//! The best sequence of a set of jobs, by a search that always goes on from its lowest bound.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::hash::{BuildHasherDefault, Hasher};

use super::overload::Overloads;
use super::{Line, Sequence};
use crate::plant::model::{NONE, Tick};
use crate::runtime::rng::mix;
use crate::runtime::team::Team;

/// A set is a word of bits.
pub const MAX_JOBS: usize = 64;
/// For each thread.
const NODES_OF_A_ROUND: usize = 64;

/// Some first jobs of a sequence.
#[derive(Clone, Copy)]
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

/// A bound as bits, how many jobs are placed, and a node. Short sequences go first, as they may
/// give nodes that beat the longer ones.
type Entry = (u64, u8, u32);

/// One thread's part of a round.
struct Brancher {
    overloads: Overloads,
    parents: Vec<Entry>,
    /// The children that may beat the best sequence, each with its bound and a row in `states`.
    children: Vec<(Node, u64, u8)>,
    states: Vec<Tick>,
    tried: Vec<Tick>,
    steps: u64,
}

impl Brancher {
    /// Tries each job next after a node.
    fn branch(&mut self, line: Line, proof: &Proof, (bound, placed, parent): Entry) {
        let (Node { left, excess, .. }, width) =
            (proof.nodes[parent as usize], line.track.first.len());
        let members = || (0..proof.set.len()).filter(move |member| left >> member & 1 == 1);
        // No job is charged less than if it came next.
        let mut sure = [0.0; MAX_JOBS];
        self.tried.clear();
        for (at, member) in members().enumerate() {
            self.tried.extend(&proof.states[parent as usize * width..][..width]);
            sure[member] = line.pass(&mut self.tried[at * width..], proof.set[member]);
        }
        self.steps += 200 + u64::from(left.count_ones()) * line.steps_of_pass();
        let least = excess + sure.iter().sum::<f64>();
        let room = proof.best.excess - least;
        for (member, state) in members().zip(self.tried.chunks(width)).filter(|_| room > 0.0) {
            let left = left & !(1 << member);
            let more = self.overloads.beyond(line, state, left, &sure, room);
            if more < room {
                let (excess, member) = (excess + sure[member], member as u8);
                let node = Node { left, excess, parent, rival: NONE, member, is_beaten: false };
                self.children.push((node, bound.max((least + more).to_bits()), placed + 1));
                self.states.extend(state);
            }
        }
    }
}

pub struct Proof {
    set: Vec<usize>,
    branchers: Vec<Brancher>,
    pub best: Sequence,
    nodes: Vec<Node>,
    /// A row for each node.
    states: Vec<Tick>,
    /// The last node for each key of the jobs that are left and the machines' families.
    lasts: HashMap<u64, u32, BuildHasherDefault<Unchanged>>,
    open: BinaryHeap<Reverse<Entry>>,
}

impl Proof {
    /// No sequence of these jobs has an excess below `floor`.
    pub fn new(line: Line, known: Sequence, floor: f64, threads: usize) -> Self {
        let set = known.jobs.clone();
        let left = u64::MAX >> (MAX_JOBS - set.len());
        let root =
            Node { left, excess: 0.0, parent: NONE, rival: NONE, member: 0, is_beaten: false };
        let brancher = |_| Brancher {
            overloads: Overloads::new(line, &set),
            parents: Vec::new(),
            children: Vec::new(),
            states: Vec::new(),
            tried: Vec::new(),
            steps: 0,
        };
        Self {
            branchers: (0..threads).map(brancher).collect(),
            set,
            best: known,
            nodes: vec![root],
            states: line.track.first.clone(),
            lasts: HashMap::default(),
            open: BinaryHeap::from([Reverse((floor.to_bits(), 0, 0))]),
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

    /// Goes on from the most hopeful nodes. Returns the work in steps.
    pub fn advance(&mut self, line: Line, team: &Team) -> u64 {
        let (mut branchers, mut steps) = (std::mem::take(&mut self.branchers), 0);
        for turn in 0..NODES_OF_A_ROUND * branchers.len() {
            let Some(Reverse(entry)) = self.open.pop() else { break };
            if !self.nodes[entry.2 as usize].is_beaten {
                let count = branchers.len();
                branchers[turn % count].parents.push(entry);
            }
            steps += 100;
        }
        team.each(&mut branchers, |brancher| {
            for parent in std::mem::take(&mut brancher.parents) {
                brancher.branch(line, self, parent);
            }
        });
        for Brancher { children, states, steps: own, overloads, .. } in &mut branchers {
            let rows = states.chunks(line.track.first.len());
            for ((node, bound, placed), state) in children.drain(..).zip(rows) {
                if node.left == 0 && node.excess < self.best.excess {
                    self.best = self.sequence(&node);
                } else if node.left != 0 && self.admit(node, state, line.track.moments, &mut steps)
                {
                    self.open.push(Reverse((bound, placed, self.nodes.len() as u32 - 1)));
                }
            }
            states.clear();
            steps += std::mem::take(own) + std::mem::take(&mut overloads.steps);
        }
        self.branchers = branchers;
        steps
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
