//! The built-in models by name. This is part of the program, so that the library compiles none of their kernels.

use garch::cli::Catalogue;
use garch::models::*;

pub fn catalogue() -> Catalogue {
    Catalogue::new::<Garch>("garch", "GARCH(1,1)")
        .with::<Arch>("arch", "ARCH(1)")
        .with::<Garch21>("garch-21", "GARCH(2,1): two lags of the squared shock")
        .with::<Garch12>("garch-12", "GARCH(1,2): two lags of the variance")
        .with::<Igarch>("igarch", "Integrated GARCH(1,1)")
        .with::<Cgarch>("cgarch", "Component GARCH")
        .with::<Harch>("harch", "Heterogeneous ARCH over 1, 5 and 22 periods")
        .with::<GarchVt>("garch-vt", "GARCH(1,1) with variance targeting")
        .with::<GarchX>("garch-x", "GARCH(1,1) with an input in the variance")
        .with::<Gjr>("gjr", "GJR-GARCH(1,1)")
        .with::<Tgarch>("tgarch", "Threshold GARCH(1,1) in the standard deviation")
        .with::<Egarch>("egarch", "Exponential GARCH(1,1)")
        .with::<Aparch>("aparch", "Asymmetric power ARCH(1,1)")
        .with::<Nagarch>("nagarch", "Nonlinear asymmetric GARCH(1,1)")
        .with::<BetaTEgarch>("beta-t-egarch", "Beta-t-EGARCH(1,1) with leverage")
        .with::<GarchM>("garch-m", "GARCH(1,1) with the standard deviation in the mean")
        .with::<ArGarch>("ar-garch", "AR(1)-GARCH(1,1)")
        .with::<ArmaGarch>("arma-garch", "ARMA(1,1)-GARCH(1,1)")
        .with::<Acd>("acd", "Exponential ACD(1,1) for durations")
        .with::<BetaTGarch>("beta-t-garch", "Score-driven GARCH(1,1) with t shocks")
        .with::<QsdT>("qsd-t", "Quasi score-driven GARCH(1,1) with t shocks")
        .with::<QsdTX>("qsd-t-x", "Quasi score-driven GARCH(1,1) with t shocks and an input x")
        .with::<BetaSkewTGarch>("beta-skew-t-garch", "Score-driven GARCH(1,1) with skewed t shocks")
        .with::<QsdSkewT>("qsd-skew-t", "Quasi score-driven GARCH(1,1) with skewed t shocks")
        .with::<Linex>("linex", "A mean driven by the linex loss")
        .with::<Ccc>("ccc", "Constant conditional correlation, two series")
        .with::<Dcc>("dcc", "Dynamic conditional correlation, two series")
        .with::<Bekk>("bekk", "Diagonal BEKK(1,1), two series")
        .with::<BekkFull>("bekk-full", "Full BEKK(1,1), two series")
}
