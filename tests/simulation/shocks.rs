//! The laws of the shocks, against their distribution functions and moments.

use garch::prelude::*;

use crate::models::*;
use crate::{assert_near, assert_refused, assert_uniform, mean};

#[garch_model {
    var[t] = 1;
    z ~ skew_t(nu, lambda * sign(y[t-1]));
}]
struct Leaning {
    nu: f64,
    lambda: f64,
}

// One model with four densities, as each model takes time to compile.
#[garch_model {
    input kind;
    mean[t] = level + 0.3 * y[t-1];
    var[t] = if kind[t] == 3 { 0.05 } else { abs(mean[t]) + 0.1 };
    let scale = sqrt(3 * var[t]) / pi;
    logpdf[t] = shift + if kind[t] == 0 {
        -eps[t] / scale - 2 * softplus(-eps[t] / scale) - ln(scale)
    } else if kind[t] == 1 {
        -y[t] / mean[t] - ln(mean[t])
    } else if kind[t] == 2 {
        y[t] * ln(mean[t]) - mean[t] - ln_gamma(y[t] + 1)
    } else {
        ln(6) + ln(y[t]) + ln(1 - y[t])
    };
}]
struct Custom {
    level: f64,
    shift: f64,
}

fn shocks(law: impl Into<Shocks>) -> Vec<f64> {
    NOISE.simulate(&Simulation::new(50_000).shocks(law)).unwrap().shocks().as_slice().to_vec()
}

fn moment(z: &[f64], power: i32) -> f64 {
    mean(z.iter().map(|z| z.powi(power)))
}

#[test]
fn each_fitted_density_has_its_distribution() {
    for density in [Ok(Density::normal()), Density::student_t(4.0), Density::skew_t(5.0, -0.4), Density::ged(1.2)] {
        let density = density.unwrap();
        assert_uniform(shocks(density).into_iter().map(|z| density.cdf(z)));
    }
}

#[test]
fn the_skew_normal_has_the_published_moments() {
    for (xi, skewness) in [(2.0, 0.79), (0.5, -0.79)] {
        let z = shocks(Shocks::skew_normal(xi).unwrap());
        for (power, expected, tolerance) in [(1, 0.0, 0.015), (2, 1.0, 0.025), (3, skewness, 0.06), (4, 3.48, 0.25)] {
            assert_near(moment(&z, power), expected, tolerance);
        }
    }
}

#[test]
fn the_gamma_of_shape_two_has_its_closed_form() {
    let cdf = |z: f64| 1.0 - (3.0 + z * 2.0_f64.sqrt()) * (-2.0 - z * 2.0_f64.sqrt()).exp();
    assert_uniform(shocks(Shocks::gamma(2.0).unwrap()).into_iter().map(cdf));
    assert_uniform(shocks(Shocks::negative_gamma(2.0).unwrap()).into_iter().map(|z| cdf(-z)));
}

#[test]
fn a_declared_density_follows_its_moving_shapes() {
    let path = Leaning { nu: 6.0, lambda: 0.7 }.simulate(&Simulation::new(10_000)).unwrap();
    let y = path.data().column(0).unwrap();
    for side in [-1.0, 1.0] {
        let density = Density::skew_t(6.0, 0.7 * side).unwrap();
        assert_uniform(y.windows(2).filter(|pair| pair[0].signum() == side).map(|pair| density.cdf(pair[1])));
    }
    assert_refused(Leaning { nu: 1.5, lambda: 0.0 }.simulate(&Simulation::new(5)), "nu above 2");
}

#[test]
fn several_t_shocks_are_the_multivariate_t_unless_independent() {
    let t = Density::student_t(5.0).unwrap();
    let draw = |law: Shocks| PAIR.simulate(&Simulation::new(20_000).shocks(law)).unwrap().shocks().clone();
    // In two dimensions, z′z exceeds q with probability (1 + q/(ν − 2))^(−ν/2).
    assert_uniform(draw(t.into()).row_iter().map(|z| (1.0 + z.norm_squared() / 3.0).powf(-2.5)));
    let apart = draw(Shocks::independent([t, t]).unwrap());
    assert_uniform(apart.row_iter().filter(|z| z[0].abs() > 1.5).map(|z| t.cdf(z[1])));
}

