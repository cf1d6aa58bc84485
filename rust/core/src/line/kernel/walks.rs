//! One more job after each of many heads, with a lane for each kind of job.
//!
//! The heads are the nodes of a tree. Where a node has no use of its own for a lane, the lane goes
//! to its parent, which keeps the earliest time on each machine.

pub use crate::simd::Row;
use crate::simd::{Simd, Sixteen, SixteenKernel};

pub const LANES: usize = 16;
pub const NEVER: Row = Row([u16::MAX; LANES]);

/// The nodes under one child of the root, each before its own children.
pub struct Subtree<'a> {
    pub machines: usize,
    /// For each group of lanes, a row for each machine. The same for the changeovers.
    pub times: &'a [Row],
    pub changeovers: Option<&'a [Row]>,
    /// For each group, the 65,536ths of the way by which each time moves towards the job's end.
    pub shares: Option<&'a [Row]>,
    /// From 1.
    pub depths: &'a [u8],
    /// Each node's head begins a row of `stride` times.
    pub heads: &'a [u16],
    pub stride: usize,
    /// For each node and group, the lanes that do not go to the parent.
    pub closed: &'a [u16],
    /// The lanes that each node keeps are `kept[starts[node]..starts[node + 1]]`.
    pub starts: &'a [u32],
    pub kept: &'a [u16],
}

impl Subtree<'_> {
    /// Writes a head for each kept lane. `levels` has rows like those of `times` for each depth.
    /// The first are the root's, and the others must be `NEVER`, as they are again afterwards.
    pub fn sweep(&self, simd: Simd, levels: &mut [Row], kept_heads: &mut [u16]) {
        simd.run_sixteen(Sweep { subtree: self, levels, kept_heads });
    }
}

struct Sweep<'a> {
    subtree: &'a Subtree<'a>,
    levels: &'a mut [Row],
    kept_heads: &'a mut [u16],
}

impl SixteenKernel for Sweep<'_> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<V: Sixteen>(self) {
        // SAFETY: the caller has `V`.
        let zero = unsafe { V::splat(0) };
        let unused = self.subtree.times;
        match (self.subtree.changeovers, self.subtree.shares) {
            (Some(changes), Some(shares)) => self.all::<V, true, true>(zero, changes, shares),
            (Some(changes), None) => self.all::<V, true, false>(zero, changes, unused),
            (None, Some(shares)) => self.all::<V, false, true>(zero, unused, shares),
            (None, None) => self.all::<V, false, false>(zero, unused, unused),
        }
    }
}

impl Sweep<'_> {
    #[inline(always)]
    fn all<V: Sixteen, const CHANGES: bool, const SUM: bool>(
        self,
        zero: V,
        changeovers: &[Row],
        shares: &[Row],
    ) {
        let Self { subtree, levels, kept_heads } = self;
        let Subtree { machines, times, depths, heads, stride, closed, starts, kept, .. } = *subtree;
        let (len, groups) = (times.len(), times.len() / machines);
        // SAFETY: `zero` exists, so the CPU has the instructions.
        let splat = |value: u16| unsafe { V::splat(value) };
        let to_top_bit = zero.of(&Row(std::array::from_fn(|lane| 0x8000 >> lane)));
        let (mut free, mut previous_depth) = (vec![Row::default(); machines], 0);
        for (node, &depth) in depths.iter().enumerate().rev() {
            for (free, &time) in free.iter_mut().zip(&heads[node * stride..][..machines]) {
                *free = splat(time).row();
            }
            let (parent, own) = levels[(usize::from(depth) - 1) * len..].split_at_mut(len);
            let slots = starts[node] as usize..starts[node + 1] as usize;
            let is_plain_leaf = previous_depth <= depth && slots.is_empty();
            previous_depth = depth;
            for (group, &bits) in closed[node * groups..][..groups].iter().enumerate() {
                let is_open = splat(bits).times(to_top_bit).below(splat(0x8000));
                let mask = V::select(is_open, zero, splat(u16::MAX));
                let rows = group * machines..(group + 1) * machines;
                let job = Next::<CHANGES, SUM> {
                    share: &shares[group],
                    free: &free,
                    times: &times[rows.clone()],
                    changeovers: &changeovers[rows.clone()],
                };
                let (parent, own) = (&mut parent[rows.clone()], &mut own[rows]);
                if is_plain_leaf {
                    job.pass(mask, |machine, leaves| {
                        parent[machine] = leaves.earlier(zero.of(&parent[machine])).row();
                    });
                } else {
                    job.pass(zero, |machine, leaves| {
                        let leaves = leaves.earlier(zero.of(&own[machine]));
                        own[machine] = leaves.row();
                        parent[machine] =
                            leaves.later(mask).earlier(zero.of(&parent[machine])).row();
                    });
                }
            }
            if !is_plain_leaf {
                for slot in slots {
                    let (group, lane) = (kept[slot] as usize / LANES, kept[slot] as usize % LANES);
                    let head = &mut kept_heads[(slot - starts[0] as usize) * stride..][..machines];
                    for (time, row) in head.iter_mut().zip(&own[group * machines..]) {
                        *time = row.0[lane];
                    }
                }
                own[..len].fill(NEVER);
            }
        }
    }
}

/// A group of jobs that may come next.
struct Next<'a, const CHANGES: bool, const SUM: bool> {
    share: &'a Row,
    free: &'a [Row],
    times: &'a [Row],
    changeovers: &'a [Row],
}

impl<const CHANGES: bool, const SUM: bool> Next<'_, CHANGES, SUM> {
    #[inline(always)]
    fn pass<V: Sixteen>(&self, release: V, mut leave: impl FnMut(usize, V)) {
        if !SUM {
            return self.run(release, leave);
        }
        let (mut end, share) = (release, release.of(self.share));
        self.run(
            release,
            #[inline(always)]
            |_, leaves| end = leaves,
        );
        self.run(
            release,
            #[inline(always)]
            |machine, leaves| {
                leave(machine, leaves.plus(end.minus(leaves).part(share)));
            },
        );
    }

    /// Times stop at the largest value, which only lowers them.
    #[inline(always)]
    fn run<V: Sixteen>(&self, release: V, mut leave: impl FnMut(usize, V)) {
        let machines = self.times.len();
        let (free, changeovers) = (&self.free[..machines], &self.changeovers[..machines]);
        let ready = |machine: usize| match CHANGES {
            true => release.of(&free[machine]).capped_plus(release.of(&changeovers[machine])),
            false => release.of(&free[machine]),
        };
        let mut clock = release.later(ready(0));
        for machine in 1..machines {
            clock = clock.capped_plus(clock.of(&self.times[machine - 1])).later(ready(machine));
            leave(machine - 1, clock);
        }
        leave(machines - 1, clock.capped_plus(clock.of(&self.times[machines - 1])));
    }
}
