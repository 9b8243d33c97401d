//! A fit with its struct's type.

use std::fmt;
use std::ops::Deref;

use crate::{Estimate, GarchModel};

/// A fitted model `M`. Printing it gives the table of a paper, and all of [`Estimate`]'s methods apply.
pub struct Fit<M> {
    params: M,
    estimate: Estimate,
}

impl<M: GarchModel> Fit<M> {
    pub(crate) fn new(estimate: Estimate) -> Self {
        let reported = |(i, &value): (usize, &f64)| if estimate.positions.contains(&i) { value } else { f64::NAN };
        let values: Vec<f64> = estimate.values().iter().enumerate().map(reported).collect();
        Self { params: M::from_values(&values), estimate }
    }

    /// The estimates as the model's struct. A parameter that the estimator leaves out is NaN.
    pub fn params(&self) -> &M {
        &self.params
    }
}

impl<M> Deref for Fit<M> {
    type Target = Estimate;

    fn deref(&self) -> &Estimate {
        &self.estimate
    }
}

impl<M> From<Fit<M>> for Estimate {
    fn from(fit: Fit<M>) -> Self {
        fit.estimate
    }
}

impl<M: GarchModel> Clone for Fit<M> {
    fn clone(&self) -> Self {
        Self::new(self.estimate.clone())
    }
}

impl<M> fmt::Debug for Fit<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.estimate.fmt(f)
    }
}

impl<M> fmt::Display for Fit<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.estimate.fmt(f)
    }
}
