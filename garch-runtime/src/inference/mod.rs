//! What follows from a fit: intervals, tests of hypotheses and comparisons.

mod comparison;
mod delta;
mod hypothesis;
mod interval;
mod null;
mod pit;
mod restriction;
mod statistics;

pub use comparison::Comparison;
pub use hypothesis::Hypothesis;
pub(crate) use restriction::LinearRestriction;
