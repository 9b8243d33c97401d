//! In seeded simulations, tests hold their level and intervals cover.

use garch::models::Garch;
use garch::prelude::*;

use crate::{GARCH, assert_close, assert_level, replicate};

fn study(density: Density) -> MonteCarlo {
    MonteCarlo::new(&GARCH).sample_sizes([3000]).shocks(density).replications(400).seed(1)
}

#[test]
fn the_three_tests_of_an_mle_hold_their_level() {
    assert_level(&replicate(&study(Density::student_t(7.0).unwrap()), |data| {
        let fit = Garch::fit(data, Mle::new(Dist::StudentT))?;
        let null = fit.hypothesis("alpha + beta = 0.9, mu = 0.05")?;
        Ok([null.wald()?, null.likelihood_ratio()?, null.lagrange_multiplier()?].map(|test| test.p_value))
    }));
}

#[test]
fn under_a_wrong_density_only_the_robust_tests_hold_their_level() {
    let p_values = |covariance| {
        replicate(&study(Density::ged(1.0).unwrap()), |data| {
            let fit = Garch::fit(data, Qmle::new().covariance(covariance))?;
            let null = fit.hypothesis("alpha + beta = 0.9")?;
            Ok([null.wald()?.p_value, null.lagrange_multiplier().map_or(0.0, |test| test.p_value)])
        })
    };
    assert_level(&p_values(Covariance::Robust));
    assert_level(&p_values(Covariance::Hac));
    // With a kurtosis of 6 the statistics are 2.5 times too large, which rejects 21% of the time.
    let naive = p_values(Covariance::Hessian);
    assert!((0..2).all(|k| naive.iter().filter(|p| p[k] < 0.05).count() > 60));
}

#[test]
fn intervals_cover() {
    let densities = [Ok(Density::normal()), Density::student_t(7.0), Density::skew_t(7.0, -0.3), Density::ged(1.4)];
    let likelihoods = densities.map(Result::unwrap).map(|density| (density, Box::new(Mle::new(density.dist())) as _));
    let quasi: (_, Box<dyn Estimator>) = (Density::skew_t(12.0, -0.3).unwrap(), Box::new(Qmle::new()));
    for (density, estimator) in likelihoods.into_iter().chain([quasi]) {
        let truth = [GARCH.to_values(), density.shapes()].concat();
        let covered = study(density).map(|_, path| {
            let fit = Garch::model().fit(path.data(), &*estimator)?;
            let covers = |(parameter, truth): (&garch::Parameter, &f64)| {
                parameter.confidence_interval(0.95).is_ok_and(|(low, high)| (low..high).contains(truth))
            };
            Ok(fit.parameters().iter().zip(&truth).map(covers).collect::<Vec<_>>())
        });
        let covered: Vec<Vec<bool>> = covered.unwrap().remove(0).into_iter().map(Result::unwrap).collect();
        let rates: Vec<f64> =
            (0..covered[0].len()).map(|i| covered.iter().filter(|c| c[i]).count() as f64 / 400.0).collect();
        println!("{} covers {rates:?}", estimator.name());
        rates.into_iter().for_each(|rate| assert_close(rate, 0.95, 3.0 * (0.05 * 0.95 / 400.0_f64).sqrt()));
    }
}
