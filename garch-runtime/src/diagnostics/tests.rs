//! The expected figures are from statsmodels 0.15 and SciPy, on the residuals of [`dem_gbp`].

use super::residuals::autocorrelations;
use super::*;

/// z and eps of the DEM/GBP returns under a fixed GARCH(1,1).
fn dem_gbp() -> (Vec<f64>, Vec<f64>) {
    let eps: Vec<f64> = include_str!("../../../data/dem_gbp.csv").lines().skip(1).map(|x| x.parse().unwrap()).collect();
    let mut variance = 0.22_f64;
    let standardise = |e: &f64| {
        let z = e / variance.sqrt();
        variance = 0.01 + 0.15 * e * e + 0.8 * variance;
        z
    };
    (eps.iter().map(standardise).collect(), eps)
}

#[track_caller]
fn assert_all_close<const N: usize>(got: [f64; N], expected: [f64; N]) {
    assert!(got.iter().zip(expected).all(|(x, y)| (x - y).abs() <= 1e-10 * y.abs()), "{got:?}, not {expected:?}");
}

fn figures(test: crate::TestResult) -> [f64; 2] {
    [test.statistic, test.p_value]
}

#[test]
fn residual_tests_match_statsmodels() {
    let (z, eps) = dem_gbp();
    let squares: Vec<_> = z.iter().map(|z| z * z).collect();
    let acf = autocorrelations(&z, 3).try_into().unwrap();
    assert_all_close(acf, [0.05084168844314539, -0.010467161214049137, 0.0206068314567802]);
    assert_all_close(figures(ljung_box("z", &z, 10)), [10.04405015090282, 0.43663715223252086]);
    assert_all_close(figures(ljung_box("z²", &squares, 10)), [8.954831217641695, 0.5363955765892904]);
    assert_all_close(figures(arch_lm(&z, 10)), [8.612880855248907, 0.5691935561135264]);
    assert_all_close(figures(jarque_bera(&z)), [1086.850335713544, 9.85027312096992e-237]);
    let bias = sign_bias(&z, &eps).map(|test| test.statistic);
    assert_all_close(bias, [1.5835084304019484, -0.9084850051838478, -0.42122767970420666, 2.8811290518034847]);
}

#[test]
fn short_or_constant_residuals_define_no_test() {
    for z in [&[][..], &[1.0], &[1.0, -2.0], &[0.1; 100], &[f64::NAN; 100]] {
        let tests = [ljung_box("z", z, 5), arch_lm(z, 5), arch_lm(z, usize::MAX), jarque_bera(z)];
        assert!(tests.iter().chain(&sign_bias(z, z)).all(|test| test.p_value.is_nan()), "{z:?}");
    }
}

#[test]
fn coverage_tests_match_scipy() {
    let breaches: Vec<_> = dem_gbp().0.iter().map(|&z| z < -2.326).collect();
    assert_all_close(figures(kupiec(&breaches, 0.01)), [25.66593636236624, 4.059293468804875e-7]);
    let [independence, joint] = christoffersen(&breaches, 0.01);
    assert_all_close(figures(independence), [5.0701729894344, 0.0243409544347546]);
    assert_all_close(figures(joint), [30.73610935180064, (-30.73610935180064_f64 / 2.0).exp()]);
}

#[test]
fn coverage_tests_take_no_breach_one_or_all() {
    let statistics = |breaches: &[bool]| christoffersen(breaches, 0.01).map(|test| test.statistic);
    assert_all_close(statistics(&[false; 100]), [0.0, -200.0 * 0.99_f64.ln()]);
    assert_all_close(statistics(&[true; 100]), [0.0, -200.0 * 0.01_f64.ln()]);
    let one_at = |at: usize| statistics(&(0..100).map(|t| t == at).collect::<Vec<_>>());
    let bernoulli = |calm: f64| calm * (calm / (calm + 1.0)).ln() - (calm + 1.0).ln();
    assert_all_close(one_at(50), [2.0 * (bernoulli(97.0) - bernoulli(98.0)); 2]);
    assert_eq!([one_at(0), one_at(99)], [[0.0; 2]; 2]);
    assert!(statistics(&[]).iter().all(|x| x.is_nan()));
}
