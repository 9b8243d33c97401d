//! What the examples that rerun a paper's tables share. Include it with `#[path = "../common/mod.rs"] mod common;`.

// Each example uses only a part.
#![allow(dead_code, unused_imports)]

mod flags;
mod side_by_side;

pub use flags::{Flags, Job, run};
use garch::Measured;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
pub use side_by_side::SideBySide;

/// A figure and its error in other units, such as T × MSE.
pub fn times(mut figure: Measured, factor: f64) -> Measured {
    figure.value *= factor;
    figure.error *= factor.abs();
    figure
}

/// A callback `(done, total)` that draws a bar on standard error, if that is a terminal, until it is dropped.
pub fn progress(label: impl Into<String>) -> impl Fn(usize, usize) + Clone + Send + Sync + 'static {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}, {eta} left").expect("a valid template");
    let bar = ProgressBar::no_length().with_style(style).with_message(label.into());
    let bar = bar.with_finish(ProgressFinish::AndClear);
    move |done, total| {
        bar.set_length(total as u64);
        bar.set_position(done as u64);
    }
}

/// Some of the figures in a published line.
pub fn columns(line: &str, wanted: std::ops::Range<usize>) -> String {
    line.split_whitespace().collect::<Vec<_>>()[wanted].join(" ")
}
