//! The data, rearranged so that one load gives a period of every lane.

use garch_ir::Source;

use super::{Geometry, Sample};
use crate::lanes::{Column, LANES, STEPS, ZERO_COLUMN};

/// The most columns kept between passes (2 MiB). A longer sample is rearranged as it is read,
/// so that memory does not grow with it.
const KEPT_COLUMNS: usize = 2048;

pub(super) struct Feed {
    columns: Vec<Column>,
    /// Which block each slot holds. The last slot takes the blocks that have none of their own.
    held: Vec<Option<usize>>,
}

impl Feed {
    pub(super) fn new(sample: &Sample, geometry: Geometry) -> Self {
        let reads = sample.model.blueprint.reads.len();
        let slots = geometry.blocks.min(KEPT_COLUMNS.div_ceil(reads));
        Self { columns: vec![ZERO_COLUMN; slots * reads], held: vec![None; slots] }
    }

    /// A block's reads, with 0 in padding.
    pub(super) fn block(&mut self, sample: &Sample, geometry: Geometry, block: usize) -> &[Column] {
        let blueprint = &sample.model.blueprint;
        let slot = block.min(self.held.len() - 1);
        let columns = &mut self.columns[slot * blueprint.reads.len()..][..blueprint.reads.len()];
        if self.held[slot].replace(block) != Some(block) {
            for (column, read) in columns.iter_mut().zip(&blueprint.reads) {
                for lane in 0..LANES {
                    let first = lane * geometry.stretch() + block * STEPS;
                    if read.source == Source::Period {
                        let first = first as f64 - read.lag as f64;
                        column.iter_mut().zip(0..).for_each(|(row, step)| row.0[lane] = first + f64::from(step));
                        continue;
                    }
                    let periods = &sample.rows(read.source)[blueprint.presample - read.lag..][..sample.periods];
                    let values = periods.get(first..).unwrap_or_default();
                    match values.first_chunk::<STEPS>() {
                        Some(values) => column.iter_mut().zip(values).for_each(|(row, &x)| row.0[lane] = x),
                        None => (0..STEPS).for_each(|i| column[i].0[lane] = values.get(i).copied().unwrap_or(0.0)),
                    }
                }
            }
        }
        columns
    }
}
