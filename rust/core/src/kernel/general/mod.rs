//! The kernels for every line and objective.

mod replay;

pub(super) use replay::Replay;
