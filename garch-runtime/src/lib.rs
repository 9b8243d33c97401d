//! Estimators, inference, forecasts and simulation for the models of garch-rs.

mod error;
mod lanes;

pub use error::{Error, ErrorKind};

/// What generated code needs. Not part of the public interface.
#[doc(hidden)]
pub mod __private {
    pub use crate::lanes::{Frame, Lanes, Native, Step, native};
    pub use fearless_simd::Simd;
}
