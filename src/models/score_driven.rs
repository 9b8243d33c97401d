//! The quasi score-driven models of Blasques, Francq and Laurent (2021). The equation numbers are theirs.
//!
//! Each update is written out rather than left to `diff`, whose criterion would be 0/0 at ζ = 0.

use crate::garch_model;

/// Beta-t-GARCH(1,1) (Harvey and Chakravarty, 2008), equation (27). The score of its own t density drives it,
/// so the heavier the tails, the less an outlier moves the variance. At `xi` = 0 it is Gaussian GARCH.
#[garch_model {
    crate = crate;
    mean[t] = mu;
    let weight = (1 + xi) / (1 - 2 * xi + xi * eps[t-1]^2 / var[t-1]);
    var[t] = omega + alpha * weight * eps[t-1]^2 + beta * var[t-1];
    z ~ student(1 / xi);
    require omega > 0, alpha >= 0, 0 <= beta < 1, 0 <= xi < 0.5;
    start xi = 0.15;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BetaTGarch {
    /// The mean.
    pub mu: f64,
    /// The variance's intercept.
    pub omega: f64,
    /// The weight of the last squared shock, once that is damped.
    pub alpha: f64,
    /// The weight of the last variance.
    pub beta: f64,
    /// The reciprocal of the density's degrees of freedom.
    pub xi: f64,
}

/// Quasi score-driven GARCH(1,1) with t shocks, equations (29) and (30): the update has a tail index of its own.
///
/// `xi = zeta` gives [`BetaTGarch`] and `zeta = 0` gives GARCH with t shocks; test either with
/// [`hypothesis`](crate::Estimate::hypothesis). Ψ(w) = w·tanh(500w), a smooth |w|, keeps the variance positive for a
/// negative `zeta`, so that 0 is not on a bound.
#[garch_model {
    crate = crate;
    mean[t] = mu;
    let weight = (1 + zeta) / (1 - 2 * zeta + zeta * eps[t-1]^2 / var[t-1]);
    var[t] = omega + alpha * weight * tanh(500 * weight) * eps[t-1]^2 + beta * var[t-1];
    z ~ student(1 / xi);
    require omega > 0, alpha >= 0, 0 <= beta < 1, -1 < zeta < 0.5, 0 <= xi < 0.5;
    start zeta = 0.1, xi = 0.15;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct QsdT {
    /// The mean.
    pub mu: f64,
    /// The variance's intercept.
    pub omega: f64,
    /// The weight of the last squared shock, once that is damped.
    pub alpha: f64,
    /// The weight of the last variance.
    pub beta: f64,
    /// How much the update damps large shocks: the reciprocal of its own degrees of freedom.
    pub zeta: f64,
    /// The reciprocal of the density's degrees of freedom.
    pub xi: f64,
}

/// [`QsdT`] with the last value of a non-negative input `x` in the variance, such as the squared VIX.
#[garch_model {
    crate = crate;
    input x;
    mean[t] = mu;
    let weight = (1 + zeta) / (1 - 2 * zeta + zeta * eps[t-1]^2 / var[t-1]);
    var[t] = omega + varpi * x[t-1] + alpha * weight * tanh(500 * weight) * eps[t-1]^2 + beta * var[t-1];
    z ~ student(1 / xi);
    require omega > 0, varpi >= 0, alpha >= 0, 0 <= beta < 1, -1 < zeta < 0.5, 0 <= xi < 0.5;
    start zeta = 0.1, xi = 0.15;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct QsdTX {
    /// The mean.
    pub mu: f64,
    /// The variance's intercept.
    pub omega: f64,
    /// The weight of the input.
    pub varpi: f64,
    /// The weight of the last squared shock, once that is damped.
    pub alpha: f64,
    /// The weight of the last variance.
    pub beta: f64,
    /// How much the update damps large shocks: the reciprocal of its own degrees of freedom.
    pub zeta: f64,
    /// The reciprocal of the density's degrees of freedom.
    pub xi: f64,
}

