//! Exact forecasts against formulas.

use garch::Forecast;
use garch::models::*;
use garch::nalgebra::{Matrix2, Vector2};
use garch::prelude::*;

use crate::support::*;

fn exact(fit: &Estimate, outlook: impl Into<Outlook>) -> Forecast {
    let forecast = fit.forecast(outlook).unwrap();
    assert_eq!(forecast.paths(), None);
    forecast
}

/// The variances follow vₕ₊₁ = level + persistence·vₕ from `first`.
#[track_caller]
fn assert_first_order(forecast: &Forecast, first: f64, level: f64, persistence: f64, tolerance: f64) {
    let limit = level / (1.0 - persistence);
    for (step, k) in forecast.steps().iter().zip(0..) {
        assert_close(step.variance, limit + persistence.powi(k) * (first - limit), tolerance);
    }
}

#[test]
fn garch_follows_its_closed_form_to_horizon_1000() {
    let fit = Garch::fit(&data(), Qmle::new()).unwrap();
    let (&Garch { mu, omega, alpha, beta }, (e, v)) = (fit.params(), lagged(&fit, 1));
    let (first, p) = (omega + alpha * e * e + beta * v, alpha + beta);
    let forecast = exact(&fit, 1000);
    assert_eq!(forecast.steps().len(), 1000);
    assert_first_order(&forecast, first, omega, p, 1e-12);
    let limit = omega / (1.0 - p);
    for (step, h) in forecast.steps().iter().zip(1..) {
        assert_eq!((step.horizon, step.mean, step.errors.variance), (h as usize, mu, 0.0));
        assert_close(step.cumulative_mean, f64::from(h) * mu, 1e-12);
        let sum = f64::from(h) * limit + (first - limit) * (1.0 - p.powi(h)) / (1.0 - p);
        assert_close(step.cumulative_variance, sum, 1e-12);
    }
}

#[test]
fn igarch_grows_linearly() {
    let forecast = exact(&known(&Igarch { mu: 0.0, omega: 0.01, alpha: 0.06 }, &data()), 10_000);
    assert_close(forecast.steps()[9999].variance, forecast.steps()[0].variance + 99.99, 1e-11);
}

#[test]
fn a_second_lag_is_data_at_first_and_an_expectation_later() {
    let fit = known(&Garch21 { mu: 0.0, omega: 0.1, alpha: [0.05, 0.15], beta: 0.7 }, &data());
    let ((e1, v1), (e2, _)) = (lagged(&fit, 1), lagged(&fit, 2));
    let (mut squares, mut v) = ([e1 * e1, e2 * e2], v1);
    for step in exact(&fit, 1000).steps() {
        v = 0.1 + 0.05 * squares[0] + 0.15 * squares[1] + 0.7 * v;
        squares = [v, squares[0]];
        assert_close(step.variance, v, 1e-12);
    }
}

#[test]
fn the_sum_of_an_arma_allows_for_its_autocovariances() {
    let (mu, phi, theta, data) = (0.1, 0.7, -0.3, data());
    let fit = known(&ArmaGarch { mu, phi, theta, omega: 0.02, alpha: 0.1, beta: 0.88 }, &data);
    let ((e, v), forecast) = (lagged(&fit, 1), exact(&fit, 1000));
    assert_first_order(&forecast, 0.02 + 0.1 * e * e + 0.88 * v, 0.02, 0.98, 1e-12);
    let (first, level) = (mu + phi * data.column(0).unwrap()[599] + theta * e, mu / (1.0 - phi));
    // A shock's effect on the sum, k periods later.
    let effect = |k: usize| 1.0 + (phi + theta) * (1.0 - phi.powi(k as i32)) / (1.0 - phi);
    let steps = forecast.steps();
    for h in [1, 2, 3, 10, 1000] {
        assert_close(steps[h - 1].mean, level + phi.powi(h as i32 - 1) * (first - level), 1e-12);
        let sum: f64 = (1..=h).map(|j| effect(h - j).powi(2) * steps[j - 1].variance).sum();
        assert_close(steps[h - 1].cumulative_variance, sum, 1e-12);
    }
}

