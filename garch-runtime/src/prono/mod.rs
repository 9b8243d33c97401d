//! Prono's (2010) moment estimators of GARCH(1,1) and ARCH(1).

mod bootstrap;
mod method;
mod moments;
mod ranks;
mod search;
#[cfg(test)]
mod tests;

/// The matrix whose inverse weights the moments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PronoWeights {
    /// Spearman's rank correlations of the moments.
    #[default]
    Spearman,
    /// Kendall's rank correlations: much the same estimates, in more time.
    Kendall,
    /// The identity, which biases β further towards zero.
    Identity,
}
