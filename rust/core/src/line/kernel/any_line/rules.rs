//! Kinds of line as types, so that a kernel is compiled without the rules that a line doesn't have.

use crate::line::{Instance, Resource};

pub trait Rules {
    /// Whether every resource holds one job.
    const SINGLE: bool = true;
    const CHANGEOVERS: bool;

    /// # Safety
    /// The resource exists.
    unsafe fn resource(resources: &[Resource], index: usize) -> Resource;
}

/// No buffers if it `BLOCKS`, and else unlimited ones.
pub struct Uniform<const BLOCKS: bool, const CHANGEOVERS: bool>;

impl<const BLOCKS: bool, const CHANGEOVERS: bool> Rules for Uniform<BLOCKS, CHANGEOVERS> {
    const CHANGEOVERS: bool = CHANGEOVERS;

    #[inline(always)]
    unsafe fn resource(_: &[Resource], _: usize) -> Resource {
        Resource { places: 1, blocks: BLOCKS }
    }
}

pub struct Mixed<const CHANGEOVERS: bool>;

impl<const CHANGEOVERS: bool> Rules for Mixed<CHANGEOVERS> {
    const SINGLE: bool = false;
    const CHANGEOVERS: bool = CHANGEOVERS;

    #[inline(always)]
    unsafe fn resource(resources: &[Resource], index: usize) -> Resource {
        // SAFETY: passed on to the caller.
        unsafe { *resources.get_unchecked(index) }
    }
}

/// Picks a value, such as a function, that is generic over the rules.
pub trait ForRules {
    type Output;

    fn with<R: Rules>() -> Self::Output;
}

/// For the simplest rules that describe the line.
pub fn for_line<F: ForRules>(instance: &Instance) -> F::Output {
    fn pick<F: ForRules, const CHANGEOVERS: bool>(instance: &Instance) -> F::Output {
        if instance.is_blocking() {
            F::with::<Uniform<true, CHANGEOVERS>>()
        } else if instance.is_open() {
            F::with::<Uniform<false, CHANGEOVERS>>()
        } else {
            F::with::<Mixed<CHANGEOVERS>>()
        }
    }
    if instance.has_changeovers() { pick::<F, true>(instance) } else { pick::<F, false>(instance) }
}
