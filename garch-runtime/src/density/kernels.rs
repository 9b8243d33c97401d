//! Log densities with two derivatives, on lanes: the inner loop of maximum likelihood.
//!
//! Each takes one logarithm and one further division; the GED also takes an exponential.

use fearless_simd::Simd;

use super::constants::{CONSTANT, SCALE, SHIFT, SIDES, ShapeConstants, TAIL};
use crate::lanes::Lanes;

/// ln f and its derivatives by the argument, shape 0 and shape 1. Entries for absent shapes are zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Terms<S: Simd> {
    pub value: Lanes<S>,
    pub first: [Lanes<S>; 3],
    pub second: [[Lanes<S>; 3]; 3],
}

impl<S: Simd> Terms<S> {
    /// `second` is by (argument, argument), (argument, shape) and (shape, shape).
    #[inline(always)]
    fn of_one_shape(value: Lanes<S>, first: [Lanes<S>; 2], second: [Lanes<S>; 3]) -> Self {
        let (zero, [zz, zs, ss]) = (value.constant(0.0), second);
        Self { value, first: [first[0], first[1], zero], second: [[zz, zs, zero], [zs, ss, zero], [zero; 3]] }
    }
}

#[inline(always)]
fn group<S: Simd>(simd: S, c: &ShapeConstants, index: usize) -> [Lanes<S>; 6] {
    let [a, b, c, d, e, f] = &c.groups[index];
    [
        Lanes::load(simd, a),
        Lanes::load(simd, b),
        Lanes::load(simd, c),
        Lanes::load(simd, d),
        Lanes::load(simd, e),
        Lanes::load(simd, f),
    ]
}

/// The series of the second derivative of ln(1 + u)/u.
const CURVE_SERIES: [f64; 14] = {
    let (mut terms, mut j) = ([0.0; 14], 0);
    while j < 14 {
        terms[j] = ((j + 1) * (j + 2)) as f64 / (j + 3) as f64 * if j % 2 == 0 { 1.0 } else { -1.0 };
        j += 1;
    }
    terms
};

/// Below this |u| the series is exact to rounding; above it the closed form loses under three digits.
const SERIES_RANGE: f64 = 1.0 / 16.0;

/// The standardised t of several series in q = e′V⁻¹e, without −½ ln det V. The derivatives are by q and ξ.
///
/// With k = 1/(ν − 2) and F = ln(1 + kq)/k it is c − (1 + (N + 2)k)·F/2, which is smooth through k = 0.
#[inline(always)]
pub(crate) fn multivariate_t<S: Simd>(simd: S, c: &ShapeConstants, q: Lanes<S>) -> Terms<S> {
    let [constant, constant_x, constant_xx, ..] = group(simd, c, CONSTANT);
    let [k, k_x, k_xx, inverse_k, weight, half] = group(simd, c, TAIL);
    let u = k * q;
    let sum = u + 1.0;
    let r = 1.0 / sum;
    let qr = q * r;
    let qr2 = qr * qr;

    // k·F_k = qr − F and k·F_kk = −(qr)² − 2F_k: solved upwards from the logarithm, or downwards from the series.
    let far = (u - (sum - 1.0)).mul_add(r, sum.ln()) * inverse_k;
    let far_k = (qr - far) * inverse_k;
    let far_kk = (far_k * -2.0 - qr2) * inverse_k;
    let near_kk = q * q * q * u.polynomial(&CURVE_SERIES);
    let near_k = k.mul_add(near_kk, qr2) * -0.5;
    let near = u.abs().less(u.constant(SERIES_RANGE));
    let (f, f_k, f_kk) = (near.select(qr - k * near_k, far), near.select(near_k, far_k), near.select(near_kk, far_kk));

    let by_q = -weight * r;
    let by_k = f_k * -0.5 - half * qr;
    let by_kk = half.mul_add(qr2, f_kk * -0.5);
    Terms::of_one_shape(
        constant - weight * f,
        [by_q, by_k.mul_add(k_x, constant_x)],
        [-by_q * k * r, (qr * 0.5 - half * r) * r * k_x, by_kk.mul_add(k_x * k_x, by_k.mul_add(k_xx, constant_xx))],
    )
}

