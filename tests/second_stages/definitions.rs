//! Each estimate against its definition, worked out period by period from the public derivatives.

use garch::models::{Arch, GarchM};
use garch::nalgebra::{DMatrix, DVector, dmatrix, dvector};
use garch::prelude::*;
use garch::{Model, Period};

use crate::*;

pub fn periods(model: &'static Model, values: &[f64], data: &Data) -> Vec<Period> {
    model.derivatives(values, data).unwrap().iter().collect()
}

/// G′D⁻¹
fn instruments(gradient: &Period, covariance: &Period) -> DMatrix<f64> {
    gradient.gradient.transpose() * covariance.residual_covariance.clone().try_inverse().unwrap()
}

/// The scores add up to nothing, next to their own spread.
#[track_caller]
fn assert_root(fit: &Estimate, scores: impl Iterator<Item = DVector<f64>>) {
    let scores = DMatrix::from_columns(&scores.collect::<Vec<_>>());
    assert!(fit.converged() && !warns(fit, WarningKind::NoRoot), "{fit}");
    for row in scores.row_iter() {
        assert!(row.sum().abs() < 1e-4 * row.norm(), "a sum is {} of its deviation\n{fit}", row.sum() / row.norm());
    }
}

/// B⁻¹CB′⁻¹, from each period's instruments, slope and residual.
#[track_caller]
fn assert_sandwich(fit: &Estimate, terms: impl Iterator<Item = (DMatrix<f64>, DMatrix<f64>, DVector<f64>)>) {
    let size = fit.parameters().len();
    let (mut bread, mut meat) = (DMatrix::zeros(size, size), DMatrix::zeros(size, size));
    for (left, slope, residual) in terms {
        let score = &left * residual;
        (bread, meat) = (bread + left * slope, meat + &score * score.transpose());
    }
    let inverse = bread.try_inverse().unwrap();
    assert_errors(fit, (&inverse * meat * inverse.transpose()).diagonal().iter().map(|x| Some(x.sqrt())));
}

/// WOPIV, its one step and its errors, with Dₜ as `describe` gives it.
pub fn check_wopiv(
    model: &'static Model,
    data: &Data,
    moments: WorkingMoments,
    describe: &dyn Fn(&[f64]) -> Vec<Period>,
) {
    let start = estimates(&model.fit(data, &Qmle::new()).unwrap());
    let fit = model.fit(data, &Wopiv::new().moments(moments.clone())).unwrap();
    let (first, last) = (describe(&start), describe(&estimates(&fit)));
    assert_root(&fit, first.iter().zip(&last).map(|(first, last)| instruments(first, first) * &last.residual));
    assert_sandwich(&fit, last.iter().map(|p| (instruments(p, p), p.gradient.clone(), p.residual.clone())));
    let jacobian: DMatrix<f64> = first.iter().map(|p| instruments(p, p) * &p.residual_gradient).sum();
    let total: DVector<f64> = first.iter().map(|p| instruments(p, p) * &p.residual).sum();
    let stepped = DVector::from_vec(start) - jacobian.lu().solve(&total).unwrap();
    assert_estimates(&model.fit(data, &Wopiv::one_step().moments(moments)).unwrap(), stepped.as_slice());
}

#[test]
fn wopiv_solves_its_frozen_equation() {
    let (model, data) = (GarchM::model(), sample());
    check_wopiv(model, &data, WorkingMoments::Constant, &|values| periods(model, values, &data));
}

#[test]
fn moments_by_regression_are_least_squares_fits() {
    let (model, data) = (Garch::model(), sample());
    check_wopiv(model, &data, WorkingMoments::Regression, &|values| {
        let mut all = periods(model, values, &data);
        let x = DMatrix::from_fn(all.len(), 3, |t, k| all[t].moments[1].powi(-(k as i32)));
        let z = DVector::from_fn(all.len(), |t, _| all[t].residual[0] / all[t].moments[1].sqrt());
        let fit = |target: DVector<f64>| &x * x.tr_mul(&x).lu().solve(&x.tr_mul(&target)).unwrap();
        let (third, fourth) = (fit(z.map(|z| z.powi(3))), fit(z.map(|z| (z * z - 1.0).powi(2))));
        let least = 0.25 * (fourth.mean() - third.mean().powi(2));
        for (t, period) in all.iter_mut().enumerate() {
            let (v, fourth) = (period.moments[1], fourth[t].max(least));
            let third = third[t].clamp(-(fourth - least).sqrt(), (fourth - least).sqrt());
            period.residual_covariance = dmatrix![v, third * v.powf(1.5); third * v.powf(1.5), fourth * v * v];
        }
        all
    });
}

