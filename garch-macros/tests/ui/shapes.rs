use garch_macros::garch_model;

#[garch_model {
    crate = garch_runtime;
    series 2;
    mean[t] = mu;
    h[t] = mu + eps[t-1]^2;
    var[t] = a * outer(eps[t-1]) + diag(h[t]);
}]
struct Shapes {
    mu: [f64; 3],
    a: [[f64; 3]; 3],
}

#[garch_model {
    crate = garch_runtime;
    series 2;
    var[t] = c + 0.9 * var[t-1];
}]
struct Asymmetric {
    c: [[f64; 2]; 2],
}

fn main() {}
