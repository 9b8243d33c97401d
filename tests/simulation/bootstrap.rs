//! Bootstraps against the closed forms of a sample mean and the asymptotic errors.

use garch::prelude::*;

use crate::models::*;
use crate::{assert_near, assert_refused, mean};

#[test]
fn each_scheme_gives_a_mean_its_exact_bootstrap_error() {
    let data = draw(&NOISE, Simulation::new(200));
    let y = data.column(0).unwrap();
    let centre = mean(y.iter().copied());
    let error = (mean(y.iter().map(|y| (y - centre).powi(2))) / 200.0).sqrt();
    for scheme in [Bootstrap::residual(), Bootstrap::parametric(), Bootstrap::block(1)] {
        let result = scheme.replications(1999).run(Noise::model(), &data, &Mle::new(Dist::Normal)).unwrap();
        assert_near(result.std_errors()[0].unwrap() / error, 1.0, 0.055);
        let (low, high) = result.confidence_interval("mu", 0.9).unwrap();
        assert_near((low - centre) / error, -1.645, 0.17);
        assert_near((high - centre) / error, 1.645, 0.17);
    }
}

#[test]
fn blocks_keep_the_dependence() {
    let y: Vec<f64> = (0..200).map(|t| (f64::from(t) / 9.0).sin()).collect();
    let centre = mean(y.iter().copied());
    // The resampled mean is that of ten independent circular blocks.
    let block_means = (0..200).map(|start| mean((start..start + 20).map(|t| y[t % 200] - centre)));
    let error = (mean(block_means.map(|m| m * m)) / 10.0).sqrt();
    let result = Bootstrap::block(20).run(Noise::model(), &Data::new(y).unwrap(), &Qmle::new()).unwrap();
    assert_near(result.std_errors()[0].unwrap() / error, 1.0, 0.08);
}

#[test]
fn the_residual_bootstrap_agrees_with_the_sandwich_given_lags_inputs_and_a_trend() {
    let data = draw(&ARX, Simulation::new(1500).input("x", wave(1500)));
    let estimator = Qmle::new().fix("b", 2.0);
    let result = Bootstrap::residual().replications(299).run(Arx::model(), &data, &estimator).unwrap();
    for (i, (error, parameter)) in result.std_errors().into_iter().zip(result.estimate().parameters()).enumerate() {
        assert_eq!(error.is_none(), parameter.name == "b");
        if let Some(asymptotic) = parameter.std_error {
            assert_near(error.unwrap() / asymptotic, 1.0, 0.2);
            let centre = mean(result.replications().iter().map(|replication| replication.estimates[i]));
            assert_near(centre, parameter.estimate, 0.3 * asymptotic);
        }
    }
    assert!(result.to_string().contains("0 refits failed and 0 did not converge"), "{result}");
    assert_refused(Bootstrap::block(50).run(Arx::model(), &data, &estimator), "reads `t`");
}

#[test]
fn bad_requests_name_the_remedy() {
    let data = draw(&NOISE, Simulation::new(50));
    let run = |bootstrap: Bootstrap| bootstrap.run(Noise::model(), &data, &Qmle::new());
    assert_refused(run(Bootstrap::block(0)), "choose 1 to 25");
    assert_refused(run(Bootstrap::block(usize::MAX)), "choose 1 to 25");
    assert_refused(run(Bootstrap::parametric()), "fits no density");
    assert_refused(run(Bootstrap::residual().replications(usize::MAX)), "at most");
    assert_refused(run(Bootstrap::residual().replications(1)), "fewer than two");
    let result = run(Bootstrap::residual().replications(19)).unwrap();
    assert!(result.confidence_interval("mu", 0.9).is_ok());
    assert_refused(result.confidence_interval("mu", 0.95), "needs 39");
    assert_refused(result.confidence_interval("mu", f64::NAN), "between 0 and 1");
    assert_refused(result.confidence_interval("nu", 0.5), "choose from mu, v");
}