/// Student's t, by z and ξ = 1/ν.
#[inline(always)]
pub(crate) fn student_t<S: Simd>(simd: S, c: &ShapeConstants, z: Lanes<S>) -> Terms<S> {
    let Terms { value, first, second } = multivariate_t(simd, c, z * z);
    let q_z = z + z;
    let by_zz = second[0][0].mul_add(q_z * q_z, first[0] + first[0]);
    Terms::of_one_shape(value, [first[0] * q_z, first[1]], [by_zz, second[0][1] * q_z, second[1][1]])
}

/// Hansen's skewed t, by z, ξ and λ: the t at w = (bz + a)/(1 ± λ).
#[inline(always)]
pub(crate) fn skew_t<S: Simd>(simd: S, c: &ShapeConstants, z: Lanes<S>) -> Terms<S> {
    let [.., constant_l, constant_xl, constant_ll] = group(simd, c, CONSTANT);
    let [a, a_x, a_xx, a_l, a_xl, _] = group(simd, c, SHIFT);
    let [b, b_x, b_xx, b_l, b_xl, b_ll] = group(simd, c, SCALE);
    let [left, right, ..] = group(simd, c, SIDES);
    let y = b.mul_add(z, a);
    let below = y.less(y.constant(0.0));
    // d = 1/(1 ± λ), and m = ∂ ln d/∂λ.
    let (d, m) = (below.select(left, right), below.select(left, -right));

    let (w, w_z, w_x) = (y * d, b * d, b_x.mul_add(z, a_x) * d);
    let w_l = m.mul_add(w, b_l.mul_add(z, a_l) * d);
    let (w_zx, w_zl, w_xx) = (b_x * d, m.mul_add(w_z, b_l * d), b_xx.mul_add(z, a_xx) * d);
    let (w_xl, w_ll) = (m.mul_add(w_x, b_xl.mul_add(z, a_xl) * d), (m + m).mul_add(w_l, b_ll * z * d));

    let Terms { value, first: [t_w, t_x, _], second: [[t_ww, t_wx, _], [_, t_xx, _], _] } = student_t(simd, c, w);
    let (slope_x, slope_l) = (t_ww.mul_add(w_x, t_wx), t_ww * w_l);
    let (zx, zl) = (slope_x.mul_add(w_z, t_w * w_zx), slope_l.mul_add(w_z, t_w * w_zl));
    let xx = (slope_x + t_wx).mul_add(w_x, t_w.mul_add(w_xx, t_xx));
    let xl = slope_x.mul_add(w_l, t_w.mul_add(w_xl, constant_xl));
    let ll = slope_l.mul_add(w_l, t_w.mul_add(w_ll, constant_ll));
    Terms {
        value,
        first: [t_w * w_z, t_w.mul_add(w_x, t_x), t_w.mul_add(w_l, constant_l)],
        second: [[t_ww * w_z * w_z, zx, zl], [zx, xx, xl], [zl, xl, ll]],
    }
}

/// The GED, by z and ν: c − exp(ν·ln|z| + B). At z = 0 the power is 0 with zero derivatives.
#[inline(always)]
pub(crate) fn ged<S: Simd>(simd: S, c: &ShapeConstants, z: Lanes<S>) -> Terms<S> {
    let [constant, constant_n, constant_nn, ..] = group(simd, c, CONSTANT);
    let [nu, b, b_n, b_nn, ..] = group(simd, c, TAIL);
    let nonzero = z.select(z, z.constant(1.0));
    let (ln_size, inverse) = (nonzero.abs().ln(), 1.0 / nonzero);
    let term = z.select(-nu.mul_add(ln_size, b).exp(), z.constant(0.0));
    let (growth, over_z) = (ln_size + b_n, term * inverse);
    Terms::of_one_shape(
        constant + term,
        [nu * over_z, term.mul_add(growth, constant_n)],
        [
            nu * (nu - 1.0) * over_z * inverse,
            (nu * over_z).mul_add(growth, over_z),
            term.mul_add(growth.mul_add(growth, b_nn), constant_nn),
        ],
    )
}
