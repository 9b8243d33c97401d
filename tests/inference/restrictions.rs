//! Restrictions as text, imposed on a fit.

use garch::models::{Garch, Garch21, Igarch};
use garch::prelude::*;

use crate::{GARCH, assert_close, assert_refused, simulate, skewed};

#[test]
fn a_unit_sum_gives_the_integrated_model() {
    let data = simulate(&GARCH, 2000, 1);
    let restricted = Garch::fit(&data, Qmle::new().restrict("alpha + beta = 1")).unwrap();
    let integrated = Igarch::fit(&data, Qmle::new()).unwrap();
    assert!(restricted.converged() && restricted.warnings().is_empty());
    assert_close(restricted.aic().unwrap(), integrated.aic().unwrap(), 1e-6);
    assert_close(restricted.params().alpha, integrated.params().alpha, 1e-5);
    assert_close(restricted.std_errors()[3].unwrap(), integrated.std_errors()[2].unwrap(), 1e-5);
}

#[test]
fn every_way_to_write_a_restriction_gives_one_fit() {
    let data = simulate(&GARCH, 1000, 2);
    for text in [
        "alpha[0] = 3 * alpha[1], mu = 0",
        "alpha[0]/3 - alpha[1] = mu = 0",
        " -(alpha[0] - alpha[1]*2) == -alpha[1] ; 2.5e-1*mu = 0",
        "alpha[0] = 3 * alpha[1], mu = 0, 2 * mu = 0",
    ] {
        let fit = Garch21::fit(&data, Qmle::new().restrict(text)).unwrap();
        assert_close(fit.params().alpha[0], 3.0 * fit.params().alpha[1], 1e-10);
        assert_close(fit.params().mu, 0.0, 1e-12);
        assert_close(fit.aic().unwrap() + 2.0 * fit.log_likelihood(), 6.0, 1e-9);
    }
}

#[test]
fn second_stages_impose_restrictions_too() {
    let (data, text) = (skewed(&GARCH, 2000), "alpha + beta = 1");
    let estimators: [&dyn Estimator; 2] = [&Wopiv::new().restrict(text), &Osls::new().restrict(text)];
    for (restricted, plain) in estimators.into_iter().zip([&Wopiv::new() as &dyn Estimator, &Osls::new()]) {
        let (fit, integrated) = (Garch::model().fit(&data, restricted), Igarch::model().fit(&data, plain));
        let [fit, integrated] = [fit, integrated].map(|fit| fit.unwrap().parameter("alpha").unwrap().estimate);
        assert_close(fit, integrated, 1e-4);
    }
}

#[test]
fn degrees_of_freedom_can_be_restricted() {
    let (data, t) = (skewed(&GARCH, 1000), || Mle::new(Dist::StudentT));
    let [restricted, fixed] = [t().restrict("nu = 5"), t().fix("nu", 5.0)].map(|t| Garch::fit(&data, t).unwrap());
    assert_close(restricted.log_likelihood(), fixed.log_likelihood(), 1e-7);
    assert_refused(Garch::fit(&data, t().restrict("nu = 0")), "contradict");
}

#[test]
fn mistakes_are_named() {
    let (data, deep) = (simulate(&GARCH, 300, 1), format!("{}alpha = 0", "(".repeat(100_000)));
    let fit = Garch::fit(&data, Qmle::new()).unwrap();
    for (text, words) in [
        ("", "write an equation"),
        ("alpha + beta <= 1", "write an equation"),
        ("alpha * beta = 1", "linear"),
        ("1 / alpha = 1", "linear"),
        ("alpha^2 = 1", "`^`"),
        ("2alpha = 1", "with * before"),
        ("alpha + = 1", "each side"),
        ("(alpha = 1", "close the bracket"),
        ("alpha / 0 = 1", "finite"),
        ("alpha = 1e999", "finite"),
        ("alpha = alpha", "restrict a parameter"),
        ("α = 0", "no parameter `α`"),
        ("alpha + beta = 1.1", "contradict `alpha + beta < 1`"),
        ("mu = 0, mu = 1", "contradict `mu = 1`"),
        (&deep, "fewer brackets"),
    ] {
        assert_refused(Garch::fit(&data, Qmle::new().restrict(text)), words);
        assert_refused(fit.hypothesis(text), words);
    }
    assert_refused(Garch::fit(&data, Prono::linear().restrict("alpha + beta = 0.9")), "alpha + beta = 0.9");
}
