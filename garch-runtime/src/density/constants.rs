//! What the fitting kernels need that depends on the shapes alone.

use std::f64::consts::LN_2;

use garch_ir::Function::Polygamma;
use libm::lgamma;

use super::Dist;
use crate::lanes::{LANES, Row};

pub(crate) const HALF_LN_2PI: f64 = 0.918_938_533_204_672_8;

/// The constant term of ln f. Like `SHIFT` and `SCALE` it is a value and its derivatives by
/// (shape 0), (shape 0, shape 0), (shape 1), (shape 0, shape 1) and (shape 1, shape 1).
pub(super) const CONSTANT: usize = 0;
/// For the t: k = 1/(ν − 2), its two derivatives by ξ, 1/k, (1 + (N + 2)k)/2 and (N + 2)/2.
/// For the GED: ν, then B = −ν·ln(scale) and its two derivatives.
pub(super) const TAIL: usize = 1;
/// Hansen's a.
pub(super) const SHIFT: usize = 2;
/// Hansen's b.
pub(super) const SCALE: usize = 3;
/// 1/(1 − λ) and 1/(1 + λ).
pub(super) const SIDES: usize = 4;

type Groups<T> = [[T; 6]; 5];

/// The constants of each lane's density. Shapes out of range give a NaN constant term.
#[derive(Clone, Debug, Default)]
pub(crate) struct ShapeConstants {
    /// The family, number of series and shapes of the last update.
    key: Option<(Dist, usize, [Row; 2])>,
    pub(super) groups: Groups<Row>,
}

impl ShapeConstants {
    /// Prepares for the kernel of `dist`. Shapes that it does not have are ignored.
    #[inline]
    pub(crate) fn update(&mut self, dist: Dist, shapes: [&Row; 2]) {
        self.refresh(dist, 1, [shapes[0], if dist == Dist::SkewT { shapes[1] } else { &Row::ZERO }]);
    }

    /// Prepares for [`multivariate_t`](super::multivariate_t) on this many series.
    #[inline]
    pub(crate) fn update_multivariate(&mut self, xi: &Row, series: usize) {
        self.refresh(Dist::StudentT, series, [xi, &Row::ZERO]);
    }

    #[inline]
    fn refresh(&mut self, dist: Dist, series: usize, shapes: [&Row; 2]) {
        if !matches!(&self.key, Some((d, n, last)) if (*d, *n) == (dist, series) && last.each_ref() == shapes) {
            self.compute(dist, series, shapes.map(|row| *row));
        }
    }

    #[inline(never)]
    fn compute(&mut self, dist: Dist, series: usize, shapes: [Row; 2]) {
        let of_lane = |lane: usize| (shapes[0].0[lane], shapes[1].0[lane]);
        let mut groups = Groups::default();
        for lane in 0..LANES {
            let (first, second) = of_lane(lane);
            if lane == 0 || of_lane(lane - 1) != (first, second) {
                groups = match dist {
                    Dist::Normal => Groups::default(),
                    Dist::StudentT => student_t_groups(first, series),
                    Dist::SkewT => skew_t_groups(first, second),
                    Dist::Ged => ged_groups(first),
                };
            }
            for (row, value) in self.groups.as_flattened_mut().iter_mut().zip(groups.as_flattened()) {
                row.0[lane] = *value;
            }
        }
        self.key = Some((dist, series, shapes));
    }
}

/// −(4ⁿ − 1)·B₂ₙ / (2n(2n − 1)), the coefficient of ξ²ⁿ⁻¹ in [`half_step`].
const HALF_STEP_SERIES: [f64; 8] =
    [-1.0 / 4.0, 1.0 / 24.0, -1.0 / 20.0, 17.0 / 112.0, -31.0 / 36.0, 691.0 / 88.0, -5461.0 / 52.0, 929_569.0 / 480.0];

/// From this ν on, the series and its two derivatives are exact to rounding.
const SERIES_NU: f64 = 30.0;

/// ln Γ(x + ½) − ln Γ(x) − ½ ln x at x = 1/(2ξ), with two derivatives by ξ. It is odd in ξ.
///
/// The recurrence of Γ raises ν by 2 at a time until the series holds.
fn half_step(signed_xi: f64) -> [f64; 3] {
    let xi = signed_xi.abs();
    let (mut raised, mut product, mut slope, mut curve) = (0.0, 1.0, 0.0, 0.0);
    while SERIES_NU * xi > 1.0 + raised * xi {
        let (even, odd) = (1.0 + raised * xi, 1.0 + (raised + 1.0) * xi);
        let both = 1.0 / (even * odd);
        product *= even * even * both;
        slope -= both;
        curve += both * both * (raised * odd + (raised + 1.0) * even);
        raised += 2.0;
    }
    let shrink = 1.0 / (1.0 + raised * xi);
    let (x, mut series) = (xi * shrink, [0.0; 3]);
    for (n, c) in HALF_STEP_SERIES.iter().enumerate().rev() {
        let power = (2 * n + 1) as f64;
        series[0] = series[0] * x * x + c;
        series[1] = series[1] * x * x + c * power;
        if n > 0 {
            series[2] = series[2] * x * x + c * power * (power - 1.0);
        }
    }
    let value = x * series[0] + 0.5 * (product * product / shrink).ln();
    slope += shrink * (series[1] * shrink + 0.5 * raised);
    curve += shrink * shrink * (shrink * (x * series[2] * shrink - 2.0 * raised * series[1]) - 0.5 * raised * raised);
    [value * signed_xi.signum(), slope, curve * signed_xi.signum()]
}

