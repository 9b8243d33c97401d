//! WOPIV for several series.

use garch::Period;
use garch::models::{Ccc, Garch};
use garch::nalgebra::{DMatrix, DVector};
use garch::prelude::*;

use crate::definitions::{check_wopiv, periods};
use crate::*;

#[garch_model {
    series 1;
    mean[t] = mu;
    var[t] = diag(omega) + alpha * outer(eps[t-1]) + beta * var[t-1];
    require omega > 0, alpha >= 0, beta >= 0, alpha + beta < 1;
}]
struct OneOfSeveral {
    mu: [f64; 1],
    omega: [f64; 1],
    alpha: f64,
    beta: f64,
}

#[garch_model {
    series 3;
    mean[t] = mu;
    var[t] = [[a, c, 0], [c, b, -c], [0, -c, 1]] + alpha * outer(eps[t-1]);
    require a > 0, b > 0, alpha >= 0;
}]
struct Three {
    mu: [f64; 3],
    a: f64,
    b: f64,
    c: f64,
    alpha: f64,
}

pub const CCC: Ccc = Ccc { mu: [0.1, -0.2], omega: [0.3, 0.6], alpha: [0.2, 0.15], beta: [0.5, 0.6], rho: 0.6 };
const THREE: Three = Three { mu: [0.1, 0.0, -0.3], a: 0.5, b: 2.0, c: 0.6, alpha: 0.2 };

#[test]
fn series_1_gives_the_single_series_results() {
    for estimator in [Wopiv::new(), Wopiv::one_step(), Wopiv::new().moments(WorkingMoments::Unrestricted)] {
        let single = Garch::fit(&sample(), estimator.clone()).unwrap();
        assert_same_fit(&OneOfSeveral::fit(&sample(), estimator).unwrap(), &single);
    }
}

#[test]
fn uncorrelated_series_are_fitted_as_each_would_be_alone() {
    let data = simulate(&Ccc { rho: 0.0, ..CCC }, skewed(), 2011, 6);
    let both = Ccc::fit(&data, Wopiv::new().fix("rho", 0.0)).unwrap();
    for i in 0..2 {
        let alone = Garch::fit(&Data::new(data.column(i).unwrap().to_vec()).unwrap(), Wopiv::new()).unwrap();
        assert_estimates(&alone, &[0, 2, 4, 6].map(|k| both.parameters()[k + i].estimate));
        assert_errors(&alone, [0, 2, 4, 6].map(|k| both.parameters()[k + i].std_error));
    }
}

#[test]
fn d_is_the_simulated_covariance_of_r() {
    // Gamma shocks have skewness ±2/√shape and kurtosis 3 + 6/shape.
    let laws = [Shocks::gamma(4.0).unwrap(), Shocks::negative_gamma(16.0).unwrap(), Density::normal().into()];
    let (truth, count) = (Three { alpha: 0.0, ..THREE }, 200_000);
    let data = simulate(&truth, Shocks::independent(laws).unwrap(), count, 7);
    let derivatives = truth.derivatives(&data.slice(0..20).unwrap()).unwrap();
    let period = derivatives.with_moments(&[1.0, -0.5, 0.0], &[4.5, 3.375, 3.0]).unwrap().period(10).unwrap();
    let e = |i: usize| DVector::from_column_slice(data.column(i).unwrap()).add_scalar(-truth.mu[i]);
    let products = pairs(3).zip(3..).map(|((i, j), k)| e(i).component_mul(&e(j)).add_scalar(-period.moments[k]));
    let r: Vec<DVector<f64>> = (0..3).map(e).chain(products).collect();
    for (k, l) in pairs(9) {
        let product = r[k].component_mul(&r[l]);
        let (expected, error) = (period.residual_covariance[(k, l)], (product.variance() / count as f64).sqrt());
        assert!((product.mean() - expected).abs() < 4.0 * error, "({k}, {l}): {} for {expected}", product.mean());
    }
}

#[test]
fn wopiv_solves_the_equation_with_that_d() {
    let data = simulate(&THREE, skewed(), 700, 8);
    check_wopiv(Three::model(), &data, WorkingMoments::Constant, &|values| periods(Three::model(), values, &data));
}

fn pairs(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(move |j| (j..size).map(move |i| (i, j)))
}

/// Wang, Wooldridge and Xu's (25), by Kronecker products.
fn with_unrestricted_moments(mut all: Vec<Period>) -> Vec<Period> {
    let root = |p: &Period| {
        let mut eigen = p.residual_covariance.view((0, 0), (3, 3)).symmetric_eigen();
        eigen.eigenvalues.apply(|value| *value = value.sqrt());
        eigen.recompose()
    };
    let (mut third, mut fourth) = (DMatrix::zeros(9, 3), DMatrix::zeros(9, 9));
    for period in &all {
        let z = root(period).lu().solve(&period.residual.rows(0, 3)).unwrap();
        let excess = z.kronecker(&z) - DVector::from_fn(9, |k, _| f64::from(k % 4 == 0));
        third += &excess * z.transpose() / all.len() as f64;
        fourth += &excess * excess.transpose() / all.len() as f64;
    }
    // K₃ is the plain mean of (z ⊗ z)z′.
    let mean: DVector<f64> = all.iter().map(|p| root(p).lu().solve(&p.residual.rows(0, 3)).unwrap()).sum();
    third += DVector::from_fn(9, |k, _| f64::from(k % 4 == 0)) * mean.transpose() / all.len() as f64;
    let kept: Vec<usize> = pairs(3).map(|(i, j)| 3 * j + i).collect();
    for period in &mut all {
        let s = root(period);
        let both = s.kronecker(&s).select_rows(&kept);
        let (across, d) = (&both * &third * &s, &mut period.residual_covariance);
        d.view_mut((3, 0), (6, 3)).copy_from(&across);
        d.view_mut((0, 3), (3, 6)).copy_from(&across.transpose());
        d.view_mut((3, 3), (6, 6)).copy_from(&(&both * &fourth * both.transpose()));
    }
    all
}

#[test]
fn unrestricted_moments_are_those_of_the_paper() {
    let data = simulate(&THREE, skewed(), 700, 8);
    let describe = |values: &[f64]| with_unrestricted_moments(periods(Three::model(), values, &data));
    check_wopiv(Three::model(), &data, WorkingMoments::Unrestricted, &describe);
}

#[test]
fn what_has_no_form_for_several_series_says_so() {
    let data = simulate(&CCC, skewed(), 500, 9);
    let others: [Box<dyn Estimator>; 2] =
        [Box::new(Sls::new()), Box::new(Wopiv::new().first_stage(FirstStage::LeastSquares))];
    for estimator in scale_free().into_iter().skip(2).chain(others) {
        let error = Ccc::model().fit(&data, &*estimator).unwrap_err();
        assert!(error.to_string().contains("no form for several series"), "{estimator:?}: {error}");
    }
    assert!(Ccc::fit(&data, Wopiv::new()).unwrap().constant_moments_test().is_err());
}
