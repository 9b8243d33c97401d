//! The local model of a criterion, and the step that minimises it within the constraints.

use nalgebra::{DMatrix, DVector};

use super::qp::{self, HalfSpace};
use super::{Evaluation, Space};

/// A point with the criterion there.
#[derive(Clone, Debug)]
pub(super) struct Iterate {
    pub(super) point: Vec<f64>,
    pub(super) evaluation: Evaluation,
}

impl Iterate {
    /// The BFGS update of this curvature by the step to `next`, with Powell's damping to keep it definite.
    pub(super) fn curvature_towards(&self, next: &Self) -> DMatrix<f64> {
        let step = DVector::from_fn(self.point.len(), |i, _| next.point[i] - self.point[i]);
        let (predicted, seen) =
            (&self.evaluation.hessian * &step, &next.evaluation.gradient - &self.evaluation.gradient);
        let (old, new) = (predicted.dot(&step), seen.dot(&step));
        if !old.is_normal() {
            return next.evaluation.hessian.clone();
        }
        let trust = if new < 0.2 * old { 0.8 * old / (old - new) } else { 1.0 };
        let change = seen * trust + &predicted * (1.0 - trust);
        &self.evaluation.hessian - &predicted * predicted.transpose() / old
            + &change * change.transpose() / change.dot(&step)
    }
}

/// A convex quadratic model around an iterate, in coordinates scaled to unit curvature.
/// That scaling is what makes the search blind to the data's units.
pub(super) struct LocalModel {
    pub(super) steps: DVector<f64>,
    gradient: DVector<f64>,
    /// The Cholesky factor of the convex stand-in for the Hessian of the Lagrangian.
    factor: DMatrix<f64>,
    rows: Vec<HalfSpace>,
    /// A direction along the binding constraints in which the true curvature is negative.
    pub(super) downhill: Option<DVector<f64>>,
}

/// The model's minimum.
#[derive(Clone, Debug)]
pub(super) struct Step {
    pub(super) direction: DVector<f64>,
    /// The rate at which the model falls along the direction.
    pub(super) slope: f64,
    /// How far the model falls. It is 0 exactly where the first-order optimality conditions hold.
    pub(super) decrease: f64,
    pub(super) multipliers: Vec<f64>,
}

impl LocalModel {
    /// `multipliers` are those of the previous step.
    pub(super) fn new(space: &Space, at: &Iterate, multipliers: &[f64]) -> Option<Self> {
        let (free, size) = (&space.free, space.free.len());
        let mut hessian = at.evaluation.hessian.clone();
        for (limit, &multiplier) in space.limits.iter().zip(multipliers).filter(|pair| *pair.1 != 0.0) {
            limit.add_curvature(&at.point, -multiplier, &mut hessian);
        }
        let steps = space.steps(&at.point, &hessian);
        let hessian = DMatrix::from_fn(size, size, |i, j| hessian[(free[i], free[j])] * steps[i] * steps[j]);
        let gradient = scaled_gradient(space, &steps, &at.evaluation);
        let rows = space.half_spaces(&at.point, &steps, 0.0);
        let definite = hessian.clone().cholesky().map(|factor| factor.unpack()).filter(|l| l.diagonal().min() > 1e-6);
        let (factor, downhill) = match definite {
            Some(factor) => (factor, None),
            None => {
                let pressed =
                    |i: &usize| space.limits[*i].binds(&at.point) && (multipliers[*i] != 0.0 || rows[*i].equality);
                convexify(&hessian, (0..rows.len()).filter(pressed).map(|i| &rows[i].normal))?
            }
        };
        Some(Self { steps, gradient, factor, rows, downhill })
    }

    /// The rate of change of another evaluation's criterion along a direction.
    pub(super) fn slope_of(&self, space: &Space, evaluation: &Evaluation, direction: &DVector<f64>) -> f64 {
        scaled_gradient(space, &self.steps, evaluation).dot(direction)
    }

