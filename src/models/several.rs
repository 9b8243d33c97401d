//! Models of two series.

use crate::garch_model;

/// Two GARCH(1,1) variances `h` with a constant conditional correlation (Bollerslev, 1990).
#[garch_model {
    crate = crate;
    series 2;
    mean[t] = mu;
    for i in 0..2 {
        h[t][i] = omega[i] + alpha[i] * eps[t-1][i]^2 + beta[i] * h[t-1][i];
        h[0][i] = avg(eps[t][i]^2);
        require alpha[i] + beta[i] < 1;
    }
    let sd = diag(sqrt(h[t]));
    var[t] = sd * [[1, rho], [rho, 1]] * sd;
    require omega > 0, alpha >= 0, beta >= 0, -1 < rho < 1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ccc {
    /// The means.
    pub mu: [f64; 2],
    /// The variances' intercepts.
    pub omega: [f64; 2],
    /// The weights of the last squared shocks.
    pub alpha: [f64; 2],
    /// The weights of the last variances.
    pub beta: [f64; 2],
    /// The correlation.
    pub rho: f64,
}

/// Two GARCH(1,1) variances `h` with a dynamic conditional correlation (Engle, 2002).
///
/// All parameters are estimated in one step. The errors of [`Qmle`](crate::Qmle) and [`Mle`](crate::Mle) allow for the
/// estimated target of `q`.
#[garch_model {
    crate = crate;
    series 2;
    mean[t] = mu;
    for i in 0..2 {
        h[t][i] = omega[i] + alpha[i] * eps[t-1][i]^2 + beta[i] * h[t-1][i];
        h[0][i] = avg(eps[t][i]^2);
        u[t][i] = eps[t][i] / sqrt(h[t][i]);
        require alpha[i] + beta[i] < 1;
    }
    q[t] = (1 - a - b) * avg(outer(u[t])) + a * outer(u[t-1]) + b * q[t-1];
    q[0] = avg(outer(u[t]));
    let scale = diag([sqrt(h[t][0] / q[t][0][0]), sqrt(h[t][1] / q[t][1][1])]);
    var[t] = scale * q[t] * scale;
    require omega > 0, alpha >= 0, beta >= 0, a >= 0, b >= 0, a + b < 1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dcc {
    /// The means.
    pub mu: [f64; 2],
    /// The variances' intercepts.
    pub omega: [f64; 2],
    /// The weights of the last squared shocks.
    pub alpha: [f64; 2],
    /// The weights of the last variances.
    pub beta: [f64; 2],
    /// The response of the correlation to the last standardised shocks.
    pub a: f64,
    /// The weight of the last `q`.
    pub b: f64,
}

/// Diagonal BEKK(1,1) (Engle and Kroner, 1995).
#[garch_model {
    crate = crate;
    series 2;
    mean[t] = mu;
    let root = [[c[0], 0], [c[1], c[2]]];
    var[t] = root * transpose(root) + diag(a) * outer(eps[t-1]) * diag(a) + diag(b) * var[t-1] * diag(b);
    require c[0] > 0, c[2] > 0, a >= 0, 0 <= b < 1;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bekk {
    /// The means.
    pub mu: [f64; 2],
    /// The lower triangle of the intercept's Cholesky factor, by rows.
    pub c: [f64; 3],
    /// The roots of the weights of the last squared shocks.
    pub a: [f64; 2],
    /// The roots of the weights of the last variances.
    pub b: [f64; 2],
}

/// Full BEKK(1,1), in which each series' shocks and variance reach the other (Engle and Kroner, 1995).
#[garch_model {
    crate = crate;
    series 2;
    mean[t] = mu;
    let root = [[c[0], 0], [c[1], c[2]]];
    var[t] = root * transpose(root) + transpose(a) * outer(eps[t-1]) * a + transpose(b) * var[t-1] * b;
    require c[0] > 0, c[2] > 0, a[0][0] >= 0, b[0][0] >= 0;
}]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BekkFull {
    /// The means.
    pub mu: [f64; 2],
    /// The lower triangle of the intercept's Cholesky factor, by rows.
    pub c: [f64; 3],
    /// `a[i][j]` carries the shock of series i to series j.
    pub a: [[f64; 2]; 2],
    /// `b[i][j]` carries the variance of series i to series j.
    pub b: [[f64; 2]; 2],
}
