//! Small strictly convex quadratic programmes, by Goldfarb and Idnani's dual active-set method.

use nalgebra::{DMatrix, DVector};

/// normal′x ≥ offset, or = offset.
#[derive(Clone, Debug)]
pub(super) struct HalfSpace {
    pub(super) normal: DVector<f64>,
    pub(super) offset: f64,
    pub(super) equality: bool,
}

/// Minimises g′x + ½x′LL′x for a lower triangular L. Returns x and each constraint's multiplier,
/// or `None` if the constraints contradict each other.
pub(super) fn solve(
    factor: &DMatrix<f64>,
    gradient: &DVector<f64>,
    rows: &[HalfSpace],
) -> Option<(DVector<f64>, Vec<f64>)> {
    // With u = L′x it is the projection of −L⁻¹g on a polyhedron.
    let mut u = -factor.solve_lower_triangular(gradient)?;
    let free = factor.tr_solve_lower_triangular(&u)?;
    let mut multipliers = vec![0.0; rows.len()];
    if rows.iter().all(|row| !row.equality && row.normal.dot(&free) >= row.offset) {
        return Some((free, multipliers));
    }
    let (mut unit_rows, mut lengths) = (Vec::with_capacity(rows.len()), Vec::with_capacity(rows.len()));
    for row in rows {
        let normal = factor.solve_lower_triangular(&row.normal)?;
        let length = normal.norm().max(f64::MIN_POSITIVE);
        unit_rows.push(HalfSpace { normal: normal / length, offset: row.offset / length, equality: row.equality });
        lengths.push(length);
    }
    let (mut active, noise): (Vec<usize>, _) = (Vec::new(), 1e-14 * u.norm());
    for _ in 0..10 * (rows.len() + 2) {
        let violation = |i: usize| {
            let shortfall = unit_rows[i].offset - unit_rows[i].normal.dot(&u);
            if rows[i].equality { shortfall.abs() } else { shortfall }
        };
        let candidates = (0..rows.len()).filter(|i| !active.contains(i)).map(|i| (i, violation(i)));
        let worst = candidates.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|worst| worst.1 > noise + 1e-14 * u.norm());
        let Some((entering, _)) = worst else {
            multipliers.iter_mut().zip(&lengths).for_each(|(multiplier, length)| *multiplier /= length);
            return Some((factor.tr_solve_lower_triangular(&u)?, multipliers));
        };
        enter(entering, &unit_rows, &mut active, &mut multipliers, &mut u)?;
    }
    None
}

/// Moves `u` until a violated constraint holds, dropping those whose multipliers reach zero on the way.
fn enter(
    entering: usize,
    rows: &[HalfSpace],
    active: &mut Vec<usize>,
    multipliers: &mut [f64],
    u: &mut DVector<f64>,
) -> Option<()> {
    let row = &rows[entering];
    let sign = (row.offset - row.normal.dot(u)).signum();
    loop {
        let mut direction = &row.normal * sign;
        let mut shares = DVector::zeros(0);
        if !active.is_empty() {
            let qr = DMatrix::from_fn(u.len(), active.len(), |i, k| rows[active[k]].normal[i]).qr();
            let (q, r) = qr.unpack();
            let along = q.tr_mul(&direction);
            direction -= &q * &along;
            direction -= &q * q.tr_mul(&direction);
            shares = r.solve_upper_triangular(&along)?;
        }
        let shortfall = sign * (row.offset - row.normal.dot(u));
        let independent = direction.norm() > 1e-11;
        let full = if independent { shortfall / direction.norm_squared() } else { f64::INFINITY };
        let droppable = (0..active.len()).filter(|&k| !rows[active[k]].equality && shares[k] > 1e-13);
        let blocking = droppable.map(|k| (k, multipliers[active[k]] / shares[k])).min_by(|a, b| a.1.total_cmp(&b.1));
        let blocking = blocking.filter(|blocking| blocking.1 < full);
        let length = blocking.map_or(full, |blocking| blocking.1);
        if !length.is_finite() {
            return None;
        }
        if independent {
            u.axpy(length, &direction, 1.0);
        }
        active.iter().zip(shares.iter()).for_each(|(&i, share)| multipliers[i] -= length * share);
        multipliers[entering] += sign * length;
        let Some((leaving, _)) = blocking else {
            active.push(entering);
            return Some(());
        };
        multipliers[active.remove(leaving)] = 0.0;
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn solutions_meet_the_kuhn_tucker_conditions() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(2);
        for case in 0..500 {
            let size = 1 + case % 6;
            let mut draw = |rows, columns| DMatrix::from_fn(rows, columns, |_, _| rng.random_range(-1.0..1.0));
            let root = draw(size, size);
            let hessian = &root * root.transpose() + DMatrix::identity(size, size) * 0.01;
            let (gradient, inside) = (draw(size, 1).column(0) * 3.0, draw(size, 1).column(0).into_owned());
            let mut row = |i: usize| {
                let (normal, equality) = (draw(size, 1).column(0).into_owned(), i == 0 && case % 2 == 0);
                HalfSpace {
                    offset: normal.dot(&inside) - if equality { 0.0 } else { 0.1 * i as f64 },
                    normal,
                    equality,
                }
            };
            let rows: Vec<_> = (0..case % 11).map(&mut row).collect();
            let (x, multipliers) = solve(&hessian.clone().cholesky().unwrap().l(), &gradient, &rows).unwrap();
            let mut residual = &hessian * &x + gradient;
            for (row, multiplier) in rows.iter().zip(multipliers) {
                let slack = row.normal.dot(&x) - row.offset;
                assert!(slack > -1e-9 && (slack * multiplier).abs() < 1e-8, "case {case}");
                assert!(if row.equality { slack < 1e-9 } else { multiplier >= 0.0 }, "case {case}");
                residual -= &row.normal * multiplier;
            }
            assert!(residual.norm() < 1e-8, "case {case}");
        }
    }

    #[test]
    fn contradictory_constraints_have_no_solution() {
        let row = |a: f64, offset| HalfSpace { normal: DVector::from_element(1, a), offset, equality: false };
        assert!(solve(&DMatrix::identity(1, 1), &DVector::zeros(1), &[row(1.0, 1.0), row(-1.0, 0.0)]).is_none());
    }
}
