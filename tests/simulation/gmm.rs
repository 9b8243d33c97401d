//! GMM against a plain computation with numerical derivatives, and in simulations.

use garch::Measured;
use garch::nalgebra::{DMatrix, DVector};
use garch::prelude::*;

use crate::models::*;
use crate::{assert_near, assert_refused, assert_uniform, mean};

/// GARCH's (e, v) in each period.
fn filter(y: &[f64], p: &[f64]) -> Vec<(f64, f64)> {
    let mut v = mean(y.iter().map(|y| (y - p[0]).powi(2)));
    let step = |y: &f64| {
        let current = (y - p[0], v);
        v = p[1] + p[2] * current.0.powi(2) + p[3] * v;
        current
    };
    y.iter().map(step).collect()
}

/// The conditions for a constant, e at lag 1, e² at lags 1 to 3 and `wave` at lag 0.
struct Plain {
    y: Vec<f64>,
    first: Vec<f64>,
    weighted: bool,
}

impl Plain {
    fn conditions(&self, p: &[f64]) -> DMatrix<f64> {
        let (old, new, x) = (filter(&self.y, &self.first), filter(&self.y, p), wave(self.y.len()));
        DMatrix::from_fn(self.y.len() - 3, 12, |row, k| {
            let (t, square) = (row + 3, |t: usize| old[t].0.powi(2));
            let ((e, v), scale) = (new[t], if self.weighted { old[t].1 } else { 1.0 });
            let instruments = [1.0, old[t - 1].0, square(t - 1), square(t - 2), square(t - 3), x[t]];
            [e / scale, (e * e - v) / scale / scale][k % 2] * instruments[k / 2]
        })
    }

    fn weight(&self, p: &[f64]) -> DMatrix<f64> {
        let conditions = self.conditions(p);
        conditions.tr_mul(&conditions).try_inverse().unwrap()
    }

    fn criterion(&self, p: &[f64], weight_at: &[f64]) -> f64 {
        let sum = self.conditions(p).row_sum_tr();
        sum.dot(&(self.weight(weight_at) * &sum))
    }
}

fn differences(p: &[f64], f: impl Fn(&[f64]) -> DVector<f64>) -> DMatrix<f64> {
    let moved = |i: usize, step: f64| f(&(0..p.len()).map(|k| p[k] + f64::from(k == i) * step).collect::<Vec<_>>());
    DMatrix::from_columns(&(0..p.len()).map(|i| (moved(i, 1e-6) - moved(i, -1e-6)) / 2e-6).collect::<Vec<_>>())
}

fn sample(scale: f64) -> Data {
    let y = draw(&GARCH, Simulation::new(3000).seed(2)).column(0).unwrap().iter().map(|y| y * scale).collect();
    Data::new(y).unwrap().with_input("x", wave(3000).into_iter().map(|x| x / scale).collect()).unwrap()
}

fn instrumented(gmm: Gmm) -> Gmm {
    gmm.residual_lags([1]).square_lags(1..=3).input_lags("x", [0])
}

fn variants() -> [Gmm; 3] {
    [Gmm::new(), Gmm::iterated(), Gmm::continuously_updated()]
}

#[test]
fn each_variant_is_the_optimum_of_a_plain_criterion_with_its_errors_and_j() {
    let data = sample(1.0);
    let first = Garch::fit(&data, Qmle::new()).unwrap().params().to_values();
    for weighted in [false, true] {
        let plain = Plain { y: data.column(0).unwrap().to_vec(), first: first.clone(), weighted };
        for (variant, gmm) in variants().into_iter().map(instrumented).enumerate() {
            let fit = Garch::fit(&data, if weighted { gmm.weighted() } else { gmm }).unwrap();
            let at = fit.params().to_values();
            let criterion = |p: &[f64]| plain.criterion(p, [&first[..], &at[..], p][variant]);
            let j = fit.overidentification().unwrap();
            assert!(fit.warnings().is_empty() && j.degrees_of_freedom == Some(8), "{fit}");
            assert_near(j.statistic, criterion(&at), 1e-4);

            let jacobian = differences(&at, |p| plain.conditions(p).row_sum_tr());
            let covariance = (jacobian.transpose() * plain.weight(&at) * jacobian).try_inverse().unwrap();
            fit.covariance().iter().zip(&covariance).for_each(|(got, expected)| assert_near(got / expected, 1.0, 1e-5));
            let slope = differences(&at, |p| DVector::repeat(1, criterion(p) / 2.0));
            // The distance to the optimum, in standard errors.
            assert_near((&slope * covariance * slope.transpose())[0].sqrt(), 0.0, 1e-4);
        }
    }
}

