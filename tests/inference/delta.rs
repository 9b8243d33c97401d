//! The delta method and confidence intervals.

use garch::Status;
use garch::models::Garch;
use garch::prelude::*;

use crate::{Constant, GARCH, assert_close, assert_refused, simulate, skewed};

#[test]
fn the_error_of_a_half_life_matches_its_analytic_gradient() {
    let fit = Garch::fit(&simulate(&GARCH, 2000, 1), Qmle::new()).unwrap();
    let (persistence, c) = (fit.params().alpha + fit.params().beta, fit.covariance());
    let slope = 2.0_f64.ln() / (persistence * persistence.ln().powi(2));
    let expected = slope * (c[(2, 2)] + 2.0 * c[(2, 3)] + c[(3, 3)]).sqrt();
    let half_life = fit.delta_method("half-life", |p| 0.5_f64.ln() / (p.alpha + p.beta).ln()).unwrap();
    assert_close(half_life.std_error.unwrap() / expected, 1.0, 1e-7);
    assert_refused(fit.delta_method("log", |p| (-p.alpha).ln()), "finite");
}

#[test]
fn a_function_may_read_the_shapes_of_a_chosen_density() {
    let fit = Garch::fit(&skewed(&GARCH, 2000), Mle::new(Dist::StudentT)).unwrap();
    let (nu, xi) = (fit.parameter("nu").unwrap(), Estimate::delta_method(&fit, "xi", |p| 1.0 / p[4]).unwrap());
    assert_close(xi.std_error.unwrap(), nu.std_error.unwrap() / nu.estimate.powi(2), 1e-8);
}

#[test]
fn a_function_inherits_the_doubts_about_what_it_reads() {
    let data = simulate(&GARCH, 2000, 1);
    let tied = Garch::fit(&data, Qmle::new().restrict("alpha + beta = 0.9")).unwrap();
    let sum = tied.delta_method("sum", |p| p.alpha + p.beta).unwrap();
    assert_eq!((sum.status, sum.std_error), (Status::Fixed, None));
    let idle = Garch::fit(&data, Qmle::new().restrict("alpha = 0")).unwrap();
    assert!(idle.delta_method("beta", |p| p.beta).unwrap().confidence_interval(0.95).is_err());
    assert!(idle.delta_method("mu", |p| p.mu).unwrap().confidence_interval(0.95).is_ok());
}

#[test]
fn the_interval_of_a_mean_is_the_textbook_one() {
    let data = skewed(&Constant { mu: 1.0, v: 4.0 }, 400);
    let y = data.column(0).unwrap();
    let mean = y.iter().sum::<f64>() / 400.0;
    let error = y.iter().map(|y| (y - mean).powi(2)).sum::<f64>().sqrt() / 400.0;
    let fit = Constant::fit(&data, Qmle::new()).unwrap();
    let (low, high) = fit.parameters()[0].confidence_interval(0.9).unwrap();
    assert_close(low, mean - 1.644_853_627 * error, 1e-6);
    assert_close(high, mean + 1.644_853_627 * error, 1e-6);
    for level in [0.0, 1.0, 95.0, f64::NAN] {
        assert_refused(fit.confidence_intervals(level), "between 0 and 1");
    }
    let fixed =
        Constant::fit(&data, Qmle::new().fix("v", 4.0)).unwrap().confidence_intervals(0.95).unwrap().to_string();
    assert!(fixed.starts_with("95% intervals") && fixed.contains("`v` has no confidence interval"), "{fixed}");
}
