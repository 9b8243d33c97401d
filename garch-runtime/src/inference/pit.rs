//! The test that the probability integral transforms of a fit have a mean of ½.

use std::array::from_fn;

use garch_ir::Source;
use nalgebra::DMatrix;

use super::statistics::quadratic_form;
use crate::engine::Stepper;
use crate::estimators::{Family, Likelihood};
use crate::fit::{Assumption, Sandwich};
use crate::lanes::{LANES, Row};
use crate::simulation::{Inverter, state_before};
use crate::solver::Scales;
use crate::{Covariance, Density, Dist, Error, Estimate, TestResult};

impl Estimate {
    /// Tests the fitted density by the probability integral transforms uₜ = Fₜ(yₜ), as Blasques, Francq and Laurent do.
    ///
    /// If the model is right, uₜ is uniform and Σ(uₜ − ½) has mean 0. Estimation takes most of that sum's variance of
    /// n/12 away. By Pierce's (1982) theorem what is left is the part that the scores do not explain, which is found
    /// here by regression. The test has power mainly against a wrong skewness.
    ///
    /// The statistic is chi-square, with a degree of freedom for each series. A `logpdf` is integrated numerically;
    /// one of counts takes the middle of the step in Fₜ.
    ///
    /// # Errors
    /// Unless the fit is by [`Mle`](crate::Mle) and converged, or if a `logpdf` is of several series or not a density.
    pub fn pit_test(&self) -> Result<TestResult, Error> {
        let family = match self.assumption {
            Assumption::Maximized(family, _) if family != Family::Quasi => family,
            _ => return Err(Error::usage(format!("{} fits no density to test: fit by MLE", self.estimator))),
        };
        self.require_convergence()?;
        let transforms = match family.dist(self.model()) {
            Some(dist) => self.named_transforms(dist)?,
            None => self.integrated_transforms()?,
        };
        let centred = transforms.add_scalar(-0.5);
        let space = family.space(self.model(), &Scales::new(&self.sample), &self.options)?;
        let grid = Likelihood::new(&self.sample, family).scores(&self.point);
        let column = |i| if space.free.contains(&i) { grid.series(i) } else { vec![0.0; centred.nrows()] };
        let scores = DMatrix::from_iterator(centred.nrows(), self.point.len(), (0..self.point.len()).flat_map(column));
        let outer = scores.tr_mul(&scores);
        let inverse = Sandwich::new(&space, &self.point, &outer, &outer, Covariance::Opg).covariance;
        let unexplained = &centred - &scores * (inverse * scores.tr_mul(&centred));
        let covariance = unexplained.tr_mul(&unexplained);
        let left = covariance.trace() > 1e-10 * centred.norm_squared();
        let statistic = quadratic_form(&unexplained.row_sum_tr(), &covariance).filter(|_| left).ok_or_else(|| {
            Error::numerical(
                "the scores explain the transforms completely, which leaves nothing to test: give more data",
            )
        })?;
        Ok(TestResult::chi_square("PIT, with Pierce's correction", statistic, centred.ncols()))
    }

    /// Each margin of the multivariate normal or t is the univariate one.
    fn named_transforms(&self, dist: Dist) -> Result<DMatrix<f64>, Error> {
        let (filtered, chosen) = (self.filtered(), &self.point[self.values().len()..]);
        let mut transforms = filtered.standardized_residuals().clone();
        for (t, mut row) in transforms.row_iter_mut().enumerate() {
            let shape = |k| filtered.channels.get(self.model().moment_channels() + k, t);
            let shapes: Vec<f64> =
                (0..dist.shape_names().len()).map(|k| chosen.get(k).copied().unwrap_or_else(|| shape(k))).collect();
            let density = Density::from_channels(dist, &shapes)?;
            row.apply(|z| *z = density.cdf(*z));
        }
        Ok(transforms)
    }

    fn integrated_transforms(&self) -> Result<DMatrix<f64>, Error> {
        let (model, sample) = (self.model(), &self.sample);
        if model.series() > 1 {
            return Err(Error::usage("a `logpdf` of several series cannot be integrated: declare `z ~ …` instead"));
        }
        let state = state_before(sample, self.values(), self.averages());
        let (mut stepper, mut inverter) =
            (Stepper::new(model, self.values(), self.averages(), &state), Inverter::default());
        let mut transforms = DMatrix::zeros(sample.periods, 1);
        for (t, &y) in sample.observed(0).iter().enumerate() {
            for input in 0..model.inputs().len() {
                stepper.set_input(input, Row::splat(sample.rows(Source::Input(input))[model.blueprint.presample + t]));
            }
            let mut quantiles = |levels: &Row| {
                stepper.predict();
                inverter.quantiles(&mut stepper, levels)
            };
            let below = share(&mut quantiles, |quantile| quantile < y);
            let up_to = if y.fract() == 0.0 { share(&mut quantiles, |quantile| quantile <= y) } else { below };
            transforms[t] = below.zip(up_to).map(|(below, up_to)| (below + up_to) / 2.0).ok_or_else(|| {
                Error::numerical(format!("in period {t}, `logpdf` does not integrate to 1: include its constants"))
            })?;
            stepper.advance(&[Row::splat(y)]);
        }
        Ok(transforms)
    }
}

/// The share of all levels whose quantile passes a test that only the lower ones pass, to within 10⁻⁴.
fn share(quantiles: &mut dyn FnMut(&Row) -> Row, passes: impl Fn(f64) -> bool) -> Option<f64> {
    let (mut low, mut width) = (0.0, 1.0);
    for _ in 0..4 {
        width /= (LANES + 1) as f64;
        let found = quantiles(&Row(from_fn(|lane| low + width * (lane + 1) as f64))).0;
        if found.iter().any(|quantile| quantile.is_nan()) {
            return None;
        }
        low += width * found.iter().filter(|&&quantile| passes(quantile)).count() as f64;
    }
    Some(low + width / 2.0)
}
