//! Tables 1 to 3 of Meddahi and Renault (1997), "Quadratic M-estimators for ARCH-type processes".

#[path = "../common/mod.rs"]
mod common;
mod published;

use std::process::ExitCode;

use common::{Flags, SideBySide};
use garch::Table;
use garch::prelude::*;

#[garch_model {
    mean[t] = c + rho * y[t-1];
    var[t] = omega + alpha * eps[t-1]^2;
    require omega > 0, alpha >= 0;
}]
struct ArArch {
    c: f64,
    rho: f64,
    omega: f64,
    alpha: f64,
}

const ROWS: usize = 1000;
const ESTIMATORS: [&str; 6] = ["OLS", "QMLE", "C1, from OLS", "C2, from QMLE", "C3, C1 iterated", "C4, C2 iterated"];

fn table(title: &str, shocks: Shocks, published: &str, flags: &Flags) -> Result<Vec<Table>, Error> {
    let (model, replications) = (ArArch::model(), flags.replications(2000));
    let [ols, qmle, c1, c2, c3, c4] = ESTIMATORS;
    let study = MonteCarlo::new(&ArArch { c: 1.0, rho: 0.7, omega: 0.5, alpha: 0.5 })
        .shocks(shocks)
        .sample_sizes([ROWS])
        .estimator_of(ols, model, LeastSquares::new())
        .estimator_of(qmle, model, Qmle::new())
        .estimator_of(c1, model, Quadratic::new().first_stage(FirstStage::LeastSquares))
        .estimator_of(c2, model, Quadratic::new())
        .estimator_of(c3, model, Quadratic::iterated().first_stage(FirstStage::LeastSquares))
        .estimator_of(c4, model, Quadratic::iterated())
        .replications(replications)
        .seed(flags.seed)
        .progress(common::progress(title))
        .run()?
        .including_unconverged();

    let names = model.parameter_names();
    let [mut means, mut deviations] = ["means", "standard deviations"].map(|what| {
        SideBySide::new(format!("{title}: {what}"), &["estimator"], &names).replications(replications, 400)
    });
    for (estimator, line) in ESTIMATORS.into_iter().zip(published.trim().lines()) {
        let summaries = names.iter().map(|name| study.summary(ROWS, estimator, name)).collect::<Result<Vec<_>, _>>()?;
        let (mean, deviation): (Vec<_>, Vec<_>) = summaries.iter().map(|of| (of.mean, of.std_deviation)).unzip();
        means.row(&[estimator], &mean, &common::columns(line, 0..4));
        deviations.row(&[estimator], &deviation, &common::columns(line, 4..8));
        deviations.count_troubles(&[estimator], &study, ROWS, estimator)?;
    }
    Ok(vec![means.finish(), deviations.finish()])
}

fn main() -> ExitCode {
    common::run(
        "Reruns the simulations of Meddahi and Renault (1997)",
        &[
            ("1", |flags| table("Table 1, normal", Density::normal().into(), published::TABLE_1, flags)),
            ("2", |flags| table("Table 2, t(5)", Density::student_t(5.0)?.into(), published::TABLE_2, flags)),
            ("3", |flags| table("Table 3, gamma(1)", Shocks::gamma(1.0)?, published::TABLE_3, flags)),
        ],
    )
}