#[test]
fn gjr_takes_the_lower_share_of_the_variance_from_its_shocks() {
    let gjr = Gjr { mu: 0.0, omega: 0.05, alpha: 0.02, gamma: 0.2, beta: 0.8 };
    let check = |fit: &Estimate, outlook: Outlook, share: f64, tolerance: f64| {
        let (e, v) = lagged(fit, 1);
        let first = 0.05 + (0.02 + 0.2 * f64::from(e < 0.0)) * e * e + 0.8 * v;
        assert_first_order(&exact(fit, outlook), first, 0.05, 0.82 + 0.2 * share, tolerance);
    };
    let fit = known(&gjr, &data());
    check(&fit, Outlook::new(200), 0.5, 1e-12);

    let z = fit.filtered().standardized_residuals();
    let share = z.iter().map(|x| (x - z.mean()).min(0.0).powi(2)).sum::<f64>() / 600.0 / z.variance();
    check(&fit, Outlook::new(200).bootstrap(), share, 1e-12);

    for lambda in [-0.4, 0.3] {
        let density = Density::skew_t(7.0, lambda).unwrap();
        let share = integral(-400.0, 0.0, |z| z * z * density.ln_pdf(z).exp());
        assert!((share - 0.5).abs() > 0.05);
        let estimator = Mle::new(Dist::SkewT).fix("nu", 7.0).fix("lambda", lambda);
        check(&known_by(&gjr, &data(), estimator), Outlook::new(200), share, 1e-8);
    }
}

#[garch_model {
    let fall = min(eps[t-1], 0);
    let square = if eps[t-1] >= 0 { eps[t-1]^2 } else { 0 };
    var[t] = omega + down * fall^2 + up * square + shift * (eps[t-1] - 1)^2 + beta * var[t-1] * abs(z[t-1]);
}]
struct Respelt {
    omega: f64,
    down: f64,
    up: f64,
    shift: f64,
    beta: f64,
}

#[test]
fn a_closed_form_is_found_however_it_is_spelt() {
    let forecast = exact(&known(&Respelt { omega: 0.1, down: 0.3, up: 0.1, shift: 0.05, beta: 0.5 }, &data()), 50);
    let persistence = 0.2 + 0.05 + 0.5 * std::f64::consts::FRAC_2_PI.sqrt();
    assert_first_order(&forecast, forecast.steps()[0].variance, 0.15, persistence, 1e-12);

    let forecast = exact(&known(&Nagarch { mu: 0.0, omega: 0.1, alpha: 0.1, theta: 0.5, beta: 0.8 }, &data()), 50);
    assert_first_order(&forecast, forecast.steps()[0].variance, 0.1, 0.925, 1e-12);

    let squared = Aparch { mu: 0.0, omega: 0.1, alpha: 0.1, gamma: 0.5, beta: 0.8, delta: 2.0 };
    let forecast = exact(&known(&squared, &data()), 50);
    assert_first_order(&forecast, forecast.steps()[0].variance, 0.1, 0.925, 1e-12);
}

#[garch_model {
    var[t] = omega + alpha * (eps[t-1] + eps[t-2] + eps[t-3])^2;
}]
struct SquaredSum {
    omega: f64,
    alpha: f64,
}

#[test]
fn cross_products_count_only_while_both_factors_are_data() {
    let fit = known(&SquaredSum { omega: 0.5, alpha: 0.2 }, &data());
    let [a, b, c] = [1, 2, 3].map(|lag| lagged(&fit, lag).0);
    let v1 = 0.5 + 0.2 * (a + b + c).powi(2);
    let v2 = 0.5 + 0.2 * (v1 + (a + b).powi(2));
    let v3 = 0.5 + 0.2 * (v2 + v1 + a * a);
    for (step, expected) in exact(&fit, 4).steps().iter().zip([v1, v2, v3, 0.5 + 0.2 * (v1 + v2 + v3)]) {
        assert_close(step.variance, expected, 1e-13);
    }
}

#[test]
fn the_components_of_a_component_garch_fade_at_their_own_rates() {
    let fit = known(&Cgarch { mu: 0.0, omega: 0.02, alpha: 0.1, beta: 0.6, rho: 0.98, phi: 0.05 }, &data());
    let (e, v) = (fit.filtered().residuals(), fit.filtered().variance());
    let q = (0..600).fold(v[0], |q, t| 0.02 + 0.98 * q + 0.05 * (e[t] * e[t] - v[t]));
    let forecast = exact(&fit, 300);
    let transient = forecast.steps()[0].variance - q;
    for (step, k) in forecast.steps().iter().zip(0..) {
        assert_close(step.variance, 1.0 + 0.98_f64.powi(k) * (q - 1.0) + 0.7_f64.powi(k) * transient, 1e-11);
    }
}

#[test]
fn a_target_is_the_average_of_the_fit() {
    let fit = known(&GarchVt { mu: 0.0, alpha: 0.1, beta: 0.8 }, &data());
    let target = data().column(0).unwrap().iter().map(|y| y * y).sum::<f64>() / 600.0;
    let mut forecaster = fit.forecaster().unwrap();
    forecaster.update(&Data::new(vec![30.0, -30.0]).unwrap()).unwrap();
    assert_close(forecaster.forecast(1000).unwrap().steps()[999].variance, target, 1e-12);
}

