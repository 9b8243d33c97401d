//! Estimators that theory says are the same.

use garch::models::{Acd, Garch, GarchM};
use garch::prelude::*;

use crate::*;

const NORMAL: WorkingMoments = WorkingMoments::Given { skewness: 0.0, kurtosis: 3.0 };

#[test]
fn with_normal_moments_the_estimating_functions_are_qmle() {
    let (data, poor) = (sample(), FirstStage::Given(vec![0.25, 0.15, 0.2, 0.6]));
    let qmle = estimates(&Garch::fit(&data, Qmle::new()).unwrap());
    let ef = Garch::fit(&data, EstimatingFunction::ef().moments(NORMAL).first_stage(poor.clone())).unwrap();
    assert_estimates(&ef, &qmle);
    assert!(ef.efficiency().iter().all(|ratio| (ratio.unwrap() - 1.0).abs() < 1e-9));
    assert_estimates(&Garch::fit(&data, Quadratic::iterated().moments(NORMAL).first_stage(poor)).unwrap(), &qmle);
    assert_estimates(&Garch::fit(&data, Wopiv::new().moments(NORMAL)).unwrap(), &qmle);
}

#[test]
fn qle_with_power_two_is_qmle() {
    let data = simulate(&Garch { mu: 0.0, ..GARCH }, skewed(), 2011, 2);
    for model in [ZeroMean::model(), GarchM::model()] {
        let qmle = estimates(&model.fit(&data, &Qmle::new()).unwrap());
        assert_estimates(&model.fit(&data, &Qle::variance().power(2.0)).unwrap(), &qmle);
    }
}

#[test]
fn qle_of_a_mean_with_power_two_is_the_exponential_likelihood() {
    let data = Acd { omega: 0.1, alpha: 0.15, beta: 0.75 }.simulate(&Simulation::new(2011).seed(3)).unwrap();
    let mle = estimates(&Acd::fit(data.data(), Mle::declared()).unwrap());
    let qle = Acd::fit(data.data(), Qle::mean().power(2.0)).unwrap();
    assert_estimates(&qle, &mle);
    assert_same_fit(&Acd::fit(data.data(), Qle::mean().working_variance(|_, m, _| 7.0 * m * m)).unwrap(), &qle);
}

#[test]
fn a_working_variance_that_is_a_power_gives_that_power() {
    let power = Garch::fit(&sample(), Qle::variance().power(1.5)).unwrap();
    assert_same_fit(
        &Garch::fit(&sample(), Qle::variance().working_variance(|_, _, v| 3.0 * v.powf(1.5))).unwrap(),
        &power,
    );
}

#[test]
fn osls_is_quadratic_m_when_the_mean_has_no_parameter() {
    let data = simulate(&Garch { mu: 0.0, ..GARCH }, skewed(), 2011, 2);
    assert_same_fit(&ZeroMean::fit(&data, Osls::new()).unwrap(), &ZeroMean::fit(&data, Quadratic::new()).unwrap());
}

#[test]
fn osls_is_sls_under_the_inverse_covariance_of_its_residuals() {
    let data = sample();
    let first = Garch::fit(&data, Qmle::new()).unwrap().params().derivatives(&data).unwrap();
    let weights = first.iter().map(|period| {
        // y² − m² − v = 2m·e + (e² − v)
        let map = garch::nalgebra::dmatrix![1.0, 0.0; 2.0 * period.moments[0], 1.0];
        let w = (&map * period.residual_covariance * map.transpose()).try_inverse().unwrap();
        [[w[(0, 0)], w[(0, 1)]], [w[(1, 0)], w[(1, 1)]]]
    });
    let osls = estimates(&Garch::fit(&data, Osls::new()).unwrap());
    assert_estimates(&Garch::fit(&data, Sls::new().weights(weights)).unwrap(), &osls);
}

#[test]
fn iterated_quadratic_m_is_ef2_from_any_first_stage() {
    let ef2 = Garch::fit(&sample(), EstimatingFunction::ef2()).unwrap();
    assert_same_fit(&Garch::fit(&sample(), Quadratic::iterated().first_stage(FirstStage::LeastSquares)).unwrap(), &ef2);
}

#[test]
fn a_constant_series_of_moments_is_the_given_constants() {
    let (data, (skewness, kurtosis)) = (sample(), (0.8, 3.5));
    let series =
        WorkingMoments::Series { skewness: vec![skewness; data.rows()], kurtosis: vec![kurtosis; data.rows()] };
    let given = Garch::fit(&data, Wopiv::new().moments(WorkingMoments::Given { skewness, kurtosis })).unwrap();
    assert_same_fit(&Garch::fit(&data, Wopiv::new().moments(series)).unwrap(), &given);
}

#[test]
fn a_restriction_is_a_fixed_value() {
    let fixed = Garch::fit(&sample(), Wopiv::new().fix("beta", 0.6)).unwrap();
    let restricted = Garch::fit(&sample(), Wopiv::new().restrict("2 * beta = 1.2")).unwrap();
    assert_same_fit(&restricted, &fixed);
    assert!(fixed.warnings().is_empty() && restricted.warnings().is_empty(), "{fixed}\n{restricted}");
}

#[test]
fn the_units_of_the_data_do_not_matter() {
    let data = sample();
    for estimator in scale_free() {
        let plain = Garch::model().fit(&data, &*estimator).unwrap();
        for scale in [1e-4, 1e4] {
            let scaled = Data::new(data.column(0).unwrap().iter().map(|y| y * scale).collect()).unwrap();
            let (fit, units) = (Garch::model().fit(&scaled, &*estimator).unwrap(), [scale, scale * scale, 1.0, 1.0]);
            assert_estimates(&fit, &estimates(&plain).iter().zip(units).map(|(x, unit)| x * unit).collect::<Vec<_>>());
            assert_errors(&fit, plain.std_errors().iter().zip(units).map(|(error, unit)| error.map(|x| x * unit)));
        }
    }
}

#[test]
fn a_panel_gives_each_series_own_fit() {
    let panel: Vec<Data> = (0..3).map(|seed| simulate(&GARCH, skewed(), 1500 + 100 * seed, seed as u64)).collect();
    for estimator in [Osls::new(), Osls::new().first_stage(FirstStage::Given(GARCH.to_values()))] {
        for (fit, data) in Garch::fit_many(&panel, estimator.clone()).into_iter().zip(&panel) {
            assert_same_fit(&fit.unwrap(), &Garch::fit(data, estimator.clone()).unwrap());
        }
    }
}
