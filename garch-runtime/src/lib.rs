//! Estimators, inference, forecasts and simulation for the models of garch-rs.

mod density;
mod diagnostics;
mod error;
mod hypothesis;
mod lanes;
mod prono;
mod table;

pub use density::{Density, Dist};
pub use error::{Error, ErrorKind};
pub use hypothesis::TestResult;
pub use table::{Cell, Table};

/// What generated code needs. Not part of the public interface.
#[doc(hidden)]
pub mod __private {
    pub use crate::lanes::{Frame, Lanes, Native, Step, native};
    pub use fearless_simd::Simd;
}
