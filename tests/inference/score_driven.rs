//! The models of Blasques, Francq and Laurent against the paper's equations.

use garch::models::{BetaSkewTGarch, BetaTGarch, Garch, Linex, QsdSkewT, QsdT, QsdTX};
use garch::prelude::*;

use crate::{GARCH, assert_close, assert_level, integrate, replicate, simulate};

const QSD: QsdT = QsdT { mu: 0.06, omega: 0.08, alpha: 0.12, beta: 0.83, zeta: 0.1, xi: 0.2 };
const SKEWED: QsdSkewT =
    QsdSkewT { mu: 0.1, omega: 0.05, alpha: 0.06, beta: 0.85, zeta: 0.05, tau: 0.35, xi: 0.2, kappa: 0.6 };

/// The log-likelihood at these parameters.
fn log_likelihood<M: GarchModel>(at: &M, data: &Data) -> f64 {
    let named = M::model().parameter_names().into_iter().zip(at.to_values());
    let estimator = named.fold(Mle::declared(), |mle, (name, value)| mle.fix(name, value));
    M::model().fit(data, &estimator).unwrap().log_likelihood()
}

#[test]
fn the_skewed_likelihood_is_equation_43_with_a_density_of_mass_one() {
    let data = simulate(&SKEWED, 300, 1);
    // Both sides of the switch to the series, and the normal limit.
    for xi in [0.3, 0.0201, 0.0199, 1e-7, 0.0] {
        let p = QsdSkewT { xi, ..SKEWED };
        let side = |u: f64, left: f64| 4.0 * if u <= 0.0 { left } else { 1.0 - left }.powi(2);
        let kernel = |u: f64| {
            let square = u * u / side(u, p.kappa);
            if xi == 0.0 { -square / 2.0 } else { -(1.0 / xi + 1.0) / 2.0 * (xi * square).ln_1p() }
        };
        let ln_mass = integrate(|u| kernel(u).exp()).ln();
        let gaps = || data.column(0).unwrap().iter().map(|y| y - p.mu);
        let (mut f, mut expected) = ((1.0 - 2.0 * xi) * gaps().map(|gap| gap * gap).sum::<f64>() / 300.0, 0.0);
        for gap in gaps() {
            let u = gap / f.sqrt();
            expected += kernel(u) - ln_mass - f.ln() / 2.0;
            f = p.omega + p.alpha * (1.0 + p.zeta) / (side(u, p.tau) + p.zeta * u * u) * u * u * f + p.beta * f;
        }
        assert_close(log_likelihood(&p, &data), expected, 1e-6);
    }
}

#[test]
fn the_family_is_nested_as_the_paper_says() {
    let (data, QsdT { mu, omega, alpha, beta, xi, .. }) = (simulate(&QSD, 2000, 1), QSD);
    let beta_t = log_likelihood(&BetaTGarch { mu, omega, alpha, beta, xi }, &data);
    assert_close(log_likelihood(&QsdT { zeta: xi, ..QSD }, &data), beta_t, 1e-7);
    // A symmetric u has variance 1/(1 − 2ξ).
    let symmetric = BetaSkewTGarch { mu, omega: omega * (1.0 - 2.0 * xi), alpha, beta, xi, kappa: 0.5 };
    assert_close(log_likelihood(&symmetric, &data), beta_t, 1e-7);
    let tied = QsdSkewT { mu, omega, alpha, beta, zeta: xi, tau: 0.6, xi, kappa: 0.6 };
    let skewed = BetaSkewTGarch { mu, omega, alpha, beta, xi, kappa: 0.6 };
    assert_close(log_likelihood(&tied, &data), log_likelihood(&skewed, &data), 1e-7);
    let undamped = QsdT::fit(&data, Mle::declared().restrict("zeta = 0")).unwrap();
    assert_close(
        undamped.log_likelihood(),
        Garch::fit(&data, Mle::new(Dist::StudentT)).unwrap().log_likelihood(),
        1e-6,
    );
}

