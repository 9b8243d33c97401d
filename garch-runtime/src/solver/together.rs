//! Many searches at once, whose criteria are evaluated eight at a time.

use super::{Detail, Evaluation, Newton};
use crate::lanes::LANES;

const DETAILS: [Detail; 3] = [Detail::Scoring, Detail::Exact, Detail::Final];

/// Runs each search to its end, or until `hopeless` says so of it.
///
/// `evaluate` gets up to eight (search, point) pairs that all asked for the same detail. So a search takes
/// the same path in any company, and lanes stay full however many steps each needs.
pub(crate) fn minimize_together(
    searches: &mut [Newton<'_>],
    mut evaluate: impl FnMut(&[(usize, &[f64])], Detail) -> Vec<Evaluation>,
    hopeless: impl Fn(&Newton<'_>) -> bool,
) {
    let (mut queues, mut unstarted): ([Vec<usize>; 3], _) = (Default::default(), 0..searches.len());
    let enqueue = |queues: &mut [Vec<usize>; 3], search: &Newton<'_>, index: usize| {
        if let Some((_, detail)) = search.request().filter(|_| !hopeless(search)) {
            queues[detail as usize].push(index);
        }
    };
    loop {
        let full = queues.iter().rposition(|queue| queue.len() >= LANES);
        // Starting a search only when needed keeps few samples in the cache.
        if full.is_none()
            && let Some(index) = unstarted.next()
        {
            enqueue(&mut queues, &searches[index], index);
            continue;
        }
        let Some(chosen) = full.or_else(|| queues.iter().position(|queue| !queue.is_empty())) else { return };
        let count = queues[chosen].len().min(LANES);
        let group: Vec<usize> = queues[chosen].drain(..count).collect();
        let requests: Vec<_> = group.iter().filter_map(|&i| Some((i, searches[i].request()?.0))).collect();
        for (evaluation, index) in evaluate(&requests, DETAILS[chosen]).into_iter().zip(group) {
            searches[index].receive(evaluation);
            enqueue(&mut queues, &searches[index], index);
        }
    }
}
