//! Resampled shocks as plain numbers, which a saved fit keeps.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::Shocks;
use super::shocks::Law;

impl Shocks {
    pub(crate) fn from_pool(rows: Arc<DMatrix<f64>>) -> Self {
        Self(Law::Resampled(rows))
    }

    pub(crate) fn into_pool(self) -> Option<Arc<DMatrix<f64>>> {
        if let Law::Resampled(rows) = self.0 { Some(rows) } else { None }
    }
}
