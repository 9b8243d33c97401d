//! `compare`

use std::path::PathBuf;

use clap::Args;
use serde_json::Value;

use crate::cli::estimation::Uses;
use crate::cli::fitting::{Fitted, Fitting};
use crate::cli::output::{Output, Report, protect};
use crate::cli::{Catalogue, Ending, json};
use crate::{Comparison, Data, Error};

#[derive(Args, Debug)]
#[command(after_help = "Each model is fitted by each estimator, and by MLE with each density.

Examples:
  garch compare returns.csv --estimator qmle,wopiv,osls
  garch compare returns.csv --dist normal,t,skew-t
  garch compare returns.csv --model garch,gjr,egarch --dist t")]
pub(in crate::cli) struct Compare {
    /// A CSV, text or xlsx file, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    output: Output,
}

impl Compare {
    pub fn run(&self, catalogue: &Catalogue) -> Result<Ending, Error> {
        protect(&[Some(&self.file)], &[self.output.to.path()])?;
        let Fitting { model, source, estimation } = &self.fitting;
        let (models, mut jobs) = (model.all(catalogue)?, Vec::new());
        for &model in &models {
            jobs.extend(estimation.all(model, Uses::Errors)?.into_iter().map(|estimator| (model, estimator)));
        }
        if jobs.len() < 2 {
            return Err(Error::usage(
                "there is only one fit to compare: give several estimators, densities or models, as in \
                 --estimator qmle,wopiv",
            ));
        }
        // One reading for all, so that every fit has the same rows.
        let instruments = estimation.inputs();
        let dataset = source.read(&self.file, &models, &instruments)?;
        let mut fits = Vec::new();
        for (model, estimator) in jobs {
            // An input that only another model reads would draw a warning.
            let mut read =
                dataset.inputs().iter().filter(|x| model.inputs().contains(&x.name) || instruments.contains(&x.name));
            let data = Data::from_columns(dataset.series().iter().map(|series| series.values.clone()).collect())?;
            let data = read.try_fold(data, |data, input| data.with_input(&input.name, input.values.clone()))?;
            fits.push(Fitted { estimate: model.fit(&data, &*estimator)?, dataset: dataset.clone() });
        }
        let comparison = Comparison::new(fits.iter().map(|fit| &fit.estimate))?;
        let mut json = json::parsed(&comparison.to_json());
        json["fits"] = fits.iter().map(Fitted::json).collect::<Value>();
        let labelled = |fit: &Fitted| {
            let (model, estimator) = (fit.estimate.model().name(), fit.estimate.estimator());
            fit.warnings().iter().map(|warning| format!("{model} by {estimator}: {warning}")).collect::<Vec<_>>()
        };
        let warnings = fits.iter().flat_map(labelled).collect();
        self.output.report(&Report { context: Vec::new(), table: comparison.table(), json, warnings })?;
        Ok(fits.iter().map(Fitted::ending).max().unwrap_or(Ending::Done))
    }
}
