//! The blocking recurrence (the paper's Eq. 1 to 6), for one sequence or for a vector of them.
//!
//! A *head* holds the time at which the last job so far leaves each machine. A *tail* is the head
//! of the mirrored problem: the least time from each machine's being free to the end.

/// A time, or a vector of times.
pub trait Clock: Copy {
    /// Wraps, since lanes past the end of a sequence hold leftovers.
    fn plus(self, other: Self) -> Self;
    fn later(self, other: Self) -> Self;
}

macro_rules! scalar_clock {
    ($($lane:ty as $compared:ty),*) => {$(
        impl Clock for $lane {
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn later(self, other: Self) -> Self {
                (self as $compared).max(other as $compared) as $lane
            }
        }
    )*};
}
// No real time has the top bit of 64 set, and a signed choice is quicker on x86.
scalar_clock!(u16 as u16, u32 as u32, u64 as i64);

/// Eq. 4: a job leaves a machine when it is done there and the next machine is free. Nothing
/// blocks the last machine (Eq. 5), so `next_free` is zero there.
#[inline(always)]
pub fn depart<C: Clock>(entered: C, time: C, next_free: C) -> C {
    entered.plus(time).later(next_free)
}

/// Appends a job to a head.
#[inline(always)]
pub fn advance<C: Clock + Default>(head: &mut [C], times: &[C]) {
    let last = head.len() - 1;
    let mut clock = head[0];
    for (machine, &time) in times[..last].iter().enumerate() {
        clock = depart(clock, time, head[machine + 1]);
        head[machine] = clock;
    }
    head[last] = depart(clock, times[last], C::default());
}

/// Prepends a job to a tail.
#[inline(always)]
pub fn retreat<C: Clock + Default>(tail: &mut [C], times: &[C]) {
    let mut clock = tail[tail.len() - 1];
    for machine in (1..tail.len()).rev() {
        clock = depart(clock, times[machine], tail[machine - 1]);
        tail[machine] = clock;
    }
    tail[0] = depart(clock, times[0], C::default());
}

/// The makespan of a head followed by a tail.
#[inline(always)]
pub fn join<C: Clock + Default>(head: &[C], tail: &[C]) -> C {
    head.iter().zip(tail).fold(C::default(), |longest, (&h, &t)| longest.later(h.plus(t)))
}
