//! Tables 1 to 5 of Prono (2010), "Simple GMM estimation of the semi-strong GARCH(1,1) model".

#[path = "../common/mod.rs"]
mod common;
mod published;

use std::process::ExitCode;

use common::{Flags, SideBySide};
use garch::Table;
use garch::prelude::*;

#[garch_model {
    var[t] = variance * (1 - alpha - beta) + alpha * eps[t-1]^2 + beta * var[t-1];
    require variance > 0, alpha >= 0, beta >= 0, alpha + beta < 1;
}]
struct Garch {
    variance: f64,
    alpha: f64,
    beta: f64,
}

#[garch_model {
    var[t] = variance * (1 - alpha) + alpha * eps[t-1]^2;
    require variance > 0, 0 <= alpha < 1;
}]
struct Arch {
    variance: f64,
    alpha: f64,
}

const TYPICAL: Garch = Garch { variance: 1.0, alpha: 0.05, beta: 0.9 };

/// One of the paper's tables.
struct Design {
    title: &'static str,
    sample_sizes: &'static [usize],
    /// Under the paper's names.
    estimators: &'static [&'static str],
    fourth_moments: bool,
    /// The continuously updated estimators rank every moment at every step, which leaves time for few.
    replications: usize,
    /// A line for each parameter, estimator and sample size, nested in that order.
    published: &'static str,
}

impl Design {
    fn run<M: GarchModel>(&self, truth: &M, flags: &Flags) -> Result<Vec<Table>, Error> {
        let (model, replications) = (M::model(), flags.replications(self.replications));
        let mut plan = MonteCarlo::new(truth)
            .shocks(Shocks::gamma(2.0)?)
            .burn_in(200)
            .sample_sizes(self.sample_sizes.iter().copied())
            .replications(replications)
            .seed(flags.seed)
            .progress(common::progress(self.title));
        for &name in self.estimators {
            let with = |plan: MonteCarlo, prono: Prono| {
                plan.estimator_of(name, model, prono.fourth_moments(self.fourth_moments))
            };
            plan = match name {
                "QMLE" => plan.estimator_of(name, model, Qmle::new()),
                "OLS/OLS" => plan.estimator_of(name, model, LeastSquares::new()),
                "CUE" => with(plan, Prono::cue()),
                "GMM" => with(plan, Prono::two_step()),
                "OLS/TSLS/CUE" | "OLS/CUE" => with(plan, Prono::linear_cue()),
                "OLS/IV" => with(plan, Prono::linear().weights(PronoWeights::Identity)),
                _ => with(plan, Prono::linear()),
            };
        }
        let study = plan.run()?.including_unconverged();

        let figures = ["median bias", "median abs. error", "decile range", "std. deviation"];
        let mut table =
            SideBySide::new(self.title, &["parameter", "estimator", "T"], &figures).replications(replications, 1000);
        let mut published = self.published.trim().lines();
        for (index, parameter) in model.parameter_names().into_iter().enumerate() {
            table.rule();
            for &name in self.estimators {
                for &rows in self.sample_sizes {
                    let (of, size) = (study.summary(rows, name, parameter)?, rows.to_string());
                    let ours = [of.median_error, of.median_absolute_error, of.decile_range, of.std_deviation];
                    table.row(&[parameter, name, &size], &ours, published.next().expect("a line for each row"));
                    if index == 0 {
                        table.count_troubles(&[name, &size], &study, rows, name)?;
                    }
                }
            }
        }
        Ok(vec![table.finish()])
    }
}

const TABLE_1: Design = Design {
    title: "Table 1: GARCH(1,1) with variance 1, alpha 0.05, beta 0.90",
    sample_sizes: &[5000],
    estimators: &["QMLE", "CUE", "GMM", "OLS/TSLS/CUE", "OLS/TSLS/GMM"],
    fourth_moments: true,
    replications: 300,
    published: published::TABLE_1,
};

const TABLE_2: Design = Design {
    title: "Table 2: the linear estimator on long samples of the same model",
    sample_sizes: &[10_000, 20_000, 40_000],
    estimators: &["OLS/TSLS/GMM"],
    replications: 1000,
    published: published::TABLE_2,
    ..TABLE_1
};

const TABLE_3: Design = Design {
    title: "Table 3: ARCH(1) with variance 1, alpha 0.20",
    estimators: &["QMLE", "CUE", "GMM", "OLS/CUE", "OLS/GMM", "OLS/IV", "OLS/OLS"],
    published: published::TABLE_3,
    ..TABLE_1
};

const TABLE_4: Design = Design {
    title: "Table 4: GARCH(1,1) with variance 1, alpha 0.15, beta 0.80, and no fourth moment",
    estimators: &["QMLE", "CUE"],
    fourth_moments: false,
    published: published::TABLE_4,
    ..TABLE_1
};

const TABLE_5: Design = Design {
    title: "Table 5: ARCH(1) with variance 1, alpha 0.41, and no fourth moment",
    estimators: &["QMLE", "CUE", "OLS/OLS"],
    published: published::TABLE_5,
    ..TABLE_4
};

fn main() -> ExitCode {
    common::run(
        "Reruns the simulations of Prono (2010)",
        &[
            ("1", |flags| TABLE_1.run(&TYPICAL, flags)),
            ("2", |flags| TABLE_2.run(&TYPICAL, flags)),
            ("3", |flags| TABLE_3.run(&Arch { variance: 1.0, alpha: 0.2 }, flags)),
            ("4", |flags| TABLE_4.run(&Garch { variance: 1.0, alpha: 0.15, beta: 0.8 }, flags)),
            ("5", |flags| TABLE_5.run(&Arch { variance: 1.0, alpha: 0.41 }, flags)),
        ],
    )
}
