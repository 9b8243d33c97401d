//! Tables 1 and 2 of Salamh and Wang (2021), "Second-order least squares estimation in nonlinear time series
//! models with ARCH errors".

mod asymptotic;
#[path = "../common/mod.rs"]
mod common;
mod published;

use std::process::ExitCode;

use common::{Flags, SideBySide};
use garch::Table;
use garch::prelude::*;

/// (14), whose shocks have unconditional variance 1.
#[garch_model {
    mean[t] = theta * y[t-1];
    var[t] = 1 - phi + phi * eps[t-1]^2;
    require 0 <= phi < 1;
}]
struct ArArch {
    theta: f64,
    phi: f64,
}

const PANELS: [ArArch; 4] = [
    ArArch { theta: 0.2, phi: 0.2 },
    ArArch { theta: 0.2, phi: 0.6 },
    ArArch { theta: 0.8, phi: 0.2 },
    ArArch { theta: 0.8, phi: 0.6 },
];

const SAMPLE_SIZES: [usize; 4] = [60, 100, 1000, 10_000];

fn table_2(flags: &Flags) -> Result<Vec<Table>, Error> {
    let replications = flags.replications(3000);
    let figures = ["mean of theta", "RMSE of theta", "mean of phi", "RMSE of phi"];
    let mut table = SideBySide::new("Table 2: gamma(2) shocks", &["theta, phi", "T", "estimator"], &figures)
        .replications(replications, 3000);
    for (panel, truth) in PANELS.iter().enumerate() {
        let label = format!("{}, {}", truth.theta, truth.phi);
        let study = MonteCarlo::new(truth)
            .shocks(Shocks::gamma(2.0)?)
            .sample_sizes(SAMPLE_SIZES)
            .estimator(Qmle::new())
            .estimator(Osls::new())
            .replications(replications)
            .seed(flags.seed)
            .progress(common::progress(format!("Table 2 at {label}")))
            .run()?
            .including_unconverged();
        table.rule();
        let cases = SAMPLE_SIZES.into_iter().flat_map(|rows| [(rows, "QMLE"), (rows, "OSLS")]);
        for ((rows, estimator), line) in cases.zip(published::TABLE_2.trim().lines()) {
            let (theta, phi) = (study.summary(rows, estimator, "theta")?, study.summary(rows, estimator, "phi")?);
            let labels = [&label, &rows.to_string(), estimator];
            let published = common::columns(line, 4 * panel..4 * panel + 4);
            table.row(&labels, &[theta.mean, theta.rmse, phi.mean, phi.rmse], &published);
            table.count_troubles(&labels, &study, rows, estimator)?;
        }
    }
    Ok(vec![table.finish()])
}

fn main() -> ExitCode {
    common::run("Reruns the tables of Salamh and Wang (2021)", &[("1", asymptotic::table_1), ("2", table_2)])
}
