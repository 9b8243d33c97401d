//! Simulated forecasts against independent simulations and integrals.

use std::f64::consts::{FRAC_2_PI, TAU};

use garch::WarningKind;
use garch::models::*;
use garch::prelude::*;

use crate::support::*;

pub const EGARCH: Egarch = Egarch { mu: 0.05, omega: 0.01, alpha: 0.25, gamma: -0.1, beta: 0.95 };

fn egarch_step(ln_variance: f64, z: f64) -> f64 {
    EGARCH.omega + EGARCH.alpha * (z.abs() - FRAC_2_PI.sqrt()) + EGARCH.gamma * z + EGARCH.beta * ln_variance
}

#[test]
fn egarch_matches_a_long_independent_simulation() {
    let fit = known(&EGARCH, &data());
    let (e, v) = lagged(&fit, 1);
    let first = egarch_step(v.ln(), e / v.sqrt());
    let forecast = fit.forecast(Outlook::new(40).paths(100_000).seed(3)).unwrap();
    assert_close(forecast.steps()[0].variance, first.exp(), 1e-12);
    assert!(forecast.steps()[0].errors.variance == 0.0 && forecast.warnings().is_empty());

    let (mut random, mut logs, mut sum) = (Random(9), vec![first; 300_000], first.exp());
    for step in &forecast.steps()[1..] {
        logs.iter_mut().for_each(|log| *log = egarch_step(*log, random.normal()));
        let reference = mean_and_error(&logs.iter().map(|log| log.exp()).collect::<Vec<_>>());
        assert_agree((step.variance, step.errors.variance), reference);
        // The error is that of a third as many paths.
        assert_close(step.errors.variance, reference.1 * 3.0_f64.sqrt(), 0.4);
        sum += step.variance;
        assert_close(step.cumulative_variance, sum, 1e-10);
        assert_eq!((step.mean, step.errors.mean), (0.05, 0.0));
    }
    // The exponential of the expected log would be far off.
    let last = &forecast.steps()[39];
    assert!(last.variance - mean_and_error(&logs).0.exp() > 30.0 * last.errors.variance);
}

#[test]
fn the_bootstrap_draws_the_standardised_residuals() {
    let fit = known(&EGARCH, &data());
    let forecast = fit.forecast(Outlook::new(2).bootstrap().paths(50_000)).unwrap();
    let (z, [first, second]) = (fit.filtered().standardized_residuals(), forecast.steps()) else { panic!() };
    let next = z.map(|x| egarch_step(first.variance.ln(), (x - z.mean()) / z.variance().sqrt()).exp());
    assert_agree((second.variance, second.errors.variance), (next.mean(), 0.0));
}

#[test]
fn a_seed_gives_the_same_bytes_on_any_number_of_threads() {
    let fit = known(&EGARCH, &data());
    let json = |seed| fit.forecast(Outlook::new(5).seed(seed).paths(1003).risk([0.05])).unwrap().to_json();
    assert_eq!(on_threads(1, || json(1)), on_threads(3, || json(1)));
    assert_ne!(json(1), json(2).replace("\"seed\": 2", "\"seed\": 1"));
}

#[test]
fn an_expectation_that_may_be_infinite_gets_a_warning() {
    let warns = |fit: &Estimate, outlook: Outlook| {
        fit.forecast(outlook).unwrap().warnings().iter().any(|warning| warning.kind() == WarningKind::NoExpectation)
    };
    let heavy = known_by(&EGARCH, &data(), t5());
    assert!(warns(&heavy, Outlook::new(3)));
    assert!(!warns(&heavy, Outlook::new(1)) && !warns(&heavy, Outlook::new(3).bootstrap()));
    let ged = |nu| known_by(&EGARCH, &data(), Mle::new(Dist::Ged).fix("nu", nu));
    assert!(warns(&ged(0.7), Outlook::new(3)) && !warns(&ged(1.3), Outlook::new(3)));
    let bounded = BetaTEgarch { mu: 0.0, omega: 0.0, alpha: 0.1, gamma: 0.02, beta: 0.95, nu: 5.0 };
    assert!(!warns(&known_by(&bounded, &data(), Mle::declared()), Outlook::new(3)));
    let tgarch = Tgarch { mu: 0.0, omega: 0.05, alpha: 0.05, gamma: 0.1, beta: 0.85 };
    assert!(!warns(&known_by(&tgarch, &data(), t5()), Outlook::new(3)));
}

