//! Table 1: the asymptotic variances (7) and (11) and the likelihood's, with averages over paths for expectations.

use garch::nalgebra::Matrix2;
use garch::prelude::*;
use garch::{Measured, Table};

use crate::common::{self, Flags, SideBySide};
use crate::{ArArch, PANELS, published};

const ROWS: usize = 2000;

/// A law of the shocks z, with density g.
struct Law {
    name: String,
    shocks: Shocks,
    skewness: f64,
    kurtosis: f64,
    /// The covariance of g′/g and (1 + z·g′/g)/2: the information on the mean and the variance where v = 1.
    information: Matrix2<f64>,
}

impl Law {
    fn gamma(shape: f64) -> Result<Self, Error> {
        Ok(Self {
            name: format!("gamma({shape})"),
            shocks: Shocks::gamma(shape)?,
            skewness: 2.0 / shape.sqrt(),
            kurtosis: 3.0 + 6.0 / shape,
            information: Matrix2::new(shape, -shape.sqrt(), -shape.sqrt(), shape / 2.0) / (shape - 2.0),
        })
    }

    fn student(nu: f64) -> Result<Self, Error> {
        let density = Density::student_t(nu)?;
        Ok(Self {
            name: format!("t({nu})"),
            skewness: 0.0,
            kurtosis: density.kurtosis(),
            shocks: density.into(),
            information: Matrix2::new((nu + 1.0) / (nu - 2.0), 0.0, 0.0, 0.5) * nu / (nu + 3.0),
        })
    }
}

/// The means of G′D⁻¹G, G′Σ⁻¹G, G′Σ⁻¹DΣ⁻¹G and G′IG, where Σ is D under normality and I the information.
type Expectations = [Matrix2<f64>; 4];

fn average(terms: impl ExactSizeIterator<Item = Expectations>) -> Expectations {
    let count = terms.len() as f64;
    terms.fold(Expectations::default(), |sums, terms| std::array::from_fn(|i| sums[i] + terms[i] / count))
}

fn inverse(matrix: Matrix2<f64>) -> Matrix2<f64> {
    matrix.try_inverse().unwrap_or(Matrix2::repeat(f64::NAN))
}

fn expectations(truth: &ArArch, law: &Law, data: &Data) -> Result<Expectations, Error> {
    // In units of √v and v, none of the weights depends on the period.
    let (d, gaussian) =
        (Matrix2::new(1.0, law.skewness, law.skewness, law.kurtosis - 1.0), Matrix2::new(1.0, 0.0, 0.0, 0.5));
    let weights = [inverse(d), gaussian, gaussian * d * gaussian, law.information];
    Ok(average(truth.derivatives(data)?.iter().map(|period| {
        let v = period.moments[1];
        let g = Matrix2::new(v.sqrt().recip(), 0.0, 0.0, v.recip()) * period.gradient.fixed_view::<2, 2>(0, 0);
        weights.map(|weight| g.transpose() * weight * g)
    })))
}

/// Of OSLS, QMLE and MLE.
fn covariances([optimal, bread, meat, information]: Expectations) -> [Matrix2<f64>; 3] {
    [inverse(optimal), inverse(bread) * meat * inverse(bread), inverse(information)]
}

/// One variance from all the paths together, with its error from the spread between them.
fn variance(paths: &[Expectations], estimator: usize, parameter: usize) -> Measured {
    let of = |expectations| covariances(expectations)[estimator][(parameter, parameter)];
    let mut figure = Measured::mean(paths.iter().copied().map(of));
    figure.value = of(average(paths.iter().copied()));
    figure
}

pub fn table_1(flags: &Flags) -> Result<Vec<Table>, Error> {
    let replications = flags.replications(100);
    let mut tables = ["theta", "phi"].map(|name| {
        let title = format!("Table 1: the asymptotic variance of {name}, at each (theta, phi)");
        let mut table =
            SideBySide::new(title, &["shocks", "estimator"], &["0.2, 0.2", "0.2, 0.6", "0.8, 0.2", "0.8, 0.6"]);
        table.note(format!("Expectations are averages over {replications} paths of {ROWS} periods."));
        table.note("Under gamma(2) the information is infinite, so the MLE converges faster than the root of T.");
        table
    });
    let lines: Vec<_> = published::TABLE_1.trim().lines().collect();
    let laws = [2.0, 8.0, 12.0, 20.0].map(Law::gamma).into_iter().chain([5.0, 7.0, 13.0].map(Law::student));
    for (law, lines) in laws.zip(lines.chunks(3)) {
        let law = law?;
        let paths_of = |truth: &ArArch| {
            let plan = MonteCarlo::new(truth)
                .shocks(law.shocks.clone())
                .sample_sizes([ROWS])
                .replications(replications)
                .seed(flags.seed)
                .progress(common::progress(format!("Table 1, {}", law.name)));
            plan.map(|_, path| expectations(truth, &law, path.data()))?.into_iter().flatten().collect()
        };
        let panels = PANELS.iter().map(paths_of).collect::<Result<Vec<Vec<_>>, Error>>()?;
        let estimators = &["OSLS", "QMLE", "MLE"][..if law.information.sum().is_finite() { 3 } else { 2 }];
        for (parameter, table) in tables.iter_mut().enumerate() {
            table.rule();
            for (estimator, (name, line)) in estimators.iter().zip(lines).enumerate() {
                let ours: Vec<_> = panels.iter().map(|paths| variance(paths, estimator, parameter)).collect();
                let published: Vec<_> = line.split_whitespace().skip(parameter).step_by(2).collect();
                table.row(&[&law.name, name], &ours, &published.join(" "));
            }
        }
    }
    Ok(tables.map(SideBySide::finish).into())
}