#[test]
fn future_inputs_line_up_as_in_fitting() {
    let data = data_with_input();
    let fit = known(&GarchX { mu: 0.0, omega: 0.02, varpi: 0.3, alpha: 0.1, beta: 0.6 }, &data);
    let (e, v) = lagged(&fit, 1);
    let v1 = 0.02 + 0.3 * data.input("x").unwrap()[599] + 0.1 * e * e + 0.6 * v;
    let v2 = 0.02 + 0.3 * 5.0 + 0.7 * v1;
    assert_close(exact(&fit, 1).steps()[0].variance, v1, 1e-13);
    let forecast = exact(&fit, Outlook::new(3).input("x", vec![5.0, 9.0]));
    assert_close(forecast.steps()[1].variance, v2, 1e-13);
    assert_close(forecast.steps()[2].variance, 0.02 + 0.3 * 9.0 + 0.7 * v2, 1e-13);
}

#[garch_model {
    input day, size;
    level[t] = size[t]^2;
    level[0] = 1;
    mean[t] = trend * t + phi * day[t] * y[t-1];
    var[t] = omega + level[t-2];
}]
pub struct Calendar {
    pub trend: f64,
    pub phi: f64,
    pub omega: f64,
}

pub const CALENDAR: Calendar = Calendar { trend: 0.001, phi: 0.5, omega: 0.5 };

pub fn calendar_data() -> Data {
    let days = (0..600).map(|row| f64::from(row % 3)).collect();
    data().with_input("day", days).unwrap().with_input("size", returns(600, 2)).unwrap()
}

#[test]
fn coefficients_may_move_with_inputs_and_time() {
    let data = calendar_data();
    let outlook = Outlook::new(3).input("day", vec![1.0, 2.0, 3.0]).input("size", vec![4.0]);
    let forecast = exact(&known(&CALENDAR, &data), outlook);
    let (size, last) = (data.input("size").unwrap(), &forecast.steps()[2]);
    let variances = [size[598], size[599], 4.0].map(|size| 0.5 + size * size);
    let m1 = 0.599 + 0.5 * data.column(0).unwrap()[599];
    assert_close(last.mean, 0.601 + 1.5 * (0.600 + m1), 1e-13);
    assert_close(last.cumulative_variance, 3.5 * 3.5 * variances[0] + 2.5 * 2.5 * variances[1] + variances[2], 1e-13);
}

pub const BEKK: BekkFull =
    BekkFull { mu: [0.0, 0.1], c: [0.3, 0.1, 0.2], a: [[0.3, 0.05], [-0.1, 0.25]], b: [[0.9, -0.02], [0.03, 0.92]] };

#[test]
fn bekk_follows_its_matrix_recursion() {
    let fit = known(&BEKK, &pair());
    let [a, b] = [BEKK.a, BEKK.b].map(|rows| Matrix2::from_row_slice(rows.as_flattened()));
    let (root, filtered) = (Matrix2::new(0.3, 0.0, 0.1, 0.2), fit.filtered());
    let e = Vector2::from_iterator(filtered.residuals().row(599).iter().copied());
    let mut v = Matrix2::from_iterator(filtered.covariance(599).unwrap().iter().copied());
    let (mut products, mut sum, forecast) = (e * e.transpose(), Matrix2::zeros(), exact(&fit, 200));
    for h in 1..=200 {
        v = root * root.transpose() + a.transpose() * products * a + b.transpose() * v * b;
        (products, sum) = (v, sum + v);
        for k in 0..4 {
            assert_close(forecast.covariance(h).unwrap()[k], v[k], 1e-11);
            assert_close(forecast.cumulative_covariance(h).unwrap()[k], sum[k], 1e-11);
        }
        assert_eq!((forecast.steps()[2 * h - 1].series, forecast.steps()[2 * h - 1].mean), (1, 0.1));
    }
    assert!(forecast.covariance(0).is_none() && forecast.covariance(201).is_none());
}

#[test]
fn json_has_each_horizon_with_its_mean_and_variance() {
    let parse = |fit: &Estimate| {
        let forecast = exact(fit, 2);
        let json: serde_json::Value = serde_json::from_str(&forecast.to_json()).unwrap();
        (json["forecast"][1].clone(), forecast)
    };
    let (entry, forecast) = parse(&known(&GARCH, &data()));
    assert!(entry["horizon"] == 2 && entry["mean"] == 0.05 && entry["variance"] == forecast.steps()[1].variance);
    let (entry, forecast) = parse(&known(&BEKK, &pair()));
    assert!(entry["mean"][1] == 0.1 && entry["variance"][0][1] == forecast.covariance(2).unwrap()[(0, 1)]);
}
