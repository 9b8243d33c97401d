//! Declare a GARCH-type model, get its exact derivatives, and fit it.

pub use garch_runtime::*;

#[cfg(feature = "files")]
pub mod files;
