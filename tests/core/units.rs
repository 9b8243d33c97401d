use garch::models::{Aparch, Egarch, Garch, GarchX, Gjr};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Data, Dist, Estimate, GarchModel, Mle, Qmle, assert_close, column, data, dem_gbp, estimates};

fn t_ratios(fit: &Estimate, names: &[&str]) -> Vec<f64> {
    names.iter().map(|name| fit.parameter(name).unwrap().t_ratio().unwrap()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn scale_and_shift_give_the_equivalent_fit(decades in -4.0..4.0_f64, level in -1e4..1e4_f64) {
        let (y, scale) = (dem_gbp(), 10_f64.powf(decades));
        let moved = data(&y.iter().map(|y| scale * (y + level)).collect::<Vec<_>>());
        let (qmle, student) = (Qmle::new(), Mle::new(Dist::StudentT));
        for (model, estimator, invariant) in [
            (Garch::model(), &qmle as &dyn garch::Estimator, &["omega", "alpha", "beta"][..]),
            (Gjr::model(), &qmle, &["omega", "alpha", "gamma", "beta"]),
            (Egarch::model(), &student, &["alpha", "gamma", "beta", "nu"]),
            (Aparch::model(), &qmle, &["alpha", "gamma", "beta", "delta"]),
        ] {
            let (before, after) = (model.fit(&data(&y), estimator).unwrap(), model.fit(&moved, estimator).unwrap());
            assert!(after.converged(), "{after}");
            assert_close(&[after.log_likelihood() + y.len() as f64 * scale.ln()], &[before.log_likelihood()], 1e-8);
            assert_close(&[estimates(&after)[0] / scale - level], &estimates(&before)[..1], 1e-3);
            assert_close(&t_ratios(&after, invariant), &t_ratios(&before, invariant), 1e-3);
        }
    }

    #[test]
    fn an_input_has_a_scale_of_its_own(decades in -6.0..6.0_f64) {
        let returns = |name| column("euro_rates", name).windows(2).map(|p| 100.0 * (p[1] / p[0]).ln()).collect::<Vec<_>>();
        let fit = |scale: f64| {
            let input = returns("USD").iter().map(|r| scale * r * r).collect();
            let data = Data::new(returns("GBP")).unwrap().with_input(&GarchX::model().inputs()[0], input).unwrap();
            GarchX::fit(&data, Qmle::new()).unwrap()
        };
        let (before, after, names) = (fit(1.0), fit(10_f64.powf(decades)), GarchX::model().parameter_names());
        assert_close(&t_ratios(&after, &names), &t_ratios(&before, &names), 1e-4);
    }
}
