//! Fits at known parameters, and random numbers that owe nothing to the library.

use std::f64::consts::TAU;

use garch::models::Garch;
use garch::prelude::*;

pub const GARCH: Garch = Garch { mu: 0.05, omega: 0.02, alpha: 0.1, beta: 0.88 };

/// Splitmix64.
pub struct Random(pub u64);

impl Random {
    pub fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let x = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (((x ^ (x >> 31)) >> 11) as f64 + 0.5) / (1_u64 << 53) as f64
    }

    pub fn normal(&mut self) -> f64 {
        (-2.0 * self.uniform().ln()).sqrt() * (TAU * self.uniform()).cos()
    }

    /// Student's t with 5 degrees of freedom and variance 1.
    pub fn t5(&mut self) -> f64 {
        self.normal() * (3.0 / (0..5).map(|_| self.normal().powi(2)).sum::<f64>()).sqrt()
    }
}

/// A path of [`GARCH`] with t(5) shocks.
pub fn returns(rows: usize, seed: u64) -> Vec<f64> {
    let (mut random, mut variance) = (Random(seed), 1.0_f64);
    let next = |_| {
        let error = variance.sqrt() * random.t5();
        variance = GARCH.omega + GARCH.alpha * error * error + GARCH.beta * variance;
        GARCH.mu + error
    };
    (0..rows).map(next).collect()
}

pub fn data() -> Data {
    Data::new(returns(600, 1)).unwrap()
}

/// With the input `x`.
pub fn data_with_input() -> Data {
    data().with_input("x", returns(600, 2).iter().map(|x| x * x).collect()).unwrap()
}

/// Two correlated series.
pub fn pair() -> Data {
    let first = returns(600, 1);
    let second = first.iter().zip(returns(600, 3)).map(|(a, b)| 0.6 * a + b).collect();
    Data::from_columns(vec![first, second]).unwrap()
}

/// The estimator with every parameter of the model fixed.
pub fn fixed<M: GarchModel, E: Estimator>(params: &M, estimator: E) -> E {
    let named = M::model().parameter_names().into_iter().zip(params.to_values());
    named.fold(estimator, |estimator, (name, value)| estimator.fix(name, value))
}

pub fn known_by<M: GarchModel>(params: &M, data: &Data, estimator: impl Estimator) -> Estimate {
    M::model().fit(data, &fixed(params, estimator)).unwrap()
}

pub fn known<M: GarchModel>(params: &M, data: &Data) -> Estimate {
    known_by(params, data, Qmle::new())
}

pub fn t5() -> Mle {
    Mle::new(Dist::StudentT).fix("nu", 5.0)
}

/// The residual and the variance `lag` periods before the first forecast.
pub fn lagged(fit: &Estimate, lag: usize) -> (f64, f64) {
    let (filtered, t) = (fit.filtered(), fit.observations() - lag);
    (filtered.residuals()[t], filtered.variance()[t])
}

/// ∫ f over an interval, by the midpoint rule.
pub fn integral(from: f64, to: f64, f: impl Fn(f64) -> f64) -> f64 {
    let step = (to - from) / 200_000.0;
    (0..200_000).map(|k| f(from + (f64::from(k) + 0.5) * step)).sum::<f64>() * step
}

/// A sample's mean and its standard error.
pub fn mean_and_error(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (mean, values.iter().map(|x| (x - mean).powi(2)).sum::<f64>().sqrt() / count)
}

#[track_caller]
pub fn assert_close(got: f64, expected: f64, relative: f64) {
    assert!((got - expected).abs() <= relative * expected.abs(), "{got} is not {expected}");
}

/// Two estimates with their standard errors differ by less than four of them.
#[track_caller]
pub fn assert_agree(a: (f64, f64), b: (f64, f64)) {
    assert!((a.0 - b.0).abs() <= 4.0 * a.1.hypot(b.1), "{a:?} is not {b:?}");
}

pub fn on_threads<T: Send>(threads: usize, job: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(job)
}
