//! Backtests: their windows, their scores, and that they never look ahead.

use std::sync::{Arc, Mutex};

use garch::Backtested;
use garch::models::*;
use garch::prelude::*;

use crate::closed_forms::{CALENDAR, Calendar, calendar_data};
use crate::support::*;

fn run(y: &[f64], backtest: &Backtest) -> Backtested {
    GarchVt::backtest(&Data::new(y.to_vec()).unwrap(), Qmle::new(), backtest).unwrap()
}

#[test]
fn changing_or_appending_data_after_an_origin_moves_no_earlier_output() {
    let outlook = Outlook::new(2).risk([0.05]).paths(1000).bootstrap();
    for backtest in [Backtest::rolling(300).refit_every(3), Backtest::expanding(300).refit_every(2).outlook(outlook)] {
        let y = returns(400, 5);
        let whole = run(&y, &backtest);
        let shorter = run(&y[..361], &backtest);
        assert_eq!(shorter.rows(), &whole.rows()[..shorter.rows().len()]);
        assert_eq!(shorter.refits(), &whole.refits()[..shorter.refits().len()]);

        let changed = run(&[&y[..361], &returns(39, 6)].concat(), &backtest);
        for (a, b) in whole.rows().iter().zip(changed.rows()) {
            assert_eq!((a.mean, a.variance, &a.risk) == (b.mean, b.variance, &b.risk), a.origin <= 360, "{}", a.origin);
            assert_eq!(a.realized == b.realized, a.target <= 360);
        }
    }
}

#[test]
fn the_first_window_is_a_stand_alone_fit_and_later_ones_reach_the_same_optimum() {
    let data = Data::new(returns(1100, 8)).unwrap();
    for (backtest, last_window) in [(Backtest::rolling(1000), 90..1090), (Backtest::expanding(1000), 0..1090)] {
        let estimator = Mle::new(Dist::StudentT);
        let result = Garch::backtest(&data, estimator.clone(), &backtest.refit_every(30)).unwrap();
        let first = Garch::fit(&data.slice(0..1000).unwrap(), estimator.clone()).unwrap();
        let forecast = first.forecast(Outlook::new(1).risk([0.01, 0.05])).unwrap();
        let (row, step) = (&result.rows()[0], &forecast.steps()[0]);
        assert_eq!(result.refits()[0].parameters, first.parameters());
        assert_eq!((row.origin, row.target, row.realized), (999, 1000, data.column(0).unwrap()[1000]));
        assert_eq!((row.mean, row.variance, &row.risk), (step.mean, step.variance, &step.risk));
        assert_close(result.rows()[29].variance, first.filter(&data).unwrap().variance()[1029], 1e-12);

        assert_eq!(result.refits().iter().map(|refit| refit.origin).collect::<Vec<_>>(), [999, 1029, 1059, 1089]);
        let last = Garch::fit(&data.slice(last_window).unwrap(), estimator).unwrap();
        assert_close(result.rows()[90].variance, last.forecast(1).unwrap().steps()[0].variance, 1e-6);
        assert_eq!((result.rows().len(), result.failures()), (100, 0));
    }
}

#[test]
fn a_second_stage_is_refitted_like_any_estimator() {
    let data = Data::new(returns(1100, 8)).unwrap();
    let result = Garch::backtest(&data, Wopiv::new(), &Backtest::rolling(1000).refit_every(50)).unwrap();
    let last = Garch::fit(&data.slice(50..1050).unwrap(), Wopiv::new()).unwrap();
    assert_eq!(result.failures(), 0);
    assert_close(result.rows()[50].variance, last.forecast(1).unwrap().steps()[0].variance, 1e-5);
}

#[test]
fn threads_do_not_matter() {
    let json = || run(&returns(360, 5), &Backtest::rolling(300)).to_json();
    assert_eq!(on_threads(1, json), on_threads(3, json));
}

