//! The sampling distribution of one estimate, with the simulation error of each figure.

use super::Replication;
use super::replication::count_troubles;

/// The normal's 97.5% quantile.
const Z_95: f64 = 1.959_963_984_540_054;

/// A figure from a simulation. Both parts are NaN where it does not exist.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measured {
    /// The figure.
    pub value: f64,
    /// Its standard error, which is due to the finite number of replications.
    pub error: f64,
}

impl Measured {
    const MISSING: Self = Self { value: f64::NAN, error: f64::NAN };

    /// The mean of one number from each replication. The mean of 1s and 0s is a rejection rate.
    pub fn mean(values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        let count = values.len() as f64;
        let value = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|x| (x - value).powi(2)).sum();
        Self { value, error: (squares / (count - 1.0) / count).sqrt() }
    }

    /// By the delta method.
    fn sqrt(self) -> Self {
        let value = self.value.sqrt();
        Self { value, error: if value == 0.0 { self.error } else { self.error / (2.0 * value) } }
    }
}

/// Values in ascending order.
pub(super) struct Sorted(Vec<f64>);

impl Sorted {
    pub(super) fn new(values: impl IntoIterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_unstable_by(f64::total_cmp);
        Self(values)
    }

    /// Interpolated at rank (n + 1)p, so that a new draw falls below it with probability p.
    pub(super) fn quantile(&self, p: f64) -> f64 {
        let Some(last) = self.0.len().checked_sub(1) else { return f64::NAN };
        let place = ((last + 2) as f64 * p - 1.0).clamp(0.0, last as f64);
        let (low, high) = (self.0[place.floor() as usize], self.0[place.ceil() as usize]);
        low + place.fract() * (high - low)
    }

    /// The standard error of a quantile, √(p(1 − p)/n) times the slope of the quantile function over its 95% interval.
    fn quantile_error(&self, p: f64) -> f64 {
        let count = self.0.len() as f64;
        let spread = (p * (1.0 - p) / count).sqrt();
        let (low, high) =
            ((p - Z_95 * spread).max(1.0 / (count + 1.0)), (p + Z_95 * spread).min(count / (count + 1.0)));
        if high > low { spread * (self.quantile(high) - self.quantile(low)) / (high - low) } else { f64::NAN }
    }

    fn median(&self) -> Measured {
        Measured { value: self.quantile(0.5), error: self.quantile_error(0.5) }
    }

    /// The first and ninth deciles have correlation 1/9.
    fn decile_range(&self) -> Measured {
        let (low, high) = (self.quantile_error(0.1), self.quantile_error(0.9));
        let error = (low * low + high * high - 2.0 / 9.0 * low * high).sqrt();
        Measured { value: self.quantile(0.9) - self.quantile(0.1), error }
    }
}

/// How one estimator did on one parameter at one sample size. Without a true value, the figures that need it are NaN.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The true value.
    pub truth: Option<f64>,
    /// The replications that the figures rest on.
    pub used: usize,
    /// The replications that have no fit.
    pub failed: usize,
    /// The fits that did not converge.
    pub unconverged: usize,
    /// The fits used that give no standard error, and so have no part in `coverage`.
    pub without_std_error: usize,
    /// The mean estimate.
    pub mean: Measured,
    /// The standard deviation of the estimates.
    pub std_deviation: Measured,
    /// The mean of estimate − truth.
    pub bias: Measured,
    /// The mean of (estimate − truth)².
    pub mse: Measured,
    /// The root of `mse`.
    pub rmse: Measured,
    /// The median of estimate − truth.
    pub median_error: Measured,
    /// The median of |estimate − truth|.
    pub median_absolute_error: Measured,
    /// The ninth decile of the estimates less the first.
    pub decile_range: Measured,
    /// The share of the intervals estimate ± 1.96 standard errors that hold the truth.
    pub coverage: Measured,
}

impl Summary {
    pub(super) fn new(
        replications: &[Replication],
        parameter: usize,
        truth: Option<f64>,
        unconverged_too: bool,
    ) -> Self {
        let used = replications.iter().filter(|r| r.failure.is_none() && (r.converged || unconverged_too));
        let used: Vec<(f64, Option<f64>)> = used.map(|r| (r.estimates[parameter], r.std_errors[parameter])).collect();
        let estimates = || used.iter().map(|fit| fit.0);
        let errors = || estimates().filter_map(|estimate| Some(estimate - truth?));
        let covers =
            |&(estimate, error): &(f64, Option<f64>)| Some(f64::from((estimate - truth?).abs() <= Z_95 * error?));
        let (mean, mse) = (Measured::mean(estimates()), Measured::mean(errors().map(|error| error * error)));
        let bessel = used.len() as f64 / (used.len() as f64 - 1.0);
        let (failed, unconverged) = count_troubles(replications);
        Self {
            truth,
            used: used.len(),
            failed,
            unconverged,
            without_std_error: used.iter().filter(|fit| fit.1.is_none()).count(),
            mean,
            std_deviation: Measured::mean(estimates().map(|x| bessel * (x - mean.value).powi(2))).sqrt(),
            bias: Measured::mean(errors()),
            mse,
            rmse: mse.sqrt(),
            median_error: Sorted::new(errors()).median(),
            median_absolute_error: Sorted::new(errors().map(f64::abs)).median(),
            decile_range: if used.len() < 2 { Measured::MISSING } else { Sorted::new(estimates()).decile_range() },
            coverage: Measured::mean(used.iter().filter_map(covers)),
        }
    }
}
