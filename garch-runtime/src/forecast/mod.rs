//! What a fit says of the periods after its sample.

mod assemble;
mod exact;
mod existence;
mod first_order;
mod forecaster;
mod inputs;
mod law;
mod long_run;
mod outlook;
mod paths;
mod report;
mod result;
mod saved;
mod structure;
mod tails;

pub use forecaster::Forecaster;
pub(crate) use inputs::rows_needed;
pub use long_run::LongRun;
pub use outlook::Outlook;
pub(crate) use report::percent;
pub use result::{Forecast, ForecastErrors, ForecastStep, Quantile, Risk};

use crate::engine::{Sample, Sweep};
use crate::{Data, Error, Estimate, Filtered};

impl Estimate {
    /// Forecasts from the end of the sample. It takes a horizon, or an [`Outlook`] for anything more.
    ///
    /// ```
    /// # use garch_macros::garch_model;
    /// # use garch_runtime::prelude::*;
    /// # #[garch_model { crate = garch_runtime; var[t] = omega + alpha * eps[t-1]^2 + beta * var[t-1]; }]
    /// # struct Garch { omega: f64, alpha: f64, beta: f64 }
    /// # let path = Garch { omega: 0.1, alpha: 0.1, beta: 0.8 }.simulate(&Simulation::new(2000))?;
    /// let fit = Garch::fit(path.data(), Qmle::new())?;
    /// let forecast = fit.forecast(Outlook::new(10).risk([0.01]))?;
    /// let last = &forecast.steps()[9];
    /// assert!(last.risk[0].value_at_risk > 2.0 * last.cumulative_variance.sqrt());
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`forecaster`](Self::forecaster) and [`Forecaster::forecast`].
    pub fn forecast(&self, outlook: impl Into<Outlook>) -> Result<Forecast, Error> {
        self.forecaster()?.forecast(outlook)
    }

    /// Filters other data, usually the sample with later rows, at the fit's parameters and `avg` values.
    /// So a period's figures never depend on later rows.
    ///
    /// # Errors
    /// If the data do not suit the model, or a variance is not positive and finite.
    pub fn filter(&self, data: &Data) -> Result<Filtered, Error> {
        let mut sweep = Sweep::new(&Sample::new(self.model(), data)?);
        Filtered::new(&mut sweep, self.values(), self.averages()).validated()
    }
}
