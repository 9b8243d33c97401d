//! Estimators, inference, forecasts and simulation for the models of garch-rs.
//!
//! Most programs depend on `garch-rs`, which re-exports all of this with the macro.

mod analysis;
mod backtest;
mod check;
mod data;
mod density;
mod diagnostics;
mod dynamics;
mod engine;
mod error;
mod estimators;
mod explanation;
mod filter;
mod fit;
mod forecast;
mod hypothesis;
mod inference;
mod lanes;
mod model;
mod progress;
mod prono;
mod simulation;
mod solver;
mod study;
mod table;

pub use argmin;
pub use backtest::{Backtest, BacktestRow, BacktestScore, Backtested, Coverage, Refit};
pub use check::DerivativeCheck;
pub use data::Data;
pub use density::{Density, Dist};
pub use diagnostics::Diagnostics;
pub use dynamics::{Conditions, Exponent, NewsImpact};
pub use error::{Error, ErrorKind};
pub use estimators::Gmm;
pub use estimators::stages::{EstimatingFunction, LeastSquares, Osls, Qle, Quadratic, Semiparametric, Sls, Wopiv};
pub use estimators::stages::{FirstStage, SecondStage, WorkingMoments};
pub use estimators::{Covariance, Criterion, Estimator, Mle, Qmle};
pub use explanation::Explanation;
pub use filter::{Derivatives, Filtered, Period};
pub use fit::{Estimate, Fit, Parameter, Status, Warning, WarningKind};
pub use forecast::{Forecast, ForecastErrors, ForecastStep, Forecaster, LongRun, Outlook, Quantile, Risk};
pub use hypothesis::TestResult;
pub use inference::{Comparison, Hypothesis};
pub use model::{GarchModel, Model, OneSeries, SeveralSeries, Supports};
pub use nalgebra;
pub use prono::{Prono, PronoWeights};
pub use simulation::{Shocks, Simulated, Simulation};
pub use study::{Bootstrap, Bootstrapped, Measured, MonteCarlo, Replication, Study, Summary};
pub use table::{Cell, Table};

/// What a program that fits models needs, in one import.
pub mod prelude {
    pub use crate::{Backtest, Forecaster, Outlook};
    pub use crate::{Bootstrap, Gmm, MonteCarlo, Shocks, Simulation};
    pub use crate::{Comparison, Covariance, Data, Density, Dist, Error, Estimate, Estimator, Fit, GarchModel};
    pub use crate::{EstimatingFunction, LeastSquares, Osls, Qle, Quadratic, Semiparametric, Sls, Wopiv};
    pub use crate::{FirstStage, WorkingMoments};
    pub use crate::{Mle, Qmle};
    pub use crate::{Prono, PronoWeights};
}

/// What generated code needs. Not part of the public interface.
#[doc(hidden)]
pub mod __private {
    pub use fearless_simd::Simd;

    pub use crate::lanes::{Frame, Lanes, Native, Step, native};
    pub use crate::model::{GarchModel, Model, OneSeries, SeveralSeries, load};
}
