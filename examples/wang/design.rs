//! What the four tables have in common: normal and skewed shocks, three sample sizes, means and T × MSE.

use garch::prelude::*;
use garch::{Measured, Table};

use crate::common::{self, Flags, SideBySide, times};

/// One of the paper's tables.
pub struct Design {
    pub title: &'static str,
    pub sample_sizes: [usize; 3],
    pub estimators: &'static [&'static str],
    /// Table II gives variances where the others give mean squared errors.
    pub about_the_mean: bool,
    pub replications: usize,
    pub published: &'static str,
}

/// What one estimator made of one sample.
pub enum Outcome {
    Converged(Vec<f64>),
    /// Such estimates still count, since leaving them out would flatter the estimator.
    Unconverged(Vec<f64>),
    Failed,
}

impl From<Result<Estimate, Error>> for Outcome {
    fn from(fit: Result<Estimate, Error>) -> Self {
        let Ok(fit) = fit else { return Self::Failed };
        let values = fit.parameters().iter().map(|parameter| parameter.estimate).collect();
        if fit.converged() { Self::Converged(values) } else { Self::Unconverged(values) }
    }
}

impl Outcome {
    fn values(&self) -> Option<&[f64]> {
        match self {
            Self::Converged(values) | Self::Unconverged(values) => Some(values),
            Self::Failed => None,
        }
    }
}

impl Design {
    /// `estimate` runs each of the estimators on one sample.
    pub fn run<M: GarchModel>(
        &self,
        truth: &M,
        flags: &Flags,
        estimate: fn(&Data) -> Vec<Outcome>,
    ) -> Result<Vec<Table>, Error> {
        let (names, replications) = (M::model().parameter_names(), flags.replications(self.replications));
        let table = |what: &str| {
            SideBySide::new(format!("{}: {what}", self.title), &["shocks", "T", "estimator"], &names)
                .replications(replications, 1000)
        };
        let spread = if self.about_the_mean { "T × variance" } else { "T × MSE" };
        let (mut means, mut spreads) = (table("means").decimals(4), table(spread).decimals(2));
        let mut published = self.published.trim().lines();

        for (law, shocks) in [("normal", Density::normal().into()), ("skewed", Shocks::skew_normal(2.0)?)] {
            let results = MonteCarlo::new(truth)
                .shocks(shocks)
                .sample_sizes(self.sample_sizes)
                .replications(replications)
                .seed(flags.seed)
                .progress(common::progress(format!("{}, {law}", self.title)))
                .map(|_, path| Ok(estimate(path.data())))?;
            means.rule();
            spreads.rule();
            for (samples, rows) in results.iter().zip(self.sample_sizes) {
                for (index, name) in self.estimators.iter().enumerate() {
                    let outcomes = || samples.iter().flatten().map(|outcomes| &outcomes[index]);
                    let estimates: Vec<_> = outcomes().filter_map(Outcome::values).collect();
                    let (mean, spread) = self.summarise(&estimates, &truth.to_values(), rows);
                    let (labels, line) =
                        ([law, &rows.to_string(), name], published.next().expect("a line for each row"));
                    means.row(&labels, &mean, &common::columns(line, 0..names.len()));
                    spreads.row(&labels, &spread, &common::columns(line, names.len()..2 * names.len()));
                    let unconverged = outcomes().filter(|outcome| matches!(outcome, Outcome::Unconverged(_))).count();
                    spreads.note_troubles(&labels, replications - estimates.len(), unconverged);
                }
            }
        }
        Ok(vec![means.finish(), spreads.finish()])
    }

    /// Each parameter's mean, and T times its mean squared error or variance.
    fn summarise(&self, estimates: &[&[f64]], truth: &[f64], rows: usize) -> (Vec<Measured>, Vec<Measured>) {
        let of_parameter = |(i, &truth): (usize, &f64)| {
            let mean = Measured::mean(estimates.iter().map(|values| values[i]));
            let centre = if self.about_the_mean { mean.value } else { truth };
            (mean, times(Measured::mean(estimates.iter().map(|values| (values[i] - centre).powi(2))), rows as f64))
        };
        truth.iter().enumerate().map(of_parameter).unzip()
    }
}
