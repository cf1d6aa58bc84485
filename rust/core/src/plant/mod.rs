//! The engine for plants.
