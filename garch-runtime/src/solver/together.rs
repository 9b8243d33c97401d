//! Many searches at once, whose criteria are evaluated eight at a time.

use super::{Detail, Evaluation, Newton, Solution};
use crate::lanes::LANES;

const DETAILS: [Detail; 3] = [Detail::Scoring, Detail::Exact, Detail::Final];

/// Runs each numbered search to its end, or until `hopeless` says so of it. Those that found a point give it.
///
/// `evaluate` gets up to eight (number, point) pairs that all asked for the same detail. So a search takes
/// the same path in any company, and lanes stay full however many steps each needs.
pub(crate) fn minimize_together<'a>(
    searches: impl Iterator<Item = (usize, Newton<'a>)>,
    mut evaluate: impl FnMut(&[(usize, &[f64])], Detail) -> Vec<Evaluation>,
    hopeless: impl Fn(&Newton<'_>) -> bool,
) -> Vec<(usize, Solution)> {
    let (mut queues, mut unstarted, mut solutions) = (DETAILS.map(|_| Vec::new()), searches.fuse(), Vec::new());
    let mut enqueue = |queues: &mut [Vec<_>; 3], number: usize, search: Newton<'a>| match search
        .request()
        .filter(|_| !hopeless(&search))
    {
        Some((_, detail)) => queues[detail as usize].push((number, search)),
        None => solutions.extend(search.solution().map(|solution| (number, solution))),
    };
    loop {
        let full = queues.iter().rposition(|queue| queue.len() >= LANES);
        // Starting a search only when needed keeps few samples in the cache, and leaves the rest to other threads.
        if full.is_none()
            && let Some((number, search)) = unstarted.next()
        {
            enqueue(&mut queues, number, search);
            continue;
        }
        let Some(chosen) = full.or_else(|| queues.iter().position(|queue| !queue.is_empty())) else { break };
        let count = queues[chosen].len().min(LANES);
        let group: Vec<(usize, Newton<'a>)> = queues[chosen].drain(..count).collect();
        let requests: Vec<_> =
            group.iter().filter_map(|(number, search)| Some((*number, search.request()?.0))).collect();
        for (evaluation, (number, mut search)) in evaluate(&requests, DETAILS[chosen]).into_iter().zip(group) {
            search.receive(evaluation);
            enqueue(&mut queues, number, search);
        }
    }
    solutions.sort_by_key(|solution| solution.0);
    solutions
}
