//! Fits side by side.

use garch::models::{ArGarch, Garch, Gjr};
use garch::prelude::*;
use garch::{Cell, Comparison};

use crate::{GARCH, assert_refused, simulate};

#[test]
fn models_share_rows_in_their_own_order() {
    let data = simulate(&GARCH, 1000, 1);
    let (plain, gjr) = (Garch::fit(&data, Qmle::new().fix("mu", 0.0)).unwrap(), Gjr::fit(&data, Qmle::new()).unwrap());
    let comparison = Comparison::new([&*plain, &*gjr]).unwrap();
    let csv = comparison.table().to_csv();
    let names: Vec<&str> = csv.lines().filter_map(|line| line.split(',').next().filter(|n| !n.is_empty())).collect();
    assert_eq!(names[..6], ["parameter", "mu", "omega", "alpha", "gamma", "beta"]);
    assert!(csv.starts_with("parameter,Garch,Gjr\n") && csv.contains("\ngamma,,"), "{csv}");
    let text = comparison.to_string();
    assert!(text.contains("(fixed)") && text.contains(&Cell::StdError(gjr.std_errors()[3].unwrap()).to_string()));
    assert!(!text.contains("different observations"));
    assert_eq!(comparison.to_json().matches("\"log_likelihood\"").count(), 2);
}

#[test]
fn what_cannot_be_compared_is_said() {
    let data = simulate(&GARCH, 1000, 1);
    let (plain, lagged) = (Garch::fit(&data, Qmle::new()).unwrap(), ArGarch::fit(&data, Qmle::new()).unwrap());
    assert!(Comparison::new([&*plain, &*lagged]).unwrap().to_string().contains("different observations"));
    let restricted = Garch::fit(&data, Qmle::new().restrict("alpha + beta = 0.9")).unwrap();
    assert!(Comparison::new([&*plain, &*restricted]).unwrap().to_string().contains("(2) QMLE imposes alpha + beta"));
    assert_refused(Comparison::new([]), "at least one");
}
