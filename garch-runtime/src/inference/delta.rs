//! The delta method.

use nalgebra::{DMatrix, DVector};

use crate::estimators::Family;
use crate::fit::Assumption;
use crate::{Dist, Error, Estimate, Fit, GarchModel, Parameter, Status};

/// The uncertainty that the parameters pass on to a function of them.
pub(crate) struct Spread {
    /// NaN if the function reads a parameter whose error is unknown.
    pub(crate) variance: f64,
    status: Status,
}

impl<M: GarchModel> Fit<M> {
    /// A function of the parameters, with its standard error by the delta method.
    ///
    /// The function must be smooth near the estimate. Its status is the worst among the parameters that it reads.
    /// For one that reads the shapes of a chosen density, use [`Estimate::delta_method`].
    ///
    /// ```
    /// # use garch_runtime::prelude::*;
    /// # #[garch_macros::garch_model { crate = garch_runtime; var[t] = v; require v > 0; }]
    /// # struct Constant { v: f64 }
    /// # let fit = Constant::fit(&Data::new((0..200).map(|t| f64::from(t).sin()).collect())?, Qmle::new())?;
    /// let volatility = fit.delta_method("annual volatility", |p| (252.0 * p.v).sqrt())?;
    /// let (low, high) = volatility.confidence_interval(0.95)?;
    /// assert!(low < volatility.estimate && volatility.estimate < high);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the function is not finite at the estimate.
    pub fn delta_method(&self, name: impl Into<String>, function: impl Fn(&M) -> f64) -> Result<Parameter, Error> {
        let own = self.params().to_values();
        Estimate::delta_method(self, name, |reported| {
            let mut values = own.clone();
            self.positions.iter().zip(reported).filter(|(i, _)| **i < own.len()).for_each(|(&i, &x)| values[i] = x);
            function(&M::from_values(&values))
        })
    }
}

impl Estimate {
    /// Like [`Fit::delta_method`], for a function of the values of [`parameters`](Self::parameters), in order.
    ///
    /// # Errors
    /// If the function is not finite at the estimate.
    pub fn delta_method(&self, name: impl Into<String>, function: impl Fn(&[f64]) -> f64) -> Result<Parameter, Error> {
        let (name, estimate) = (name.into(), function(&self.reported()));
        if !estimate.is_finite() {
            return Err(Error::numerical(format!(
                "`{name}` is {estimate} at the estimate: use a function that is finite there, of estimated parameters"
            )));
        }
        let Spread { variance, status } = self.propagate(1e-4, &mut |values| function(values));
        Ok(Parameter { name, estimate, std_error: Some(variance.sqrt()).filter(|error| error.is_normal()), status })
    }

    pub(super) fn reported(&self) -> Vec<f64> {
        self.parameters.iter().map(|parameter| parameter.estimate).collect()
    }

    /// The solver's coordinates at these reported values. It works on the reciprocal of a chosen t's ν.
    pub(crate) fn point_at(&self, reported: &[f64]) -> Vec<f64> {
        let mut point = self.point.clone();
        self.positions.iter().zip(reported).for_each(|(&i, &value)| point[i] = value);
        if let Assumption::Maximized(Family::Chosen(Dist::StudentT | Dist::SkewT), _) = self.assumption {
            point[self.values().len()] = point[self.values().len()].recip();
        }
        point
    }

    /// The delta method, by differences over `step` standard errors. A parameter on a bound is taken as known.
    pub(crate) fn propagate(&self, step: f64, function: &mut dyn FnMut(&[f64]) -> f64) -> Spread {
        let at = self.reported();
        let value = function(&at);
        let slope = |(i, parameter): (usize, &Parameter)| {
            if parameter.status == Status::Fixed {
                return 0.0;
            }
            let h = step * parameter.std_error.unwrap_or(at[i].abs().max(1e-8));
            let [above, below] = [h, -h].map(|change| {
                let mut moved = at.clone();
                moved[i] += change;
                (function(&moved) - value) / change
            });
            // At the edge of the function's domain, one side has to do.
            if above.is_finite() && below.is_finite() { (above + below) / 2.0 } else { above.max(below) }
        };
        let slopes: Vec<f64> = self.parameters.iter().enumerate().map(slope).collect();
        let reads = |status| self.parameters.iter().zip(&slopes).any(|(p, &slope)| p.status == status && slope != 0.0);
        let variance = self.covariance_of(&DMatrix::from_row_slice(1, slopes.len(), &slopes))[0];
        let status = match () {
            () if reads(Status::NotIdentified) => Status::NotIdentified,
            () if reads(Status::OnBound) => Status::OnBound,
            () if variance == 0.0 && !(reads(Status::Estimated) && self.options.restrictions.is_empty()) => {
                Status::Fixed
            }
            () => Status::Estimated,
        };
        Spread { variance, status }
    }

    /// The covariance of linear combinations of the parameters, one to a row. It is 0 where constraints hold one
    /// constant, and NaN where one reads a parameter whose error is unknown.
    pub(super) fn covariance_of(&self, rows: &DMatrix<f64>) -> DMatrix<f64> {
        let known = self.covariance.map(|x| if x.is_nan() { 0.0 } else { x });
        let mut covariance = rows * known * rows.transpose();
        let errors = DVector::from_iterator(rows.ncols(), self.parameters.iter().map(|p| p.std_error.unwrap_or(0.0)));
        let unknown = |p: &Parameter| p.std_error.is_none() && !matches!(p.status, Status::Fixed | Status::OnBound);
        for (k, row) in rows.row_iter().enumerate() {
            if row.iter().zip(&self.parameters).any(|(&slope, parameter)| slope != 0.0 && unknown(parameter)) {
                covariance[(k, k)] = f64::NAN;
            } else if covariance[(k, k)] < 1e-12 * (row.abs() * &errors)[0].powi(2) {
                covariance[(k, k)] = 0.0;
            }
        }
        covariance
    }
}
