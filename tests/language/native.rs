//! Generated Rust code computes what the tape does.

use std::process::Command;

use garch::prelude::*;

use crate::returns;

// Between them the two models have every operation.
#[garch_model {
    input x;
    mean[t] = a * sin(t / 9) - cos(a * x[t]) / 9 + (t == 40) - erf(a) * erf(eps[t-1]) / 9;
    var[t] = sqrt(x[t-1] + a^2) + if eps[t-1] <= 0 { abs(eps[t-2]) } else { -sign(a * y[t-1]) / 2 } + var[t-1] / 2;
}]
struct Kinked {
    a: f64,
}

#[garch_model {
    h[t] = a * (z[t-1] < 0) + tanh(h[t-1]) / 2 + logistic(a * y[t-1]) / 9;
    h[0] = ln(avg(eps[t]^2));
    var[t] = softplus(h[t]) + ln_1p(exp(h[t])) + ln_gamma(3 + h[t]^2) + ln(2 + h[t]^2);
}]
struct Smooth {
    a: f64,
}

/// Each period's moments with their derivatives.
fn numbers(params: &impl GarchModel) -> Result<Vec<f64>, Error> {
    let data = returns()?;
    let check = params.check_derivatives(&data)?;
    assert!(check.passed(), "{check}");
    let mut numbers = Vec::new();
    for period in params.derivatives(&data)?.iter() {
        numbers.extend(period.moments.iter().chain(&period.gradient).chain(period.hessians.iter().flatten()));
    }
    Ok(numbers)
}

/// The instruction set is chosen once, so the tapes run in a second process.
#[test]
fn native_code_equals_the_tape() -> Result<(), Box<dyn std::error::Error>> {
    let numbers = [numbers(&Kinked { a: 0.3 })?, numbers(&Smooth { a: 0.3 })?].concat();
    if std::env::var("GARCH_SIMD").is_ok_and(|set| set == "plain") {
        for number in numbers {
            eprintln!("{number}");
        }
        return Ok(());
    }
    let mut command = Command::new(std::env::current_exe()?);
    let output = command.args(["native_code_equals_the_tape", "--nocapture"]).env("GARCH_SIMD", "plain").output()?;
    let taped = String::from_utf8(output.stderr)?;
    assert_eq!(taped.lines().count(), numbers.len(), "{taped}");
    for (taped, native) in taped.lines().zip(numbers) {
        assert!((taped.parse::<f64>()? - native).abs() <= 1e-12 * (1.0 + native.abs()), "{taped} is not {native}");
    }
    Ok(())
}
