//! `test`

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use crate::Error;
use crate::cli::estimation::Uses;
use crate::cli::fitting::Fitting;
use crate::cli::output::{Output, protect};
use crate::cli::{Catalogue, Ending, json};

#[derive(Args, Debug)]
#[command(after_help = "Examples:
  garch test returns.csv --null 'alpha + beta = 0.95'
  garch test returns.csv --model gjr --dist t --null 'gamma = 0, mu = 0'")]
pub(in crate::cli) struct Test {
    /// A CSV, text or xlsx file, or - for standard input
    file: PathBuf,
    /// Linear restrictions, which are tested jointly
    #[arg(long, value_name = "EQUATIONS", required = true, allow_hyphen_values = true)]
    null: Vec<String>,
    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    output: Output,
}

impl Test {
    pub fn run(&self, catalogue: &Catalogue) -> Result<Ending, Error> {
        protect(&[Some(&self.file)], &[self.output.to.path()])?;
        let fitted = self.fitting.fit(&self.file, catalogue, Uses::Errors)?;
        let null = self.null.join(", ");
        let hypothesis = fitted.estimate.hypothesis(&null)?;
        let tests = [hypothesis.wald(), hypothesis.likelihood_ratio(), hypothesis.lagrange_multiplier()];
        if let [Err(reason), Err(_), Err(_)] = tests {
            return Err(reason);
        }
        let [wald, lr, lm] = tests.map(|test| test.ok().as_ref().map(json::test));
        let object = json!({ "null": null, "wald": wald, "likelihood_ratio": lr, "lagrange_multiplier": lm });
        let report = fitted.report().then(hypothesis.table(), "hypothesis", object);
        self.output.report(&report.warned(&hypothesis.warnings()))?;
        Ok(fitted.ending())
    }
}
