//! The flags of GMM and of Prono's estimators.

use std::ops::RangeInclusive;

use clap::{Args, ValueEnum};

use crate::{Gmm, Prono, PronoWeights};

#[derive(Args, Debug)]
#[command(next_help_heading = "GMM")]
pub(super) struct GmmFlags {
    /// Lags of eps, of eps2 (its square) or of a column, such as eps:1,eps2:1-3,vix:1
    #[arg(long, value_name = "SERIES:LAGS", value_delimiter = ',', value_parser = instrument)]
    instruments: Vec<(String, RangeInclusive<usize>)>,
    /// Leave the constant out of the instruments
    #[arg(long)]
    no_constant: bool,
    /// Divide the conditions by the first step's variance, which is far more precise
    #[arg(long)]
    weighted: bool,
}

fn instrument(text: &str) -> Result<(String, RangeInclusive<usize>), String> {
    let parse = || {
        let (series, lags) = text.rsplit_once(':')?;
        let (first, last) = lags.split_once('-').unwrap_or((lags, lags));
        let [first, last] = [first, last].map(|lag| lag.trim().parse::<u16>().ok().map(usize::from));
        Some((series.trim().to_owned(), first?..=last?)).filter(|(_, lags)| !lags.is_empty())
    };
    parse().ok_or_else(|| "write SERIES:LAG or SERIES:FIRST-LAST, as in eps2:1-3".into())
}

impl GmmFlags {
    pub fn given(&self) -> [(&'static str, bool); 3] {
        [
            ("--instruments", !self.instruments.is_empty()),
            ("--no-constant", self.no_constant),
            ("--weighted", self.weighted),
        ]
    }

    pub fn inputs(&self) -> Vec<String> {
        let series = self.instruments.iter().map(|(series, _)| series.clone());
        series.filter(|series| series != "eps" && series != "eps2").collect()
    }

    pub fn apply(&self, mut gmm: Gmm) -> Gmm {
        for (series, lags) in self.instruments.iter().cloned() {
            gmm = match series.as_str() {
                "eps" => gmm.residual_lags(lags),
                "eps2" => gmm.square_lags(lags),
                _ => gmm.input_lags(series, lags),
            };
        }
        gmm = if self.no_constant { gmm.without_constant() } else { gmm };
        if self.weighted { gmm.weighted() } else { gmm }
    }
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Prono's estimators")]
pub(super) struct PronoFlags {
    /// The matrix whose inverse weighs the moments [default: spearman]
    #[arg(long, value_name = "KIND")]
    weights: Option<Weights>,
    /// The longest lag in the moments [default: 10]
    #[arg(long, value_name = "K")]
    moment_lags: Option<usize>,
    /// Leave out the conditions that need a fourth moment
    #[arg(long)]
    no_fourth_moments: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Weights {
    Spearman,
    Kendall,
    Identity,
}

impl PronoFlags {
    pub fn given(&self) -> [(&'static str, bool); 3] {
        [
            ("--weights", self.weights.is_some()),
            ("--moment-lags", self.moment_lags.is_some()),
            ("--no-fourth-moments", self.no_fourth_moments),
        ]
    }

    pub fn apply(&self, prono: Prono) -> Prono {
        let weights = match self.weights {
            None | Some(Weights::Spearman) => PronoWeights::Spearman,
            Some(Weights::Kendall) => PronoWeights::Kendall,
            Some(Weights::Identity) => PronoWeights::Identity,
        };
        self.moment_lags.into_iter().fold(prono, Prono::lags).weights(weights).fourth_moments(!self.no_fourth_moments)
    }
}
