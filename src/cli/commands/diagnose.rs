//! `diagnose`

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use crate::cli::estimation::Uses;
use crate::cli::fitting::Fitting;
use crate::cli::output::{Output, protect, tell};
use crate::cli::{Catalogue, Ending, json};
use crate::{Error, ErrorKind, Exponent, TestResult};

#[derive(Args, Debug)]
#[command(after_help = "Examples:
  garch diagnose returns.csv
  garch diagnose returns.csv --dist t --lags 20")]
pub(in crate::cli) struct Diagnose {
    /// A CSV, text or xlsx file, or - for standard input
    file: PathBuf,
    /// The lags of the Ljung-Box and ARCH-LM tests
    #[arg(long, value_name = "N", default_value_t = 10)]
    lags: usize,
    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    output: Output,
}

impl Diagnose {
    pub fn run(&self, catalogue: &Catalogue) -> Result<Ending, Error> {
        protect(&[Some(&self.file)], &[self.output.to.path()])?;
        let fitted = self.fitting.fit(&self.file, catalogue, Uses::Errors)?;
        let (estimate, mut report) = (&fitted.estimate, fitted.report());
        let diagnostics = estimate.diagnostics(self.lags)?;
        report.json["conditions"] = Value::Null;
        if let Some(conditions) = where_it_applies(estimate.conditions()) {
            let (stationarity, invertibility) =
                (exponent(&conditions.stationarity), exponent(&conditions.invertibility));
            let object = json!({ "stationarity": stationarity, "invertibility": invertibility });
            report = report.then(conditions.table(), "conditions", object);
        }
        let [pit, constancy] = [estimate.pit_test(), estimate.constant_moments_test()].map(where_it_applies);
        let object =
            json!({ "pit": pit.as_ref().map(json::test), "constant_moments": constancy.as_ref().map(json::test) });
        if pit.is_some() || constancy.is_some() {
            report =
                report.then(TestResult::table("The shocks' law", pit.iter().chain(&constancy)), "shock_tests", object);
        } else {
            report.json["shock_tests"] = object;
        }
        let of_series = |(index, column): (usize, &str)| {
            let tests: Value = diagnostics.tests(index).unwrap_or_default().iter().map(json::test).collect();
            json!({ "column": column, "tests": tests })
        };
        let series = fitted.columns().into_iter().enumerate().map(of_series).collect();
        self.output.report(&report.then(diagnostics.table(), "diagnostics", series))?;
        Ok(fitted.ending())
    }
}

/// A part that this model or estimator does not have is left out. One that fails is left out with a notice.
fn where_it_applies<T>(result: Result<T, Error>) -> Option<T> {
    match &result {
        Err(reason) if reason.kind() != ErrorKind::Usage => tell("note", reason),
        _ => {}
    }
    result.ok()
}

fn exponent(exponent: &Exponent) -> Value {
    json!({ "exponent": exponent.value, "std_error": exponent.std_error, "holds": exponent.holds() })
}
