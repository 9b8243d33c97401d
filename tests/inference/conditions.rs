//! Lyapunov exponents against closed forms.

use garch::Exponent;
use garch::models::{ArGarch, Arch, Ccc, Egarch, Garch, Garch12, Linex, QsdT};
use garch::prelude::*;

use crate::{GARCH, assert_close, assert_refused, integrate, replicate, simulate};

fn expected_log(density: Density, f: impl Fn(f64) -> f64) -> f64 {
    integrate(|z| f(z).ln() * density.ln_pdf(z).exp())
}

#[track_caller]
fn assert_near(exponent: Exponent, expected: f64, largest_error: f64) {
    let error = exponent.std_error.unwrap();
    assert!(error < largest_error, "{exponent:?}");
    assert_close(exponent.value, expected, 3.0 * error + 1e-10);
}

#[test]
fn garch_has_the_exponents_of_nelson_in_any_units() {
    let expected = expected_log(Density::normal(), |z| GARCH.alpha * z * z + GARCH.beta);
    let [percent, decimal] = [1.0, 0.01].map(|unit| {
        let truth = Garch { mu: GARCH.mu * unit, omega: GARCH.omega * unit * unit, ..GARCH };
        truth.conditions(&simulate(&truth, 20_000, 1)).unwrap()
    });
    assert_near(percent.stationarity, expected, 0.002);
    assert_near(percent.invertibility, GARCH.beta.ln(), 1e-12);
    assert_close(percent.stationarity.value, decimal.stationarity.value, 1e-9);
    assert_refused(GARCH.conditions(&simulate(&GARCH, 50, 1)), "give 91 or more");
}

#[test]
fn explosive_parameters_fail_on_calm_data() {
    let data = simulate(&QsdT { mu: 0.0, omega: 1.0, alpha: 0.0, beta: 0.0, zeta: 0.0, xi: 0.0 }, 20_000, 1);
    let garch = |alpha, beta| QsdT { mu: 0.0, omega: 1.0, alpha, beta, zeta: 0.0, xi: 0.0 }.conditions(&data).unwrap();
    let explosive = garch(0.5, 0.9);
    assert_near(explosive.stationarity, expected_log(Density::normal(), |z| 0.5 * z * z + 0.9), 0.004);
    assert_eq!((explosive.stationarity.holds(), explosive.invertibility.holds()), (Some(false), Some(true)));
    assert!(explosive.to_string().contains("diverges"));
    // ARCH(1) is strictly stationary up to α = 2·exp(Euler's γ) = 3.562.
    assert_eq!([3.0, 4.2].map(|alpha| garch(alpha, 0.0).stationarity.holds()), [Some(true), Some(false)]);
}

#[test]
fn other_recursions_have_their_own_exponents() {
    let arch = Arch { mu: 0.0, omega: 1.0, alpha: 0.5 };
    let conditions = arch.conditions(&simulate(&arch, 20_000, 1)).unwrap();
    assert_near(conditions.stationarity, (0.5_f64 / 3.562_144_8).ln(), 0.03);
    assert_eq!((conditions.invertibility.value, conditions.invertibility.holds()), (f64::NEG_INFINITY, Some(true)));

    let egarch = Egarch { mu: 0.0, omega: 0.0, alpha: 0.3, gamma: -0.1, beta: 0.9 };
    let conditions = egarch.conditions(&simulate(&egarch, 20_000, 1)).unwrap();
    assert_near(conditions.stationarity, 0.9_f64.ln(), 1e-9);
    let filter = expected_log(Density::normal(), |z| (0.9 - (0.3 * z.abs() - 0.1 * z) / 2.0).abs().max(1e-9));
    assert_near(conditions.invertibility, filter, 0.002);

    let two_lags = Garch12 { mu: 0.0, omega: 0.1, alpha: 0.1, beta: [0.5, 0.3] };
    let root = (0.5 + (0.25_f64 + 1.2).sqrt()) / 2.0;
    assert_near(two_lags.conditions(&simulate(&two_lags, 500, 1)).unwrap().invertibility, root.ln(), 1e-9);

    let slow_mean = ArGarch { mu: 0.0, phi: 0.98, omega: 0.1, alpha: 0.1, beta: 0.6 };
    assert_near(slow_mean.conditions(&simulate(&slow_mean, 2000, 1)).unwrap().stationarity, 0.98_f64.ln(), 1e-3);

    let linex = Linex { omega: 0.0, alpha: 0.2, beta: 0.9, delta: 0.2, sigma2: 1.0 };
    let conditions = linex.conditions(&simulate(&linex, 20_000, 1)).unwrap();
    assert_near(conditions.stationarity, 0.9_f64.ln(), 1e-9);
    let filter = expected_log(Density::normal(), |e| (0.9 - 0.2 * (0.2 * e.min(30.0)).exp()).abs());
    assert_near(conditions.invertibility, filter, 0.001);
}

#[test]
fn several_series_have_the_exponents_of_the_slowest() {
    let truth = Ccc { mu: [0.0; 2], omega: [0.1; 2], alpha: [0.1, 0.2], beta: [0.5, 0.75], rho: 0.6 };
    let conditions = truth.conditions(&simulate(&truth, 20_000, 1)).unwrap();
    assert_near(conditions.stationarity, expected_log(Density::normal(), |z| 0.2 * z * z + 0.75), 0.003);
    assert_near(conditions.invertibility, 0.75_f64.ln(), 1e-6);
}

#[test]
fn a_quasi_score_driven_model_meets_the_papers_formulas() {
    let truth = QsdT { mu: 0.0, omega: 0.1, alpha: 0.15, beta: 0.8, zeta: 0.1, xi: 0.2 };
    let (conditions, t) = (truth.conditions(&simulate(&truth, 20_000, 1)).unwrap(), Density::student_t(5.0).unwrap());
    let weight = |z: f64| 1.1 / (0.8 + 0.1 * z * z);
    assert_near(conditions.stationarity, expected_log(t, |z| 0.15 * weight(z) * z * z + 0.8), 0.002);
    let slope = |z: f64| 0.15 * weight(z).powi(2) / 1.1 * 0.1 * z.powi(4) + 0.8;
    assert_near(conditions.invertibility, expected_log(t, slope), 0.001);
}

#[test]
fn the_errors_of_a_fit_match_the_spread_over_samples() {
    let data = simulate(&GARCH, 2000, 1);
    let fit = Garch::fit(&data, Qmle::new()).unwrap();
    let (beta, exponent) = (&fit.parameters()[3], fit.conditions().unwrap().invertibility);
    assert_close(exponent.std_error.unwrap(), beta.std_error.unwrap() / beta.estimate, 1e-6);

    let density = Density::student_t(8.0).unwrap();
    let truth = expected_log(density, |z| GARCH.alpha * z * z + GARCH.beta);
    let ratios = replicate(&MonteCarlo::new(&GARCH).sample_sizes([2000]).shocks(density).replications(60), |data| {
        let fits = [Garch::fit(data, Qmle::new())?, Garch::fit(data, Mle::new(Dist::StudentT))?];
        let exponents = fits.map(|fit| fit.conditions().unwrap().stationarity);
        Ok(exponents.map(|exponent| (exponent.value - truth) / exponent.std_error.unwrap()))
    });
    for k in 0..2 {
        assert_close(
            (ratios.iter().map(|ratio| ratio[k].powi(2)).sum::<f64>() / 60.0).sqrt(),
            1.0,
            3.0 / 120.0_f64.sqrt(),
        );
    }
}
