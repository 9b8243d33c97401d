//! The flags that choose an estimator.

use clap::{Args, ValueEnum};

use crate::{Covariance, Dist, Estimator, Mle, Model, Qmle};

#[derive(Args, Clone, Debug)]
pub(super) struct Estimation {
    /// The estimator
    #[arg(long)]
    estimator: Option<Name>,
    /// The density of the shocks
    #[arg(long)]
    dist: Option<Dist>,
    /// The standard errors
    #[arg(long, default_value = "robust")]
    cov: Cov,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Name {
    Qmle,
    Mle,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Cov {
    Robust,
    Hessian,
    Opg,
    Hac,
}

impl Estimation {
    pub fn build(&self, model: &Model) -> Box<dyn Estimator> {
        let cov = [Covariance::Robust, Covariance::Hessian, Covariance::Opg, Covariance::Hac][self.cov as usize];
        match (self.estimator, self.dist) {
            (Some(Name::Qmle), _) => Box::new(Qmle::new().covariance(cov)),
            (_, Some(dist)) => Box::new(Mle::new(dist).covariance(cov)),
            _ if model.has_density() => Box::new(Mle::declared().covariance(cov)),
            _ => Box::new(Qmle::new().covariance(cov)),
        }
    }
}
