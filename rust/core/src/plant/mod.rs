//! The engine for plants. [`Search`] is the way in, and docs/plant-search.md says how it works.

pub mod bounds;
pub mod model;
pub mod placing;
pub mod search;

pub use model::{Cost, Description, Operation, Plan, Plant, Tick};
pub use search::{Options, Search};

pub type Budget = crate::runtime::budget::Budget<Plan>;
pub type Timer<'a> = crate::runtime::timer::Timer<'a, Plan>;

macro_rules! tune {
    ($name:ident, $default:expr) => {{
        static VALUE: std::sync::OnceLock<f64> = std::sync::OnceLock::new();
        *VALUE.get_or_init(|| {
            std::env::var(concat!("T_", stringify!($name)))
                .map_or($default as f64, |text| text.parse().unwrap())
        })
    }};
}
pub(crate) use tune;
