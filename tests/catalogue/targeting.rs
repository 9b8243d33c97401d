//! The errors of variance-targeted GARCH allow for the estimated target.

use garch::WarningKind;
use garch::models::GarchVt;
use garch::nalgebra::{Matrix2, Vector2};
use garch::prelude::*;

/// Strong news, so that the target's error matters, but with a fourth moment.
const TRUTH: GarchVt = GarchVt { mu: 0.0, alpha: 0.3, beta: 0.5 };

fn sample(periods: usize, seed: u64) -> Data {
    TRUTH.simulate(&Simulation::new(periods).seed(seed)).unwrap().data().clone()
}

/// The errors of α and β with the target estimated and with it known, from the asymptotic variance
/// (κ − 1)(J⁻¹ + c·J⁻¹KK′J⁻¹) of Francq, Horváth and Zakoïan, with c = ((1 − β)/(1 − α − β))²·E v².
fn closed_form(y: &[f64], alpha: f64, beta: f64) -> [Vector2<f64>; 2] {
    let n = y.len() as f64;
    let target = y.iter().map(|y| y * y).sum::<f64>() / n;
    let (mut v, mut slopes, mut by_target) = (target, Vector2::zeros(), 1.0);
    let (mut j, mut k, mut squares, mut spread) = (Matrix2::zeros(), Vector2::zeros(), 0.0, 0.0);
    for y in y {
        j += slopes * slopes.transpose() / (v * v * n);
        k += slopes * by_target / (v * v * n);
        squares += v * v / n;
        spread += (y * y / v - 1.0).powi(2) / n;
        slopes = Vector2::new(y * y - target, v - target) + slopes * beta;
        by_target = 1.0 - alpha - beta + beta * by_target;
        v = (1.0 - alpha - beta) * target + alpha * y * y + beta * v;
    }
    let (inverse, c) = (j.try_inverse().unwrap(), ((1.0 - beta) / (1.0 - alpha - beta)).powi(2) * squares);
    [inverse + inverse * k * k.transpose() * inverse * c, inverse].map(|m| (m * spread / n).diagonal().map(f64::sqrt))
}

#[test]
fn errors_match_the_closed_form() {
    let data = sample(200_000, 1);
    for covariance in [Covariance::Robust, Covariance::Hessian, Covariance::Opg, Covariance::Hac] {
        let fit = GarchVt::fit(&data, Qmle::new().fix("mu", 0.0).covariance(covariance)).unwrap();
        let [estimated, known] = closed_form(data.column(0).unwrap(), fit.params().alpha, fit.params().beta);
        assert!(estimated[0] > 1.15 * known[0], "the design must tell the two apart");
        for (name, expected) in ["alpha", "beta"].into_iter().zip(estimated.iter()) {
            let error = fit.parameter(name).unwrap().std_error.unwrap();
            assert!((error / expected - 1.0).abs() < 0.04, "{covariance} error of {name}: {error}, not {expected}");
        }
    }
}

#[test]
fn intervals_cover() {
    let panel: Vec<Data> = (0..1000).map(|seed| sample(4000, seed)).collect();
    let fits: Vec<_> = GarchVt::fit_many(&panel, Qmle::new()).into_iter().map(Result::unwrap).collect();
    for (i, truth) in TRUTH.to_values().into_iter().enumerate() {
        let intervals = fits.iter().map(|fit| fit.parameters()[i].confidence_interval(0.95).unwrap());
        let covered = intervals.filter(|&(lower, upper)| (lower..upper).contains(&truth)).count();
        println!("{}: {covered} of 1000 intervals cover", fits[0].parameters()[i].name);
        // Three standard errors of a binomial count.
        assert!((929..=971).contains(&covered), "{covered} intervals cover parameter {i}");
    }
}

#[test]
fn other_estimators_say_that_they_take_the_target_as_known() {
    let warns = |fit: Fit<GarchVt>| fit.warnings().iter().any(|w| w.kind() == WarningKind::TargetTakenAsKnown);
    assert!(warns(GarchVt::fit(&sample(2000, 1), Wopiv::new()).unwrap()));
    assert!(!warns(GarchVt::fit(&sample(2000, 1), Qmle::new()).unwrap()));
}
