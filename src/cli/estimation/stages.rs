//! The flags of the second stages.

use clap::Args;

use crate::cli::values::{self, Assignment};
use crate::{Error, FirstStage, Model, WorkingMoments};

#[derive(Args, Debug)]
#[command(next_help_heading = "Second stages")]
pub(super) struct StageFlags {
    /// qmle, least-squares, or NAME=VALUE,… for every parameter [default: qmle]
    #[arg(long, value_name = "STAGE")]
    first_stage: Option<String>,
    /// constant, unrestricted, regression, ar:LAGS, kernel, kernel:BANDWIDTH or given:SKEWNESS,KURTOSIS
    /// [default: constant]
    #[arg(long, value_name = "KIND", value_parser = working_moments)]
    working_moments: Option<WorkingMoments>,
    /// The working variance of qle is the fitted value to this power [default: 2, or 0 for qle-mean]
    #[arg(long, value_name = "P", value_parser = values::number, allow_negative_numbers = true)]
    pub power: Option<f64>,
    /// The kernel's bandwidth for semiparametric [default: by the sample's size]
    #[arg(long, value_name = "H", value_parser = values::number)]
    pub bandwidth: Option<f64>,
}

fn working_moments(text: &str) -> Result<WorkingMoments, String> {
    let (kind, numbers) = values::call(text);
    match (kind, numbers.as_deref()) {
        ("constant", Some([])) => Ok(WorkingMoments::Constant),
        ("unrestricted", Some([])) => Ok(WorkingMoments::Unrestricted),
        ("regression", Some([])) => Ok(WorkingMoments::Regression),
        ("ar", Some(&[lags])) if lags >= 0.0 && lags.fract() == 0.0 => {
            Ok(WorkingMoments::Autoregressive(lags as usize))
        }
        ("kernel", Some([])) => Ok(WorkingMoments::Kernel),
        ("kernel", Some(&[bandwidth])) => Ok(WorkingMoments::KernelBandwidth(bandwidth)),
        ("given", Some(&[skewness, kurtosis])) => Ok(WorkingMoments::Given { skewness, kurtosis }),
        _ => Err("write constant, unrestricted, regression, ar:2, kernel, kernel:0.5 or given:0,3".into()),
    }
}

impl StageFlags {
    pub fn given(&self) -> [(&'static str, bool); 4] {
        [
            ("--first-stage", self.first_stage.is_some()),
            ("--working-moments", self.working_moments.is_some()),
            ("--power", self.power.is_some()),
            ("--bandwidth", self.bandwidth.is_some()),
        ]
    }

    pub fn first(&self, model: &Model) -> Result<FirstStage, Error> {
        match self.first_stage.as_deref() {
            None | Some("qmle") => Ok(FirstStage::Qmle),
            Some("least-squares") => Ok(FirstStage::LeastSquares),
            Some(text) => {
                let given: Result<Vec<Assignment>, _> = text.split(',').map(values::assignment).collect();
                let given = given.map_err(|_| {
                    Error::usage(format!(
                        "--first-stage {text:?} is no stage: write qmle, least-squares or NAME=VALUE,…"
                    ))
                })?;
                values::point("--first-stage", model, &given).map(FirstStage::Given)
            }
        }
    }

    pub fn moments(&self) -> WorkingMoments {
        self.working_moments.clone().unwrap_or(WorkingMoments::Constant)
    }
}
