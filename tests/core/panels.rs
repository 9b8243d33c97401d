use garch::models::{Ccc, Egarch, Garch};

use super::*;

/// Windows of 150 to 1,900 returns, which need from a few steps to further starts.
fn panel() -> Vec<Data> {
    let y = dem_gbp();
    (0..19).map(|i| data(&y[3 * i..][..150 + 97 * (7 * i % 19)])).collect()
}

fn assert_each_is_its_own_fit(model: &'static garch::Model, panel: &[Data], estimator: &dyn Estimator) {
    for (data, fit) in panel.iter().zip(model.fit_many(panel, estimator)) {
        let (fit, alone) = (fit.unwrap(), model.fit(data, estimator).unwrap());
        assert_eq!(fit.converged(), alone.converged());
        for (got, expected) in fit.parameters().iter().zip(alone.parameters()).filter(|_| alone.converged()) {
            assert!(
                (got.estimate - expected.estimate).abs() < 1e-3 * expected.std_error.unwrap_or(1e-2),
                "{fit}\n{alone}"
            );
            assert_close(got.std_error.as_slice(), expected.std_error.as_slice(), 1e-3);
        }
    }
}

#[test]
fn series_of_any_length_get_the_fits_that_they_get_alone() {
    assert_each_is_its_own_fit(Garch::model(), &panel(), &Qmle::new());
    assert_each_is_its_own_fit(Garch::model(), &panel(), &Wopiv::new());
    assert_each_is_its_own_fit(Garch::model(), &panel(), &Mle::new(Dist::SkewT).covariance(Covariance::Hac));
    assert_each_is_its_own_fit(Egarch::model(), &panel()[1..6], &Mle::new(Dist::StudentT));
    let returns = |name, rows| column("euro_rates", name).windows(2).take(rows).map(|p| (p[1] / p[0]).ln()).collect();
    let pairs = [900, 1500].map(|rows| Data::from_columns(vec![returns("USD", rows), returns("GBP", rows)]).unwrap());
    assert_each_is_its_own_fit(Ccc::model(), &pairs, &Mle::new(Dist::StudentT));
}

#[test]
fn a_fit_has_the_same_bytes_in_any_company_and_a_bad_series_fails_alone() {
    let json = |panel: &[Data]| -> Vec<_> {
        Garch::fit_many(panel, Qmle::new()).into_iter().map(|fit| fit.ok().map(|fit| fit.to_json())).collect()
    };
    let mut panel = panel();
    panel.insert(4, data(&[1.0; 400]));
    panel.push(data(&dem_gbp().repeat(11)));
    let together = json(&panel);
    assert_eq!(together, panel.chunks(1).flat_map(json).collect::<Vec<_>>());
    assert_eq!(together.iter().position(Option::is_none), Some(4));
    assert_eq!(together.iter().flatten().count(), 20);
}
