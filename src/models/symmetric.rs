//! Models in which the sign of a shock does not matter.

use crate::garch_model;

/// ARCH(1) (Engle, 1982).
#[garch_model {
    crate = crate;
    mean[t] = mu;
    var[t] = omega + alpha * eps[t-1]^2;
    require omega > 0, alpha >= 0;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arch {
    /// The mean.
    pub mu: f64,
    /// The variance's intercept.
    pub omega: f64,
    /// The weight of the last squared shock.
    pub alpha: f64,
}

/// GARCH(1,1) (Bollerslev, 1986).
#[garch_model {
    crate = crate;
    mean[t] = mu;
    var[t] = omega + alpha * eps[t-1]^2 + beta * var[t-1];
    require omega > 0, alpha >= 0, beta >= 0, alpha + beta < 1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Garch {
    /// The mean.
    pub mu: f64,
    /// The variance's intercept.
    pub omega: f64,
    /// The weight of the last squared shock.
    pub alpha: f64,
    /// The weight of the last variance.
    pub beta: f64,
}

/// GARCH(2,1): two lags of the squared shock and one of the variance (Bollerslev, 1986).
#[garch_model {
    crate = crate;
    mean[t] = mu;
    var[t] = omega + alpha[0] * eps[t-1]^2 + alpha[1] * eps[t-2]^2 + beta * var[t-1];
    require omega > 0, alpha >= 0, beta >= 0, alpha[0] + alpha[1] + beta < 1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Garch21 {
    /// The mean.
    pub mu: f64,
    /// The variance's intercept.
    pub omega: f64,
    /// The weights of the squared shocks at lags 1 and 2.
    pub alpha: [f64; 2],
    /// The weight of the last variance.
    pub beta: f64,
}

/// GARCH(1,2): one lag of the squared shock and two of the variance (Bollerslev, 1986).
#[garch_model {
    crate = crate;
    mean[t] = mu;
    var[t] = omega + alpha * eps[t-1]^2 + beta[0] * var[t-1] + beta[1] * var[t-2];
    require omega > 0, alpha >= 0, beta >= 0, alpha + beta[0] + beta[1] < 1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Garch12 {
    /// The mean.
    pub mu: f64,
    /// The variance's intercept.
    pub omega: f64,
    /// The weight of the last squared shock.
    pub alpha: f64,
    /// The weights of the variances at lags 1 and 2.
    pub beta: [f64; 2],
}

/// Integrated GARCH(1,1), in which shocks to the variance never die out (Engle and Bollerslev, 1986).
///
/// With `mu` and `omega` fixed at 0 it is the exponentially weighted moving average.
#[garch_model {
    crate = crate;
    mean[t] = mu;
    var[t] = omega + alpha * eps[t-1]^2 + (1 - alpha) * var[t-1];
    require omega >= 0, 0 <= alpha <= 1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Igarch {
    /// The mean.
    pub mu: f64,
    /// The variance's intercept.
    pub omega: f64,
    /// The weight of the last squared shock. The last variance has the rest.
    pub alpha: f64,
}

/// Component GARCH: the variance moves around a slow level `q` (Engle and Lee, 1999).
#[garch_model {
    crate = crate;
    mean[t] = mu;
    q[t] = omega + rho * q[t-1] + phi * (eps[t-1]^2 - var[t-1]);
    q[0] = avg(eps[t]^2);
    var[t] = q[t] + alpha * (eps[t-1]^2 - q[t-1]) + beta * (var[t-1] - q[t-1]);
    require omega > 0, alpha >= 0, 0 <= phi <= beta, alpha + beta <= rho < 1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cgarch {
    /// The mean.
    pub mu: f64,
    /// The level's intercept.
    pub omega: f64,
    /// The response of the transitory part to a squared shock.
    pub alpha: f64,
    /// The weight of the last transitory part.
    pub beta: f64,
    /// The persistence of the level.
    pub rho: f64,
    /// The response of the level to a surprise in the squared shock.
    pub phi: f64,
}

/// Heterogeneous ARCH over a day, a week and a month (after Müller and others, 1997).
///
/// As in Python's arch, each term is a mean of squared shocks, where the paper squares their sum.
#[garch_model {
    crate = crate;
    mean[t] = mu;
    var[t] = omega + alpha[0] * eps[t-1]^2
        + alpha[1] * sum(i in 0..5, eps[t-1-i]^2) / 5
        + alpha[2] * sum(i in 0..22, eps[t-1-i]^2) / 22;
    require omega > 0, alpha >= 0, alpha[0] + alpha[1] + alpha[2] < 1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Harch {
    /// The mean.
    pub mu: f64,
    /// The variance's intercept.
    pub omega: f64,
    /// The weights of the mean squared shock over 1, 5 and 22 periods.
    pub alpha: [f64; 3],
}

/// GARCH(1,1) whose long-run variance is the sample's (Engle and Mezrich, 1996).
///
/// The errors of [`Qmle`](crate::Qmle) and [`Mle`](crate::Mle) allow for the estimated target, which needs a
/// fourth moment of the series (Francq, Horváth and Zakoïan, 2011).
#[garch_model {
    crate = crate;
    mean[t] = mu;
    var[t] = (1 - alpha - beta) * avg(eps[t]^2) + alpha * eps[t-1]^2 + beta * var[t-1];
    require alpha >= 0, beta >= 0, alpha + beta < 1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GarchVt {
    /// The mean.
    pub mu: f64,
    /// The weight of the last squared shock.
    pub alpha: f64,
    /// The weight of the last variance.
    pub beta: f64,
}

/// GARCH(1,1) with the last value of a non-negative input `x` in the variance (Han and Kristensen, 2014).
#[garch_model {
    crate = crate;
    input x;
    mean[t] = mu;
    var[t] = omega + varpi * x[t-1] + alpha * eps[t-1]^2 + beta * var[t-1];
    require omega >= 0, varpi >= 0, alpha >= 0, 0 <= beta < 1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GarchX {
    /// The mean.
    pub mu: f64,
    /// The variance's intercept.
    pub omega: f64,
    /// The weight of the input.
    pub varpi: f64,
    /// The weight of the last squared shock.
    pub alpha: f64,
    /// The weight of the last variance.
    pub beta: f64,
}
