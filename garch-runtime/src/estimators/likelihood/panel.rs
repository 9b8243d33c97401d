//! Maximises the likelihoods of many samples, one in each lane.

use rayon::prelude::*;

use super::objective::Likelihoods;
use super::search::{first_detail, report};
use super::{Family, Likelihood, rivals};
use crate::estimators::Job;
use crate::lanes::LANES;
use crate::solver::{Detail, Newton, Solution, Space, Starts, minimize_together};
use crate::{Error, Estimate};

/// A longer sample fills the lanes well with stretches of its own, however few others there are.
const LONGEST_IN_A_LANE: usize = 20_000;

/// The most samples that one thread takes at a time. Lanes are idle only as such a batch runs out.
const BATCH: usize = 128;

pub(super) fn estimate_each(name: &str, jobs: &[Job<'_>], family: Family) -> Vec<Result<Estimate, Error>> {
    maximize_each(jobs, family, |job, space, solution| {
        Ok(report(name.into(), &job.sample, family, job.options, space, solution))
    })
}

/// Hands each job's best optimum, evaluated in full, to `finish`.
pub(crate) fn maximize_each<T: Send>(
    jobs: &[Job<'_>],
    family: Family,
    finish: impl Fn(&Job<'_>, &Space, Solution) -> Result<T, Error> + Sync,
) -> Vec<Result<T, Error>> {
    // Samples of like length share a pass with little padding.
    let mut order: Vec<usize> = (0..jobs.len()).collect();
    order.sort_by_key(|&i| jobs[i].sample.periods);
    let (short, long) = order.split_at(order.partition_point(|&i| jobs[i].sample.periods <= LONGEST_IN_A_LANE));
    let size = short.len().div_ceil(rayon::current_num_threads()).clamp(LANES, BATCH);
    let in_lanes = short.par_chunks(size).flat_map(|batch| {
        let found = first_optima(&batch.iter().map(|&i| &jobs[i]).collect::<Vec<_>>(), family);
        found.into_par_iter().zip(batch).map(|(found, &i)| {
            let job = &jobs[i];
            let best = |(space, first)| {
                let starts = Starts { sample: &job.sample, scales: &job.scales, space: &space };
                finish(job, &space, rivals::best(&starts, family, first)?)
            };
            found.and_then(best)
        })
    });
    let alone = long.par_iter().map(|&i| {
        let Job { sample, scales, options } = &jobs[i];
        let space = family.space(sample.model, scales, options)?;
        finish(&jobs[i], &space, Likelihood::new(sample, family).maximize(&space, scales)?)
    });
    let mut results: Vec<_> = order.iter().zip(in_lanes.chain(alone).collect::<Vec<_>>()).collect();
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}

/// Each job's space, and where the search from its first start ends.
fn first_optima(jobs: &[&Job<'_>], family: Family) -> Vec<Result<(Space, Option<Solution>), Error>> {
    let model = jobs[0].sample.model;
    let prepare = |job: &&Job<'_>| {
        let space = family.space(model, &job.scales, job.options)?;
        Ok((Starts { sample: &job.sample, scales: &job.scales, space: &space }.first()?, space))
    };
    let prepared: Vec<Result<(Vec<f64>, Space), Error>> = jobs.iter().map(prepare).collect();
    let (mut samples, mut searches) = (Vec::new(), Vec::new());
    for (job, prepared) in jobs.iter().zip(&prepared) {
        if let Ok((start, space)) = prepared {
            samples.push(&job.sample);
            searches.push(Newton::new(space, start.clone(), first_detail(space), family.kinked(model)));
        }
    }
    let mut likelihoods = Likelihoods::new(model, family);
    let mut evaluate = |requests: &[(usize, &[f64])], detail: Detail| {
        likelihoods.evaluate(&requests.iter().map(|&(i, point)| (samples[i], point)).collect::<Vec<_>>(), detail)
    };
    minimize_together(&mut searches, &mut evaluate, |_| false);
    let mut solutions: Vec<Option<Solution>> = searches.into_iter().map(Newton::solution).collect();
    let found = solutions.iter_mut().enumerate().filter_map(|(i, solution)| Some((i, solution.as_mut()?)));
    let mut lacking: Vec<_> = found.filter(|(_, solution)| solution.evaluation.detail < Detail::Final).collect();
    for group in lacking.chunks_mut(LANES) {
        let requests: Vec<_> = group.iter().map(|(i, solution)| (*i, &solution.point[..])).collect();
        for (evaluation, (_, solution)) in evaluate(&requests, Detail::Final).into_iter().zip(group) {
            solution.evaluation = evaluation;
            solution.evaluations += 1;
        }
    }
    let mut solutions = solutions.into_iter();
    prepared.into_iter().map(|prepared| prepared.map(|(_, space)| (space, solutions.next().flatten()))).collect()
}
