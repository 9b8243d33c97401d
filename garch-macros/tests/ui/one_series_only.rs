use garch_macros::garch_model;
use garch_runtime::prelude::*;

#[garch_model {
    crate = garch_runtime;
    series 2;
    var[t] = diag(omega);
}]
struct Constant {
    omega: [f64; 2],
}

fn main() {
    let data = Data::new(vec![0.0]).unwrap();
    let _ = Constant::fit(&data, Prono::linear());
}