#[test]
fn a_constant_alone_gives_the_sample_moments_and_newey_and_west_s_error() {
    let data = sample(1.0);
    let y = data.column(0).unwrap();
    let centre = mean(y.iter().copied());
    let autocovariance = |lag: usize| y.iter().zip(&y[lag..]).map(|(a, b)| (a - centre) * (b - centre)).sum::<f64>();
    let fit = Noise::fit(&data, Gmm::new().covariance(Covariance::HacLags(1))).unwrap();
    assert_near(fit.params().mu, centre, 1e-9);
    assert_near(fit.params().v, autocovariance(0) / 3000.0, 1e-9);
    assert_near(fit.std_errors()[0].unwrap(), (autocovariance(0) + autocovariance(1)).sqrt() / 3000.0, 1e-9);
    assert!(fit.overidentification().is_none());
}

#[test]
fn the_units_do_not_matter() {
    for gmm in variants().map(instrumented) {
        let base = Garch::fit(&sample(1.0), gmm.clone()).unwrap();
        for scale in [1e-12, 1e12] {
            let fit = Garch::fit(&sample(scale), gmm.clone()).unwrap();
            for ((got, expected), power) in fit.parameters().iter().zip(base.parameters()).zip([1, 2, 0, 0]) {
                assert_near(got.estimate / scale.powi(power), expected.estimate, 1e-6);
                assert_near(got.std_error.unwrap() / scale.powi(power), expected.std_error.unwrap(), 1e-6);
            }
        }
    }
}

#[test]
fn intervals_cover_and_j_is_chi_square() {
    let design = MonteCarlo::new(&GARCH).sample_sizes([4000]).replications(200);
    let weighted = variants().map(|gmm| gmm.square_lags(1..=4).weighted());
    let study = weighted.iter().cloned().fold(design.clone(), MonteCarlo::estimator).run().unwrap();
    for gmm in &weighted {
        for parameter in ["mu", "omega", "alpha", "beta"] {
            let s = study.summary(4000, &gmm.name(), parameter).unwrap();
            assert_eq!(s.used, 200, "{study}");
            assert_near(s.coverage.value, 0.95, 3.0 * (0.95 * 0.05 / 200.0_f64).sqrt());
        }
    }
    let p_value = |data: &Data| Ok(Garch::fit(data, weighted[0].clone())?.overidentification().unwrap().p_value);
    assert_uniform(design.map(|_, path| p_value(path.data())).unwrap().remove(0).into_iter().map(Result::unwrap));
}

#[test]
fn j_rejects_a_wrong_model() {
    let rejects =
        |data: &Data| Ok(Noise::fit(data, Gmm::new().square_lags([1]))?.overidentification().unwrap().p_value < 0.05);
    let results = MonteCarlo::new(&GARCH).sample_sizes([3000]).replications(40).map(|_, path| rejects(path.data()));
    assert!(Measured::mean(results.unwrap().remove(0).into_iter().map(|r| f64::from(r.unwrap()))).value > 0.9);
}

#[test]
fn several_series_are_fitted_within_their_errors() {
    let fit = Pair::fit(&draw(&PAIR, Simulation::new(5000)), Gmm::iterated().square_lags([1]).weighted()).unwrap();
    let j = fit.overidentification().unwrap();
    assert!(fit.converged() && j.degrees_of_freedom == Some(4 * 5 - 4) && j.p_value > 0.001, "{fit}");
    for (parameter, truth) in fit.parameters().iter().zip(PAIR.to_values()) {
        assert_near(parameter.estimate, truth, 3.5 * parameter.std_error.unwrap());
    }
}

#[test]
fn refusals_name_the_remedy() {
    let data = sample(1.0).with_input("ones", vec![1.0; 3000]).unwrap();
    let fit = |gmm: Gmm| Garch::fit(&data, gmm);
    assert_refused(fit(Gmm::new().square_lags([1])), "2 moment conditions for the 3 parameters omega, alpha, beta");
    assert_refused(fit(Gmm::new().without_constant()), "under-identified");
    assert_refused(fit(Gmm::new().square_lags([1, 2, 2])), "singular");
    assert_refused(fit(Gmm::new().square_lags([1, 2]).input_lags("ones", [0])), "singular");
    assert_refused(fit(Gmm::new().square_lags(0..3)), "lags of 1 or more");
    assert_refused(fit(Gmm::new().square_lags(1..usize::MAX)), "too many instruments");
    assert_refused(fit(Gmm::new().square_lags([1, usize::MAX])), "too many instruments");
    assert_refused(fit(Gmm::new().square_lags([1, 2]).input_lags("vix", [1])), "`vix` is not in the data");
    assert!(fit(Gmm::new().square_lags([1]).fix("beta", 0.6)).unwrap().converged());
}
