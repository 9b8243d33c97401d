//! Models whose mean moves too.

use crate::garch_model;

/// GARCH(1,1) with the standard deviation in the mean (Engle, Lilien and Robins, 1987).
#[garch_model {
    crate = crate;
    mean[t] = mu + lambda * sqrt(var[t]);
    var[t] = omega + alpha * eps[t-1]^2 + beta * var[t-1];
    require omega > 0, alpha >= 0, beta >= 0, alpha + beta < 1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GarchM {
    /// The mean's intercept.
    pub mu: f64,
    /// The price of risk.
    pub lambda: f64,
    /// The variance's intercept.
    pub omega: f64,
    /// The weight of the last squared shock.
    pub alpha: f64,
    /// The weight of the last variance.
    pub beta: f64,
}

/// An AR(1) mean with GARCH(1,1) errors (Bollerslev, 1986).
#[garch_model {
    crate = crate;
    mean[t] = mu + phi * y[t-1];
    var[t] = omega + alpha * eps[t-1]^2 + beta * var[t-1];
    require -1 < phi < 1;
    require omega > 0, alpha >= 0, beta >= 0, alpha + beta < 1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ArGarch {
    /// The mean's intercept.
    pub mu: f64,
    /// The weight of the last observation.
    pub phi: f64,
    /// The variance's intercept.
    pub omega: f64,
    /// The weight of the last squared shock.
    pub alpha: f64,
    /// The weight of the last variance.
    pub beta: f64,
}

/// An ARMA(1,1) mean with GARCH(1,1) errors (Francq and Zakoïan, 2004).
#[garch_model {
    crate = crate;
    mean[t] = mu + phi * y[t-1] + theta * eps[t-1];
    var[t] = omega + alpha * eps[t-1]^2 + beta * var[t-1];
    require -1 < phi < 1, -1 < theta < 1;
    require omega > 0, alpha >= 0, beta >= 0, alpha + beta < 1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ArmaGarch {
    /// The mean's intercept.
    pub mu: f64,
    /// The weight of the last observation.
    pub phi: f64,
    /// The weight of the last shock in the mean.
    pub theta: f64,
    /// The variance's intercept.
    pub omega: f64,
    /// The weight of the last squared shock.
    pub alpha: f64,
    /// The weight of the last variance.
    pub beta: f64,
}

/// The exponential autoregressive conditional duration model, for a positive series (Engle and Russell, 1998).
///
/// With robust errors it holds for any positive series whose mean is right, such as volumes or ranges.
#[garch_model {
    crate = crate;
    mean[t] = omega + alpha * y[t-1] + beta * mean[t-1];
    mean[0] = avg(y[t]);
    var[t] = mean[t]^2;
    logpdf[t] = ln(y[t] >= 0) - ln(mean[t]) - y[t] / mean[t];
    require omega > 0, alpha >= 0, beta >= 0, alpha + beta < 1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Acd {
    /// The expected duration's intercept.
    pub omega: f64,
    /// The weight of the last duration.
    pub alpha: f64,
    /// The weight of the last expected duration.
    pub beta: f64,
}
