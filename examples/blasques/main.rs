//! Reruns Tables 1 to 3 and Example 4 of Blasques, Francq and Laurent (2021). See docs/accuracy.md.

#[path = "../common/mod.rs"]
mod common;
mod gamma;
mod published;
mod tails;

fn main() -> std::process::ExitCode {
    common::run(
        "Reruns the simulations of Blasques, Francq and Laurent (2021). The variable VIX_FILE may name a file whose \
         column vix2 holds VIX² / 252; otherwise the input is simulated.",
        &[
            ("1", |flags| tails::table(flags, 1, 0.2)),
            ("2", |flags| tails::table(flags, 2, 0.1)),
            ("3", |flags| tails::table(flags, 3, 0.0)),
            ("example-4", gamma::table),
        ],
    )
}