#[test]
fn garch_in_mean_has_an_exact_variance_and_a_simulated_mean() {
    let fit = known(&GarchM { mu: 0.0, lambda: 1.5, omega: 0.1, alpha: 0.3, beta: 0.6 }, &data());
    let forecast = fit.forecast(Outlook::new(10).paths(50_000)).unwrap();
    let (first, last, mut random) = (forecast.steps()[0].variance, &forecast.steps()[9], Random(4));
    assert_close(last.variance, 1.0 + 0.9_f64.powi(9) * (first - 1.0), 1e-12);
    assert!(last.errors.variance == 0.0 && last.errors.mean > 0.0);
    let path = |_| {
        let (mut v, mut mean, mut sum) = (first, 0.0, 0.0);
        for _ in 0..10 {
            let e = v.sqrt() * random.normal();
            mean = 1.5 * v.sqrt();
            (sum, v) = (sum + mean + e, 0.1 + 0.3 * e * e + 0.6 * v);
        }
        (mean, sum)
    };
    let (means, sums): (Vec<f64>, Vec<f64>) = (0..200_000).map(path).unzip();
    assert_agree((last.mean, last.errors.mean), mean_and_error(&means));
    let sum = mean_and_error(&sums);
    assert_agree((last.cumulative_mean, last.errors.cumulative_mean), sum);
    let squares: Vec<f64> = sums.iter().map(|x| (x - sum.0).powi(2)).collect();
    assert_agree((last.cumulative_variance, last.errors.cumulative_variance), mean_and_error(&squares));
}

#[test]
fn ccc_has_exact_variances_and_a_simulated_covariance() {
    let ccc = Ccc { mu: [0.0; 2], omega: [0.1; 2], alpha: [0.3; 2], beta: [0.6; 2], rho: 0.5 };
    let forecast = known(&ccc, &pair()).forecast(Outlook::new(2).paths(100_000)).unwrap();
    let (first, second) = (forecast.covariance(1).unwrap(), forecast.covariance(2).unwrap());
    assert_close(second[(1, 1)], 0.1 + 0.9 * first[(1, 1)], 1e-13);
    let mut random = Random(5);
    let draw = |_| {
        let (z, other) = (random.normal(), random.normal());
        let next = |v: f64, z: f64| 0.1 + (0.3 * z * z + 0.6) * v;
        0.5 * (next(first[(0, 0)], z) * next(first[(1, 1)], 0.5 * z + 0.75_f64.sqrt() * other)).sqrt()
    };
    let json: serde_json::Value = serde_json::from_str(&forecast.to_json()).unwrap();
    let error = json["forecast"][1]["errors"]["variance"][0][1].as_f64().unwrap();
    assert_agree((second[(0, 1)], error), mean_and_error(&(0..400_000).map(draw).collect::<Vec<_>>()));
    assert_close(forecast.cumulative_covariance(2).unwrap()[(0, 1)], first[(0, 1)] + second[(0, 1)], 1e-10);
}

#[test]
fn a_duration_has_an_exact_mean_under_its_own_density() {
    let durations = Data::new(returns(600, 1).iter().map(|y| y.abs()).collect()).unwrap();
    let fit = known_by(&Acd { omega: 0.1, alpha: 0.2, beta: 0.7 }, &durations, Mle::declared());
    let forecast = fit.forecast(Outlook::new(2).paths(4000).quantiles([0.9]).risk([0.1])).unwrap();
    let [first, second] = forecast.steps() else { panic!() };
    let (m1, m2) = (first.mean, 0.1 + 0.9 * first.mean);
    assert!(forecast.warnings().is_empty());
    assert_close(second.mean, m2, 1e-13);
    assert_agree((second.variance, second.errors.variance), (m2 * m2 + 0.04 * m1 * m1, 0.0));
    assert_close(first.quantiles[0].observation, m1 * 10.0_f64.ln(), 1e-3);
    assert_close(-first.risk[0].expected_shortfall, m1 * (1.0 + 9.0 * 0.9_f64.ln()), 1e-3);
    assert_close(fit.forecaster().unwrap().long_run()[0].persistence.unwrap(), 0.9, 1e-13);
}

#[garch_model {
    var[t] = omega + alpha * eps[t-1]^2;
    logpdf[t] = -ln(4 * pi * var[t]) / 2 - eps[t]^2 / (4 * var[t]);
}]
struct HalfVariance {
    omega: f64,
    alpha: f64,
}

#[test]
fn a_var_that_is_only_a_scale_is_not_taken_for_the_variance() {
    let fit = known_by(&HalfVariance { omega: 0.5, alpha: 0.3 }, &data(), Mle::declared());
    let forecast = fit.forecast(Outlook::new(2).paths(4000)).unwrap();
    let [first, second] = forecast.steps() else { panic!() };
    assert_eq!(forecast.warnings()[0].kind(), WarningKind::NotStandardized);
    assert_agree((second.variance, second.errors.variance), (0.5 + 0.6 * first.variance, 0.0));
    assert_eq!(fit.forecaster().unwrap().long_run()[0].persistence, None);
}

pub fn normal_density(z: f64) -> f64 {
    (-z * z / 2.0).exp() / TAU.sqrt()
}

#[test]
fn tgarch_is_not_the_square_of_an_expected_deviation() {
    let fit = known(&Tgarch { mu: 0.0, omega: 0.05, alpha: 0.2, gamma: 0.3, beta: 0.6 }, &data());
    let forecast = fit.forecast(Outlook::new(2).paths(100_000)).unwrap();
    let (s, second) = (forecast.steps()[0].variance.sqrt(), &forecast.steps()[1]);
    let next = |z: f64| (0.05 + (0.2 + 0.3 * f64::from(z < 0.0)) * s * z.abs() + 0.6 * s).powi(2) * normal_density(z);
    assert_agree((second.variance, second.errors.variance), (integral(-10.0, 10.0, next), 0.0));
}
