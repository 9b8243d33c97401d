use garch::models::{Egarch, Garch};
use garch::{ErrorKind, Status, WarningKind};

use super::*;

fn kinds(fit: &Estimate) -> Vec<WarningKind> {
    fit.warnings().iter().map(|warning| warning.kind()).collect()
}

/// The best plain log-likelihood on a grid of the dynamics, each point with its best omega by golden section.
fn best_on_a_grid(y: &[f64], mu: f64) -> f64 {
    let variance = y.iter().map(|y| (y - mu).powi(2)).sum::<f64>() / y.len() as f64;
    let mut best = f64::MIN;
    for persistence in [0.05, 0.3, 0.6, 0.8, 0.9, 0.96, 0.99, 0.997, 0.9999] {
        for share in [0.0, 0.003, 0.01, 0.03, 0.1, 0.2, 0.5, 1.0] {
            let at = |x: f64| {
                plain_log_likelihood(y, &[mu, variance * x.exp(), share * persistence, (1.0 - share) * persistence])
            };
            let (mut low, mut high) = (-16.0, 1.0);
            for _ in 0..16 {
                let (left, right) = (0.618 * low + 0.382 * high, 0.382 * low + 0.618 * high);
                if at(left) > at(right) { high = right } else { low = left }
            }
            best = best.max(at(low));
        }
    }
    best
}

#[test]
fn awkward_series_reach_the_best_optimum() {
    for name in ["gaussian", "outlier", "zeros", "white_noise", "ramp", "level", "heavy"] {
        let all = column("awkward", name);
        for y in [&all[..], &all[..100], &all[500..750]] {
            let fit = Garch::fit(&data(y), Qmle::new()).unwrap();
            assert!(fit.converged(), "{name}\n{fit}");
            assert_close(&[fit.log_likelihood()], &[plain_log_likelihood(y, &estimates(&fit))], 1e-9);
            assert!(fit.log_likelihood() > best_on_a_grid(y, fit.params().mu) - 1e-3, "{name}, {}\n{fit}", y.len());
        }
    }
}

#[test]
fn a_trending_variance_ends_a_small_margin_inside_stationarity() {
    let fit = Garch::fit(&data(&column("awkward", "ramp")), Qmle::new()).unwrap();
    assert_close(&[1.0 - fit.params().alpha - fit.params().beta], &[1e-8], 1e-2);
    assert_eq!(fit.parameter("beta").unwrap().status, Status::OnBound);
    assert_eq!(fit.parameter("beta").unwrap().p_value(), None);
    assert_eq!(kinds(&fit), [WarningKind::OnBound]);
}

/// Large and small shocks take turns, so the best alpha would be negative.
#[test]
fn without_clustering_alpha_is_zero_and_beta_has_no_error() {
    let y: Vec<f64> =
        column("awkward", "white_noise").iter().zip([0.5, 1.5].iter().cycle()).map(|(y, s)| y * s).collect();
    let fit = Garch::fit(&data(&y), Qmle::new()).unwrap();
    assert!(fit.converged() && fit.params().alpha == 0.0, "{fit}");
    assert_eq!(fit.parameter("alpha").unwrap().status, Status::OnBound);
    assert_eq!(fit.parameter("beta").unwrap().std_error, None, "{fit}");
}

#[test]
fn light_tails_send_nu_to_its_limit_and_give_the_normal_fit() {
    let y = data(&dem_gbp().iter().map(|y| (3.0 * y).tanh()).collect::<Vec<_>>());
    let (student, normal) = (Garch::fit(&y, Mle::new(Dist::StudentT)).unwrap(), Garch::fit(&y, Qmle::new()).unwrap());
    assert!(student.converged());
    assert_eq!(student.parameter("nu").unwrap().status, Status::OnBound);
    assert_close(&estimates(&student)[..4], &estimates(&normal), 1e-5);
}

