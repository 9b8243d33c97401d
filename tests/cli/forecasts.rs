//! `forecast`, saved fits, `update`, `backtest` and `simulate`.

use crate::program::{Desk, field};
use crate::{assert_close, column, rows};

#[test]
fn a_forecast_follows_the_closed_form() {
    let desk = Desk::new();
    let result = desk.json("forecast data/dem_gbp.csv --horizon 5 --risk 0.01");
    let [mu, omega, alpha, beta] = field(&result["parameters"], "estimate")[..] else { panic!() };
    let fitted = desk.ok("filter data/dem_gbp.csv");
    let [e, v] = ["residual", "variance"].map(|name| column(&fitted, name).pop().unwrap());
    let (first, limit) = (omega + alpha * e * e + beta * v, omega / (1.0 - alpha - beta));
    let expected: Vec<f64> = (0..5).map(|h| limit + (alpha + beta).powi(h) * (first - limit)).collect();
    let steps = &result["forecast"];
    assert_eq!(field(steps, "horizon"), [1.0, 2.0, 3.0, 4.0, 5.0]);
    assert_close(&field(steps, "variance"), &expected, 1e-10);
    assert_close(&field(steps, "cumulative_variance")[4..], &[expected.iter().sum()], 1e-10);
    assert_close(&field(&steps[0]["risk"], "value_at_risk"), &[2.326347874 * first.sqrt() - mu], 1e-8);
    assert_close(&field(&result["long_run"], "variance"), &[limit], 1e-8);
}

#[test]
fn a_saved_fit_forecasts_as_the_fit_did() {
    let desk = Desk::new();
    let flags = "-H 3 --risk 0.05 --seed 4";
    desk.ok("fit data/dem_gbp.csv -m egarch -d t --save fit.json");
    let direct = desk.json(&format!("forecast data/dem_gbp.csv -m egarch -d t {flags}"));
    assert_eq!(desk.json(&format!("forecast --load fit.json {flags}"))["forecast"], direct["forecast"]);
    assert_ne!(desk.run("forecast --load fit.json -m garch").status, 0);

    desk.write("cut.json", &std::fs::read_to_string(desk.path("fit.json")).unwrap()[..500]);
    let cut = desk.run("forecast --load cut.json");
    assert!(cut.status == 1 && cut.err.contains("cut.json"), "{}", cut.err);
}

/// The next variance after a fit to `old` has taken in each file, against the recursion run by hand over `fresh`.
fn updates(old: &str, flags: &str, files: &[String], fresh: &[f64]) {
    let desk = Desk::new();
    desk.write("old.csv", old);
    let fit = desk.json(&format!("fit old.csv {flags} --save fit.json"));
    let [mu, omega, alpha, beta] = field(&fit["parameters"], "estimate")[..] else { panic!() };
    let next = || field(&desk.json("forecast --load fit.json")["forecast"], "variance")[0];
    let expected = fresh.iter().fold(next(), |v, y| omega + alpha * (y - mu).powi(2) + beta * v);
    for file in files {
        desk.write("new.csv", file);
        desk.ok("update fit.json new.csv --save fit.json");
    }
    assert_eq!(desk.json("forecast --load fit.json")["updates"], fresh.len());
    assert_close(&[next()], &[expected], 1e-12);
}

#[test]
fn an_update_takes_each_new_price_once() {
    let desk = Desk::new();
    let part = |range| rows(&desk, "data/euro_rates.csv", range);
    let prices = column(&part(999..1010), "JPY");
    let fresh: Vec<f64> = prices.windows(2).map(|pair| 100.0 * (pair[1] / pair[0]).ln()).collect();
    updates(&part(0..1000), "-p -c JPY", &[part(999..1001), part(0..1010), part(0..1010), part(0..500)], &fresh);

    desk.write("old.csv", &part(0..1000));
    desk.write("late.csv", &part(1000..1010));
    desk.ok("fit old.csv -p -c JPY --save fit.json");
    let gap = desk.run("update fit.json late.csv --save fit.json");
    assert!(gap.status == 1 && gap.err.contains("needs the price of"), "{}", gap.err);
}

#[test]
fn an_update_takes_each_new_undated_row_once() {
    let desk = Desk::new();
    let part = |range| rows(&desk, "data/dem_gbp.csv", range);
    updates(&part(0..1000), "", &[part(1000..1001), part(0..1010), part(0..1010)], &column(&part(1000..1010), "ret"));
}

#[test]
fn a_backtest_begins_with_the_forecast_of_its_first_window() {
    let desk = Desk::new();
    desk.write("all.csv", &rows(&desk, "data/euro_rates.csv", 0..701));
    desk.write("first.csv", &rows(&desk, "data/euro_rates.csv", 0..601));
    let result = desk.json("backtest all.csv -p -c USD --window 600 --refit-every 25 --rows rows.csv");
    let alone = desk.json("forecast first.csv -p -c USD");
    assert_close(&field(&result["rows"], "variance")[..1], &field(&alone["forecast"], "variance"), 1e-6);
    assert_eq!(result["rows"][0]["origin_label"], alone["last_date"]);
    assert_eq!(result["refits"].as_array().unwrap().len(), 4);
    assert_eq!(std::fs::read_to_string(desk.path("rows.csv")).unwrap().lines().count(), 101);
}

#[test]
fn a_simulation_follows_the_recursion_from_its_seed() {
    let desk = Desk::new();
    let line = "simulate --set mu=1,omega=0.1,alpha=0.2,beta=0.7 -n 50 --shocks t:5 --state var=2,eps=1 --moments";
    let csv = desk.ok(&format!("{line} --seed 1"));
    let (y, v) = (column(&csv, "y"), column(&csv, "variance"));
    let after = |e: f64, v: f64| 0.1 + 0.2 * e * e + 0.7 * v;
    let expected: Vec<f64> = [after(1.0, 2.0)].into_iter().chain((0..49).map(|t| after(y[t] - 1.0, v[t]))).collect();
    assert_close(&v, &expected, 1e-12);
    assert_eq!(csv, desk.ok(&format!("{line} --seed 1")));
    assert_ne!(csv, desk.ok(&format!("{line} --seed 2")));

    let continued = column(&desk.ok("simulate data/dem_gbp.csv -n 1 --continue --moments"), "variance");
    assert_close(&continued, &field(&desk.json("forecast data/dem_gbp.csv")["forecast"], "variance"), 1e-12);
}
