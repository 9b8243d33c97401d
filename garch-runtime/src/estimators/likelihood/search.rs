//! Finds the best optimum of a likelihood, and reports it.

use super::{Family, Likelihood};
use crate::engine::Sample;
use crate::estimators::Options;
use crate::fit::{Assumption, Outcome, Sandwich, newey_west};
use crate::solver::{Detail, Objective, Scales, Solution, Space, Starts, minimize};
use crate::{Covariance, Error, Estimate};

pub(super) fn estimate(
    name: String,
    sample: &Sample,
    scales: &Scales,
    family: Family,
    options: &Options,
) -> Result<Estimate, Error> {
    let space = family.space(sample.model, scales, options)?;
    let mut likelihood = Likelihood::new(sample, family);
    let solution = likelihood.maximize(&space, scales)?;
    let Solution { point, evaluation, converged, evaluations } = solution;
    let mut meat = evaluation.outer.unwrap_or_else(|| evaluation.hessian.clone());
    if let lags @ 1.. = options.covariance.lags(sample.periods) {
        meat = newey_west(&likelihood.scores(&point), point.len(), lags);
    }
    let sandwich = Sandwich::new(&space, &point, &evaluation.hessian, &meat, options.covariance);
    let assumption = Assumption::Maximized(family, -evaluation.value);
    Ok(Estimate::new(Outcome {
        name,
        sample,
        space: &space,
        options,
        point,
        sandwich: Some(sandwich),
        converged,
        evaluations,
        assumption,
    }))
}

impl Likelihood {
    /// The best optimum found, evaluated in full. Further starts are tried only on signs of trouble.
    pub(crate) fn maximize(&mut self, space: &Space, scales: &Scales) -> Result<Solution, Error> {
        let sample = self.sweep.sample.clone();
        let starts = Starts { sample: &sample, scales, space };
        // A start that the user gives in full is probably close.
        let warm = space.free.iter().all(|&i| space.coordinates[i].start.is_some());
        let mut best = minimize(self, space, starts.first()?, if warm { Detail::Exact } else { Detail::Scoring });
        best = best.map(|solution| self.complete(solution));
        if best.as_ref().is_none_or(|solution| troubled(&sample, space, solution)) {
            let mut evaluations = best.as_ref().map_or(1, |solution| solution.evaluations);
            for start in (0..Starts::FURTHER).filter_map(|index| starts.further(index)) {
                let Some(rival) = minimize(self, space, start, Detail::Scoring) else { continue };
                evaluations += rival.evaluations;
                if best.as_ref().is_none_or(|best| beats(&rival, best)) {
                    best = Some(rival);
                }
            }
            best = best.map(|solution| Solution { evaluations, ..self.complete(solution) });
        }
        best.ok_or_else(|| {
            Error::numerical(format!(
                "the likelihood of {} is not finite at any starting point: check that the equations keep the variance \
                 positive for these data, and add `require` constraints or `start` hints",
                sample.model.name()
            ))
        })
    }

    fn complete(&mut self, solution: Solution) -> Solution {
        if solution.evaluation.detail == Detail::Final {
            return solution;
        }
        let evaluation = self.evaluate(&solution.point, Detail::Final);
        Solution { evaluation, evaluations: solution.evaluations + 1, ..solution }
    }
}

/// A higher likelihood wins even unconverged: to call a lower one the optimum would be wrong.
fn beats(rival: &Solution, best: &Solution) -> bool {
    let gain = best.evaluation.value - rival.evaluation.value;
    match (rival.converged, best.converged) {
        (true, false) => gain > -1e-3,
        (false, true) => gain > 1e-3,
        _ => gain > 1e-6,
    }
}

/// Whether the likelihood may have a better optimum elsewhere.
fn troubled(sample: &Sample, space: &Space, solution: &Solution) -> bool {
    let Solution { point, evaluation, .. } = solution;
    let Some(outer) = evaluation.outer.as_ref().filter(|_| solution.converged) else { return true };
    let robust = Sandwich::new(space, point, &evaluation.hessian, outer, Covariance::Robust);
    let anatomy = sample.model.anatomy();
    // The dynamics are poorly pinned down, or the scores are dominated by a few observations.
    let vague = |&i: &usize| robust.covariance[(i, i)].sqrt() > 0.05 * space.size(point, i);
    let memories = || anatomy.recursions.iter().flat_map(|recursion| &recursion.memory);
    !robust.unidentified.is_empty()
        || !robust.idle(sample.model, point).is_empty()
        || memories().any(|i| vague(i) || robust.pinned.contains(i))
        || robust.misfit > 4.0
}
