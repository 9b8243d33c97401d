//! The estimating equations (27) and (28) as the paper prints them, with ∇vₜ cut short to (1, e²ₜ₋₁, vₜ₋₁).
//!
//! The missing β∇vₜ₋₁ costs no consistency, as any function of the past is a valid instrument. It costs efficiency.

use garch::Filtered;
use garch::nalgebra::{Matrix3, Matrix3x2, RowVector2, Vector2, Vector3};
use garch::prelude::*;

use crate::models::Garch;

const MAX_STEPS: usize = 200;
/// Filtering is much cheaper than derivatives, so one Jacobian serves this many steps.
const STEPS_PER_JACOBIAN: usize = 10;
const TOLERANCE: f64 = 1e-6;

/// (28): the Gaussian score, whose instruments move with the parameters.
pub fn qmle(data: &Data, start: Garch) -> Result<Garch, Error> {
    solve(data, start, |filtered| instruments(filtered, 0.0))
}

/// (27): the instruments and the skewness are frozen at the first stage.
pub fn wopiv(data: &Data, first: Garch) -> Result<Garch, Error> {
    let filtered = first.filter(data)?;
    let frozen = instruments(&filtered, filtered.standardized_residuals().map(|z| z.powi(3)).mean());
    solve(data, first, |_| frozen.clone())
}

/// Gₜ′Dₜ⁻¹ up to a constant factor, from period 1 on.
fn instruments(filtered: &Filtered, skewness: f64) -> Vec<Matrix3x2<f64>> {
    let (e, v) = (filtered.residuals(), filtered.variance());
    let weights = |v: f64| RowVector2::new(-skewness * v.sqrt(), 1.0) / (v * v);
    (1..filtered.periods()).map(|t| Vector3::new(1.0, e[t - 1] * e[t - 1], v[t - 1]) * weights(v[t])).collect()
}

/// The root of Σ Zₜrₜ(θ) with positive parameters, by Newton's method with the actual ∇rₜ.
fn solve(data: &Data, mut at: Garch, instruments: impl Fn(&Filtered) -> Vec<Matrix3x2<f64>>) -> Result<Garch, Error> {
    let mut jacobian = Matrix3::zeros();
    for count in 0..MAX_STEPS {
        let filtered = at.filter(data)?;
        let (z, e, v) = (instruments(&filtered), filtered.residuals(), filtered.variance());
        if count % STEPS_PER_JACOBIAN == 0 {
            let derivatives = at.derivatives(data)?;
            let terms = derivatives.iter().skip(1).zip(&z);
            jacobian = terms.map(|(period, z)| z * period.residual_gradient.fixed_view::<2, 3>(0, 0)).sum();
        }
        let sum: Vector3<f64> = z.iter().zip(1..).map(|(z, t)| z * Vector2::new(e[t], e[t] * e[t] - v[t])).sum();
        let Some(step) = jacobian.lu().solve(&sum) else { break };
        if step.amax() < TOLERANCE {
            return Ok(at);
        }
        // No parameter moves by more than half its value, so all stay positive.
        let point = Vector3::new(at.omega, at.alpha, at.beta);
        let next = point - step / (2.0 * step.component_div(&point).amax()).max(1.0);
        at = Garch { omega: next.x, alpha: next.y, beta: next.z };
    }
    Err(Error::numerical("no root with positive parameters was found"))
}
