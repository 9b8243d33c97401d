//! How a model's recursion responds to a shock, and whether it forgets its past.

mod conditions;
mod exponent;
mod news;
mod path;
mod shocks;

pub use conditions::{Conditions, Exponent};
pub use news::NewsImpact;
use path::Path;
