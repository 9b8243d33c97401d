//! The `#[garch_model]` compiler of garch-rs.
