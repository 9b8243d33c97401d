//! Columns kept for a whole sample.

use super::{Block, Geometry, Visitor};
use crate::lanes::{Column, STEPS, ZERO_COLUMN};

/// Some columns for every block of a pass. As a visitor it keeps the first `width` of each block.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    pub(crate) geometry: Geometry,
    width: usize,
    columns: Vec<Column>,
}

impl Grid {
    pub(crate) fn zeros(geometry: Geometry, width: usize) -> Self {
        Self { geometry, width, columns: vec![ZERO_COLUMN; geometry.blocks * width] }
    }

    #[inline(always)]
    pub(crate) fn block(&self, index: usize) -> &[Column] {
        &self.columns[index * self.width..][..self.width]
    }

    #[inline(always)]
    pub(crate) fn block_mut(&mut self, index: usize) -> &mut [Column] {
        &mut self.columns[index * self.width..][..self.width]
    }

    pub(crate) fn get(&self, column: usize, period: usize) -> f64 {
        let (block, step, lane) = self.geometry.locate(period);
        self.block(block)[column][step].0[lane]
    }

    /// One column in the order of time.
    pub(crate) fn series(&self, column: usize) -> Vec<f64> {
        let mut values = vec![0.0; self.geometry.periods];
        for (lane, stretch) in values.chunks_mut(self.geometry.stretch()).enumerate() {
            for (block, steps) in stretch.chunks_mut(STEPS).enumerate() {
                steps.iter_mut().zip(&self.block(block)[column]).for_each(|(value, row)| *value = row.0[lane]);
            }
        }
        values
    }
}

impl Visitor for Grid {
    fn reset(&mut self) {}

    fn visit(&mut self, block: &Block<'_>) {
        let width = self.width;
        self.block_mut(block.index).copy_from_slice(&block.columns[..width]);
    }
}
