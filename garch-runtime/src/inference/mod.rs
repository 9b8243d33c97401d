//! What follows from a fit: intervals, tests of hypotheses and comparisons.

mod comparison;
mod delta;
mod interval;

pub use comparison::Comparison;
