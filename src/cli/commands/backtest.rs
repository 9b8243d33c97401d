//! `backtest`

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use crate::cli::estimation::Uses;
use crate::cli::fitting::{Fitting, Prepared};
use crate::cli::outlook::Prospect;
use crate::cli::output::{Output, Report, progress, protect};
use crate::cli::{Catalogue, Ending, json};
use crate::files::write_whole;
use crate::{Backtested, Error};

#[derive(Args, Debug)]
#[command(after_help = "Examples:
  garch backtest returns.csv --window 1000 --refit-every 20 --dist t
  garch backtest prices.csv --prices --window 1000 --expanding --risk 0.01 --rows forecasts.csv")]
pub(in crate::cli) struct Backtest {
    /// A CSV, text or xlsx file, or - for standard input
    file: PathBuf,
    /// Write every forecast with its outcome to this file, as CSV
    #[arg(long, value_name = "FILE")]
    rows: Option<PathBuf>,
    #[command(flatten)]
    windows: Windows,
    #[command(flatten)]
    prospect: Prospect,
    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    output: Output,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Backtesting")]
pub(super) struct Windows {
    /// The rows of each fit
    #[arg(long, value_name = "N")]
    window: Option<usize>,
    /// Let the window grow from that size, where by default it rolls
    #[arg(long)]
    expanding: bool,
    /// Refit at every so many origins, and only update between them [default: 1]
    #[arg(long, value_name = "N")]
    refit_every: Option<usize>,
    /// Inputs that are known in advance, so that forecasts may read them after their origin
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    known: Vec<String>,
}

impl Windows {
    pub fn given(&self) -> [(&'static str, bool); 4] {
        [
            ("--window", self.window.is_some()),
            ("--expanding", self.expanding),
            ("--refit-every", self.refit_every.is_some()),
            ("--known", !self.known.is_empty()),
        ]
    }

    pub fn backtest(
        &self,
        file: &Path,
        fitting: &Fitting,
        catalogue: &Catalogue,
        outlook: crate::Outlook,
    ) -> Result<(Prepared, Backtested), Error> {
        let window = self.window.ok_or_else(|| Error::usage("give the rows of each fit, as in --window 1000"))?;
        let prepared = fitting.prepare(file, catalogue, Uses::EstimatesAndSeed)?;
        let plan = if self.expanding { crate::Backtest::expanding(window) } else { crate::Backtest::rolling(window) };
        let mut plan = self.known.iter().fold(plan, crate::Backtest::known_input);
        plan = plan.refit_every(self.refit_every.unwrap_or(1)).outlook(outlook).progress(progress("Origins"));
        if let Some(dates) = prepared.dataset.dates() {
            plan = plan.labels(dates.labels());
        }
        let result = prepared.model.backtest(&prepared.dataset.data()?, &*prepared.estimator, &plan)?;
        Ok((prepared, result))
    }
}

impl Backtest {
    pub fn run(&self, catalogue: &Catalogue) -> Result<Ending, Error> {
        protect(&[Some(&self.file)], &[self.output.to.path(), self.rows.as_deref()])?;
        let outlook = self.prospect.outlook(self.fitting.estimation.seed(), 1, &[0.01, 0.05]);
        let (Prepared { model, estimator, dataset }, result) =
            self.windows.backtest(&self.file, &self.fitting, catalogue, outlook)?;
        if let Some(path) = &self.rows {
            write_whole(path, result.rows_table().to_csv())?;
        }
        let mut json = json::parsed(&result.to_json());
        json["model"] = json!(model.name());
        json["estimator"] = json!(estimator.name());
        json["columns"] = dataset.series().iter().map(|series| series.name.as_str()).collect();
        json::warn(&mut json, dataset.warnings());
        self.output.report(&Report { context: Vec::new(), table: result.table(), json, warnings: doubts(&result) })?;
        Ok(Ending::converged(result.failures() == 0))
    }
}

pub(super) fn doubts(result: &Backtested) -> Vec<String> {
    let (failures, refits) = (result.failures(), result.refits().len());
    let failed =
        (failures > 0).then(|| format!("{failures} of {refits} refits failed, and left the fit before in use"));
    result.warnings().iter().map(ToString::to_string).chain(failed).collect()
}
