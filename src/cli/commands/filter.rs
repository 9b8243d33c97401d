//! `filter`

use std::path::PathBuf;

use clap::Args;

use crate::Error;
use crate::cli::estimation::Uses;
use crate::cli::fitting::Fitting;
use crate::cli::output::{Destination, protect};
use crate::cli::{Catalogue, Ending, series};

#[derive(Args, Debug)]
#[command(after_help = "Examples:
  garch filter prices.csv --prices --output fitted.csv
  garch filter rates.csv --prices --column USD,JPY --model dcc")]
pub(in crate::cli) struct Filter {
    /// A CSV, text or xlsx file, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    to: Destination,
}

impl Filter {
    pub fn run(&self, catalogue: &Catalogue) -> Result<Ending, Error> {
        protect(&[Some(&self.file)], &[self.to.path()])?;
        let fitted = self.fitting.fit(&self.file, catalogue, Uses::Estimates)?;
        let (filtered, names) = (fitted.estimate.filtered(), fitted.columns());
        let rows = filtered.first_row()..fitted.dataset.rows();
        let observed = fitted.dataset.series().iter().map(|series| &series.values[rows.clone()]);
        let mut table = series::Sheet::new(fitted.dataset.dates(), rows.clone(), &names).each("y", observed);
        table = table.matrix("mean", filtered.mean()).matrix("variance", filtered.variance());
        table = table.matrix("residual", filtered.residuals()).matrix("z", filtered.standardized_residuals());
        fitted.warn();
        self.to.write(table.pairs(|period| filtered.covariance(period)).table.to_csv()?)?;
        Ok(fitted.ending())
    }
}
