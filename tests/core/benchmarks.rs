use garch::argmin::core::{CostFunction, Executor, State};
use garch::argmin::solver::neldermead::NelderMead;
use garch::models::Garch;

use super::*;

#[garch_model {
    mean[t] = mu;
    var[t] = omega + alpha * eps[t-1]^2 + beta * var[t-1];
    var[0] = omega + (alpha + beta) * avg(eps[t]^2);
    require omega > 0, alpha >= 0, beta >= 0, alpha + beta < 1;
}]
struct Fcp {
    mu: f64,
    omega: f64,
    alpha: f64,
    beta: f64,
}

/// Fiorentini, Calzolari and Panattoni (1996), as the R package tsgarch quotes them.
#[test]
fn the_fcp_benchmark_holds_to_five_digits() {
    for (covariance, errors) in [
        (Covariance::Hessian, [0.00846212, 0.00285271, 0.0265228, 0.0335527]),
        (Covariance::Opg, [0.00843359, 0.00132298, 0.0139737, 0.0165604]),
        (Covariance::Robust, [0.00918935, 0.00649319, 0.0535317, 0.0724614]),
    ] {
        let fit = Fcp::fit(&data(&dem_gbp()), Qmle::new().covariance(covariance)).unwrap();
        assert_close(&estimates(&fit), &[-0.00619041, 0.0107613, 0.153134, 0.805974], 1e-5);
        assert_close(&fit.std_errors().into_iter().flatten().collect::<Vec<_>>(), &errors, 1e-5);
        assert!(fit.converged() && fit.warnings().is_empty());
    }
}

#[test]
fn the_likelihood_is_that_of_a_plain_loop_however_long_the_memory() {
    let y = dem_gbp();
    for periods in [10, 17, 127, 128, 129, 700, 1974] {
        let criterion = Qmle::new().criterion::<Garch>(&data(&y[..periods])).unwrap();
        for at in [[0.01, 0.02, 0.15, 0.8], [0.0, 1e-4, 0.002, 0.9979], [0.3, 0.2, 0.5, 0.0]] {
            assert_close(&[-criterion.cost(&at.to_vec()).unwrap()], &[plain_log_likelihood(&y[..periods], &at)], 1e-12);
        }
    }
}

#[test]
fn another_argmin_solver_finds_the_same_optimum() {
    let criterion = Qmle::new().criterion::<Fcp>(&data(&dem_gbp())).unwrap();
    let vertex =
        |k: usize| criterion.start().iter().enumerate().map(|(i, x)| if i == k { 0.8 * x } else { *x }).collect();
    let solver = NelderMead::new((0..5).map(vertex).collect()).with_sd_tolerance(1e-11).unwrap();
    let result = Executor::new(criterion, solver).configure(|state| state.max_iters(3000)).run().unwrap();
    assert_close(result.state().get_best_param().unwrap(), &[-0.00619041, 0.0107613, 0.153134, 0.805974], 1e-3);
}

/// With no dynamics the estimates are the sample's moments, and the errors have closed forms.
#[test]
fn fixed_dynamics_give_the_sample_mean_with_newey_west_errors() {
    #[garch_model { mean[t] = mu; var[t] = omega; require omega > 0; }]
    struct Constant {
        mu: f64,
        omega: f64,
    }
    let y = dem_gbp();
    let n = y.len() as f64;
    let mean = y.iter().sum::<f64>() / n;
    let gamma = |lag: usize| y.iter().zip(&y[lag..]).map(|(a, b)| (a - mean) * (b - mean)).sum::<f64>() / n;
    let long_run = gamma(0) + (1..=5).map(|lag| 2.0 * (1.0 - lag as f64 / 6.0) * gamma(lag)).sum::<f64>();
    let fit = Constant::fit(&data(&y), Qmle::new().covariance(Covariance::HacLags(5))).unwrap();
    assert_close(&estimates(&fit), &[mean, gamma(0)], 1e-8);
    assert_close(&[fit.std_errors()[0].unwrap()], &[(long_run / n).sqrt()], 1e-6);
}
