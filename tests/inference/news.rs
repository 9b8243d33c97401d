//! News impact curves against the equations.

use garch::models::{ArGarch, Ccc, Gjr, QsdT};
use garch::prelude::*;

use crate::{GARCH, assert_close, assert_refused, simulate, skewed};

#[test]
fn curves_follow_the_equations_from_the_average_variance() {
    let data = skewed(&Gjr { mu: 0.1, omega: 0.1, alpha: 0.05, gamma: 0.2, beta: 0.75 }, 2000);
    let gjr = Gjr::fit(&data, Qmle::new()).unwrap();
    let (qsd, ar) = (QsdT::fit(&data, Mle::declared()).unwrap(), ArGarch::fit(&data, Qmle::new()).unwrap());
    let curves = [&*gjr, &*qsd, &*ar].map(|fit| fit.news_impact(0).unwrap());
    assert_close(curves[0].variance(), gjr.filtered().variance().mean(), 0.01);
    for e in [-4.0, -0.5, 0.0, 3.0] {
        let (p, v) = (gjr.params(), curves[0].variance());
        let weight = p.alpha + if e < 0.0 { p.gamma } else { 0.0 };
        assert_close(curves[0].variance_after(e), p.omega + weight * e * e + p.beta * v, 1e-12);
        let (p, v) = (qsd.params(), curves[1].variance());
        let weight = (1.0 + p.zeta) / (1.0 - 2.0 * p.zeta + p.zeta * e * e / v);
        assert_close(curves[1].variance_after(e), p.omega + p.alpha * weight.abs() * e * e + p.beta * v, 1e-12);
        let (p, mean) = (ar.params(), ar.filtered().mean()[curves[2].period()]);
        assert_close(curves[2].mean_after(e), p.mu + p.phi * (mean + e), 1e-12);
    }
    assert_eq!(curves[0].table().to_csv().lines().count(), 12);
}

#[test]
fn each_of_several_series_has_its_curve() {
    let truth = Ccc { mu: [0.0; 2], omega: [0.1, 0.4], alpha: [GARCH.alpha, 0.3], beta: [GARCH.beta, 0.5], rho: 0.5 };
    let fit = Ccc::fit(&simulate(&truth, 1000, 1), Qmle::new()).unwrap();
    let (curve, p) = (fit.news_impact(1).unwrap(), fit.params());
    assert_close(curve.variance_after(2.0), p.omega[1] + 4.0 * p.alpha[1] + p.beta[1] * curve.variance(), 1e-12);
    assert_refused(fit.news_impact(2), "no series 2");
}
