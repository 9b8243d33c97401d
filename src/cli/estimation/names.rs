//! The estimators' names, and the flags that each takes.

use clap::ValueEnum;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(super) enum Name {
    /// Gaussian quasi-maximum likelihood
    Qmle,
    /// Maximum likelihood, with --dist or the model's own density
    Mle,
    /// Working optimal instrumental variables
    Wopiv,
    /// One Newton step towards WOPIV
    WopivOneStep,
    /// WOPIV's equation with moving instruments
    Ef1,
    /// With moving weights too: efficient GMM with optimal instruments
    Ef,
    /// With moving skewness and kurtosis too
    Ef2,
    /// Optimal second-order least squares
    Osls,
    /// Second-order least squares with identity weights
    Sls,
    /// The two-step quadratic M-estimator
    Quadratic,
    /// The same, iterated
    QuadraticIterated,
    /// The same, linearised
    #[value(alias = "quadratic-linearised")]
    QuadraticLinearized,
    /// Two-stage least squares
    LeastSquares,
    /// Quasi-likelihood for the variance
    Qle,
    /// Quasi-likelihood for the mean
    QleMean,
    /// One step on the efficient score of a kernel density
    Semiparametric,
    /// Two-step GMM with --instruments
    Gmm,
    /// Iterated GMM
    GmmIterated,
    /// Continuously updated GMM
    GmmCue,
    /// Prono's closed form, for GARCH(1,1) and ARCH(1) on skewed data
    PronoLinear,
    /// The same with a continuously updated last step
    PronoLinearCue,
    /// Prono's joint two-step GMM
    PronoTwoStep,
    /// Prono's joint continuously updated GMM
    PronoCue,
}

impl Name {
    pub fn is_prono(self) -> bool {
        matches!(self, Self::PronoLinear | Self::PronoLinearCue | Self::PronoTwoStep | Self::PronoCue)
    }

    /// Whether a flag that not all estimators take has an effect on this one.
    pub fn takes(self, flag: &str) -> bool {
        use Name::*;
        let quadratic = matches!(self, Quadratic | QuadraticIterated | QuadraticLinearized);
        let weighs_by_moments = quadratic || matches!(self, Wopiv | WopivOneStep | Ef1 | Ef | Ef2 | Osls);
        match flag {
            "--dist" => self == Mle,
            "--working-moments" => weighs_by_moments,
            "--first-stage" => weighs_by_moments || self == Semiparametric,
            "--power" => matches!(self, Qle | QleMean),
            "--bandwidth" => self == Semiparametric,
            "--instruments" | "--no-constant" | "--weighted" => matches!(self, Gmm | GmmIterated | GmmCue),
            "--weights" | "--moment-lags" | "--no-fourth-moments" => self.is_prono(),
            _ => !self.is_prono(),
        }
    }

    /// As the user writes them.
    pub fn list(names: &[Self]) -> String {
        let values = names.iter().filter_map(Self::to_possible_value);
        values.map(|value| value.get_name().to_owned()).collect::<Vec<_>>().join(" or ")
    }
}
