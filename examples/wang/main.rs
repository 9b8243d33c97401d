//! Tables I to IV of Wang, Wooldridge and Xu (2024), on the working optimal instrumental variables estimator.

#[path = "../common/mod.rs"]
mod common;
mod design;
mod models;
mod published;
mod truncated;

use std::process::ExitCode;

use common::Flags;
use design::{Design, Outcome};
use garch::Table;
use garch::prelude::*;
use models::{BEKK, CCC, GARCH, Garch};

const TABLE_I: Design = Design {
    title: "Table I, GARCH(1,1)",
    sample_sizes: [500, 1000, 2000],
    estimators: &["QMLE", "WOPIV"],
    about_the_mean: false,
    replications: 5000,
    published: published::TABLE_I,
};

const TRUNCATED: Design = Design { title: "Table I with the truncated derivative", replications: 1000, ..TABLE_I };

const TABLE_II: Design = Design {
    title: "Table II, CCC",
    about_the_mean: true,
    replications: 1000,
    published: published::TABLE_II,
    ..TABLE_I
};

const TABLE_III: Design =
    Design { title: "Table III, BEKK", replications: 1000, published: published::TABLE_III, ..TABLE_I };

const TABLE_IV: Design = Design {
    title: "Table IV, GARCH(1,1)",
    sample_sizes: [200, 500, 1000],
    estimators: &["QMLE", "WOPIV", "HR, T^-2/5", "HR, T^-1/5"],
    replications: 1000,
    published: published::TABLE_IV,
    ..TABLE_I
};

fn qmle_and_wopiv<M: GarchModel>(data: &Data) -> Vec<Outcome> {
    vec![M::model().fit(data, &Qmle::new()).into(), M::model().fit(data, &Wopiv::new()).into()]
}

fn with_truncated_derivative(data: &Data) -> Vec<Outcome> {
    let first = Garch::fit(data, Qmle::new()).and_then(|fit| truncated::qmle(data, *fit.params())).ok();
    let second = first.and_then(|first| truncated::wopiv(data, first).ok());
    [first, second].map(|root| root.map_or(Outcome::Failed, |root| Outcome::Converged(root.to_values()))).into()
}

/// Hafner and Rombouts's estimator at the paper's bandwidths: the range of the residuals times a power of T.
fn with_semiparametric(data: &Data) -> Vec<Outcome> {
    let first = Garch::fit(data, Qmle::new());
    let at_power = |power: f64| {
        let z = first.as_ref().map_err(Clone::clone)?.filtered().standardized_residuals();
        let bandwidth = (z.max() - z.min()) * (data.rows() as f64).powf(power);
        Garch::model().fit(data, &Semiparametric::new().bandwidth(bandwidth))
    };
    qmle_and_wopiv::<Garch>(data).into_iter().chain([-0.4, -0.2].map(|power| at_power(power).into())).collect()
}

fn table_i(flags: &Flags) -> Result<Vec<Table>, Error> {
    let total = TABLE_I.run(&GARCH, flags, qmle_and_wopiv::<Garch>)?;
    Ok([total, TRUNCATED.run(&GARCH, flags, with_truncated_derivative)?].concat())
}

fn main() -> ExitCode {
    common::run(
        "Reruns the simulations of Wang, Wooldridge and Xu (2024)",
        &[
            ("1", table_i),
            ("2", |flags| TABLE_II.run(&CCC, flags, qmle_and_wopiv::<models::Ccc>)),
            ("3", |flags| TABLE_III.run(&BEKK, flags, qmle_and_wopiv::<models::Bekk>)),
            ("4", |flags| TABLE_IV.run(&GARCH, flags, with_semiparametric)),
        ],
    )
}
