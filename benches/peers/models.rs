//! The models that are timed.

pub use garch::models::{Egarch, Garch, Gjr};
use garch::prelude::*;

#[garch_model {
    var[t] = omega + alpha * eps[t-1]^2 + beta * var[t-1];
    require omega > 0, alpha >= 0, beta >= 0, alpha + beta < 1;
}]
pub struct ZeroMean {
    omega: f64,
    alpha: f64,
    beta: f64,
}

// Laurent's starting value, which costs a power in every period of its own pass.
#[garch_model {
    mean[t] = mu;
    let news = (abs(eps[t]) - gamma * eps[t])^delta;
    s[t] = omega + alpha * (abs(eps[t-1]) - gamma * eps[t-1])^delta + beta * s[t-1];
    s[0] = omega + alpha * avg(news) + beta * avg(eps[t]^2)^(delta / 2);
    var[t] = s[t]^(2 / delta);
    require omega > 0, alpha >= 0, -1 < gamma < 1, 0 <= beta < 1, delta > 0.1;
    start delta = 2;
}]
pub struct Aparch {
    mu: f64,
    omega: f64,
    alpha: f64,
    gamma: f64,
    beta: f64,
    delta: f64,
}
