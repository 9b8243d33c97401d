//! How a long job reports how far it is.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

/// A callback that takes (done, total). A job's builder wraps the closure given to its `progress` method.
#[derive(Clone, Default)]
pub(crate) struct Progress(Option<Arc<dyn Fn(usize, usize) + Send + Sync>>);

impl Progress {
    pub(crate) fn new(report: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(report)))
    }

    /// Reports that none of `total` steps is done, and counts from there.
    pub(crate) fn start(&self, total: usize) -> Counter<'_> {
        let counter = Counter { progress: self, done: Mutex::new(0), total };
        counter.advance(0);
        counter
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() { "reported" } else { "silent" })
    }
}

/// The steps done in one job, by any number of threads.
pub(crate) struct Counter<'a> {
    progress: &'a Progress,
    done: Mutex<usize>,
    total: usize,
}

impl Counter<'_> {
    /// The callback runs under the lock, so the counts that it sees never fall.
    pub(crate) fn advance(&self, steps: usize) {
        if let Some(report) = &self.progress.0 {
            let mut done = self.done.lock().unwrap_or_else(PoisonError::into_inner);
            *done += steps;
            report(*done, self.total);
        }
    }
}
