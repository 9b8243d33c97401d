//! The result of an estimator.

mod assemble;
mod estimate;
mod report;
mod sandwich;
mod typed;
mod warning;

pub(crate) use assemble::Outcome;
pub(crate) use estimate::Assumption;
pub use estimate::{Estimate, Parameter, Status};
pub(crate) use sandwich::{Sandwich, newey_west};
pub use typed::Fit;
pub use warning::{Warning, WarningKind};
