//! Models in which a fall and a rise of one size move the variance differently.

use crate::garch_model;

/// GJR-GARCH(1,1) (Glosten, Jagannathan and Runkle, 1993).
#[garch_model {
    crate = crate;
    mean[t] = mu;
    var[t] = omega + (alpha + gamma * (eps[t-1] < 0)) * eps[t-1]^2 + beta * var[t-1];
    require omega > 0, alpha >= 0, alpha + gamma >= 0, beta >= 0;
    require alpha + gamma / 2 + beta < 1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gjr {
    /// The mean.
    pub mu: f64,
    /// The variance's intercept.
    pub omega: f64,
    /// The weight of the last squared shock.
    pub alpha: f64,
    /// The extra weight of a negative shock.
    pub gamma: f64,
    /// The weight of the last variance.
    pub beta: f64,
}

/// Threshold GARCH(1,1), a recursion in the standard deviation `s` (Zakoïan, 1994).
#[garch_model {
    crate = crate;
    mean[t] = mu;
    s[t] = omega + (alpha + gamma * (eps[t-1] < 0)) * abs(eps[t-1]) + beta * s[t-1];
    s[0] = sqrt(avg(eps[t]^2));
    var[t] = s[t]^2;
    require omega > 0, alpha >= 0, alpha + gamma >= 0, 0 <= beta < 1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tgarch {
    /// The mean.
    pub mu: f64,
    /// The standard deviation's intercept.
    pub omega: f64,
    /// The weight of the last absolute shock.
    pub alpha: f64,
    /// The extra weight of a negative shock.
    pub gamma: f64,
    /// The weight of the last standard deviation.
    pub beta: f64,
}

/// Exponential GARCH(1,1), a recursion in the log variance `lv` (Nelson, 1991).
///
/// As in Python's arch, |z| is centred by its mean under normality whatever the density, which only moves `omega`.
#[garch_model {
    crate = crate;
    mean[t] = mu;
    lv[t] = omega + alpha * (abs(z[t-1]) - sqrt(2 / pi)) + gamma * z[t-1] + beta * lv[t-1];
    lv[0] = ln(avg(eps[t]^2));
    var[t] = exp(lv[t]);
    require -1 < beta < 1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Egarch {
    /// The mean.
    pub mu: f64,
    /// The intercept of the log variance.
    pub omega: f64,
    /// The response to a shock's size.
    pub alpha: f64,
    /// The response to the signed shock: negative if falls matter more.
    pub gamma: f64,
    /// The weight of the last log variance.
    pub beta: f64,
}

/// Asymmetric power ARCH(1,1), a recursion in `s`, a power of the standard deviation (Ding, Granger and Engle, 1993).
#[garch_model {
    crate = crate;
    mean[t] = mu;
    s[t] = omega + alpha * (abs(eps[t-1]) - gamma * eps[t-1])^delta + beta * s[t-1];
    s[0] = avg(eps[t]^2)^(delta / 2);
    var[t] = s[t]^(2 / delta);
    require omega > 0, alpha >= 0, -1 < gamma < 1, 0 <= beta < 1, delta > 0.1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aparch {
    /// The mean.
    pub mu: f64,
    /// The intercept of `s`.
    pub omega: f64,
    /// The weight of the last shock.
    pub alpha: f64,
    /// The asymmetry: positive if falls matter more.
    pub gamma: f64,
    /// The weight of the last `s`.
    pub beta: f64,
    /// The power.
    pub delta: f64,
}

/// Nonlinear asymmetric GARCH(1,1), whose news impact curve is shifted sideways (Engle and Ng, 1993).
#[garch_model {
    crate = crate;
    mean[t] = mu;
    var[t] = omega + alpha * (eps[t-1] - theta * sqrt(var[t-1]))^2 + beta * var[t-1];
    require omega > 0, alpha >= 0, beta >= 0, alpha * (1 + theta^2) + beta < 1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Nagarch {
    /// The mean.
    pub mu: f64,
    /// The variance's intercept.
    pub omega: f64,
    /// The weight of the last shifted and squared shock.
    pub alpha: f64,
    /// The shift, in standard deviations: positive if falls matter more.
    pub theta: f64,
    /// The weight of the last variance.
    pub beta: f64,
}

/// Beta-t-EGARCH(1,1) with leverage (Harvey and Chakravarty, 2008; Harvey and Sucarrat, 2014).
///
/// The log variance `lv` follows the score `u` of a Student t, which is bounded, so an outlier moves it little.
#[garch_model {
    crate = crate;
    mean[t] = mu;
    let u = (nu + 1) * z[t-1]^2 / (nu - 2 + z[t-1]^2) - 1;
    lv[t] = omega + alpha * u - gamma * sign(z[t-1]) * (u + 1) + beta * lv[t-1];
    lv[0] = ln(avg(eps[t]^2));
    var[t] = exp(lv[t]);
    z ~ student(nu);
    require -1 < beta < 1, 2 < nu <= 500;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BetaTEgarch {
    /// The mean.
    pub mu: f64,
    /// The intercept of the log variance.
    pub omega: f64,
    /// The response to the score.
    pub alpha: f64,
    /// The asymmetry: positive if falls matter more.
    pub gamma: f64,
    /// The weight of the last log variance.
    pub beta: f64,
    /// The degrees of freedom.
    pub nu: f64,
}