#[test]
fn each_estimating_function_moves_what_it_should() {
    let (model, data) = (GarchM::model(), sample());
    let first = model.derivatives(&estimates(&model.fit(&data, &Qmle::new()).unwrap()), &data).unwrap();
    let fit = model.fit(&data, &EstimatingFunction::ef1()).unwrap();
    let last = periods(model, &estimates(&fit), &data);
    assert_root(&fit, first.iter().zip(&last).map(|(first, last)| instruments(last, &first) * &last.residual));

    let fit = model.fit(&data, &EstimatingFunction::ef()).unwrap();
    let last = model.derivatives(&estimates(&fit), &data).unwrap().with_moments(first.skewness(), first.kurtosis());
    assert_root(&fit, last.unwrap().iter().map(|p| instruments(&p, &p) * p.residual));

    let fit = model.fit(&data, &EstimatingFunction::ef2()).unwrap();
    assert_root(&fit, periods(model, &estimates(&fit), &data).iter().map(|p| instruments(p, p) * &p.residual));
}

#[test]
fn quadratic_m_regresses_on_the_first_stage_residuals() {
    let (model, data) = (GarchM::model(), sample());
    let start = estimates(&model.fit(&data, &Qmle::new()).unwrap());
    let (first, fit) = (periods(model, &start, &data), model.fit(&data, &Quadratic::new()).unwrap());
    let score = |(first, last): (&Period, Period)| {
        instruments(&last, first) * dvector![last.residual[0], first.residual[0].powi(2) - last.moments[1]]
    };
    assert_root(&fit, first.iter().zip(periods(model, &estimates(&fit), &data)).map(score));

    let bread: DMatrix<f64> = first.iter().map(|p| instruments(p, p) * &p.gradient).sum();
    let total: DVector<f64> = first.iter().map(|p| instruments(p, p) * &p.residual).sum();
    let stepped = DVector::from_vec(start) + bread.lu().solve(&total).unwrap();
    assert_estimates(&model.fit(&data, &Quadratic::linearized()).unwrap(), stepped.as_slice());
}

#[test]
fn plain_sls_fits_y_and_its_square() {
    let data = sample();
    let fit = Garch::fit(&data, Sls::new()).unwrap();
    let all = periods(Garch::model(), &estimates(&fit), &data);
    let terms = || {
        all.iter().map(|p| {
            let map = dmatrix![1.0, 0.0; 2.0 * p.moments[0], 1.0];
            ((&map * &p.gradient).transpose(), &map * &p.gradient, &map * &p.residual)
        })
    };
    assert_root(&fit, terms().map(|(left, _, residual)| left * residual));
    assert_sandwich(&fit, terms());
}

#[test]
fn qle_solves_its_equation() {
    let data = simulate(&Garch { mu: 0.0, ..GARCH }, skewed(), 2011, 2);
    for power in [0.0, 1.0, 2.5] {
        let fit = ZeroMean::fit(&data, Qle::variance().power(power)).unwrap();
        let all = periods(ZeroMean::model(), &estimates(&fit), &data);
        let left = |p: &Period| p.gradient.transpose() * dmatrix![0.0, 0.0; 0.0, p.moments[1].powf(-power)];
        assert_root(&fit, all.iter().map(|p| left(p) * &p.residual));
        assert_sandwich(&fit, all.iter().map(|p| (left(p), p.gradient.clone(), p.residual.clone())));
    }
}

#[test]
fn two_stage_least_squares_takes_the_mean_first() {
    let data = simulate(&MILD_ARCH, skewed(), 2011, 4);
    let fit = Arch::fit(&data, LeastSquares::new()).unwrap();
    assert!((fit.params().mu - data.column(0).unwrap().iter().sum::<f64>() / 2011.0).abs() < 1e-9);
    let all = periods(Arch::model(), &estimates(&fit), &data);
    let left = |p: &Period| dmatrix![1.0, 0.0; 0.0, p.gradient[(1, 1)]; 0.0, p.gradient[(1, 2)]];
    assert_root(&fit, all.iter().map(|p| left(p) * &p.residual));
    assert_sandwich(&fit, all.iter().map(|p| (left(p), p.gradient.clone(), p.residual.clone())));
}

#[test]
fn a_second_stage_reports_its_moments_and_efficiency() {
    // For a zero mean and gamma shocks of shape 2, κ₃² = 2 and τ₄ = 5, so the gain is τ₄/(τ₄ − κ₃²) = 5/3.
    let data = simulate(&Garch { mu: 0.0, ..GARCH }, Shocks::gamma(2.0).unwrap(), 100_000, 5);
    let fit = ZeroMean::fit(&data, Wopiv::new()).unwrap();
    let stage = fit.second_stage().unwrap();
    assert!((stage.skewness[0] - 2f64.sqrt()).abs() < 0.06 && (stage.kurtosis[0] - 6.0).abs() < 0.4, "{fit}");
    assert!(fit.efficiency().iter().all(|ratio| (ratio.unwrap() - 5.0 / 3.0).abs() < 0.15), "{fit}");
    assert!(fit.warnings().is_empty(), "{fit}");
    for text in [fit.to_string(), fit.to_json()] {
        assert!(["efficiency", "skewness", "kurtosis"].iter().all(|word| text.contains(word)), "{text}");
    }
    let qmle = Garch::fit(&sample(), Qmle::new()).unwrap();
    assert!(qmle.second_stage().is_none() && qmle.efficiency() == [None; 4]);
}
