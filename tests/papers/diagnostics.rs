//! The residual diagnostics of fitted models.

use garch::models::{Acd, Garch};
use garch::prelude::*;

use crate::dem_gbp;

#[test]
fn diagnostics_match_statsmodels() {
    let held = Qmle::new().fix("mu", -0.006).fix("omega", 0.01).fix("alpha", 0.15).fix("beta", 0.8);
    let diagnostics = Garch::fit(&dem_gbp(), held).unwrap().diagnostics(10).unwrap();
    // statsmodels 0.15, on z = e / sqrt(v) from the same recursion in NumPy, started at mean(e**2).
    let expected = [
        // acorr_ljungbox(z, [10]) and acorr_ljungbox(z**2, [10])
        ("Ljung-Box on z", 10.182740944742411, 0.4246098386360047),
        ("Ljung-Box on z²", 8.815460545540168, 0.5497021604114193),
        // het_arch(z, nlags=10)
        ("ARCH-LM", 8.482882537084148, 0.5817783228831549),
        // OLS(z[1:]**2, add_constant(x)).fit(use_t=False), for x = (e < 0, minimum(e, 0), maximum(e, 0))[:-1]:
        // each alone with tvalues and pvalues, then together with nobs * rsquared.
        ("Sign bias", 1.5270564827310016, 0.1267469667996954),
        ("Negative size bias", -0.9329581174570043, 0.350841593410812),
        ("Positive size bias", -0.46496880975736343, 0.6419537927948724),
        ("Joint sign and size bias", 2.598332252791147, 0.4577819995244501),
        // jarque_bera(z)
        ("Jarque-Bera", 1085.2750701979394, 2.165273859878885e-236),
    ];
    let tests = diagnostics.tests(0).unwrap();
    assert!(tests.len() == expected.len() && diagnostics.tests(1).is_none());
    for (test, (name, statistic, p_value)) in tests.iter().zip(expected) {
        let errors = [test.statistic / statistic, test.p_value / p_value].map(|ratio| (ratio - 1.0).abs());
        assert!(test.name == name && errors.iter().all(|&error| error < 1e-9), "{test}");
    }
}

#[test]
fn diagnostics_find_the_clustering_that_a_model_leaves() {
    let p_values = |estimator: Qmle| {
        let diagnostics = Garch::fit(&dem_gbp(), estimator).unwrap().diagnostics(10).unwrap();
        diagnostics.tests(0).unwrap().iter().map(|test| test.p_value).collect::<Vec<_>>()
    };
    let (full, arch) = (p_values(Qmle::new()), p_values(Qmle::new().fix("beta", 0.0)));
    assert!(full[1].min(full[2]) > 0.1 && arch[1].max(arch[2]) < 1e-4, "{full:?}, {arch:?}");
}

#[test]
fn a_model_with_its_own_density_is_not_tested_for_normality() {
    let sizes = Data::new(dem_gbp().column(0).unwrap().iter().map(|y| y.abs() + 0.01).collect()).unwrap();
    let fit = Acd::fit(&sizes, Mle::declared()).unwrap();
    let diagnostics = fit.diagnostics(5).unwrap();
    assert!(diagnostics.tests(0).unwrap().iter().all(|test| test.name != "Jarque-Bera"));
    assert!(diagnostics.to_string().contains("Jarque-Bera does not apply"));
    for lags in [0, 2000, usize::MAX] {
        assert!(fit.diagnostics(lags).unwrap_err().to_string().contains("choose from 1 to"));
    }
}
