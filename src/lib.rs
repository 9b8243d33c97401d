//! Declare a GARCH-type model, get its exact derivatives, and fit it.

pub use garch_macros::garch_model;
pub use garch_runtime::*;

#[cfg(feature = "cli")]
pub mod cli;
#[cfg(feature = "files")]
pub mod files;
pub mod models;
#[cfg(feature = "plot")]
pub mod plot;

/// What a program that declares and fits models needs, in one import.
pub mod prelude {
    pub use garch_macros::garch_model;
    pub use garch_runtime::prelude::*;
}
