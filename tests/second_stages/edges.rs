//! What a second stage says when it cannot be trusted, or cannot run.

use garch::models::{Arch, Garch, GarchM};
use garch::prelude::*;
use garch::{ErrorKind, Status, WarningKind};

use crate::*;

#[garch_model {
    var[t] = omega + alpha * eps[t-1]^2;
    require omega > 0, 0 <= alpha <= 0.1;
}]
struct Capped {
    omega: f64,
    alpha: f64,
}

/// On data whose first value is 0, its likelihood grows without limit as the first variance falls.
#[garch_model {
    var[t] = omega + alpha * eps[t-1]^2;
    var[0] = 1 / ln(2 + first^2);
    require omega > 0, alpha >= 0;
    start first = 1;
}]
struct Unbounded {
    omega: f64,
    alpha: f64,
    first: f64,
}

fn clustered() -> Data {
    simulate(&Arch { mu: 0.0, omega: 0.6, alpha: 0.4 }, skewed(), 2011, 10)
}

#[test]
fn an_equation_without_a_feasible_root_says_so() {
    let equations: [&dyn Estimator; 7] = [
        &Wopiv::new(),
        &Wopiv::one_step(),
        &EstimatingFunction::ef1(),
        &EstimatingFunction::ef(),
        &EstimatingFunction::ef2(),
        &Qle::variance().power(1.0),
        &Semiparametric::new(),
    ];
    for estimator in equations {
        let fit = Capped::model().fit(&clustered(), estimator).unwrap();
        assert!(warns(&fit, WarningKind::NoRoot) && warns(&fit, WarningKind::OnBound) && fit.converged(), "{fit}");
        assert_eq!((fit.parameters()[1].estimate, fit.parameters()[1].status), (0.1, Status::OnBound));
    }
}

#[test]
fn without_a_root_the_estimate_minimises_the_norm() {
    let data = clustered();
    let first = Capped::fit(&data, Qmle::new()).unwrap().params().derivatives(&data).unwrap();
    let left: Vec<_> =
        first.iter().map(|p| p.gradient.transpose() * p.residual_covariance.try_inverse().unwrap()).collect();
    let bread: garch::nalgebra::DMatrix<f64> = left.iter().zip(first.iter()).map(|(left, p)| left * p.gradient).sum();
    let norm = |omega: f64| {
        let at = Capped { omega, alpha: 0.1 }.derivatives(&data).unwrap();
        let total: garch::nalgebra::DVector<f64> = left.iter().zip(at.iter()).map(|(left, p)| left * p.residual).sum();
        total.dot(&bread.clone().lu().solve(&total).unwrap())
    };
    let omega = Capped::fit(&data, Wopiv::new()).unwrap().params().omega;
    assert!(norm(omega) < norm(omega - 1e-4).min(norm(omega + 1e-4)));
}

#[test]
fn a_minimum_on_a_bound_says_only_that() {
    for estimator in [&Osls::new() as &dyn Estimator, &Quadratic::iterated(), &Quadratic::linearized(), &Sls::new()] {
        let fit = Capped::model().fit(&clustered(), estimator).unwrap();
        assert!(warns(&fit, WarningKind::OnBound) && !warns(&fit, WarningKind::NoRoot) && fit.converged(), "{fit}");
        assert_eq!(fit.efficiency()[1], None);
    }
}

#[test]
fn two_point_shocks_make_d_singular() {
    let signs = sample().column(0).unwrap().iter().map(|&y| if y > 0.2 { 1.0 } else { -1.0 }).collect();
    let simulation = Simulation::new(2011).burn_in(0).shocks(Shocks::given(vec![signs]).unwrap());
    let data = MILD_ARCH.simulate(&simulation).unwrap();
    for moments in [WorkingMoments::Constant, WorkingMoments::Regression] {
        let fit = Arch::fit(data.data(), Wopiv::new().moments(moments)).unwrap();
        assert!(warns(&fit, WarningKind::SingularWeights) && estimates(&fit).iter().all(|x| x.is_finite()), "{fit}");
    }
}

#[test]
fn a_fourth_moment_that_looks_infinite_is_reported() {
    let warned = |shocks: Shocks| {
        let fit = |seed| Arch::fit(&simulate(&MILD_ARCH, shocks.clone(), 5000, seed), Wopiv::new()).unwrap();
        (0..40).filter(|&seed| warns(&fit(seed), WarningKind::HeavyTails)).count()
    };
    let student = |nu: f64| Shocks::from(Density::student_t(nu).unwrap());
    let counts = [student(3.0), student(8.0), Shocks::gamma(2.0).unwrap()].map(warned);
    println!("warnings in 40: {counts:?}");
    assert!(counts[0] >= 34 && counts[1] <= 2 && counts[2] <= 2, "{counts:?}");
}

