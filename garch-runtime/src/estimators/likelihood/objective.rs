//! The negative log-likelihood as weights on the channels.

use garch_ir::DeclaredDensity;

use super::{several, single};
use crate::engine::{Block, Form, Grid, Reducer, Sample, Sums, Sweep, Visitor};
use crate::estimators::Options;
use crate::lanes::{Column, Lanes, Row, STEPS, vectorized};
use crate::solver::{Detail, Evaluation, Extra, Objective, Scales, Space};
use crate::{Dist, Error, Model};

/// Which likelihood.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    /// The Gaussian one, without believing in it.
    Quasi,
    /// That of a density whose shapes are added to the parameters.
    Chosen(Dist),
    /// That of the model's own density.
    Declared,
}

impl Family {
    /// The density of z, or `None` where the model gives the log density itself.
    pub(crate) fn dist(self, model: &Model) -> Option<Dist> {
        match (self, model.blueprint.density) {
            (Self::Chosen(dist), _) => Some(dist),
            (Self::Quasi, _) | (_, None | Some(DeclaredDensity::Normal)) => Some(Dist::Normal),
            (_, Some(DeclaredDensity::StudentT)) => Some(Dist::StudentT),
            (_, Some(DeclaredDensity::SkewT)) => Some(Dist::SkewT),
            (_, Some(DeclaredDensity::Ged)) => Some(Dist::Ged),
            (_, Some(DeclaredDensity::Custom)) => None,
        }
    }

    fn extras(self) -> Vec<Extra> {
        let degrees =
            Extra { name: "nu", reciprocal: true, start: 0.14, bounds: [(0.0, "nu < infinity"), (0.5, "nu > 2")] };
        let skew = Extra {
            name: "lambda",
            reciprocal: false,
            start: 0.0,
            bounds: [(-1.0, "lambda > -1"), (1.0, "lambda < 1")],
        };
        let exponent =
            Extra { name: "nu", reciprocal: false, start: 1.5, bounds: [(0.1, "nu > 0.1"), (100.0, "nu < 100")] };
        match self {
            Self::Chosen(Dist::StudentT) => vec![degrees],
            Self::Chosen(Dist::SkewT) => vec![degrees, skew],
            Self::Chosen(Dist::Ged) => vec![exponent],
            _ => Vec::new(),
        }
    }

    /// The parameters that this likelihood reads.
    pub(crate) fn space(self, model: &'static Model, scales: &Scales, options: &Options) -> Result<Space, Error> {
        let name = model.name();
        if self == Self::Declared && !model.has_density() {
            return Err(Error::usage(format!(
                "{name} declares no density: choose one, as in `Mle::new(Dist::StudentT)`"
            )));
        }
        if let Some(dist @ (Dist::SkewT | Dist::Ged)) = self.dist(model).filter(|_| model.series() > 1) {
            return Err(Error::usage(format!("the {dist} density has no form for several series: choose normal or t")));
        }
        Space::new(model, scales, self == Self::Declared, &self.extras(), options)
    }
}

/// The negative log-likelihood of one sample.
pub(crate) struct Likelihood {
    pub(crate) sweep: Sweep,
    family: Family,
    /// One for each `Detail`, built when first needed.
    reducers: [Option<Reducer>; 3],
    scratch: Scratch,
}

/// What the weights keep from block to block.
#[derive(Default)]
struct Scratch {
    single: crate::density::ShapeConstants,
    several: several::Scratch,
}

impl Likelihood {
    pub(crate) fn new(sample: &Sample, family: Family) -> Self {
        Self { sweep: Sweep::new(sample), family, reducers: [None, None, None], scratch: Scratch::default() }
    }

    /// Each period's score, a column for each coordinate.
    pub(crate) fn scores(&mut self, point: &[f64]) -> Grid {
        let mut scores = Grid::zeros(self.sweep.geometry, point.len());
        self.sums(point, Detail::Final, Some(&mut scores));
        scores
    }

