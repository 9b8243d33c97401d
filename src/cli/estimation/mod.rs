//! The flags that choose an estimator, and the refusal of those that it would ignore.

mod build;
mod moments;
mod names;
mod stages;

use clap::{Args, ValueEnum};

use super::values::{self, Assignment, refuse};
use crate::{Bootstrap, Dist, Error, Estimator, Mle, Model, Qmle};
use moments::{GmmFlags, PronoFlags};
use names::Name;
use stages::StageFlags;

#[derive(Args, Debug)]
#[command(next_help_heading = "Estimation")]
pub(super) struct Estimation {
    /// The estimator [default: mle if there is a density, else qmle]
    #[arg(short, long, value_name = "NAME", value_delimiter = ',')]
    estimator: Vec<Name>,
    /// The density for mle: normal, t, skew-t or ged [default: the model's own, else normal]
    #[arg(short, long, value_name = "NAME", value_delimiter = ',')]
    dist: Vec<Dist>,
    /// The standard errors [default: robust]
    #[arg(long, value_name = "KIND")]
    cov: Option<Cov>,
    /// The lags of --cov hac [default: by the sample's size]
    #[arg(long, value_name = "N")]
    hac_lags: Option<usize>,
    /// Hold parameters at values
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',', value_parser = values::assignment)]
    fix: Vec<Assignment>,
    /// Start the search at these values
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',', value_parser = values::assignment)]
    start: Vec<Assignment>,
    /// Impose linear restrictions, such as 'alpha + beta = 0.99'
    #[arg(long, value_name = "EQUATIONS", allow_hyphen_values = true)]
    restrict: Vec<String>,
    /// Find errors from this many refits on resampled data
    #[arg(long, value_name = "N")]
    bootstrap: Option<usize>,
    /// Resample blocks of this many rows [default: residuals, or for prono-* the cube root of the sample's size]
    #[arg(long, value_name = "N", requires = "bootstrap")]
    block_length: Option<usize>,
    /// Seed whatever is random [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    stages: StageFlags,
    #[command(flatten)]
    gmm: GmmFlags,
    #[command(flatten)]
    prono: PronoFlags,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Cov {
    Robust,
    Hessian,
    Opg,
    Hac,
}

/// What a command does with a fit, which settles the flags that can matter to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Uses {
    Estimates,
    /// It also draws random numbers of its own.
    EstimatesAndSeed,
    Errors,
    ErrorsAndSeed,
    /// It reports the errors, and can bootstrap any estimator.
    Bootstrap,
}

/// What fits a model when the user says nothing.
pub(super) fn default_estimator(model: &Model) -> Box<dyn Estimator> {
    if model.has_density() { Box::new(Mle::declared()) } else { Box::new(Qmle::new()) }
}

impl Estimation {
    /// The only estimator asked for.
    pub fn one(&self, model: &Model, uses: Uses) -> Result<Box<dyn Estimator>, Error> {
        let mut all = self.all(model, uses)?;
        let refusal = || Error::usage("this command takes one estimator and one density: `compare` takes several");
        all.pop().filter(|_| all.is_empty()).ok_or_else(refusal)
    }

    /// Each estimator asked for, and MLE once for each density.
    pub fn all(&self, model: &Model, uses: Uses) -> Result<Vec<Box<dyn Estimator>>, Error> {
        let default = if model.has_density() || !self.dist.is_empty() { Name::Mle } else { Name::Qmle };
        let names = if self.estimator.is_empty() { &[default][..] } else { &self.estimator };
        self.validate(names, uses)?;
        let mut estimators = Vec::new();
        for &name in names {
            match name {
                Name::Mle if !self.dist.is_empty() => {
                    estimators.extend(self.dist.iter().map(|&dist| self.finish(Mle::new(dist))));
                }
                _ => estimators.push(self.build(name, model)?),
            }
        }
        Ok(estimators)
    }

    pub fn seed(&self) -> u64 {
        self.seed.unwrap_or(0)
    }

    /// The columns that the estimators read, whether or not the model does.
    pub fn inputs(&self) -> Vec<String> {
        self.gmm.inputs()
    }

    /// The bootstrap to run around the estimator. Prono's have their own.
    pub fn bootstrap(&self) -> Option<Bootstrap> {
        let replications = self.bootstrap.filter(|_| !self.estimator.iter().any(|name| name.is_prono()))?;
        let plan = self.block_length.map_or_else(Bootstrap::residual, Bootstrap::block);
        Some(plan.replications(replications).seed(self.seed()))
    }

    /// Every flag but `--seed`, and whether it was given.
    pub fn given(&self) -> Vec<(&'static str, bool)> {
        let common = [
            ("--estimator", !self.estimator.is_empty()),
            ("--fix", !self.fix.is_empty()),
            ("--bootstrap", self.bootstrap.is_some()),
            ("--hac-lags", self.hac_lags.is_some()),
        ];
        common.into_iter().chain(self.particular()).collect()
    }

    /// The flags that only some estimators take.
    fn particular(&self) -> Vec<(&'static str, bool)> {
        let own = [
            ("--dist", !self.dist.is_empty()),
            ("--cov", self.cov.is_some()),
            ("--start", !self.start.is_empty()),
            ("--restrict", !self.restrict.is_empty()),
        ];
        own.into_iter().chain(self.stages.given()).chain(self.gmm.given()).chain(self.prono.given()).collect()
    }

    fn validate(&self, names: &[Name], uses: Uses) -> Result<(), Error> {
        values::distinct("--fix", &self.fix)?;
        values::distinct("--start", &self.start)?;
        let idle = |(flag, given): &(&str, bool)| *given && !names.iter().any(|name| name.takes(flag));
        if let Some((flag, _)) = self.particular().into_iter().find(idle) {
            let taker = Name::value_variants().iter().copied().find(|name| name.takes(flag));
            let (names, taker) = (Name::list(names), Name::list(taker.as_slice()));
            return Err(Error::usage(format!(
                "{flag} has no effect on {names}: leave it out, or use an estimator such as {taker}"
            )));
        }
        refuse(&[("--hac-lags", self.hac_lags.is_some() && self.cov != Some(Cov::Hac))], "without --cov hac")?;
        let bootstraps = self.bootstrap.is_some();
        if matches!(uses, Uses::Estimates | Uses::EstimatesAndSeed) {
            refuse(&[("--cov", self.cov.is_some()), ("--bootstrap", bootstraps)], "on a command that shows no errors")?;
        }
        if bootstraps && uses != Uses::Bootstrap && !names.iter().any(|name| name.is_prono()) {
            return Err(Error::usage(
                "here --bootstrap serves only the prono-* estimators: bootstrap others with a plain `fit`",
            ));
        }
        let is_random = bootstraps || matches!(uses, Uses::EstimatesAndSeed | Uses::ErrorsAndSeed);
        refuse(&[("--seed", self.seed.is_some() && !is_random)], "without --bootstrap")
    }
}
