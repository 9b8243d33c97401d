//! The papers' main claims, at sizes that take seconds. Each figure is held to three of its own simulation errors.

use garch::prelude::*;
use garch::{Measured, Study};

use crate::models::{GARCH, Garch};
use crate::truncated;

#[garch_model {
    mean[t] = c + rho * y[t-1];
    var[t] = omega + alpha * eps[t-1]^2;
    require omega > 0, alpha >= 0;
}]
struct Meddahi {
    c: f64,
    rho: f64,
    omega: f64,
    alpha: f64,
}

#[garch_model {
    mean[t] = theta * y[t-1];
    var[t] = 1 - phi + phi * eps[t-1]^2;
    require 0 <= phi < 1;
}]
struct Salamh {
    theta: f64,
    phi: f64,
}

#[track_caller]
fn assert_near(ours: Measured, expected: f64) {
    assert!((ours.value - expected).abs() < 3.0 * ours.error && ours.error < 0.2 * expected, "{ours:?}: {expected}");
}

fn rmse(study: &Study, rows: usize, estimator: &str, parameter: &str) -> Measured {
    let summary = study.summary(rows, estimator, parameter).unwrap();
    assert_eq!(summary.failed + summary.unconverged, 0, "{estimator}");
    summary.rmse
}

fn wang(replications: usize) -> MonteCarlo {
    MonteCarlo::new(&GARCH).shocks(Shocks::skew_normal(2.0).unwrap()).sample_sizes([2000]).replications(replications)
}

#[test]
fn wopiv_beats_qmle_under_skewness() {
    let study = wang(600).estimator(Qmle::new()).estimator(Wopiv::new()).run().unwrap();
    // T × MSE of QMLE and WOPIV with the total derivative, from an independent implementation.
    for (name, expected) in [("omega", [0.77, 0.56]), ("alpha", [2.74, 2.03]), ("beta", [3.79, 2.73])] {
        let [qmle, wopiv] = ["QMLE", "WOPIV"].map(|estimator| rmse(&study, 2000, estimator, name));
        assert_near(qmle, (expected[0] / 2000.0_f64).sqrt());
        assert_near(wopiv, (expected[1] / 2000.0_f64).sqrt());
        assert!(wopiv.value < 0.93 * qmle.value, "{name}: {wopiv:?}, {qmle:?}");
    }
}

#[test]
fn the_truncated_derivative_gives_wangs_larger_errors() {
    let both = |data: &Data| {
        let total = Garch::fit(data, Wopiv::new())?;
        let truncated = truncated::wopiv(data, truncated::qmle(data, *total.params())?)?;
        Ok([total.params().beta, truncated.beta].map(|beta| 2000.0 * (beta - GARCH.beta).powi(2)))
    };
    let samples = wang(200).map(|_, path| both(path.data())).unwrap().remove(0);
    let losses: Vec<_> = samples.into_iter().map(Result::unwrap).collect();
    // Table I, skew normal shocks, T = 2000.
    assert_near(Measured::mean(losses.iter().map(|loss| loss[1])), 4.887);
    let excess = Measured::mean(losses.iter().map(|loss| loss[1] - loss[0]));
    assert!(excess.value > 3.0 * excess.error, "{excess:?}");
}

#[test]
fn osls_matches_salamh_and_wangs_table_2() {
    let plan = MonteCarlo::new(&Salamh { theta: 0.8, phi: 0.6 }).shocks(Shocks::gamma(2.0).unwrap());
    let study = plan.sample_sizes([1000]).estimator(Qmle::new()).estimator(Osls::new()).replications(300).run().unwrap();
    for (name, published) in [("theta", [0.021, 0.015]), ("phi", [0.038, 0.030])] {
        let [qmle, osls] = ["QMLE", "OSLS"].map(|estimator| rmse(&study, 1000, estimator, name));
        assert_near(qmle, published[0]);
        assert_near(osls, published[1]);
        assert!(osls.value < 0.9 * qmle.value, "{name}: {osls:?}, {qmle:?}");
    }
}

#[test]
fn the_quadratic_estimator_matches_meddahi_and_renaults_table_3() {
    let truth = Meddahi { c: 1.0, rho: 0.7, omega: 0.5, alpha: 0.5 };
    let plan = MonteCarlo::new(&truth).shocks(Shocks::gamma(1.0).unwrap()).sample_sizes([1000]).replications(200);
    let study = plan.estimator(Qmle::new()).estimator_of("C2", Meddahi::model(), Quadratic::new()).run().unwrap();
    for (name, published) in [("c", [0.106, 0.066]), ("rho", [0.031, 0.019]), ("alpha", [0.145, 0.108])] {
        let [qmle, quadratic] = ["QMLE", "C2"].map(|estimator| rmse(&study, 1000, estimator, name));
        assert_near(qmle, published[0]);
        assert_near(quadratic, published[1]);
        assert!(quadratic.value < 0.85 * qmle.value, "{name}: {quadratic:?}, {qmle:?}");
    }
}

#[test]
fn the_linear_estimator_matches_pronos_table_2() {
    let plan = MonteCarlo::new(&Garch { omega: 0.05, alpha: 0.05, beta: 0.9 }).shocks(Shocks::gamma(2.0).unwrap());
    let linear = plan.estimator_of("linear", Garch::model(), Prono::linear());
    let study = linear.sample_sizes([10_000]).replications(200).run().unwrap();
    for (name, published) in [("alpha", 0.016), ("beta", 0.034)] {
        assert_near(study.summary(10_000, "linear", name).unwrap().median_absolute_error, published);
    }
}