    fn sums(&mut self, point: &[f64], detail: Detail, scores: Option<&mut Grid>) -> Sums {
        let model = self.sweep.sample.model;
        let (dist, order) = (self.family.dist(model), if detail == Detail::Scoring { 1 } else { 2 });
        let (own, moments) = (model.blueprint.parameters.len(), model.moment_channels());
        let reducer = self.reducers[detail as usize].get_or_insert_with(|| {
            let mut pattern = model.runner(order).pattern.clone();
            if self.family != Family::Declared {
                pattern = pattern.truncated(moments);
                (own..point.len()).for_each(|i| pattern.push_parameter(i));
            }
            if dist.is_none() {
                (0..moments).for_each(|k| (pattern.first[k], pattern.second[k]) = (Vec::new(), Vec::new()));
            }
            // The Gaussian information has no term that joins a mean and a variance.
            let apart = |k: usize, l: usize| detail == Detail::Scoring && (k < model.series()) != (l < model.series());
            let coupled = |k, l| dist.is_some() && !(dist == Some(Dist::Normal) && apart(k, l));
            let scores = detail == Detail::Final || (detail == Detail::Scoring && dist != Some(Dist::Normal));
            let coupled = |k, l| coupled(k, l) && (detail > Detail::Scoring || !scores);
            Reducer::new(Form {
                parameters: point.len(),
                pattern: &pattern,
                left: None,
                symmetric: true,
                coupled: &coupled,
                scores,
            })
        });
        let shapes: Vec<Column> = point[own..].iter().map(|&shape| [Row::splat(shape); STEPS]).collect();
        let (scratch, scoring) = (&mut self.scratch, detail == Detail::Scoring);
        self.sweep.set_rough(scoring);
        let mut pass = Pass { model, dist, shapes: &shapes, scoring, scratch, reducer, scores };
        self.sweep.run(point, order, &mut pass);
        pass.reducer.sums()
    }
}

impl Objective for Likelihood {
    fn evaluate(&mut self, point: &[f64], detail: Detail) -> Evaluation {
        let Sums { value, vector: gradient, matrix, mut outer } = self.sums(point, detail, None);
        // Without a formula for the information, scoring uses the outer product of the scores.
        let hessian = outer.take_if(|_| detail == Detail::Scoring).unwrap_or(matrix);
        Evaluation { value, gradient, hessian, outer, detail }
    }

    fn kinked(&self) -> bool {
        let model = self.sweep.sample.model;
        model.anatomy().kinked || self.family.dist(model) == Some(Dist::Ged)
    }
}

struct Pass<'a> {
    model: &'static Model,
    dist: Option<Dist>,
    /// The shapes that are parameters. Declared ones are among the block's channels.
    shapes: &'a [Column],
    scoring: bool,
    scratch: &'a mut Scratch,
    reducer: &'a mut Reducer,
    scores: Option<&'a mut Grid>,
}

impl Visitor for Pass<'_> {
    fn reset(&mut self) {
        self.reducer.reset();
    }

    fn visit(&mut self, block: &Block<'_>) {
        let (weights, moments) = (&mut self.reducer.weights, self.model.moment_channels());
        let shapes = if self.shapes.is_empty() { &block.columns[moments..] } else { self.shapes };
        match self.dist {
            None => vectorized!(block.set, simd => for step in 0..STEPS {
                weights.add_value(simd, -Lanes::load(simd, &shapes[0][step]));
                weights.set_first(moments, step, Lanes::splat(simd, -1.0));
            }),
            Some(dist) if self.model.series() > 1 => {
                let tail = (dist == Dist::StudentT).then(|| &shapes[0]);
                self.scratch.several.weigh(self.model, block, tail, self.scoring, weights);
            }
            Some(Dist::Normal) => single::gaussian(block, self.scoring, weights),
            Some(dist) => single::shaped(block, dist, shapes, &mut self.scratch.single, weights),
        }
        self.reducer.add(block, block.columns);
        if let Some(scores) = &mut self.scores {
            scores.block_mut(block.index).copy_from_slice(&self.reducer.scores);
        }
    }
}
