//! The PIT test with Pierce's correction.

use std::f64::consts::PI;

use garch::models::{Ccc, Garch};
use garch::prelude::*;

use crate::{Constant, GARCH, assert_close, assert_level, assert_refused, replicate, simulate, skewed};

#[garch_model {
    mean[t] = mu;
    var[t] = omega + alpha * eps[t-1]^2 + beta * var[t-1];
    logpdf[t] = -(ln(2 * pi * var[t]) + z[t]^2) / 2;
    require omega > 0, alpha >= 0, beta >= 0, alpha + beta < 1;
}]
struct WrittenOut {
    mu: f64,
    omega: f64,
    alpha: f64,
    beta: f64,
}

#[garch_model {
    mean[t] = rate;
    var[t] = rate;
    logpdf[t] = y[t] * ln(rate) - rate - ln_gamma(y[t] + 1);
    require rate > 0;
}]
struct Poisson {
    rate: f64,
}

#[test]
fn the_corrected_variance_of_a_normal_sample_is_pierces() {
    let fit = Constant::fit(&simulate(&Constant { mu: 1.0, v: 4.0 }, 200_000, 1), Mle::new(Dist::Normal)).unwrap();
    let sum: f64 = fit.filtered().standardized_residuals().iter().map(|&z| Density::normal().cdf(z) - 0.5).sum();
    // Estimating the mean takes (E φ(z))² = 1/(4π) from the 1/12.
    assert_close(sum * sum / 200_000.0 / fit.pit_test().unwrap().statistic / (1.0 / 12.0 - 0.25 / PI), 1.0, 0.06);
}

#[test]
fn it_holds_its_level_and_finds_skewness() {
    let study = MonteCarlo::new(&GARCH).sample_sizes([2000]).replications(500).seed(1);
    for density in [Density::student_t(6.0).unwrap(), Density::skew_t(6.0, -0.3).unwrap()] {
        let p_value = |data: &Data| Ok([Garch::fit(data, Mle::new(density.dist()))?.pit_test()?.p_value]);
        assert_level(&replicate(&study.clone().shocks(density), p_value));
    }
    let p_value = |data: &Data| Ok([Garch::fit(data, Mle::new(Dist::StudentT))?.pit_test()?.p_value]);
    let p_values = replicate(&study.shocks(Density::skew_t(7.0, -0.4).unwrap()), p_value);
    assert!(4 * p_values.iter().filter(|p| p[0] < 0.05).count() > p_values.len(), "the power is five times the level");
}

#[test]
fn several_series_are_tested_jointly() {
    let truth = Ccc { mu: [0.0; 2], omega: [0.1; 2], alpha: [0.15; 2], beta: [0.75; 2], rho: 0.7 };
    let study = MonteCarlo::new(&truth).sample_sizes([1500]).replications(200).shocks(Density::student_t(7.0).unwrap());
    assert_level(&replicate(&study, |data| Ok([Ccc::fit(data, Mle::new(Dist::StudentT))?.pit_test()?.p_value])));
}

#[test]
fn a_written_density_gives_the_statistic_of_the_named_one() {
    let data = skewed(&GARCH, 500);
    let named = Garch::fit(&data, Mle::new(Dist::Normal)).unwrap().pit_test().unwrap();
    let written = WrittenOut::fit(&data, Mle::declared()).unwrap().pit_test().unwrap();
    assert_close(written.statistic / named.statistic, 1.0, 0.002);
    assert_refused(Garch::fit(&data, Qmle::new()).unwrap().pit_test(), "fit by MLE");
}

#[test]
fn counts_take_the_middle_of_each_step() {
    let data = simulate(&Poisson { rate: 2.0 }, 400, 1);
    let (y, fit) = (data.column(0).unwrap(), Poisson::fit(&data, Mle::declared()).unwrap());
    let rate = fit.params().rate;
    let mass = |k: u32| (1..=k).fold((-rate).exp(), |p, j| p * rate / f64::from(j));
    let centred = |y: f64| (0..y as u32).map(mass).sum::<f64>() + mass(y as u32) / 2.0 - 0.5;
    let sum = |f: &dyn Fn(f64) -> f64| y.iter().map(|&y| f(y)).sum::<f64>();
    let explained = sum(&|y| centred(y) * (y - rate)).powi(2) / sum(&|y| (y - rate).powi(2));
    let expected = sum(&centred) / (sum(&|y| centred(y).powi(2)) - explained).sqrt();
    assert_close(fit.pit_test().unwrap().statistic.sqrt(), expected.abs(), 0.03);
}
