//! `fit --each`: every column of a wide file.

use std::path::Path;

use serde_json::{Value, json};

use crate::cli::estimation::Uses;
use crate::cli::fitting::{Fitted, Fitting};
use crate::cli::output::{Output, Report, progress};
use crate::cli::source::announce;
use crate::cli::{Catalogue, Ending};
use crate::files::Dataset;
use crate::{Cell, Error, ErrorKind, Estimator, Model, Table};

/// The columns fitted between two steps of the progress bar: enough to fill every core's lanes.
const BATCH: usize = 512;

type Column<T> = (String, Result<T, Error>);

pub(super) fn fit_each(
    file: &Path,
    fitting: &Fitting,
    catalogue: &Catalogue,
    output: &Output,
) -> Result<Ending, Error> {
    let model = fitting.model.one(catalogue)?;
    if model.series() > 1 {
        let name = model.name();
        return Err(Error::usage(format!("--each fits one column at a time, but {name} is a model of several series")));
    }
    let estimator = fitting.estimation.one(model, Uses::Errors)?;
    let panel = fitting.source.reader(&[model], &fitting.estimation.inputs())?.read_each(file)?;
    announce("", &panel.notices, &panel.warnings);
    for (name, dataset) in &panel.columns {
        dataset.iter().for_each(|dataset| announce(&format!("{name:?}: "), dataset.notices(), dataset.warnings()));
    }
    let fits = fit_all(model, &*estimator, panel.columns)?;
    let doubts = |(name, fit): &Column<Fitted>| {
        let doubts = fit.as_ref().map_or_else(|error| vec![format!("not fitted: {error}")], Fitted::warnings);
        doubts.iter().map(|doubt| format!("{name:?}: {doubt}")).collect::<Vec<_>>()
    };
    let warnings: Vec<String> = fits.iter().flat_map(doubts).collect();
    let mut table = table(format!("{} by {}", model.name(), estimator.name()), &fits);
    for warning in &warnings {
        table.note(format!("Warning: {warning}."));
    }
    let fitted: Value = fits.iter().flat_map(|(_, fit)| fit).map(Fitted::json).collect();
    let failure = |(name, fit): &Column<Fitted>| {
        fit.as_ref().err().map(|error| json!({ "column": name, "error": error.to_string() }))
    };
    let json = json!({ "fits": fitted, "failures": fits.iter().filter_map(failure).collect::<Value>() });
    output.report(&Report { context: Vec::new(), table, json, warnings })?;
    Ok(fits.iter().map(|(_, fit)| fit.as_ref().map_or(Ending::Failed, Fitted::ending)).max().unwrap_or(Ending::Done))
}

/// Fails as a whole only on a mistake in the flags, which every column would repeat.
fn fit_all(
    model: &'static Model,
    estimator: &dyn Estimator,
    columns: Vec<Column<Dataset>>,
) -> Result<Vec<Column<Fitted>>, Error> {
    let (total, report) = (columns.len(), progress("Columns"));
    let (mut columns, mut fits) = (columns.into_iter(), Vec::new());
    while fits.len() < total {
        report(fits.len(), total);
        let with_data = |dataset: Dataset| Ok((dataset.data()?, dataset));
        let batch: Vec<_> = columns.by_ref().take(BATCH).map(|(name, read)| (name, read.and_then(with_data))).collect();
        let panel: Vec<_> = batch.iter().flat_map(|(_, read)| read).map(|(data, _)| data.clone()).collect();
        let estimates = model.fit_many(&panel, estimator);
        if let Some(Err(error)) = estimates.first()
            && error.kind() == ErrorKind::Usage
            && estimates.iter().all(|estimate| estimate.as_ref().err() == Some(error))
        {
            return Err(error.clone());
        }
        let mut estimates = estimates.into_iter();
        let mut fitted = |(_, dataset)| Ok(Fitted { estimate: estimates.next().expect("one for each")?, dataset });
        fits.extend(batch.into_iter().map(|(name, read)| (name, read.and_then(&mut fitted))));
    }
    Ok(fits)
}

/// A row for each column, with each estimate beside its standard error.
fn table(title: String, fits: &[Column<Fitted>]) -> Table {
    let first = fits.iter().flat_map(|(_, fit)| fit).next();
    let parameters = first.map_or(&[][..], |fit| fit.estimate.parameters());
    let names = parameters.iter().flat_map(|parameter| [parameter.name.clone(), format!("se({})", parameter.name)]);
    let headers = ["column", "status", "observations", "log-likelihood"].map(String::from).into_iter().chain(names);
    let mut table = Table::new(title, headers);
    for (name, fit) in fits {
        let mut cells = vec![Cell::Text(name.clone())];
        match fit {
            Ok(Fitted { estimate, .. }) => {
                cells.push(if estimate.converged() { "converged" } else { "not converged" }.into());
                cells.extend([estimate.observations().into(), Cell::Fixed(estimate.log_likelihood(), 3)]);
                for parameter in estimate.parameters() {
                    cells.extend([parameter.estimate.into(), Cell::StdError(parameter.std_error.unwrap_or(f64::NAN))]);
                }
            }
            Err(_) => cells.push("failed".into()),
        }
        table.row(cells);
    }
    table
}
