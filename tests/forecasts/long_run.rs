//! Persistence, half-life and the long-run variance.

use std::f64::consts::FRAC_2_PI;

use garch::LongRun;
use garch::models::*;
use garch::prelude::*;

use crate::closed_forms::BEKK;
use crate::simulated::{EGARCH, normal_density};
use crate::support::*;

fn long_run(fit: &Estimate) -> LongRun {
    fit.forecaster().unwrap().long_run()[0]
}

#[track_caller]
fn assert_long_run(fit: &Estimate, persistence: f64, variance: Option<f64>, tolerance: f64) {
    let found = long_run(fit);
    assert_close(found.persistence.unwrap(), persistence, tolerance);
    assert_close(persistence.powf(found.half_life.unwrap()), 0.5, 100.0 * tolerance);
    assert_eq!(found.variance.is_some(), variance.is_some());
    assert_close(found.variance.unwrap_or(1.0), variance.unwrap_or(1.0), 100.0 * tolerance);
}

#[test]
fn linear_recursions_give_their_largest_root_and_their_limit() {
    assert_long_run(&known(&GARCH, &data()), 0.98, Some(1.0), 1e-14);
    let gjr = Gjr { mu: 0.0, omega: 0.2, alpha: 0.0, gamma: 0.2, beta: 0.8 };
    assert_long_run(&known(&gjr, &data()), 0.9, Some(2.0), 1e-14);
    let root = (0.75 + (0.75 * 0.75 + 4.0 * 0.15_f64).sqrt()) / 2.0;
    let two_lags = Garch21 { mu: 0.0, omega: 0.3, alpha: [0.05, 0.15], beta: 0.7 };
    assert_long_run(&known(&two_lags, &data()), root, Some(3.0), 1e-13);
    let second_only = Garch21 { mu: 0.0, omega: 0.3, alpha: [0.0, 0.25], beta: 0.0 };
    assert_long_run(&known(&second_only, &data()), 0.5, Some(0.4), 1e-13);
    let components = Cgarch { mu: 0.0, omega: 0.04, alpha: 0.1, beta: 0.6, rho: 0.98, phi: 0.05 };
    assert_long_run(&known(&components, &data()), 0.98, Some(2.0), 1e-13);
}

#[test]
fn what_does_not_exist_is_none() {
    let integrated = long_run(&known(&Igarch { mu: 0.0, omega: 0.01, alpha: 0.07 }, &data()));
    assert_close(integrated.persistence.unwrap(), 1.0, 1e-15);
    assert_eq!((integrated.half_life, integrated.variance), (None, None));
    let with_input = GarchX { mu: 0.0, omega: 0.02, varpi: 0.3, alpha: 0.1, beta: 0.6 };
    assert_long_run(&known(&with_input, &data_with_input()), 0.7, None, 1e-14);
    assert_long_run(&known_by(&EGARCH, &data(), t5()), 0.95, None, 1e-14);
}

#[test]
fn egarch_has_nelsons_product() {
    let Egarch { omega, alpha, gamma, beta, .. } = EGARCH;
    let cdf = |x: f64| Density::normal().cdf(x);
    let factor = |k: i32| {
        let [up, down] = [alpha + gamma, alpha - gamma].map(|slope| slope * beta.powi(k));
        ((up * up / 2.0).exp() * cdf(up) + (down * down / 2.0).exp() * cdf(down))
            * (-beta.powi(k) * alpha * FRAC_2_PI.sqrt()).exp()
    };
    let variance = (omega / (1.0 - beta)).exp() * (0..1000).map(factor).product::<f64>();
    assert_long_run(&known(&EGARCH, &data()), beta, Some(variance), 1e-11);
}

#[test]
fn powers_and_scores_give_the_expected_slope() {
    let tgarch = Tgarch { mu: 0.0, omega: 0.05, alpha: 0.05, gamma: 0.1, beta: 0.85 };
    let first = 0.85 + 0.1 * FRAC_2_PI.sqrt();
    let second = 0.85 * 0.85 + 2.0 * 0.85 * 0.1 * FRAC_2_PI.sqrt() + (0.05 * 0.05 + 0.15 * 0.15) / 2.0;
    let variance = 0.05 * 0.05 * (1.0 + first) / ((1.0 - first) * (1.0 - second));
    assert_long_run(&known(&tgarch, &data()), first, Some(variance), 1e-11);
    let aparch = Aparch { mu: 0.0, omega: 0.05, alpha: 0.1, gamma: 0.4, beta: 0.85, delta: 1.4 };
    let kappa = integral(-10.0, 10.0, |z| (z.abs() - 0.4 * z).powf(1.4) * normal_density(z));
    assert_long_run(&known(&aparch, &data()), 0.85 + 0.1 * kappa, None, 1e-9);
    // The score has mean 0, so the news term has the mean of `var`.
    let score = ScoreDriven { omega: 0.1, alpha: 0.15, beta: 0.8 };
    assert_long_run(&known_by(&score, &data(), Mle::declared()), 0.95, Some(2.0), 1e-11);
}

#[garch_model {
    let criterion = -ln(var[t-1]) / 2 - 3 * ln(1 + eps[t-1]^2 / (3 * var[t-1]));
    var[t] = omega + alpha * (2 * var[t-1]^2 * diff(criterion, var[t-1]) + var[t-1]) + beta * var[t-1];
    z ~ student(5);
}]
struct ScoreDriven {
    omega: f64,
    alpha: f64,
    beta: f64,
}

#[test]
fn several_series_have_the_limits_of_their_forecasts() {
    let fit = known(&BEKK, &pair());
    let (long_runs, forecast) = (fit.forecaster().unwrap().long_run(), fit.forecast(2000).unwrap());
    for (i, long_run) in long_runs.iter().enumerate() {
        let at = |h: usize| forecast.covariance(h).unwrap()[(i, i)];
        assert_close(long_run.variance.unwrap(), at(2000), 1e-11);
        assert!((0.9..1.0).contains(&long_run.persistence.unwrap()));
    }
    let dcc = Dcc { mu: [0.0; 2], omega: [0.1; 2], alpha: [0.1; 2], beta: [0.8, 0.7], a: 0.05, b: 0.9 };
    let second = known(&dcc, &pair()).forecaster().unwrap().long_run()[1];
    assert_close(second.persistence.unwrap(), 0.8, 1e-14);
    assert_close(second.variance.unwrap(), 0.5, 1e-13);
}
