use garch_macros::garch_model;
use garch_runtime::prelude::*;

#[garch_model {
    crate = garch_runtime;
    mean[t] = mu + phi * y[t] + phi * lead[t-1];
    lead[t] = y[t+1];
    h[t] = omgea + alpha[2] * eps[t-1]^2;
    trend[t] = mu + trend[t-1];
    p[t] = q[t] + 1;
    q[t] = p[t] / 2;
    square[t] = eps[t]**2;
    var[t] = h[t] + trend[t] + p[t];
}]
struct Mistakes {
    mu: f64,
    phi: f64,
    omega: f64,
    alpha: [f64; 2],
    idle: f64,
}

// No further error follows from the model's.
fn main() {
    let data = Data::new(vec![0.0]).unwrap();
    let _ = Mistakes::fit(&data, Qmle::new()).unwrap().params().mu;
}