#[test]
fn parameters_that_only_appear_as_a_sum_are_named() {
    #[garch_model { mean[t] = a + b; var[t] = omega + alpha * eps[t-1]^2; require omega > 0, alpha >= 0; }]
    struct Twice {
        a: f64,
        b: f64,
        omega: f64,
        alpha: f64,
    }
    let fit = Twice::fit(&data(&dem_gbp()), Qmle::new()).unwrap();
    assert_eq!(fit.std_errors().iter().map(Option::is_some).collect::<Vec<_>>(), [false, false, true, true]);
    assert!(fit.to_string().contains("do not identify a, b"), "{fit}");
}

/// A GED with exponent 1 is Laplace's, whose best location is the median: a kink.
#[test]
fn a_kink_is_an_optimum_like_any_other() {
    #[garch_model { mean[t] = mu; var[t] = omega; require omega > 0; }]
    struct Constant {
        mu: f64,
        omega: f64,
    }
    let mut y = dem_gbp()[..501].to_vec();
    let fit = Constant::fit(&data(&y), Mle::new(Dist::Ged).fix("nu", 1.0)).unwrap();
    y.sort_by(f64::total_cmp);
    let deviation = y.iter().map(|x| (x - y[250]).abs()).sum::<f64>() / 501.0;
    assert!(fit.converged(), "{fit}");
    assert_close(&estimates(&fit), &[y[250], 2.0 * deviation * deviation, 1.0], 1e-4);
}

#[test]
fn a_residual_on_the_kink_of_the_ged_is_flagged() {
    // The estimate of mu lands on the zeros, where the curvature has no bound.
    let y: Vec<f64> = dem_gbp().iter().enumerate().map(|(t, &y)| if t % 25 == 0 { 0.0 } else { y }).collect();
    let fit = |covariance| Garch::fit(&data(&y), Mle::new(Dist::Ged).covariance(covariance)).unwrap();
    assert!(kinds(&fit(Covariance::Robust)).contains(&WarningKind::RoughCurvature));
    assert!(!kinds(&fit(Covariance::Opg)).contains(&WarningKind::RoughCurvature));
}

/// The late returns are a million times the early ones, and `omega > 0` must not be measured against them.
#[test]
fn a_burst_of_variance_does_not_push_omega_up() {
    let mut y = dem_gbp();
    y[1700..].iter_mut().zip(0..).for_each(|(y, t)| *y *= 1.055_f64.powi(t));
    #[garch_model { var[t] = omega + alpha * eps[t-1]^2 + beta * var[t-1]; var[0] = 0.2; require omega > 0, alpha >= 0, beta >= 0; }]
    struct Free {
        omega: f64,
        alpha: f64,
        beta: f64,
    }
    let fit = Free::fit(&data(&y), Qmle::new()).unwrap();
    assert!(fit.converged() && fit.params().omega < 0.05 && kinds(&fit).is_empty(), "{fit}");
}

/// At width 0 the mean is a step, on which the width has no effect.
#[test]
fn a_nonlinear_mean_is_not_trapped_where_its_scale_vanishes() {
    #[garch_model {
        input x;
        mean[t] = ceiling * tanh(x[t] / width);
        var[t] = omega + alpha * eps[t-1]^2;
        require width > 0, omega > 0, alpha >= 0;
    }]
    struct Saturating {
        ceiling: f64,
        width: f64,
        omega: f64,
        alpha: f64,
    }
    for width in [0.1, 0.5, 2.0] {
        let truth = Saturating { ceiling: 1.5, width, omega: 0.2, alpha: 0.3 };
        let path = truth.simulate(&Simulation::new(1974).input("x", dem_gbp())).unwrap();
        for estimator in [Qmle::new(), Qmle::new().start("width", 1e-12)] {
            let fit = Saturating::fit(path.data(), estimator).unwrap();
            assert!((fit.params().width - width).abs() < 4.0 * fit.std_errors()[1].unwrap_or(0.0), "{fit}");
        }
    }
}