    /// The constrained Newton step. `neighbours` are points across possible kinks: each adds its own
    /// quadratic, and the model is their maximum, as in a bundle method.
    pub(super) fn step(&self, space: &Space, at: &Iterate, neighbours: &[Iterate]) -> Option<Step> {
        let (direction, multipliers) = qp::solve(&self.factor, &self.gradient, &self.rows)?;
        let slope = self.gradient.dot(&direction);
        let smooth = Step { decrease: -slope - self.curvature(&direction) / 2.0, direction, slope, multipliers };
        if neighbours.is_empty() || smooth.decrease <= 0.0 {
            return Some(smooth);
        }
        Some(self.bundle_step(space, at, neighbours, smooth.decrease).unwrap_or(smooth))
    }

    fn curvature(&self, direction: &DVector<f64>) -> f64 {
        self.factor.tr_mul(direction).norm_squared()
    }

    /// Minimises r + ½d′Hd with r above every plane. A slight curvature in r keeps that strictly convex.
    fn bundle_step(&self, space: &Space, at: &Iterate, neighbours: &[Iterate], scale: f64) -> Option<Step> {
        let size = self.gradient.len();
        let mut planes = vec![(self.gradient.clone(), 0.0)];
        for neighbour in neighbours {
            let apart = DVector::from_fn(size, |k, _| {
                (neighbour.point[space.free[k]] - at.point[space.free[k]]) / self.steps[k]
            });
            let bend = &self.factor * self.factor.tr_mul(&apart);
            let gradient = scaled_gradient(space, &self.steps, &neighbour.evaluation) - &bend;
            let here = neighbour.evaluation.value - gradient.dot(&apart) - bend.dot(&apart) / 2.0;
            // A distant plane must not pass for a subgradient here, even if it happens to meet the value.
            planes.push((gradient, (at.evaluation.value - here).abs().max(0.01 * bend.dot(&apart))));
        }
        let mut factor = self.factor.clone().resize(size + 1, size + 1, 0.0);
        factor[(size, size)] = (1e-3 / scale).sqrt();
        let mut rows: Vec<HalfSpace> =
            self.rows.iter().map(|row| HalfSpace { normal: row.normal.push(0.0), ..*row }).collect();
        rows.extend(planes.iter().map(|(gradient, below)| HalfSpace {
            normal: (-gradient).push(1.0),
            offset: -below,
            equality: false,
        }));
        let (solution, mut multipliers) = qp::solve(&factor, &DVector::zeros(size).push(1.0), &rows)?;
        multipliers.truncate(self.rows.len());
        let direction = solution.rows(0, size).into_owned();
        let slope = planes.iter().map(|(gradient, below)| gradient.dot(&direction) - below).fold(f64::MIN, f64::max);
        Some(Step { decrease: -slope - self.curvature(&direction) / 2.0, direction, slope, multipliers })
    }
}

fn scaled_gradient(space: &Space, steps: &DVector<f64>, evaluation: &Evaluation) -> DVector<f64> {
    DVector::from_fn(steps.len(), |k, _| evaluation.gradient[space.free[k]] * steps[k])
}

/// The orthogonal projection on the directions that keep these constraints as they are.
pub(crate) fn tangent_projection<'a>(size: usize, normals: impl Iterator<Item = &'a DVector<f64>>) -> DMatrix<f64> {
    let mut projection = DMatrix::identity(size, size);
    for normal in normals {
        let rest = &projection * normal;
        if rest.norm() > 1e-8 * normal.norm() {
            projection -= &rest * rest.transpose() / rest.norm_squared();
        }
    }
    projection
}

/// Keeps the curvature along the binding constraints, with its negative eigenvalues mirrored.
/// Across them it is set to 1: there the Hessian may be indefinite even at a minimum.
fn convexify<'a>(
    hessian: &DMatrix<f64>,
    binding: impl Iterator<Item = &'a DVector<f64>>,
) -> Option<(DMatrix<f64>, Option<DVector<f64>>)> {
    let size = hessian.nrows();
    let along = tangent_projection(size, binding);
    let reduced = &along * hessian * &along + DMatrix::identity(size, size) - &along;
    let mut eigen = reduced.try_symmetric_eigen(f64::EPSILON, 200 * size)?;
    let (lowest, value) = eigen.eigenvalues.argmin();
    let downhill = (value < -1e-6).then(|| eigen.eigenvectors.column(lowest).into_owned());
    let floor = 1e-11 * eigen.eigenvalues.amax().max(1.0);
    eigen.eigenvalues.apply(|value| *value = value.abs().max(floor));
    Some((eigen.recompose().cholesky()?.unpack(), downhill))
}
