//! Prono's estimators, through declared models.

use std::sync::mpsc;

use garch::models::{ArGarch, Ccc, Garch, Gjr};
use garch::prelude::*;
use garch::{ErrorKind, Status, WarningKind};

use crate::dem_gbp;

/// A zero-mean GARCH(1,1) with misleading names, whose `alpha` is the unconditional variance.
#[garch_model {
    h[t] = h[t-1] * (omega + beta * z[t-1]^2) + alpha * (1 - omega - beta);
    h[0] = avg(y[t]^2);
    var[t] = h[t];
}]
struct Disguised {
    beta: f64,
    omega: f64,
    alpha: f64,
}

/// A GARCH(1,1) of mean 0.5 and variance 1, whose gamma shocks lose their skewness as `shape` grows.
fn path(alpha: f64, beta: f64, shape: f64, rows: usize) -> Data {
    let simulation = Simulation::new(rows).seed(1).shocks(Shocks::gamma(shape).unwrap());
    Garch { mu: 0.5, omega: 1.0 - alpha - beta, alpha, beta }.simulate(&simulation).unwrap().data().clone()
}

fn garch(data: &Data, estimator: Prono) -> Result<Fit<Gjr>, Error> {
    Gjr::fit(data, estimator.fix("gamma", 0.0))
}

fn warns(fit: &Estimate, kind: WarningKind) -> bool {
    fit.warnings().iter().any(|warning| warning.kind() == kind)
}

#[test]
fn a_model_is_recognised_by_its_structure() {
    // From equations (16), (18) and (20) in NumPy.
    let (data, [alpha, beta, arch]) = (dem_gbp(), [0.313921874089, 0.564087421173, 0.214100735214]);
    let variance = data.column(0).unwrap().iter().map(|y| y * y).sum::<f64>() / 1974.0;
    let plain = garch(&data, Prono::linear().fix("mu", 0.0)).unwrap();
    let pure = garch(&data, Prono::linear().fix("mu", 0.0).fix("beta", 0.0)).unwrap();
    let disguised = Disguised::fit(&data, Prono::linear()).unwrap();
    let got = [plain.params().to_values(), disguised.params().to_values(), vec![pure.params().alpha]].concat();
    let expected = [0.0, variance * (1.0 - alpha - beta), alpha, 0.0, beta, alpha, beta, variance, arch];
    assert!(got.iter().zip(expected).all(|(got, expected)| (got - expected).abs() < 1e-9), "{got:?}");
    assert!(plain.std_errors().iter().all(Option::is_none) && plain.overidentification().is_none());
}

#[test]
fn other_models_and_bad_options_are_refused_with_the_reason() {
    let (data, linear) = (path(0.1, 0.6, 2.0, 500), Prono::linear);
    let pair =
        Data::from_columns([&data, &path(0.2, 0.0, 9.0, 500)].map(|data| data.column(0).unwrap().to_vec()).into());
    let pair = pair.unwrap();
    for (error, reason) in [
        (Gjr::fit(&data, linear()).err(), "has a variance that is not"),
        (Gjr::fit(&data, linear().fix("gamma", 0.01)).err(), "has a variance that is not"),
        (Gjr::fit(&data, linear().fix("beta", 0.0)).err(), "has a variance that is not"),
        (garch(&data, linear().fix("beta", 0.5)).err(), "free parameter"),
        (ArGarch::fit(&data, linear()).err(), "has a mean that"),
        (Ccc::model().fit(&pair, &linear()).err(), "several series"),
        (garch(&data, linear().covariance(Covariance::Hessian)).err(), "ask for the bootstrap"),
        (garch(&data, linear().lags(1)).err(), "2 or more lags"),
        (garch(&data, linear().bootstrap(1, 0)).err(), "replications"),
        (garch(&data, linear().bootstrap(9, 0).block_length(0)).err(), "from 1 to 250"),
    ] {
        let error = error.expect(reason);
        assert!(error.kind() == ErrorKind::Usage && error.to_string().contains(reason), "{error}");
    }
    assert_eq!(garch(&data, linear().lags(usize::MAX)).unwrap_err().kind(), ErrorKind::Data);
}

#[test]
fn the_bootstrap_gives_errors_and_a_test() {
    let data = path(0.1, 0.6, 2.0, 10_000);
    let (sender, reports) = mpsc::channel();
    let report = move |done, total| sender.send((done, total)).unwrap();
    let fit = garch(&data, Prono::linear().lags(4).bootstrap(49, 1).progress(report)).unwrap();
    assert_eq!(reports.try_iter().last(), Some((49, 49)));
    assert!(fit.warnings().is_empty() && fit.to_string().contains("test of 5 overidentifying"), "{fit}");
    assert!((fit.params().mu - data.column(0).unwrap().iter().sum::<f64>() / 1e4).abs() < 1e-14);
    // The mean of 10,000 uncorrelated values of variance 1.
    assert!((fit.parameters()[0].std_error.unwrap() - 0.01).abs() < 0.003, "{fit}");
    for (name, truth) in [("omega", 0.3), ("alpha", 0.1), ("beta", 0.6)] {
        let parameter = fit.parameter(name).unwrap();
        assert!((parameter.estimate - truth).abs() < 3.0 * parameter.std_error.unwrap(), "{fit}");
    }
}

#[test]
fn the_bootstrap_error_of_the_variance_matches_its_closed_form() {
    let centred = path(0.1, 0.6, 2.0, 10_000).column(0).unwrap().iter().map(|y| y - 0.5).collect();
    let fit = Disguised::fit(&Data::new(centred).unwrap(), Prono::linear().lags(4).bootstrap(199, 1)).unwrap();
    // y² is an ARMA(1,1) with roots α + β and β, whose shocks have variance (κ − 1)·E v², with κ = 6.
    let mean_square = (1.0 - 0.7 * 0.7) / (1.0 - 0.7 * 0.7 - 5.0 * 0.1 * 0.1_f64);
    let expected = (5.0 * mean_square / 1e4).sqrt() * (1.0 - 0.6) / (1.0 - 0.7);
    assert!((fit.parameter("alpha").unwrap().std_error.unwrap() / expected - 1.0).abs() < 0.25, "{expected}: {fit}");
}

#[test]
fn doubtful_estimates_say_so() {
    let symmetric = path(0.1, 0.6, 1e9, 3000);
    assert!(warns(&garch(&symmetric, Prono::linear()).unwrap(), WarningKind::NotIdentified));
    assert!(!warns(&garch(&symmetric, Prono::linear().fix("beta", 0.0)).unwrap(), WarningKind::NotIdentified));

    // Every large value is followed by a small one, so α comes out negative.
    let draws = path(0.0, 0.0, 2.0, 2000);
    let damped = draws.column(0).unwrap().windows(2).map(|y| (y[1] - 0.5) * if y[0] > 1.5 { 0.1 } else { 1.0 });
    let damped = Data::new(damped.collect()).unwrap();
    let linear = garch(&damped, Prono::linear().bootstrap(9, 1)).unwrap();
    assert!(warns(&linear, WarningKind::Infeasible) && linear.to_string().contains("`alpha >= 0`"), "{linear}");
    assert!(linear.params().alpha < 0.0 && linear.std_errors().iter().all(Option::is_none));
    let joint = garch(&damped, Prono::two_step()).unwrap();
    assert!(warns(&joint, WarningKind::OnBound) && joint.parameter("alpha").unwrap().status == Status::OnBound);
}
