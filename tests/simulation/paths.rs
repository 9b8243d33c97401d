//! Paths against plain recursions and the filter.

use garch::nalgebra::DMatrix;
use garch::prelude::*;

use crate::models::*;
use crate::{assert_near, assert_refused, mean};

#[garch_model {
    series 3;
    var[t] = (1 - a - b) * avg(outer(eps[t])) + a * outer(eps[t-1]) + b * var[t-1];
}]
struct Targeted {
    a: f64,
    b: f64,
}

fn given(shocks: &[f64]) -> Simulation {
    Simulation::new(shocks.len()).shocks(Shocks::given(vec![shocks.to_vec()]).unwrap())
}

#[test]
fn given_shocks_from_a_chosen_state_follow_the_recursion() {
    let shocks = [0.5, -2.0, 1.0, 0.0, 3.0];
    let path = GARCH.simulate(&given(&shocks).state("var", 2.0).state("eps", -1.5)).unwrap();
    let (mut v, mut e) = (2.0_f64, -1.5);
    for (t, z) in shocks.into_iter().enumerate() {
        v = 0.3 + 0.2 * e * e + 0.6 * v;
        e = v.sqrt() * z;
        assert_near(path.variance()[t], v, 1e-14);
        assert_near(path.data().column(0).unwrap()[t], 0.1 + e, 1e-14);
        assert_eq!((path.mean()[t], path.shocks()[t]), (0.1, z));
    }
}

#[test]
fn the_burn_in_is_the_start_of_a_longer_path() {
    let long = draw(&GARCH, Simulation::new(150).seed(3).burn_in(0));
    assert_eq!(draw(&GARCH, Simulation::new(100).seed(3).burn_in(50)), long.slice(50..150).unwrap());
    assert_ne!(draw(&GARCH, Simulation::new(150).seed(4).burn_in(0)), long);
    assert_ne!(draw(&GARCH, Simulation::new(150).seed(3).replication(1).burn_in(0)), long);
}

#[test]
fn the_default_start_is_near_the_long_run_variance_at_any_scale() {
    for omega in [1e-12, 1e9] {
        let path = Garch { mu: 0.0, omega, alpha: 0.03, beta: 0.96 }.simulate(&given(&[1.0])).unwrap();
        assert_near(path.variance()[0] / (100.0 * omega), 1.0, 0.4);
    }
}

#[test]
fn a_fit_goes_on_from_the_end_of_its_sample() {
    let data = draw(&GARCH, Simulation::new(400));
    let fit = Garch::fit(&data, Qmle::new()).unwrap();
    let (p, filtered) = (fit.params(), fit.filtered());
    let next = p.omega + p.alpha * filtered.residuals()[399].powi(2) + p.beta * filtered.variance()[399];
    let simulation = Simulation::new(3).after(&data);
    assert_near(fit.simulate(&simulation).unwrap().variance()[0], next, 1e-12);
    assert_near(p.simulate(&simulation).unwrap().variance()[0], next, 1e-12);
}

#[test]
fn inputs_and_time_line_up_with_the_filter() {
    let path = ARX.simulate(&Simulation::new(60).input("x", wave(80))).unwrap();
    assert_eq!(path.data().input("x").unwrap(), wave(60));
    let filtered = ARX.filter(path.data()).unwrap();
    for t in 0..59 {
        assert_near(filtered.mean()[t], path.mean()[t + 1], 1e-12);
    }
    assert_near(filtered.variance()[58], path.variance()[59], 1e-12);
    let more = ARX.simulate(&Simulation::new(1).after(path.data()).input("x", vec![9.0])).unwrap();
    assert_near(more.mean()[0], 0.5 * path.data().column(0).unwrap()[59] + 2.0 * wave(60)[59] + 0.01 * 59.0, 1e-12);
}

#[test]
fn several_series_use_the_symmetric_root() {
    let targeted = Targeted { a: 0.1, b: 0.8 }.simulate(&Simulation::new(20));
    for path in [PAIR.simulate(&Simulation::new(20)).unwrap(), targeted.unwrap()] {
        let mut eigen = path.covariance(19).unwrap().symmetric_eigen();
        eigen.eigenvalues.apply(|value| *value = value.sqrt());
        for (i, e) in (eigen.recompose() * path.shocks().row(19).transpose()).iter().enumerate() {
            assert_near(path.data().column(i).unwrap()[19], *e, 1e-12);
        }
        assert!(path.covariance(20).is_none());
    }
}

#[test]
fn targets_are_standard_given_or_a_sample_s() {
    let first =
        |simulation: Simulation| Targeted { a: 0.0, b: 0.0 }.simulate(&simulation).unwrap().covariance(0).unwrap();
    assert_eq!(first(Simulation::new(1)), DMatrix::identity(3, 3));
    let targets = vec![2.0, 0.5, 0.1, 3.0, 0.2, 4.0];
    let expected = DMatrix::from_row_slice(3, 3, &[2.0, 0.5, 0.1, 0.5, 3.0, 0.2, 0.1, 0.2, 4.0]);
    assert_eq!(first(Simulation::new(1).targets(targets.clone())), expected);

    let data = draw(&Targeted { a: 0.1, b: 0.8 }, Simulation::new(200).targets(targets));
    let product = mean(data.column(0).unwrap().iter().zip(data.column(2).unwrap()).map(|(a, b)| a * b));
    assert_near(first(Simulation::new(1).after(&data))[(0, 2)], product, 1e-12);
    let fit = Targeted::fit(&data, Qmle::new().fix("a", 0.0).fix("b", 0.0)).unwrap();
    assert_near(fit.simulate(&Simulation::new(1)).unwrap().covariance(0).unwrap()[(0, 2)], product, 1e-12);
}

#[test]
fn a_path_that_explodes_is_an_error() {
    assert_refused(Garch { alpha: 9.0, beta: 2.0, ..GARCH }.simulate(&Simulation::new(500)), "stable");
    assert_refused(Garch { omega: -1.0, ..GARCH }.simulate(&Simulation::new(500)), "positive variance");
    assert_refused(Pair { w: [1.0, 2.0, 1.0], ..PAIR }.simulate(&Simulation::new(5)), "positive variance");
}

#[test]
fn bad_requests_name_the_remedy() {
    let run = |simulation: Simulation| GARCH.simulate(&simulation);
    for simulation in [Simulation::new(0), Simulation::new(usize::MAX), Simulation::new(5).burn_in(usize::MAX)] {
        assert_refused(run(simulation), "at least 1, and at most");
    }
    assert_refused(run(given(&[1.0, 2.0]).burn_in(1)), "give 3");
    assert_refused(run(Simulation::new(5).state("h", 1.0)), "choose from eps, var");
    assert_refused(run(Simulation::new(5).state("var", f64::NAN)), "give it a number");
    assert_refused(run(Simulation::new(5).input("x", wave(5))), "no input `x`");
    assert_refused(run(Simulation::new(5).targets(vec![1.0])), "read 0 `avg` values");
    assert_refused(run(Simulation::new(5).replication(usize::MAX)), "smaller");
    assert_refused(ARX.simulate(&Simulation::new(5).input("x", wave(4))), "at least 5 finite values");
    assert_refused(PAIR.simulate(&given(&[1.0])), "shocks for 2");
    assert_refused(Garch { mu: f64::NAN, ..GARCH }.simulate(&Simulation::new(5)), "`mu`");
}
