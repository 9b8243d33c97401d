//! Prono's estimators, the residual diagnostics, and small versions of the papers' main claims.

mod diagnostics;
mod prono;

use garch::prelude::*;

fn dem_gbp() -> Data {
    Data::new(include_str!("../../data/dem_gbp.csv").lines().skip(1).map(|x| x.parse().unwrap()).collect()).unwrap()
}
