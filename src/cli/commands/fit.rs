//! `fit`

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use super::wide;
use crate::cli::estimation::Uses;
use crate::cli::fitting::{Fitted, Fitting, Prepared};
use crate::cli::output::{Output, Report, progress, protect};
use crate::cli::saved::Saved;
use crate::cli::{Catalogue, Ending, values};
use crate::{Bootstrapped, Error, Parameter};

#[derive(Args, Debug)]
#[command(after_help = "Examples:
  garch fit returns.csv
  garch fit prices.csv --prices --column Close --dist t --save fit.json
  garch fit prices.csv --prices --model gjr --estimator wopiv --format latex
  garch fit stocks.csv --prices --each --output fits.csv")]
pub(in crate::cli) struct Fit {
    /// A CSV, text or xlsx file, or - for standard input
    file: PathBuf,
    /// Fit every numeric column, or every one of --column, on its own
    #[arg(long, conflicts_with_all = ["save", "interval"])]
    each: bool,
    /// Add confidence intervals at this level, such as 0.95
    #[arg(long, value_name = "LEVEL", value_parser = values::probability)]
    interval: Option<f64>,
    /// Save the fit, for `forecast --load` and `update`
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    output: Output,
}

impl Fit {
    pub fn run(&self, catalogue: &Catalogue) -> Result<Ending, Error> {
        protect(&[Some(&self.file)], &[self.output.to.path(), self.save.as_deref()])?;
        if self.each {
            return wide::fit_each(&self.file, &self.fitting, catalogue, &self.output);
        }
        let Prepared { model, estimator, dataset } = self.fitting.prepare(&self.file, catalogue, Uses::Bootstrap)?;
        let data = dataset.data()?;
        let bootstrap = self.fitting.estimation.bootstrap().map(|plan| plan.progress(progress("Refits")));
        let refits = bootstrap.map(|plan| plan.run(model, &data, &*estimator)).transpose()?;
        let estimate = match &refits {
            Some(refits) => refits.estimate().clone(),
            None => model.fit(&data, &*estimator)?,
        };
        let fitted = Fitted { dataset, estimate };
        let mut report = fitted.report();
        if let Some(level) = self.interval {
            let interval = |parameter: &Parameter| ends(parameter, parameter.confidence_interval(level).ok());
            let parameters: Value = fitted.estimate.parameters().iter().map(interval).collect();
            let object = json!({ "level": level, "parameters": parameters });
            report = report.then(fitted.estimate.confidence_intervals(level)?, "intervals", object);
        }
        if let Some(refits) = &refits {
            report = with_bootstrap(report, refits);
        }
        if let Some(path) = &self.save {
            Saved::new(&fitted, &self.fitting.source)?.save(path)?;
        }
        self.output.report(&report)?;
        Ok(fitted.ending())
    }
}

fn ends(parameter: &Parameter, interval: Option<(f64, f64)>) -> Value {
    let (lower, upper) = interval.unzip();
    json!({ "name": parameter.name, "lower": lower, "upper": upper })
}

fn with_bootstrap(report: Report, refits: &Bootstrapped) -> Report {
    /// That of the library's table.
    const LEVEL: f64 = 0.95;
    let entry = |(parameter, error): (&Parameter, Option<f64>)| {
        let mut entry = ends(parameter, refits.confidence_interval(&parameter.name, LEVEL).ok());
        entry["std_error"] = json!(error);
        entry
    };
    let parameters: Value = refits.estimate().parameters().iter().zip(refits.std_errors()).map(entry).collect();
    let all = refits.replications();
    let converged = all.iter().filter(|refit| refit.converged).count();
    let object = json!({ "replications": all.len(), "converged": converged, "level": LEVEL, "parameters": parameters });
    report.then(refits.table(), "bootstrap", object)
}