/// ln Γ((ν + N)/2) − ln Γ(ν/2) − (N/2)·ln(π(ν − 2)) with two derivatives by ξ = 1/ν; NaN unless −1/N < ξ < ½.
///
/// Below ξ = 0 it is the constant of the t's continuation, Pearson's type II, which has bounded support.
pub(crate) fn student_t_constant(xi: f64, series: usize) -> [f64; 3] {
    let n = series as f64;
    if !(xi * n > -1.0 && xi < 0.5) {
        return [f64::NAN; 3];
    }
    let [mut value, mut slope, mut curve] = if series % 2 == 1 { half_step(xi) } else { [0.0; 3] };
    for j in (series % 2..series).step_by(2).map(|j| j as f64) {
        let ratio = j / (1.0 + j * xi);
        value += (j * xi).ln_1p();
        slope += ratio;
        curve -= ratio * ratio;
    }
    let w = 1.0 / (1.0 - 2.0 * xi);
    [value - n * (HALF_LN_2PI + 0.5 * (-2.0 * xi).ln_1p()), slope + n * w, curve + 2.0 * n * w * w]
}

fn student_t_groups(xi: f64, series: usize) -> Groups<f64> {
    let (w, half) = (1.0 / (1.0 - 2.0 * xi), 0.5 * (series as f64 + 2.0));
    let (k, mut groups) = (xi * w, Groups::default());
    groups[CONSTANT][..3].copy_from_slice(&student_t_constant(xi, series));
    groups[TAIL] = [k, w * w, 4.0 * w * w * w, 1.0 / k, 0.5 + half * k, half];
    groups
}

fn skew_t_groups(xi: f64, lambda: f64) -> Groups<f64> {
    let lambda = if lambda.abs() < 1.0 { lambda } else { f64::NAN };
    let mut groups = student_t_groups(xi, 1);
    let [c, c_x, c_xx, ..] = groups[CONSTANT];
    // a = λ·m, with m = 4eᶜ(1 − 2ξ)/(1 − ξ).
    let (w, v) = (1.0 / (1.0 - 2.0 * xi), 1.0 / (1.0 - xi));
    let (m, growth) = (4.0 * c.exp() * v / w, c_x - 2.0 * w + v);
    let (m_x, m_xx) = (m * growth, m * (growth * growth + c_xx - 4.0 * w * w + v * v));
    groups[SHIFT] = [lambda * m, lambda * m_x, lambda * m_xx, m, m_x, 0.0];
    // b² = 1 + λ²·p, with p = 3 − m²; l is ln b.
    let (p, p_x, p_xx) = (3.0 - m * m, -2.0 * m * m_x, -2.0 * (m_x * m_x + m * m_xx));
    let square = 1.0 + lambda * lambda * p;
    let (l_x, l_l) = (0.5 * lambda * lambda * p_x / square, lambda * p / square);
    let l_xx = 0.5 * lambda * lambda * p_xx / square - 2.0 * l_x * l_x;
    let (l_xl, l_ll) = (lambda * p_x / square - 2.0 * l_x * l_l, p / square - 2.0 * l_l * l_l);
    let b = square.sqrt();
    groups[SCALE] = [1.0, l_x, l_xx + l_x * l_x, l_l, l_xl + l_x * l_l, l_ll + l_l * l_l].map(|factor| b * factor);
    groups[CONSTANT] = [c + b.ln(), c_x + l_x, c_xx + l_xx, l_l, l_xl, l_ll];
    groups[SIDES][..2].copy_from_slice(&[1.0 / (1.0 - lambda), 1.0 / (1.0 + lambda)]);
    groups
}

/// The log of the s for which exp(−|z/s|^ν) has variance 1.
pub(super) fn ged_ln_scale(nu: f64) -> f64 {
    0.5 * (lgamma(1.0 / nu) - lgamma(3.0 / nu))
}

/// ln Γ(1 + n/ν) with two derivatives by ν.
fn ln_gamma_of_reciprocal(n: f64, nu: f64) -> [f64; 3] {
    let (x, x_nu) = (1.0 + n / nu, -n / (nu * nu));
    let slope = Polygamma(0).apply(x) * x_nu;
    [lgamma(x), slope, Polygamma(1).apply(x) * x_nu * x_nu - 2.0 * slope / nu]
}

fn ged_groups(nu: f64) -> Groups<f64> {
    let nu = if nu > 0.0 && nu.is_finite() { nu } else { f64::NAN };
    // Γ(x) = Γ(1 + x)/x keeps the poles at 0 out of the derivatives.
    let (one, three) = (ln_gamma_of_reciprocal(1.0, nu), ln_gamma_of_reciprocal(3.0, nu));
    let s = [ged_ln_scale(nu), 0.5 * (one[1] - three[1]), 0.5 * (one[2] - three[2])];
    let mut groups = Groups::default();
    groups[CONSTANT][..3].copy_from_slice(&[-LN_2 - s[0] - one[0], -s[1] - one[1], -s[2] - one[2]]);
    groups[TAIL][..4].copy_from_slice(&[nu, -nu * s[0], -s[0] - nu * s[1], -2.0 * s[1] - nu * s[2]]);
    groups
}