#[test]
fn a_fit_draws_its_own_density_or_its_standardised_residuals() {
    let data = draw(&NOISE, Simulation::new(40).shocks(Density::ged(1.0).unwrap()));
    let fit = Noise::fit(&data, Qmle::new().fix("mu", 5.0)).unwrap();
    let mut pool = fit.simulate(&Simulation::new(2000)).unwrap().shocks().as_slice().to_vec();
    pool.sort_by(f64::total_cmp);
    pool.dedup();
    assert_eq!(pool.len(), 40);
    assert_near(moment(&pool, 1), 0.0, 1e-12);
    assert_near(moment(&pool, 2), 1.0, 1e-12);

    let fit = Noise::fit(&data, Mle::new(Dist::StudentT).fix("nu", 3.0)).unwrap();
    let t = Density::student_t(3.0).unwrap();
    assert_uniform(fit.simulate(&Simulation::new(5000)).unwrap().shocks().iter().map(|&z| t.cdf(z)));
}

/// (y, mean, variance) in each period.
fn custom(kind: f64, level: f64, shift: f64) -> Result<Vec<(f64, f64, f64)>, Error> {
    let path = Custom { level, shift }.simulate(&Simulation::new(1500).burn_in(0).input("kind", vec![kind; 1500]))?;
    Ok((0..1500).map(|t| (path.data().column(0).unwrap()[t], path.mean()[t], path.variance()[t])).collect())
}

#[test]
fn a_continuous_logpdf_is_inverted_on_its_own_support() {
    let logistic = |(y, m, v): (f64, f64, f64)| 1.0 / (1.0 + ((m - y) * std::f64::consts::PI / (3.0 * v).sqrt()).exp());
    let levels: Vec<f64> = custom(0.0, 0.2, 0.0).unwrap().into_iter().map(logistic).collect();
    assert_uniform(levels.clone());
    // One seed gives the same levels, so the exact distribution functions must agree on them.
    let (exponential, beta) = (custom(1.0, 2.0, 0.0).unwrap(), custom(3.0, 0.35, 0.0).unwrap());
    for ((level, (duration, mean, _)), (share, ..)) in levels.into_iter().zip(exponential).zip(beta) {
        assert_near(1.0 - (-duration / mean).exp(), level, 1e-4);
        assert_near(share * share * (3.0 - 2.0 * share), level, 1e-4);
    }
    assert_refused(custom(0.0, 0.2, 0.1), "does not integrate to 1");
}

#[test]
fn a_poisson_logpdf_gives_counts_at_small_and_large_means() {
    for level in [0.7, 80.0] {
        let path = custom(2.0, level, 0.0).unwrap();
        assert!(path.iter().all(|(y, ..)| *y >= 0.0 && y.fract() == 0.0));
        let z: Vec<f64> = path.iter().map(|(y, m, _)| (y - m) / m.sqrt()).collect();
        assert_near(moment(&z, 1), 0.0, 0.08);
        assert_near(moment(&z, 2), 1.0, 0.14);
        let zeros = mean(path.iter().map(|(y, m, _)| f64::from(*y == 0.0) - (-m).exp()));
        assert_near(zeros, 0.0, 0.04);
    }
}

#[test]
fn bad_laws_are_refused() {
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_refused(Shocks::skew_normal(bad), "needs xi");
        assert_refused(Shocks::gamma(bad), "needs a shape");
    }
    for bad in [vec![], vec![vec![]], vec![vec![f64::NAN]], vec![vec![1.0], vec![1.0, 2.0]]] {
        assert_refused(Shocks::given(bad), "must be finite");
    }
    assert_refused(Shocks::independent([Shocks::given(vec![vec![1.0]]).unwrap()]), "for each series");
}
