//! The sums from which `avg` values come.

use super::{Block, Visitor};
use crate::lanes::{Lanes, Row, STEPS, vectorized};

/// The sum of each column.
pub(super) struct Totals(pub(super) Vec<Row>);

impl Visitor for Totals {
    fn reset(&mut self) {
        self.0.fill(Row::ZERO);
    }

    fn visit(&mut self, block: &Block<'_>) {
        vectorized!(block.set, simd => for (total, column) in self.0.iter_mut().zip(block.columns) {
            let (mut even, mut odd) = (Lanes::load(simd, &column[0]), Lanes::load(simd, &column[1]));
            for step in 1..STEPS / 2 {
                even = even + Lanes::load(simd, &column[2 * step]);
                odd = odd + Lanes::load(simd, &column[2 * step + 1]);
            }
            *total = (Lanes::load(simd, total) + (even + odd)).row();
        });
    }
}
