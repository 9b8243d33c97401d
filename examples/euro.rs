//! Three exchange rates at once: a DCC model of the euro against the dollar, the pound and the yen.

use garch::files::Reader;
use garch::prelude::*;
use garch::{Cell, Comparison, Table};

const CURRENCIES: [&str; 3] = ["USD", "GBP", "JPY"];

#[garch_model {
    series 3;
    for i in 0..3 {
        h[t][i] = omega[i] + alpha[i] * eps[t-1][i]^2 + beta[i] * h[t-1][i];
        h[0][i] = avg(eps[t][i]^2);
        u[t][i] = eps[t][i] / sqrt(h[t][i]);
        s[t][i] = sqrt(h[t][i] / q[t][i][i]);
        require alpha[i] + beta[i] < 1;
    }
    q[t] = (1 - a - b) * avg(outer(u[t])) + a * outer(u[t-1]) + b * q[t-1];
    q[0] = avg(outer(u[t]));
    var[t] = diag(s[t]) * q[t] * diag(s[t]);
    require omega > 0, alpha >= 0, beta >= 0, a >= 0, b >= 0, a + b < 1;
}]
struct Dcc3 {
    omega: [f64; 3],
    alpha: [f64; 3],
    beta: [f64; 3],
    a: f64,
    b: f64,
}

fn main() -> Result<(), Error> {
    let reader = CURRENCIES.into_iter().fold(Reader::new().prices(true), Reader::column);
    let data = reader.read_bytes(include_bytes!("../data/euro_rates.csv"))?.data()?;

    let gaussian = Dcc3::fit(&data, Qmle::new())?;
    let student = Dcc3::fit(&data, Mle::new(Dist::StudentT))?;
    println!("{}\n", gaussian.params().check_derivatives(&data)?);
    println!("{}\n", Comparison::new([&*gaussian, &*student])?);
    println!("{}", correlations(&student));
    Ok(())
}

/// How far each pair's conditional correlation has ranged.
fn correlations(fit: &Estimate) -> Table {
    let matrices: Vec<_> = (0..fit.observations()).filter_map(|t| fit.filtered().correlation(t)).collect();
    let title = format!("Conditional correlations by {}", fit.estimator());
    let mut table = Table::new(title, ["pair", "lowest", "median", "highest"]);
    for (i, j) in [(0, 1), (0, 2), (1, 2)] {
        let mut path: Vec<f64> = matrices.iter().map(|matrix| matrix[(i, j)]).collect();
        path.sort_by(f64::total_cmp);
        let [lowest, median, highest] = [0, path.len() / 2, path.len() - 1].map(|rank| Cell::Fixed(path[rank], 2));
        table.row(vec![format!("{} and {}", CURRENCIES[i], CURRENCIES[j]).into(), lowest, median, highest]);
    }
    table
}
