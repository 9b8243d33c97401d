//! `simulate`

use std::path::PathBuf;

use clap::Args;

use crate::cli::estimation::Uses;
use crate::cli::fitting::Fitting;
use crate::cli::output::{Destination, protect};
use crate::cli::series::Sheet;
use crate::cli::values::{self, Assignment, refuse};
use crate::cli::{Catalogue, Ending};
use crate::{Density, Error, Estimate, Model, Shocks, Simulated, Simulation};

#[derive(Args, Debug)]
#[command(after_help = "Examples:
  garch simulate --set mu=0,omega=0.1,alpha=0.1,beta=0.8 --periods 2000 --shocks t:5 --seed 1
  garch simulate returns.csv --periods 250 --continue --moments")]
pub(in crate::cli) struct Simulate {
    /// Simulate the model as fitted to this file
    #[arg(required_unless_present = "set")]
    file: Option<PathBuf>,
    /// Simulate at these values of all the parameters
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',', value_parser = values::assignment, conflicts_with = "file")]
    set: Vec<Assignment>,
    /// The number of rows
    #[arg(short = 'n', long, value_name = "N")]
    periods: usize,
    /// normal, t:NU, skew-t:NU,LAMBDA, ged:NU, skew-normal:XI, gamma:SHAPE, negative-gamma:SHAPE or residuals
    /// [default: the fitted or declared density, else a fit's residuals, else normal]
    #[arg(long, value_name = "LAW")]
    shocks: Option<String>,
    /// The periods to draw and discard first [default: 1000, or 0 from a given state]
    #[arg(long, value_name = "N")]
    burn_in: Option<usize>,
    /// Go on from the end of the file
    #[arg(long = "continue", conflicts_with_all = ["set", "state"])]
    after: bool,
    /// Start from these past values, such as var=2,eps=0
    #[arg(long, value_name = "SERIES=VALUE", value_delimiter = ',', value_parser = values::assignment)]
    state: Vec<Assignment>,
    /// The averages that the equations read, such as a variance target
    #[arg(long, value_name = "VALUES", value_delimiter = ',', value_parser = values::number, allow_hyphen_values = true)]
    targets: Vec<f64>,
    /// A file with the inputs of the simulated periods [default: those of FILE, without --continue]
    #[arg(long, value_name = "FILE")]
    future: Option<PathBuf>,
    /// Also give each period's true mean, variance and shock
    #[arg(long)]
    moments: bool,
    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    to: Destination,
}

impl Simulate {
    pub fn run(&self, catalogue: &Catalogue) -> Result<Ending, Error> {
        protect(&[self.file.as_deref(), self.future.as_deref()], &[self.to.path()])?;
        let Fitting { model, source, estimation } = &self.fitting;
        let model = model.one(catalogue)?;
        let Some(file) = &self.file else {
            refuse(&estimation.given(), "with --set, as nothing is fitted")?;
            refuse(&source.given(self.future.is_some()), "with --set, as no series is read")?;
            let point = values::point("--set", model, &self.set)?;
            let numbers: Vec<String> = (0..model.series()).map(|series| series.to_string()).collect();
            let names: Vec<&str> = numbers.iter().map(String::as_str).collect();
            self.write(model, &model.simulate(&point, &self.plan(model, None)?)?, &names)?;
            return Ok(Ending::Done);
        };
        let fitted = self.fitting.fit(file, catalogue, Uses::EstimatesAndSeed)?;
        fitted.warn();
        let simulated = fitted.estimate.simulate(&self.plan(model, Some(&fitted.estimate))?)?;
        self.write(model, &simulated, &fitted.columns())?;
        Ok(fitted.ending())
    }

    fn plan(&self, model: &Model, fit: Option<&Estimate>) -> Result<Simulation, Error> {
        values::distinct("--state", &self.state)?;
        let mut plan = Simulation::new(self.periods).seed(self.fitting.estimation.seed());
        plan = self.burn_in.into_iter().fold(plan, Simulation::burn_in);
        plan = self.state.iter().fold(plan, |plan, (series, value)| plan.state(series, *value));
        if let Some(law) = &self.shocks {
            plan = plan.shocks(shocks(law, fit)?);
        }
        if !self.targets.is_empty() {
            plan = plan.targets(self.targets.clone());
        }
        if let Some(fit) = fit.filter(|_| self.after) {
            plan = plan.after(fit.data());
        }
        if let Some(future) = &self.future {
            let inputs = self.fitting.source.read_inputs(future, model)?;
            return Ok(inputs.into_iter().fold(plan, |plan, input| plan.input(input.name, input.values)));
        }
        for name in model.inputs() {
            let observed = fit.filter(|_| !self.after).and_then(|fit| fit.data().input(name));
            let refusal = || Error::usage(format!("the model reads the input `{name}`: give its values with --future"));
            plan = plan.input(name, observed.ok_or_else(refusal)?.to_vec());
        }
        Ok(plan)
    }

    fn write(&self, model: &Model, simulated: &Simulated, names: &[&str]) -> Result<(), Error> {
        let data = simulated.data();
        let observed = (0..data.series()).filter_map(|series| data.column(series));
        let mut sheet = Sheet::new(None, 0..data.rows(), names).each("y", observed);
        for name in model.inputs() {
            sheet.table = sheet.table.numbers(name, data.input(name).unwrap_or_default());
        }
        if self.moments {
            sheet = sheet.matrix("mean", simulated.mean()).matrix("variance", simulated.variance());
            sheet = sheet.matrix("z", simulated.shocks()).pairs(|row| simulated.covariance(row));
        }
        self.to.write(sheet.table.to_csv()?)
    }
}

fn shocks(text: &str, fit: Option<&Estimate>) -> Result<Shocks, Error> {
    let (law, shapes) = values::call(text);
    match (law, shapes.as_deref(), fit) {
        ("normal", Some([]), _) => Ok(Density::normal().into()),
        ("t", Some(&[nu]), _) => Density::student_t(nu).map(Into::into),
        ("skew-t", Some(&[nu, lambda]), _) => Density::skew_t(nu, lambda).map(Into::into),
        ("ged", Some(&[nu]), _) => Density::ged(nu).map(Into::into),
        ("skew-normal", Some(&[xi]), _) => Shocks::skew_normal(xi),
        ("gamma", Some(&[shape]), _) => Shocks::gamma(shape),
        ("negative-gamma", Some(&[shape]), _) => Shocks::negative_gamma(shape),
        ("residuals", Some([]), Some(fit)) => Shocks::residuals(fit),
        _ => Err(Error::usage(format!(
            "--shocks {text:?} is no law: write normal, t:5, skew-t:5,-0.2, ged:1.5, skew-normal:2, gamma:2, \
             negative-gamma:2 or, with a file to fit, residuals"
        ))),
    }
}
