//! Example 4: y² has a gamma distribution of constant variance, so QMLE weighs the periods wrongly.

use garch::Table;
use garch::models::Garch;
use garch::prelude::*;

use crate::common::{self, Flags, SideBySide};
use crate::tails::rmse;

const REPLICATIONS: usize = 1000;
const ROWS: usize = 4000;
const BURN_IN: usize = 500;
const TRUTH: [f64; 3] = [0.03, 0.13, 0.84];
/// The conditional variance of y².
const NOISE: f64 = 2.0;

/// Marsaglia and Tsang's (2000) draw for shape + 1, times a uniform to the power 1/shape.
fn gamma(shape: f64, normal: &mut impl FnMut() -> f64) -> f64 {
    let (d, uniform) = (shape + 2.0 / 3.0, |z| Density::normal().cdf(z));
    loop {
        let z = normal();
        let cube = (1.0 + z / (9.0 * d).sqrt()).powi(3);
        if uniform(normal()).ln() < z * z / 2.0 + d * (1.0 - cube + cube.ln()) {
            return d * cube * uniform(normal()).powf(shape.recip());
        }
    }
}

/// The process is not a scaled shock, so it is built here from a supply of normal draws.
fn sample(normals: &[f64]) -> Result<Data, Error> {
    let ([omega, alpha, beta], mut supply) = (TRUTH, normals.iter().cycle());
    let mut normal = || supply.next().copied().unwrap_or_default();
    let mut f = omega / (1.0 - alpha - beta);
    let mut y: Vec<f64> = Vec::new();
    for _ in 0..BURN_IN + ROWS {
        let square = gamma(f * f / NOISE, &mut normal) * NOISE / f;
        y.push(square.sqrt().copysign(normal()));
        f = omega + alpha * square + beta * f;
    }
    Data::new(y.split_off(BURN_IN))
}

pub fn table(flags: &Flags) -> Result<Vec<Table>, Error> {
    let count = flags.replications(REPLICATIONS);
    // A period takes about 4.1 draws.
    let noise = MonteCarlo::new(&Garch { mu: 0.0, omega: 1.0, alpha: 0.0, beta: 0.0 });
    let noise = noise.sample_sizes([5 * (BURN_IN + ROWS)]).replications(count).seed(flags.seed);
    let results = noise.progress(common::progress("Example 4")).map(|_, path| {
        let data = sample(path.shocks().as_slice())?;
        let optimal = Qle::variance().power(0.0).fix("mu", 0.0);
        let fits = [Garch::fit(&data, Qmle::new().fix("mu", 0.0)), Garch::fit(&data, optimal)];
        Ok(fits.map(|fit| fit.ok().filter(|fit| fit.converged()).map(|fit| fit.params().to_values())))
    })?;
    let table = SideBySide::new(format!("Example 4: RMSE, T = {ROWS}"), &["estimator"], &["omega", "alpha", "beta"]);
    let mut table = table.decimals(4).replications(count, 1000);
    let published = [("QMLE", "0.0117 0.0217 0.0291"), ("optimal QLE", "0.0073 0.0093 0.0128")];
    for (k, (label, published)) in published.into_iter().enumerate() {
        let fits: Vec<&Vec<f64>> = results[0].iter().flatten().filter_map(|pair| pair[k].as_ref()).collect();
        table.row(&[label], &[0, 1, 2].map(|i| rmse(fits.iter().map(|values| values[i + 1] - TRUTH[i]))), published);
        if fits.len() < count {
            table.note(format!("{label}: {} fits failed or did not converge, and are left out.", count - fits.len()));
        }
    }
    Ok(vec![table.finish()])
}
