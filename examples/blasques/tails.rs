//! Tables 1 to 3: four fits of data whose update has the tail index ζ and whose density has ξ = 0.2.

use garch::files::Reader;
use garch::models::QsdTX;
use garch::prelude::*;
use garch::{Measured, Parameter, Table};

use crate::common::{self, Flags, SideBySide};
use crate::published::{Panel, TABLES};

const REPLICATIONS: usize = 1000;
const SIZES: [usize; 2] = [3000, 4000];
const FITS: [&str; 4] = ["GARCH-t", "Beta-t", "QSD QML", "QSD-t ML"];
const NULLS: [&str; 2] = ["xi = zeta", "zeta = 0"];

#[garch_model {
    mean[t] = (1 - rho) * level + rho * y[t-1];
    var[t] = (1 - rho^2) * spread^2;
}]
struct LogVix {
    level: f64,
    rho: f64,
    spread: f64,
}

/// VIX² / 252 for the longest sample, and where it is from.
fn input() -> Result<(Vec<f64>, String), Error> {
    if let Some(path) = std::env::var_os("VIX_FILE") {
        let dataset = Reader::new().column("vix2").read(path)?;
        let values = dataset.series()[0].values.iter().copied().cycle().take(SIZES[1]).collect();
        return Ok((values, format!("The input is the {} rows of VIX_FILE, repeated as needed.", dataset.rows())));
    }
    let logs = LogVix { level: 19.0_f64.ln(), rho: 0.98, spread: 0.35 }.simulate(&Simulation::new(SIZES[1]))?;
    let values = logs.data().column(0).into_iter().flatten().map(|log| (2.0 * log).exp() / 252.0).collect();
    Ok((values, "The input is a simulated stand-in for the paper's VIX² / 252.".into()))
}

struct Replication {
    /// In the order of `FITS`; `None` where the search did not converge.
    fits: [Option<Vec<Parameter>>; 4],
    /// Of the LR tests of `NULLS`.
    p_values: [Option<f64>; 2],
}

fn replicate(data: &Data) -> Result<Replication, Error> {
    // Corollary 2 of the paper has the inverse information as the MLE's covariance.
    let full = QsdTX::fit(data, Mle::declared().covariance(Covariance::Hessian))?;
    let quasi = QsdTX::fit(data, Qmle::new())?;
    let nulls = NULLS.map(|text| full.hypothesis(text).ok());
    let [tied, undamped] = nulls.each_ref().map(|null| null.as_ref()?.restricted().ok());
    let kept = |fit: Option<&Estimate>| fit.filter(|fit| fit.converged()).map(|fit| fit.parameters().to_vec());
    Ok(Replication {
        fits: [undamped, tied, Some(&*quasi), Some(&*full)].map(kept),
        p_values: nulls.each_ref().map(|null| Some(null.as_ref()?.likelihood_ratio().ok()?.p_value)),
    })
}

pub fn table(flags: &Flags, number: usize, zeta: f64) -> Result<Vec<Table>, Error> {
    let truth = QsdTX { mu: 0.06, omega: 0.08, varpi: 0.13, alpha: 0.1, beta: 0.83, zeta, xi: 0.2 };
    let ((x, source), count) = (input()?, flags.replications(REPLICATIONS));
    let study = MonteCarlo::new(&truth).sample_sizes(SIZES).input("x", x).replications(count).seed(flags.seed);
    let results = study.progress(common::progress(format!("Table {number}"))).map(|_, path| replicate(path.data()))?;
    let mut tables = Vec::new();
    for ((results, rows), published) in results.into_iter().zip(SIZES).zip(&TABLES[number - 1]) {
        let results: Vec<Replication> = results.into_iter().flatten().collect();
        let title = format!("Table {number}: xi = 0.2, zeta = {zeta}, T = {rows}");
        let mut estimates = estimates(&title, &truth, &results, published, count);
        estimates.note(&source);
        tables.extend([estimates.finish(), rejections(&title, &results, published, count).finish()]);
    }
    Ok(tables)
}

fn estimates(title: &str, truth: &QsdTX, results: &[Replication], published: &Panel, count: usize) -> SideBySide {
    let names = ["mu", "omega", "varpi", "alpha", "beta", "xi", "zeta"];
    let values = [truth.mu, truth.omega, truth.varpi, truth.alpha, truth.beta, truth.xi, truth.zeta];
    let mut table = SideBySide::new(title, &["fit", "figure"], &names).replications(count, 1000);
    for (k, label) in FITS.into_iter().enumerate() {
        let fits: Vec<&Vec<Parameter>> = results.iter().filter_map(|result| result.fits[k].as_ref()).collect();
        let figures = |(&name, truth): (&&str, f64)| {
            // The two restricted fits have no ζ of their own.
            let reported = |parameter: &&Parameter| parameter.name == name && (k > 1 || name != "zeta");
            let draws = || fits.iter().filter_map(|fit| fit.iter().find(reported));
            let covers = |p: &Parameter| p.std_error.is_some_and(|error| (p.estimate - truth).abs() < 1.96 * error);
            let errors = || draws().map(|parameter| parameter.estimate - truth);
            [Measured::mean(errors()), rmse(errors()), Measured::mean(draws().map(|p| f64::from(covers(p))))]
        };
        let figures: Vec<[Measured; 3]> = names.iter().zip(values).map(figures).collect();
        table.rule();
        for (row, figure) in ["bias", "RMSE", "coverage"].into_iter().enumerate() {
            let ours: Vec<Measured> = figures.iter().map(|of_parameter| of_parameter[row]).collect();
            table.row(&[label, figure], &ours, published.fits[k][row]);
        }
        if fits.len() < count {
            table.note(format!("{label}: {} fits failed or did not converge, and are left out.", count - fits.len()));
        }
    }
    table.note("The paper's RMSE for GARCH-t repeats its row for Beta-t. An estimate with no error does not cover.");
    table
}

fn rejections(title: &str, results: &[Replication], published: &Panel, count: usize) -> SideBySide {
    let table = SideBySide::new(format!("{title}: LR tests that reject, in percent"), &["null"], &["1%", "5%", "10%"]);
    let mut table = table.decimals(1).replications(count, 1000);
    for (k, null) in NULLS.into_iter().enumerate() {
        let p_values: Vec<f64> = results.iter().filter_map(|result| result.p_values[k]).collect();
        table.row(&[null], &[0.01, 0.05, 0.1].map(|level| percentage(&p_values, level)), published.tests[k]);
        if p_values.len() < count {
            table.note(format!("{null}: {} replications gave no test, and are left out.", count - p_values.len()));
        }
    }
    table
}

/// The share of p-values under a level. Its error is Agresti and Coull's, which is not 0 when none or all are.
fn percentage(p_values: &[f64], level: f64) -> Measured {
    let rejected = || p_values.iter().map(|&p| f64::from(p < level));
    let mut rate = Measured::mean(rejected());
    rate.error = Measured::mean(rejected().chain([0.0, 0.0, 1.0, 1.0])).error;
    common::times(rate, 100.0)
}

/// The root mean square, with its error by the delta method.
pub fn rmse(errors: impl Iterator<Item = f64>) -> Measured {
    let square = Measured::mean(errors.map(|error| error * error));
    let mut root = common::times(square, 0.5 / square.value.sqrt());
    root.value = square.value.sqrt();
    root
}
