//! Bad requests get errors that name the cause.

use std::fmt::Debug;

use garch::ErrorKind::{self, Numerical, Usage};
use garch::models::*;
use garch::prelude::*;

use crate::closed_forms::{CALENDAR, calendar_data};
use crate::simulated::EGARCH;
use crate::support::*;

#[track_caller]
fn assert_refused<T: Debug>(result: Result<T, Error>, kind: ErrorKind, words: &str) {
    let error = result.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(words), "{:?}: {error}", error.kind());
}

#[test]
fn an_outlook_past_its_limits_is_refused() {
    let fit = known(&EGARCH, &data());
    for (outlook, words) in [
        (Outlook::new(0), "from 1 to 10000"),
        (Outlook::new(10_001), "from 1 to 10000"),
        (Outlook::new(usize::MAX), "from 1 to 10000"),
        (Outlook::new(2).paths(0), "0 paths"),
        (Outlook::new(2).paths(usize::MAX), "paths"),
        (Outlook::new(10_000).paths(10_000_000), "too many"),
        (Outlook::new(1000).paths(100_000).risk([0.01]), "too many"),
        (Outlook::new(1).risk([0.99]), "such as 0.01"),
        (Outlook::new(1).risk([f64::NAN]), "NaN"),
        (Outlook::new(1).quantiles([1.0]), "between 0 and 1"),
        (Outlook::new(1).risk([0.001]).bootstrap(), "600 residuals"),
        (Outlook::new(2).risk([1e-6]), "10000 paths"),
        (Outlook::new(1).input("x", vec![]), "no input `x`"),
    ] {
        assert_refused(fit.forecast(outlook), Usage, words);
    }
}

#[test]
fn missing_inputs_are_named_and_counted() {
    let fit = known(&CALENDAR, &calendar_data());
    let words = "5 future values of `day` (2 given) and 3 future values of `size` (0 given)";
    assert_refused(fit.forecast(Outlook::new(5).input("day", vec![1.0; 2])), ErrorKind::Data, words);
    assert_refused(fit.forecast(Outlook::new(1).input("day", vec![f64::NAN])), ErrorKind::Data, "value 1 of `day`");
}

#[test]
fn a_variance_that_turns_negative_or_overflows_is_an_error() {
    let fit = known(&GarchX { mu: 0.0, omega: 0.02, varpi: 0.3, alpha: 0.1, beta: 0.6 }, &data_with_input());
    assert_refused(fit.forecast(Outlook::new(3).input("x", vec![1.0, -100.0])), Numerical, "horizon 3");
    let explosive = known(&Arch { mu: 0.0, omega: 1.0, alpha: 3.0 }, &data());
    assert_refused(explosive.forecast(1000), Numerical, "horizon 6");
}

#[test]
fn a_refused_update_changes_nothing() {
    let fit = known(&GarchX { mu: 0.0, omega: 0.02, varpi: 0.3, alpha: 0.1, beta: 0.6 }, &data_with_input());
    let (mut forecaster, rows) = (fit.forecaster().unwrap(), Data::new(vec![0.5, 1e200, 0.5]).unwrap());
    assert_refused(forecaster.update(&pair()), Usage, "2 series");
    assert_refused(forecaster.update(&rows), ErrorKind::Data, "input `x`");
    assert_refused(forecaster.update(&rows.with_input("x", vec![1.0; 3]).unwrap()), Numerical, "new row 3");
    assert_eq!(forecaster.forecast(1), fit.forecast(1));
}

#[test]
fn a_backtest_that_does_not_suit_the_data_is_refused() {
    for (backtest, kind, words) in [
        (Backtest::rolling(0), Usage, "at least 1"),
        (Backtest::rolling(500).refit_every(0), Usage, "at least 1"),
        (Backtest::rolling(600), ErrorKind::Data, "nothing to forecast"),
        (Backtest::expanding(usize::MAX), ErrorKind::Data, "nothing to forecast"),
        (Backtest::rolling(5), ErrorKind::Data, "too few rows"),
        (Backtest::rolling(500).outlook(0), Usage, "horizon"),
        (Backtest::rolling(500).labels(["one"]), Usage, "1 labels for 600 rows"),
        (Backtest::rolling(500).known_input("x"), Usage, "no input `x`"),
    ] {
        assert_refused(Garch::backtest(&data(), Qmle::new(), &backtest), kind, words);
    }
}
