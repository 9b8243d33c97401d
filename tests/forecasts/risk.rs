//! Value at risk, expected shortfall and quantiles.

use garch::models::*;
use garch::prelude::*;

use crate::closed_forms::BEKK;
use crate::support::*;

#[test]
fn one_step_risk_is_that_of_the_density_with_losses_positive() {
    // The 1% quantile of each law and its mean below that, for variance 1.
    let t = [3.364_929_998_907, 4.452_429_111_818].map(|x| x * 0.6_f64.sqrt());
    let normal = [2.326_347_874_041, 2.665_214_220_346];
    for (fit, [quantile, mean]) in [(known(&GARCH, &data()), normal), (known_by(&GARCH, &data(), t5()), t)] {
        let forecast = fit.forecast(Outlook::new(1).risk([0.01]).quantiles([0.99])).unwrap();
        let step = &forecast.steps()[0];
        assert_eq!((forecast.paths(), step.risk[0].value_at_risk_error), (None, 0.0));
        assert_close(step.risk[0].value_at_risk, quantile * step.variance.sqrt() - 0.05, 1e-11);
        assert_close(step.risk[0].expected_shortfall, mean * step.variance.sqrt() - 0.05, 1e-11);
        assert_close(step.quantiles[0].observation, quantile * step.variance.sqrt() + 0.05, 1e-11);
    }
}

#[test]
fn one_step_risk_from_the_residuals_is_that_of_their_order_statistics() {
    let fit = known(&GARCH, &data());
    let z = fit.filtered().standardized_residuals();
    let mut sorted: Vec<f64> = z.iter().map(|x| (x - z.mean()) / z.variance().sqrt()).collect();
    sorted.sort_by(f64::total_cmp);
    let forecast = fit.forecast(Outlook::new(1).risk([0.05]).bootstrap()).unwrap();
    let step = &forecast.steps()[0];
    let loss = |z: f64| -0.05 - step.variance.sqrt() * z;
    assert_close(step.risk[0].value_at_risk, loss(0.05 * sorted[29] + 0.95 * sorted[30]), 1e-12);
    assert_close(step.risk[0].expected_shortfall, loss(sorted[..30].iter().sum::<f64>() / 30.0), 1e-12);
}

#[test]
fn a_gaussian_autoregression_has_gaussian_sums() {
    let fit = known(&ArGarch { mu: 0.1, phi: 0.5, omega: 2.0, alpha: 0.0, beta: 0.0 }, &data());
    let forecast = fit.forecast(Outlook::new(10).risk([0.01]).quantiles([0.975]).paths(100_000)).unwrap();
    let last = &forecast.steps()[9];
    let (risk, deviation) = (last.risk[0], last.cumulative_variance.sqrt());
    assert_agree((risk.value_at_risk, risk.value_at_risk_error), (2.326_348 * deviation - last.cumulative_mean, 0.0));
    let shortfall = 2.665_214 * deviation - last.cumulative_mean;
    assert_agree((risk.expected_shortfall, risk.expected_shortfall_error), (shortfall, 0.0));
    // The asymptotic errors of the two at 1%, for n draws of a standard normal, are 3.73/√n and 4.59/√n.
    assert_close(risk.value_at_risk_error, 3.73 * deviation / 1e5_f64.sqrt(), 0.4);
    assert_close(risk.expected_shortfall_error, 4.59 * deviation / 1e5_f64.sqrt(), 0.15);
    let quantile = last.quantiles[0];
    assert_close(quantile.observation, last.mean + 1.96 * (2.0 / 0.75_f64).sqrt(), 0.02);
    assert_close(quantile.cumulative, last.cumulative_mean + 1.96 * deviation, 0.02);
    assert_eq!(quantile.variance, 2.0);
}

#[test]
fn many_step_risk_matches_an_independent_simulation() {
    let forecast = known_by(&GARCH, &data(), t5()).forecast(Outlook::new(5).risk([0.025]).paths(50_000)).unwrap();
    let (risk, mut random) = (forecast.steps()[4].risk[0], Random(11));
    let loss = |_| {
        let step = |(v, loss): (f64, f64), _| {
            let e = v.sqrt() * random.t5();
            (0.02 + 0.1 * e * e + 0.88 * v, loss - 0.05 - e)
        };
        (0..5).fold((forecast.steps()[0].variance, 0.0), step).1
    };
    let mut losses: Vec<f64> = (0..100_000).map(loss).collect();
    losses.sort_by(|a, b| b.total_cmp(a));
    let [var_error, es_error] = [risk.value_at_risk_error, risk.expected_shortfall_error];
    assert_agree((risk.value_at_risk, var_error), (losses[2500], var_error / 2.0_f64.sqrt()));
    assert_agree((risk.expected_shortfall, es_error), (mean_and_error(&losses[..2500]).0, es_error / 2.0_f64.sqrt()));
}

#[test]
fn each_of_several_series_has_its_own_risk() {
    let fit = known(&BEKK, &pair());
    let forecast = fit.forecast(Outlook::new(2).risk([0.05])).unwrap();
    let resampled = fit.forecast(Outlook::new(1).risk([0.05]).bootstrap()).unwrap();
    for (i, step) in forecast.steps()[..2].iter().enumerate() {
        assert_close(step.risk[0].value_at_risk, 1.644_853_626_951 * step.variance.sqrt() - step.mean, 1e-11);
        assert_close(resampled.steps()[i].risk[0].value_at_risk, step.risk[0].value_at_risk, 0.2);
        let next = &forecast.steps()[2 + i];
        assert_close(next.risk[0].value_at_risk, 1.645 * next.cumulative_variance.sqrt() - next.cumulative_mean, 0.06);
    }
}

#[test]
fn a_known_t5_model_breaches_its_1_percent_var_about_1_percent_of_the_time() {
    let (data, backtest) = (Data::new(returns(100_500, 7)).unwrap(), Backtest::rolling(500).refit_every(usize::MAX));
    let coverage = |estimator| Garch::backtest(&data, fixed(&GARCH, estimator), &backtest).unwrap().scores().remove(0);
    let at = &coverage(t5()).coverage[0];
    assert_eq!((at.level, at.forecasts), (0.01, 100_000));
    // Three binomial standard deviations.
    assert!(at.breaches.abs_diff(1000) <= 94, "{}", at.breaches);
    assert!(at.conditional_coverage.p_value > 0.01);
    // Under t(5) shocks the normal quantile is breached 1.5% of the time.
    assert!(coverage(Mle::new(Dist::Normal)).coverage[0].kupiec.p_value < 1e-10);
}
