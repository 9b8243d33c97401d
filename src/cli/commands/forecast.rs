//! `forecast`

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use crate::cli::estimation::Uses;
use crate::cli::fitting::Fitting;
use crate::cli::outlook::{Prospect, with_future};
use crate::cli::output::{Output, protect, tell};
use crate::cli::saved::Saved;
use crate::cli::values::{self, refuse};
use crate::cli::{Catalogue, Ending, json};
use crate::{Error, LongRun, Table};

#[derive(Args, Debug)]
#[command(after_help = "Examples:
  garch forecast returns.csv --horizon 10
  garch forecast prices.csv --prices --dist t --horizon 10 --risk 0.01,0.05
  garch forecast --load fit.json --horizon 5 --json")]
pub(in crate::cli) struct Forecast {
    /// A CSV, text or xlsx file, or - for standard input
    #[arg(required_unless_present = "load")]
    file: Option<PathBuf>,
    /// Forecast from a saved fit, not from a file to fit
    #[arg(long, value_name = "FILE", conflicts_with = "file")]
    load: Option<PathBuf>,
    #[command(flatten)]
    prospect: Prospect,
    /// Quantiles of the observation, of its sum and of the variance, such as 0.05,0.95
    #[arg(long, value_name = "PROBABILITIES", value_delimiter = ',', value_parser = values::probability)]
    quantiles: Vec<f64>,
    /// A file with the inputs' future: its first row belongs to horizon 1
    #[arg(long, value_name = "FILE")]
    future: Option<PathBuf>,
    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    output: Output,
}

impl Forecast {
    pub fn run(&self, catalogue: &Catalogue) -> Result<Ending, Error> {
        protect(&[self.file.as_deref(), self.load.as_deref(), self.future.as_deref()], &[self.output.to.path()])?;
        let Fitting { model, source, estimation } = &self.fitting;
        let (forecaster, source, mut report) = match (&self.file, &self.load) {
            (Some(file), _) => {
                let fitted = self.fitting.fit(file, catalogue, Uses::ErrorsAndSeed)?;
                (fitted.estimate.forecaster()?, source.clone(), fitted.report())
            }
            (None, load) => {
                refuse(&estimation.given(), "with --load, as nothing is fitted")?;
                refuse(&source.given(self.future.is_some()), "with --load, as no series is read")?;
                let saved = Saved::load(load.as_deref().expect("clap requires one of the two"), model, catalogue)?;
                (saved.forecaster.clone(), saved.source(source)?, saved.report())
            }
        };
        let outlook = self.prospect.outlook(estimation.seed(), 1, &[]).quantiles(self.quantiles.iter().copied());
        let forecast =
            forecaster.forecast(with_future(outlook, self.future.as_deref(), &source, forecaster.model())?)?;
        if forecast.paths().is_none() && self.prospect.paths.is_some() {
            tell("note", "--paths has no effect, as every figure is exact");
        }

        let long_run = forecaster.long_run();
        let entry =
            |at: &LongRun| json!({ "persistence": at.persistence, "half_life": at.half_life, "variance": at.variance });
        report = report.then(long_run_table(&long_run), "long_run", long_run.iter().map(entry).collect());
        let mut figures = json::parsed(&forecast.to_json());
        for key in ["shocks", "paths", "seed"] {
            report.json[key] = figures[key].take();
        }
        report = report.then(forecast.table(), "forecast", figures["forecast"].take());
        self.output.report(&report.warned(forecast.warnings()))?;
        Ok(Ending::converged(forecaster.converged()))
    }
}

fn long_run_table(long_run: &[LongRun]) -> Table {
    let mut table = Table::new("The long run", ["series", "persistence", "half-life", "variance"]);
    for (series, at) in long_run.iter().enumerate() {
        table.row(vec![series.into(), at.persistence.into(), at.half_life.into(), at.variance.into()]);
    }
    table
}