/// Score-driven GARCH(1,1) with Zhu and Galbraith's skewed t, equations (43) and (44).
///
/// y = `mu` + √f·u, where u has mode 0 and is not standardised, so f is a squared scale. `mean` and `var` are the
/// true moments, and u standardised is Hansen's skewed t with λ = 1 − 2κ. A skew to the left here forces a fall to
/// raise f less than a rise does, which [`QsdSkewT`] does not.
#[garch_model {
    crate = crate;
    gap[t] = y[t] - mu;
    let side = if gap[t-1] <= 0 { kappa } else { 1 - kappa };
    let weight = (1 + xi) / (4 * side^2 + xi * gap[t-1]^2 / f[t-1]);
    f[t] = omega + alpha * weight * gap[t-1]^2 + beta * f[t-1];
    f[0] = (1 - 2 * xi) * avg(gap[t]^2);
    // The mean and variance of u. Near ξ = 0 the t's constant k needs its series.
    let half_step = if xi < 0.02 { xi * (-1 / 4 + xi^2 * (1 / 24 + xi^2 * (-1 / 20 + xi^2 * 17 / 112))) }
        else { ln_gamma(1 / (2 * xi) + 1 / 2) - ln_gamma(1 / (2 * xi)) + ln(2 * xi) / 2 };
    let k = exp(half_step) / sqrt(2 * pi);
    let m = 4 * k * (1 - 2 * kappa) / (1 - xi);
    mean[t] = mu + m * sqrt(f[t]);
    var[t] = (4 * (kappa^3 + (1 - kappa)^3) / (1 - 2 * xi) - m^2) * f[t];
    z ~ skew_t(1 / xi, 1 - 2 * kappa);
    require omega > 0, alpha >= 0, 0 <= beta < 1, 0 <= xi < 0.5, 0 < kappa < 1;
    start xi = 0.15, kappa = 0.5;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BetaSkewTGarch {
    /// The mode.
    pub mu: f64,
    /// The intercept of the squared scale.
    pub omega: f64,
    /// The weight of the last squared shock, once that is damped.
    pub alpha: f64,
    /// The weight of the last squared scale.
    pub beta: f64,
    /// The reciprocal of the density's degrees of freedom.
    pub xi: f64,
    /// The probability of a return below the mode. Above ½ the density is skewed to the left.
    pub kappa: f64,
}

/// Quasi score-driven GARCH(1,1) with the skewed t of [`BetaSkewTGarch`], equation (45) with the Ψ of [`QsdT`].
///
/// The update has its own tail index and asymmetry. `xi = zeta, kappa = tau` ties them to the density's.
#[garch_model {
    crate = crate;
    gap[t] = y[t] - mu;
    let side = if gap[t-1] <= 0 { tau } else { 1 - tau };
    let weight = (1 + zeta) / (4 * side^2 + zeta * gap[t-1]^2 / f[t-1]);
    f[t] = omega + alpha * weight * tanh(500 * weight) * gap[t-1]^2 + beta * f[t-1];
    f[0] = (1 - 2 * xi) * avg(gap[t]^2);
    // The mean and variance of u. Near ξ = 0 the t's constant k needs its series.
    let half_step = if xi < 0.02 { xi * (-1 / 4 + xi^2 * (1 / 24 + xi^2 * (-1 / 20 + xi^2 * 17 / 112))) }
        else { ln_gamma(1 / (2 * xi) + 1 / 2) - ln_gamma(1 / (2 * xi)) + ln(2 * xi) / 2 };
    let k = exp(half_step) / sqrt(2 * pi);
    let m = 4 * k * (1 - 2 * kappa) / (1 - xi);
    mean[t] = mu + m * sqrt(f[t]);
    var[t] = (4 * (kappa^3 + (1 - kappa)^3) / (1 - 2 * xi) - m^2) * f[t];
    z ~ skew_t(1 / xi, 1 - 2 * kappa);
    require omega > 0, alpha >= 0, 0 <= beta < 1, -1 < zeta < 0.5, 0 < tau < 1, 0 <= xi < 0.5, 0 < kappa < 1;
    start zeta = 0.1, tau = 0.5, xi = 0.15, kappa = 0.5;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct QsdSkewT {
    /// The mode.
    pub mu: f64,
    /// The intercept of the squared scale.
    pub omega: f64,
    /// The weight of the last squared shock, once that is damped.
    pub alpha: f64,
    /// The weight of the last squared scale.
    pub beta: f64,
    /// How much the update damps large shocks: the reciprocal of its own degrees of freedom.
    pub zeta: f64,
    /// The update's asymmetry. Below ½ a fall raises the scale more than a rise does.
    pub tau: f64,
    /// The reciprocal of the density's degrees of freedom.
    pub xi: f64,
    /// The probability of a return below the mode. Above ½ the density is skewed to the left.
    pub kappa: f64,
}

/// A location filter driven by the linex loss, their Example 1: the mean answers errors of one sign more strongly.
///
/// The score is divided by the loss's curvature δ², so `alpha` is δ² times the paper's. That makes `delta` = 0 an
/// ordinary point, at which the model is ARMA(1,1).
#[garch_model {
    crate = crate;
    let x = delta * eps[t-1];
    let tilt = if abs(x) < 0.01 { 1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x / 720)))) }
        else { (exp(x) - 1) / x };
    mean[t] = omega + alpha * tilt * eps[t-1] + beta * mean[t-1];
    mean[0] = avg(y[t]);
    var[t] = sigma2;
    require -1 < beta < 1, sigma2 > 0;
    start delta = 0;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Linex {
    /// The mean's intercept.
    pub omega: f64,
    /// The weight of a small error.
    pub alpha: f64,
    /// The weight of the last mean.
    pub beta: f64,
    /// The asymmetry. If it is positive, a positive error moves the mean more than a negative one.
    pub delta: f64,
    /// The variance of the errors.
    pub sigma2: f64,
}
