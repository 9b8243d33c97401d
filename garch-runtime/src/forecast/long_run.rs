//! Persistence, half-life and the long-run variance.

use nalgebra::DMatrix;

use super::exact::{System, systems};
use super::law::{Law, custom_mismatch};
use super::{Forecaster, first_order};

/// A persistence this near 1 is 1: a strict constraint keeps it further away.
const UNIT_ROOT: f64 = 1e-11;

/// How a series' variance behaves in the long run. A figure that does not exist, or that the model's
/// equations do not give, is `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LongRun {
    /// The factor by which a shock's expected effect fades in each period, in the end: α + β for GARCH(1,1), and
    /// the largest root with more lags. It is of the quantity that the recursion carries, such as EGARCH's log variance.
    pub persistence: Option<f64>,
    /// The periods in which that factor halves the effect.
    pub half_life: Option<f64>,
    /// The limit of the expected `var`.
    pub variance: Option<f64>,
}

impl LongRun {
    /// `variance` is asked for only where the recursion is stable.
    pub(super) fn new(persistence: f64, variance: impl FnOnce() -> Option<f64>) -> Self {
        let stable = persistence < 1.0 - UNIT_ROOT;
        Self {
            persistence: Some(persistence).filter(|x| x.is_finite()),
            half_life: stable.then(|| 0.5_f64.ln() / persistence.ln()),
            variance: stable.then(variance).flatten().filter(|&x| x > 0.0 && x.is_finite()),
        }
    }
}

impl Forecaster {
    /// The persistence, half-life and long-run variance of each series, under the shocks of a default forecast.
    pub fn long_run(&self) -> Vec<LongRun> {
        let mut stepper = self.stepper();
        stepper.predict();
        let Ok(law) = Law::new(self, &stepper, false) else { return vec![LongRun::default(); self.model().series()] };
        let mut long_runs: Vec<_> = systems(self, &law).into_iter().map(|system| system.map(solve)).collect();
        if let [only] = &mut long_runs[..] {
            match &law {
                Law::Custom if custom_mismatch(&stepper).is_some() => *only = None,
                Law::Fixed(density) if only.is_none_or(|closed| closed.variance.is_none()) => {
                    let found = first_order::long_run(self, density);
                    let variance = found.and_then(|found| found.variance);
                    *only = only.map(|closed| LongRun { variance: closed.half_life.and(variance), ..closed }).or(found);
                }
                _ => {}
            }
        }
        long_runs.into_iter().map(Option::unwrap_or_default).collect()
    }
}

fn solve(System { transition, constant, loadings, level }: System) -> LongRun {
    let size = constant.len();
    if size == 0 {
        return LongRun::new(0.0, || Some(level));
    }
    let limit = || (DMatrix::identity(size, size) - &transition).lu().solve(&constant);
    LongRun::new(spectral_radius(transition.clone()), || Some(level + loadings.dot(&limit()?)))
}

/// The limit of ‖Aⁿ‖^(1/n), by repeated squaring. Unlike the QR algorithm it cannot stall on a companion matrix.
fn spectral_radius(mut matrix: DMatrix<f64>) -> f64 {
    if matrix.len() == 1 {
        return matrix[0].abs();
    }
    let mut ln_radius = 0.0;
    for squarings in 0..60 {
        let norm = matrix.norm();
        if norm == 0.0 {
            return 0.0;
        }
        ln_radius += norm.ln() / 2.0_f64.powi(squarings);
        matrix /= norm;
        matrix = &matrix * &matrix;
    }
    ln_radius.exp()
}
