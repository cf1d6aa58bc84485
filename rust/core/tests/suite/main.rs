//! Seeded property tests of the core against plain oracles, on every SIMD level of this CPU.

mod evaluator;
mod kernels;
mod keys;
mod lines;
mod oracle;
mod proofs;
mod searches;
mod sequenced_plants;
mod shops;
mod walks;
