//! The `#[garch_model]` compiler of garch-rs.
//!
//! Use it through the `garch-rs` package, or together with `garch-runtime`.

// The stages, in order: syntax, check, graph, derive, kernels and explain, emit.
mod check;
mod compile;
mod derive;
mod emit;
mod errors;
mod explain;
mod graph;
mod kernels;
mod limits;
mod syntax;

use proc_macro::TokenStream;

/// Declares a model of a conditional mean and variance, and derives its exact derivatives.
#[proc_macro_attribute]
pub fn garch_model(statements: TokenStream, item: TokenStream) -> TokenStream {
    compile::expand(statements.into(), &item.into()).into()
}
