//! The data, rearranged so that one load gives a period of every lane.

use garch_ir::Source;

use super::{Geometry, Sample};
use crate::lanes::{Column, InstructionSet, LANES, Lanes, Row, STEPS, ZERO_COLUMN, vectorized};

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
    pub(super) fn block(
        &mut self,
        set: InstructionSet,
        sample: &Sample,
        geometry: Geometry,
        block: usize,
    ) -> &[Column] {
        let blueprint = &sample.model.blueprint;
        let slot = block.min(self.held.len() - 1);
        let columns = &mut self.columns[slot * blueprint.reads.len()..][..blueprint.reads.len()];
        if self.held[slot].replace(block) != Some(block) {
            let cursors = std::array::from_fn(|lane| (sample, lane * geometry.stretch() + block * STEPS));
            load(set, columns, &cursors, block * STEPS);
        }
        columns
    }
}

/// Fills a block's reads. Each lane has its sample and first period, the least of which is `earliest`.
pub(super) fn load(set: InstructionSet, columns: &mut [Column], cursors: &[(&Sample, usize); LANES], earliest: usize) {
    let model = cursors[0].0.model;
    for (column, read) in columns.iter_mut().zip(&model.blueprint.reads) {
        if read.source == Source::Period {
            // Past the opening, unless an equation reads t, any later period's number will do.
            if earliest.min(column[0].0[0] as usize) < model.blueprint.opening || model.anatomy().reads_period {
                let first = Row(cursors.map(|(_, first)| first as f64 - read.lag as f64));
                *column = std::array::from_fn(|step| Row(first.0.map(|period| period + step as f64)));
            }
            continue;
        }
        let mut rest: [&[f64]; LANES] = [&[]; LANES];
        for (rest, (sample, first)) in rest.iter_mut().zip(cursors) {
            let periods = &sample.rows(read.source)[model.blueprint.presample - read.lag..][..sample.periods];
            *rest = periods.get(*first..).unwrap_or_default();
        }
        transpose(set, &rest, column);
    }
}

/// Puts the first values of each lane in a column, with 0 past a lane's end.
fn transpose(set: InstructionSet, lanes: &[&[f64]; LANES], column: &mut Column) {
    if lanes.iter().any(|values| values.len() < STEPS) {
        *column = ZERO_COLUMN;
        for (lane, values) in lanes.iter().enumerate() {
            column.iter_mut().zip(*values).for_each(|(row, &value)| row.0[lane] = value);
        }
        return;
    }
    vectorized!(set, simd => for (part, rows) in column.as_chunks_mut().0.iter_mut().enumerate() {
        let mut square = [&[0.0; LANES]; LANES];
        for lane in 0..LANES {
            square[lane] = &lanes[lane].as_chunks().0[part];
        }
        Lanes::transpose(simd, square, rows);
    });
}
