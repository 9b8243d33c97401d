//! Further starts, which are tried only when the first optimum shows signs of trouble.

use nalgebra::DVector;

use super::objective::Likelihoods;
use super::{Family, Likelihood};
use crate::fit::Sandwich;
use crate::lanes::LANES;
use crate::solver::{Detail, Newton, Objective, Solution, Starts, minimize_together};
use crate::{Covariance, Error};

/// The best of `first` and its rivals, evaluated in full as `first` is.
pub(super) fn best(starts: &Starts<'_>, family: Family, first: Option<Solution>) -> Result<Solution, Error> {
    let Starts { sample, space, .. } = *starts;
    if let Some(first) = first.as_ref().filter(|first| !troubled(starts, first)) {
        return Ok(first.clone());
    }
    let search = |start| Newton::new(space, start, Detail::Scoring, family.kinked(sample.model));
    let mut searches: Vec<_> = (0..Starts::FURTHER).filter_map(|index| starts.further(index)).map(search).collect();
    let (mut alone, mut abreast) = (Likelihood::new(sample, family), Likelihoods::new(sample.model, family));
    // A pass in stretches is an eighth of one abreast, plus a warm-up that counts most in a short sample.
    let alone_cost = 1.0 + 0.5 * (8e3 / sample.periods as f64).min(7.0);
    let evaluate = |requests: &[(usize, &[f64])], detail: Detail| {
        if requests.len() as f64 * alone_cost > LANES as f64 {
            abreast.evaluate(&requests.iter().map(|request| (sample, request.1)).collect::<Vec<_>>(), detail)
        } else {
            requests.iter().map(|request| alone.evaluate(request.1, detail)).collect()
        }
    };
    minimize_together(&mut searches, evaluate, |rival| first.as_ref().is_some_and(|first| hopeless(rival, first)));
    let evaluations =
        first.as_ref().map_or(1, |first| first.evaluations) + searches.iter().map(Newton::evaluations).sum::<usize>();
    let found = first.into_iter().chain(searches.into_iter().filter_map(Newton::solution));
    let best = found.reduce(|best, rival| if beats(&rival, &best) { rival } else { best }).ok_or_else(|| {
        Error::numerical(format!(
            "the likelihood of {} is not finite at any starting point: check that the equations keep the variance \
             positive for these data, and add `require` constraints or `start` hints",
            sample.model.name()
        ))
    })?;
    Ok(alone.complete(Solution { evaluations, ..best }))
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

/// Whether a rival has stalled far behind, or has come so near the first optimum that its quadratic holds.
fn hopeless(rival: &Newton<'_>, first: &Solution) -> bool {
    let Some((point, value)) = rival.best().filter(|_| first.converged) else { return false };
    let behind = value - first.evaluation.value;
    let apart = DVector::from_fn(point.len(), |i, _| point[i] - first.point[i]);
    let bend = apart.dot(&(&first.evaluation.hessian * &apart)) / 2.0;
    let predicted = first.evaluation.gradient.dot(&apart) + bend;
    (bend > 0.0 && behind < 2.0 && (behind - predicted).abs() < 0.2 * predicted)
        || (rival.evaluations() > 60 && behind > 10.0)
}

/// Whether the likelihood may have a better optimum elsewhere.
fn troubled(starts: &Starts<'_>, solution: &Solution) -> bool {
    let (Starts { sample, space, .. }, Solution { point, evaluation, .. }) = (starts, solution);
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