#[test]
fn the_input_and_the_linex_loss_enter_as_written() {
    let x: Vec<f64> = (0..100).map(|t| f64::from(t % 7)).collect();
    let data = simulate(&QSD, 100, 1).with_input("x", x.clone()).unwrap();
    let p = QsdTX { mu: 0.0, omega: 0.1, varpi: 0.13, alpha: 0.1, beta: 0.8, zeta: -0.5, xi: 0.2 };
    let (filtered, y) = (p.filter(&data).unwrap(), data.column(0).unwrap());
    for (t, f) in filtered.variance().as_slice().windows(2).enumerate() {
        let weight = (0.5 / (2.0 - 0.5 * y[t + 1].powi(2) / f[0])).abs();
        let psi = weight * -(-1e3 * weight).exp_m1() / (1.0 + (-1e3 * weight).exp());
        assert_close(f[1] / (0.1 + 0.13 * x[t + 1] + 0.1 * psi * y[t + 1].powi(2) + 0.8 * f[0]), 1.0, 1e-10);
    }
    for delta in [-0.4_f64, 0.005] {
        let filtered = Linex { omega: 0.1, alpha: 0.2, beta: 0.7, delta, sigma2: 1.0 }.filter(&data).unwrap();
        for (f, y) in filtered.mean().as_slice().windows(2).zip(y) {
            assert_close(f[1], 0.1 + 0.2 / delta.powi(2) * delta * (delta * (y - f[0])).exp_m1() + 0.7 * f[0], 1e-12);
        }
    }
}

#[test]
fn derivatives_are_exact_at_the_limits() {
    let data = simulate(&QSD, 200, 1);
    assert!(QsdT { zeta: 0.0, xi: 0.0, ..QSD }.check_derivatives(&data).unwrap().passed());
    for xi in [0.0, 1e-9, 0.03] {
        assert!(QsdSkewT { zeta: 0.0, xi, ..SKEWED }.check_derivatives(&data).unwrap().passed());
    }
    assert!(
        Linex { omega: 0.0, alpha: 0.2, beta: 0.5, delta: 0.0, sigma2: 1.0 }.check_derivatives(&data).unwrap().passed()
    );
}

#[test]
fn normal_data_lead_to_the_normal_limit() {
    for seed in 0..4 {
        let data = simulate(&GARCH, 2000, seed);
        let normal = Garch::fit(&data, Qmle::new()).unwrap().log_likelihood();
        for model in [BetaTGarch::model(), QsdT::model(), BetaSkewTGarch::model(), QsdSkewT::model()] {
            let fit = model.fit(&data, &Mle::declared()).unwrap();
            assert!(fit.converged() && fit.log_likelihood() > normal - 1e-6, "{fit}");
            assert!(fit.parameter("xi").unwrap().estimate < 0.05, "{fit}");
        }
    }
}

#[test]
fn each_model_recovers_its_parameters() {
    fn recovers<M: GarchModel>(truth: &M, estimator: &dyn Estimator) {
        let fit = M::model().fit(&simulate(truth, 10_000, 1), estimator).unwrap();
        assert!(fit.converged() && fit.warnings().is_empty(), "{fit}");
        for (parameter, truth) in fit.parameters().iter().zip(truth.to_values()) {
            assert_close(parameter.estimate, truth, 3.5 * parameter.std_error.unwrap());
        }
    }
    recovers(&QSD, &Mle::declared());
    recovers(&SKEWED, &Mle::declared());
    recovers(&BetaTGarch { mu: 0.0, omega: 0.1, alpha: 0.1, beta: 0.8, xi: 0.2 }, &Mle::declared());
    recovers(&BetaSkewTGarch { mu: 0.0, omega: 0.1, alpha: 0.1, beta: 0.8, xi: 0.2, kappa: 0.4 }, &Mle::declared());
    recovers(&Linex { omega: 0.1, alpha: 0.2, beta: 0.8, delta: -0.4, sigma2: 1.0 }, &Qmle::new());
}

/// The paper's main claim: the LR test tells the update's tail index from the density's, at about its level.
#[test]
fn the_tests_of_the_tail_indices_have_level_and_power() {
    let p_values = |zeta: f64, text: &str, replications| {
        replicate(&MonteCarlo::new(&QsdT { zeta, ..QSD }).sample_sizes([4000]).replications(replications), |data| {
            let fit = QsdT::fit(data, Mle::declared())?;
            let null = fit.hypothesis(text)?;
            Ok([null.likelihood_ratio()?.p_value, null.lagrange_multiplier()?.p_value])
        })
    };
    assert_level(&p_values(0.2, "xi = zeta", 150));
    assert!(p_values(0.2, "zeta = 0", 30).iter().filter(|p| p[0] < 0.05).count() >= 26);
    assert!(p_values(0.0, "xi = zeta", 30).iter().filter(|p| p[0] < 0.05).count() >= 26);
}
