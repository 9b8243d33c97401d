//! The models that several topics use.

use garch::prelude::*;

#[garch_model {
    mean[t] = mu;
    var[t] = omega + alpha * eps[t-1]^2 + beta * var[t-1];
    require omega > 0, alpha >= 0, beta >= 0, alpha + beta < 1;
}]
pub struct Garch {
    pub mu: f64,
    pub omega: f64,
    pub alpha: f64,
    pub beta: f64,
}

pub const GARCH: Garch = Garch { mu: 0.1, omega: 0.3, alpha: 0.2, beta: 0.6 };

#[garch_model {
    mean[t] = mu;
    var[t] = v;
    require v > 0;
}]
pub struct Noise {
    pub mu: f64,
    pub v: f64,
}

pub const NOISE: Noise = Noise { mu: 1.0, v: 4.0 };

#[garch_model {
    input x;
    mean[t] = phi * y[t-1] + b * x[t-1] + trend * t;
    var[t] = omega + alpha * eps[t-1]^2;
    require omega > 0, alpha >= 0;
}]
pub struct Arx {
    pub phi: f64,
    pub b: f64,
    pub trend: f64,
    pub omega: f64,
    pub alpha: f64,
}

pub const ARX: Arx = Arx { phi: 0.5, b: 2.0, trend: 0.01, omega: 1.0, alpha: 0.2 };

#[garch_model {
    series 2;
    var[t] = [[w[0], w[1]], [w[1], w[2]]] + a * outer(eps[t-1]);
    require w[0] > 0, w[2] > 0, a >= 0;
}]
pub struct Pair {
    pub w: [f64; 3],
    pub a: f64,
}

pub const PAIR: Pair = Pair { w: [1.0, 0.8, 3.0], a: 0.25 };

/// An input that wanders without a random number.
pub fn wave(rows: usize) -> Vec<f64> {
    (0..rows).map(|row| (row as f64 * 0.7).sin()).collect()
}

pub fn draw(truth: &impl GarchModel, simulation: Simulation) -> Data {
    truth.simulate(&simulation).unwrap().data().clone()
}