/// Below zeta = 0 the update has poles, and between them the likelihood has pits.
#[test]
fn a_pit_between_poles_is_not_taken_for_the_optimum() {
    let truth = garch::models::QsdT { mu: 0.06, omega: 0.2, alpha: 0.1, beta: 0.83, zeta: 0.0, xi: 0.2 };
    for seed in [13, 23, 77, 81] {
        let path = truth.simulate(&Simulation::new(3000).seed(seed)).unwrap();
        let fit = |estimator: Mle| garch::models::QsdT::fit(path.data(), estimator).unwrap().log_likelihood();
        assert!(fit(Mle::declared()) > fit(Mle::declared().fix("zeta", 0.0)), "seed {seed}");
    }
}

/// Here the data suggest a size for `speed` that is far from its bound's.
#[test]
fn a_bound_is_labelled_whatever_the_parameters_unit() {
    #[garch_model { var[t] = omega * (1 + speed * t / 1e7); require omega > 0, 0 < speed < 50; }]
    struct Trend {
        omega: f64,
        speed: f64,
    }
    let fit = Trend::fit(&data(&column("awkward", "ramp")), Qmle::new()).unwrap();
    assert_eq!(fit.parameter("speed").unwrap().status, Status::OnBound, "{fit}");
    assert_close(&[1.0 - fit.params().speed / 50.0], &[1e-8], 1e-2);
}

/// On short samples EGARCH's likelihood climbs without end where its filter is unstable.
#[test]
fn an_erratic_region_does_not_replace_a_sound_optimum() {
    let fit = Egarch::fit(&data(&dem_gbp()[1116..1616]), Qmle::new()).unwrap();
    assert!(fit.converged(), "{fit}");
    assert!(kinds(&fit).contains(&WarningKind::LocalOptimum), "{fit}");
}

#[test]
fn a_curved_constraint_binds_exactly() {
    #[garch_model {
        var[t] = omega + alpha * eps[t-1]^2 + beta * var[t-1];
        require omega > 0, alpha >= 0, beta >= 0, alpha^2 + beta^2 <= 0.25;
    }]
    struct Disc {
        omega: f64,
        alpha: f64,
        beta: f64,
    }
    let y = dem_gbp();
    let fit = Disc::fit(&data(&y), Qmle::new()).unwrap();
    let Disc { omega, alpha, beta } = *fit.params();
    assert_close(&[alpha.hypot(beta)], &[0.5], 1e-9);
    for turn in [-1e-3, 1e-3] {
        let (sin, cos) = (alpha.atan2(beta) + turn).sin_cos();
        assert!(plain_log_likelihood(&y, &[0.0, omega, 0.5 * sin, 0.5 * cos]) < fit.log_likelihood());
    }
}

#[test]
fn mistakes_in_the_data_are_refused_or_flagged() {
    let refusal = |y: &[f64], estimator: Qmle| Garch::fit(&data(y), estimator).unwrap_err();
    assert!(refusal(&[0.1; 300], Qmle::new()).to_string().contains("constant"));
    assert!(refusal(&dem_gbp()[..5], Qmle::new()).to_string().contains("too few rows"));
    assert_eq!(refusal(&dem_gbp(), Qmle::new().fix("gamma", 0.0)).kind(), ErrorKind::Usage);
    assert!(refusal(&dem_gbp(), Qmle::new().fix("alpha", -0.1)).to_string().contains("alpha >= 0"));

    let prices = Garch::fit(&data(&column("wti", "price")[..1000]), Qmle::new()).unwrap();
    assert!(kinds(&prices).contains(&WarningKind::LooksLikePrices));
    let spare = data(&dem_gbp()).with_input("x", dem_gbp()).unwrap();
    assert_eq!(kinds(&Garch::fit(&spare, Qmle::new()).unwrap()), [WarningKind::UnusedInput]);
}