#[test]
fn a_first_stage_that_did_not_converge_is_reported() {
    let mut values = clustered().column(0).unwrap().to_vec();
    values[0] = 0.0;
    let data = Data::new(values).unwrap();
    assert!(!Unbounded::fit(&data, Qmle::new()).unwrap().converged());
    let fit = Unbounded::fit(&data, Wopiv::one_step()).unwrap();
    assert!(warns(&fit, WarningKind::FirstStage) && !fit.converged(), "{fit}");
}

#[test]
fn bad_requests_are_refused_with_their_cause() {
    let moments = |moments| Box::new(Wopiv::new().moments(moments));
    let given = |values: &[f64]| Box::new(Osls::new().first_stage(FirstStage::Given(values.to_vec())));
    let series =
        |length, kurtosis| WorkingMoments::Series { skewness: vec![0.0; length], kurtosis: vec![kurtosis; length] };
    let cases: Vec<(Box<dyn Estimator>, &str)> = vec![
        (moments(WorkingMoments::Given { skewness: 1.0, kurtosis: 2.0 }), "singular"),
        (moments(WorkingMoments::Given { skewness: f64::NAN, kurtosis: 3.0 }), "singular"),
        (moments(series(2011, 0.5)), "singular"),
        (moments(series(7, 3.0)), "2011 rows"),
        (moments(WorkingMoments::Autoregressive(0)), "0 lags"),
        (moments(WorkingMoments::Autoregressive(usize::MAX)), "choose 1 to 100"),
        (moments(WorkingMoments::KernelBandwidth(0.0)), "bandwidth"),
        (Box::new(Semiparametric::new().bandwidth(f64::NAN)), "bandwidth"),
        (given(&[0.0, 0.1]), "one value for each"),
        (given(&[0.0, f64::NAN, 0.1, 0.8]), "omega"),
        (given(&[0.0, 0.1, 0.5, 0.8]), "constraints"),
        (Box::new(Qle::variance().power(f64::INFINITY)), "power"),
        (Box::new(Qle::variance().working_variance(|_, _, v| -v)), "working variance"),
        (Box::new(Qle::variance().covariance(Covariance::Hessian)), "robust or HAC"),
        (Box::new(Sls::new().weights([[[1.0, 2.0], [2.0, 1.0]]])), "semidefinite"),
        (Box::new(Sls::new().weights([])), "2011 rows"),
        (Box::new(LeastSquares::new().restrict("mu = alpha")), "in turn"),
    ];
    for (estimator, cause) in cases {
        let error = Garch::model().fit(&sample(), &*estimator).unwrap_err();
        assert!(error.kind() == ErrorKind::Usage && error.to_string().contains(cause), "{cause}: {error}");
    }
    assert!(GarchM::fit(&sample(), LeastSquares::new()).unwrap_err().to_string().contains("in turn"));
    assert!(Capped::fit(&sample(), Qle::mean()).unwrap_err().to_string().contains("no parameter"));
    let negative = simulate(&Garch { mu: -1.0, ..GARCH }, skewed(), 500, 11);
    assert!(Garch::fit(&negative, Qle::mean().power(1.0)).unwrap_err().to_string().contains("not always positive"));
}

#[test]
fn awkward_series_give_an_estimate_or_an_error() {
    let text = std::fs::read_to_string("data/awkward.csv").unwrap();
    for column in 0..text.lines().next().unwrap().split(',').count() {
        let values: Vec<f64> = text.lines().filter_map(|line| line.split(',').nth(column)?.parse().ok()).collect();
        for (rows, estimator) in [12, 300].into_iter().flat_map(|rows| scale_free().into_iter().map(move |e| (rows, e)))
        {
            let Some(values) = values.get(..rows) else { continue };
            let Ok(fit) = Garch::model().fit(&Data::new(values.to_vec()).unwrap(), &*estimator) else { continue };
            let has_errors = fit.std_errors().iter().all(Option::is_some);
            assert!(estimates(&fit).iter().all(|x| x.is_finite()), "{fit}");
            assert!((fit.converged() && has_errors) || !fit.warnings().is_empty(), "{fit}");
        }
    }
}
