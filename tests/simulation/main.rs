//! Simulation, Monte Carlo studies, the bootstrap and GMM.

mod bootstrap;
mod gmm;
mod models;
mod monte_carlo;
mod paths;
mod shocks;

use garch::Error;

#[track_caller]
fn assert_near(got: f64, expected: f64, tolerance: f64) {
    assert!((got - expected).abs() <= tolerance, "{got} is not within {tolerance} of {expected}");
}

#[track_caller]
fn assert_refused<T>(result: Result<T, Error>, words: &str) {
    let message = result.err().expect("an error").to_string();
    assert!(message.contains(words), "`{words}` is not in: {message}");
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), x| (sum + x, count + 1.0));
    sum / count
}

/// Kolmogorov's test, at the 0.1% level, that these values are uniform.
#[track_caller]
fn assert_uniform(levels: impl IntoIterator<Item = f64>) {
    let mut levels: Vec<f64> = levels.into_iter().collect();
    levels.sort_by(f64::total_cmp);
    let count = levels.len() as f64;
    let gap = levels.iter().zip(0..).map(|(p, i)| (p - (f64::from(i) + 0.5) / count).abs()).fold(0.0, f64::max);
    assert!(levels.iter().all(|p| p.is_finite()) && gap * count.sqrt() < 1.95, "the largest gap is {gap}");
}
