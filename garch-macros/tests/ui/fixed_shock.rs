#![deny(warnings)]

#[garch_macros::garch_model {
    crate = garch_runtime;
    let criterion = -ln(var[t-1]) / 2 - z[t-1]^2 / 2;
    var[t] = omega + var[t-1]^2 * diff(criterion, var[t-1]);
}]
pub struct Score {
    omega: f64,
}

fn main() {}
