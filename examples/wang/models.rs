//! The paper's three cases.

use garch::prelude::*;

#[garch_model {
    var[t] = omega + alpha * eps[t-1]^2 + beta * var[t-1];
    require omega > 0, alpha >= 0, 0 <= beta < 1;
}]
#[derive(Clone, Copy)]
pub struct Garch {
    pub omega: f64,
    pub alpha: f64,
    pub beta: f64,
}

pub const GARCH: Garch = Garch { omega: 0.1, alpha: 0.3, beta: 0.6 };

#[garch_model {
    series 2;
    h1[t] = omega1 + alpha1 * eps[t-1][0]^2 + beta1 * h1[t-1];
    h2[t] = omega2 + alpha2 * eps[t-1][1]^2 + beta2 * h2[t-1];
    h1[0] = avg(eps[t][0]^2);
    h2[0] = avg(eps[t][1]^2);
    let covariance = rho * sqrt(h1[t] * h2[t]);
    var[t] = [[h1[t], covariance], [covariance, h2[t]]];
    require omega1 > 0, alpha1 >= 0, 0 <= beta1 < 1, omega2 > 0, alpha2 >= 0, 0 <= beta2 < 1, -1 < rho < 1;
}]
pub struct Ccc {
    omega1: f64,
    alpha1: f64,
    beta1: f64,
    omega2: f64,
    alpha2: f64,
    beta2: f64,
    rho: f64,
}

pub const CCC: Ccc = Ccc { omega1: 0.4, alpha1: 0.8, beta1: 0.15, omega2: 0.2, alpha2: 0.7, beta2: 0.2, rho: 0.7 };

#[garch_model {
    series 2;
    let a = [[a11, 0], [0, a22]];
    var[t] = [[c11, c12], [c12, c22]] + a * outer(eps[t-1]) * a;
    require c11 > 0, c22 > 0, c12^2 < c11 * c22, a11 >= 0;
}]
pub struct Bekk {
    c11: f64,
    c12: f64,
    c22: f64,
    a11: f64,
    a22: f64,
}

pub const BEKK: Bekk = Bekk { c11: 0.8, c12: 0.5, c22: 0.7, a11: 0.6, a22: 0.5 };
