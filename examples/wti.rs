//! Declares a model, checks its derivatives, and fits WTI oil returns by QMLE and by WOPIV.

use garch::prelude::*;

#[garch_model {
    mean[t] = mu;
    var[t] = omega + (alpha + gamma * (eps[t-1] < 0)) * eps[t-1]^2 + beta * var[t-1];
    require omega > 0, alpha >= 0, alpha + gamma >= 0, beta >= 0, alpha + gamma / 2 + beta < 1;
}]
struct Gjr {
    mu: f64,
    omega: f64,
    alpha: f64,
    gamma: f64,
    beta: f64,
}

fn main() -> Result<(), Error> {
    let data = garch::files::Reader::new().prices(true).read_bytes(include_bytes!("../data/wti.csv"))?.data()?;
    let qmle = Gjr::fit(&data, Qmle::new())?;
    let wopiv = Gjr::fit(&data, Wopiv::new())?;
    println!("{}\n", qmle.params().check_derivatives(&data)?);
    println!("{}", Comparison::new([&*qmle, &*wopiv])?);
    Ok(())
}
