//! Lower bounds.

mod as_plant;
mod blocking;
mod resources;
pub mod walks;

pub use as_plant::AsPlant;
pub use resources::ResourceBounds;

use crate::line::{Cost, Instance, Timetable};

/// No sequence needs to be looked for that costs less.
pub fn lower_bound(instance: &Instance) -> Cost {
    // Changeovers and releases only add to the makespan of the plain line.
    let plain = if instance.is_blocking() { blocking::lower_bound(instance) } else { 0 };
    if instance.is_plain() {
        return Cost::of_makespan(plain);
    }
    let start = Timetable::of(instance, &[]);
    let (value, makespan) = ResourceBounds::new(instance).after(&start, &instance.all_jobs());
    instance.objective().bound(value, makespan.max(plain))
}
