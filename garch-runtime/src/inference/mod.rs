//! What follows from a fit: intervals, tests of hypotheses and comparisons.

mod comparison;

pub use comparison::Comparison;