#[test]
fn scores_follow_their_definitions_with_no_breach_or_one() {
    // The variance is 2 throughout, so the 1% value at risk is 3.29.
    let estimator = fixed(&Arch { mu: 0.0, omega: 2.0, alpha: 0.0 }, Qmle::new());
    let backtest = Backtest::rolling(20).refit_every(1000).outlook(Outlook::new(1).risk([0.01]));
    let score = |y: &[f64]| {
        Arch::backtest(&Data::new(y.to_vec()).unwrap(), estimator.clone(), &backtest).unwrap().scores().remove(0)
    };
    let mut y = [1.0, -1.0].repeat(60);
    let calm = score(&y);
    assert_close(calm.qlike, 2.0_f64.ln() + 0.5, 1e-14);
    assert_close(calm.mse, 1.0, 1e-14);
    assert_eq!((calm.coverage[0].breaches, calm.coverage[0].independence.p_value), (0, 1.0));
    assert_close(calm.coverage[0].kupiec.statistic, -200.0 * 0.99_f64.ln(), 1e-13);

    (y[50], y[70]) = (-3.3, 9.0);
    let one = score(&y).coverage.remove(0);
    assert!(one.breaches == 1 && one.kupiec.statistic < 1e-12);
    let markov = 97.0 * (97.0_f64 / 98.0).ln() - 98.0_f64.ln();
    assert_close(one.independence.statistic, 2.0 * (markov - 98.0 * (98.0_f64 / 99.0).ln() + 99.0_f64.ln()), 1e-10);
}

#[test]
fn a_longer_horizon_scores_sums_and_tests_those_that_do_not_overlap() {
    let (y, outlook) = (returns(350, 5), Outlook::new(5).risk([0.1]).paths(1000));
    let result = run(&y, &Backtest::rolling(300).refit_every(100).outlook(outlook));
    let (row, fit) = (&result.rows()[0], GarchVt::fit(&Data::new(y[..300].to_vec()).unwrap(), Qmle::new()).unwrap());
    assert_eq!((row.target, row.realized), (304, y[300..305].iter().sum()));
    assert_eq!(row.variance, fit.forecast(5).unwrap().steps()[4].cumulative_variance);
    assert_eq!((result.rows().len(), result.scores()[0].coverage[0].forecasts), (46, 10));
}

#[test]
fn a_failed_refit_is_counted_and_leaves_the_last_fit_in_use() {
    let y = [returns(200, 5), vec![0.3; 200], returns(20, 6)].concat();
    let labels = (0..420).map(|row| format!("day {row}"));
    let result = run(&y, &Backtest::rolling(200).refit_every(200).labels(labels));
    let (data, row) = (Data::new(y).unwrap(), &result.rows()[210]);
    let first = GarchVt::fit(&data.slice(0..200).unwrap(), Qmle::new()).unwrap();
    assert_eq!((result.refits().len(), result.failures()), (2, 1));
    assert_close(row.variance, first.filter(&data).unwrap().variance()[410], 1e-12);
    assert!(result.to_string().contains("at day 399: the series is constant"), "{result}");
    assert!(result.rows_table().to_csv().lines().nth(211).unwrap().starts_with("day 409,day 410,"));
}

#[test]
fn an_input_is_read_after_the_origin_only_if_it_is_known_in_advance() {
    let (data, backtest) = (calendar_data(), Backtest::expanding(590));
    let run = |backtest: &Backtest| Calendar::backtest(&data, fixed(&CALENDAR, Qmle::new()), backtest);
    assert!(run(&backtest).unwrap_err().to_string().contains("`day` after the origin"));
    let result = run(&backtest.known_input("day")).unwrap();
    let filtered = CALENDAR.filter(&data).unwrap();
    for row in result.rows() {
        assert_close(row.mean, filtered.mean()[row.target - 1], 1e-13);
    }
}

#[test]
fn several_series_are_scored_apart_and_progress_is_reported() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let record = Arc::clone(&seen);
    let backtest =
        Backtest::rolling(500).refit_every(50).progress(move |done, total| record.lock().unwrap().push((done, total)));
    let result = Bekk::backtest(&pair(), Qmle::new(), &backtest).unwrap();
    assert_eq!((result.rows().len(), result.rows()[1].realized), (200, pair().column(1).unwrap()[500]));
    let second = result.rows().iter().filter(|row| row.series == 1);
    let qlike = second.map(|row| row.variance.ln() + (row.realized - row.mean).powi(2) / row.variance).sum::<f64>();
    assert_close(result.scores()[1].qlike, qlike / 100.0, 1e-13);
    let seen = seen.lock().unwrap();
    assert!(seen.is_sorted() && seen.len() > 2 && (seen[0], seen[seen.len() - 1]) == ((0, 100), (100, 100)));
}
