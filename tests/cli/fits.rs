//! `fit`, `compare`, `test` and `diagnose`.

use garch::files::Reader;
use garch::models::Garch;
use garch::prelude::*;
use serde_json::{Value, json};

use crate::program::{Desk, field};
use crate::{assert_close, column, rows};

fn estimates(fit: &Value) -> Vec<f64> {
    field(&fit["parameters"], "estimate")
}

#[test]
fn a_fit_matches_an_independent_one() {
    // From a separate implementation in Python.
    let fit = Desk::new().json("fit data/wti.csv --prices --model gjr --dist t");
    let expected = [0.0429438008, 0.0492261437, 0.0516290726, 0.025171972, 0.9281374599, 6.0840411356];
    assert_close(&estimates(&fit), &expected, 1e-4);
    assert_close(&field(&fit["parameters"], "std_error")[..3], &[0.0196432146, 0.0099589457, 0.0083442921], 1e-3);
    assert_close(&[fit["log_likelihood"].as_f64().unwrap()], &[-17921.689423791], 1e-9);
    for (key, value) in [
        ("observations", json!(8320)),
        ("converged", json!(true)),
        ("warnings", json!([])),
        ("columns", json!(["price"])),
        ("first_date", json!("1986-01-03")),
    ] {
        assert_eq!(fit[key], value, "{key}");
    }
}

#[test]
fn each_name_and_flag_reaches_its_estimator() {
    fn case(flags: &str, estimator: impl Estimator + 'static) -> (&str, Box<dyn Estimator>) {
        (flags, Box::new(estimator))
    }
    let given = FirstStage::Given(vec![0.0, 0.01, 0.15, 0.8]);
    let cases = [
        case("qmle --cov hac --hac-lags 3", Qmle::new().covariance(Covariance::HacLags(3))),
        case(
            "qmle --cov opg --fix mu=-0.01,omega=0.02",
            Qmle::new().covariance(Covariance::Opg).fix("mu", -0.01).fix("omega", 0.02),
        ),
        case("qmle --restrict alpha+beta=0.9 --start mu=0.1", Qmle::new().restrict("alpha+beta=0.9").start("mu", 0.1)),
        case("mle --cov hessian", Mle::new(Dist::Normal).covariance(Covariance::Hessian)),
        case("mle --dist ged", Mle::new(Dist::Ged)),
        case("wopiv --working-moments regression", Wopiv::new().moments(WorkingMoments::Regression)),
        case("wopiv-one-step --first-stage beta=0.8,mu=0,omega=0.01,alpha=0.15", Wopiv::one_step().first_stage(given)),
        case("ef1 --working-moments ar:2", EstimatingFunction::ef1().moments(WorkingMoments::Autoregressive(2))),
        case("ef", EstimatingFunction::ef()),
        case("ef2", EstimatingFunction::ef2()),
        case(
            "osls --working-moments given:-0.3,5",
            Osls::new().moments(WorkingMoments::Given { skewness: -0.3, kurtosis: 5.0 }),
        ),
        case("sls", Sls::new()),
        case("quadratic --first-stage least-squares", Quadratic::new().first_stage(FirstStage::LeastSquares)),
        case("quadratic-iterated", Quadratic::iterated()),
        case("quadratic-linearized --working-moments kernel", Quadratic::linearized().moments(WorkingMoments::Kernel)),
        case("least-squares", LeastSquares::new()),
        case("qle --power 1", Qle::variance().power(1.0)),
        case("qle-mean", Qle::mean()),
        case("semiparametric --bandwidth 0.5", Semiparametric::new().bandwidth(0.5)),
        case(
            "gmm --instruments eps:1,eps2:1-3 --weighted",
            Gmm::new().residual_lags([1]).square_lags(1..=3).weighted(),
        ),
        case(
            "gmm-iterated --instruments eps2:1-4 --no-constant",
            Gmm::iterated().square_lags(1..=4).without_constant(),
        ),
        case("gmm-cue --instruments eps2:1-3 --weighted", Gmm::continuously_updated().square_lags(1..=3).weighted()),
        case(
            "prono-linear --weights identity --moment-lags 5",
            Prono::linear().weights(PronoWeights::Identity).lags(5),
        ),
        case("prono-linear-cue --no-fourth-moments", Prono::linear_cue().fourth_moments(false)),
        case(
            "prono-two-step --bootstrap 20 --seed 3 --block-length 30",
            Prono::two_step().bootstrap(20, 3).block_length(30),
        ),
        case("prono-cue --moment-lags 3 --fix mu=0", Prono::cue().lags(3).fix("mu", 0.0)),
    ];
    let (desk, data) = (Desk::new(), Reader::new().read("data/dem_gbp.csv").unwrap().data().unwrap());
    for (flags, estimator) in cases {
        let expected: Value = Garch::model().fit(&data, &*estimator).unwrap().to_json().parse().unwrap();
        let ran = desk.run(&format!("fit data/dem_gbp.csv --json --estimator {flags}"));
        assert_eq!(ran.status, if expected["converged"] == true { 0 } else { 3 }, "{flags}: {}", ran.err);
        let found: Value = ran.out.parse().unwrap();
        assert_eq!((&found["estimator"], &found["parameters"]), (&expected["estimator"], &expected["parameters"]));
    }
}

#[test]
fn an_input_comes_from_its_own_column_or_a_bound_one() {
    let desk = Desk::new();
    let y = column(&rows(&desk, "data/dem_gbp.csv", 0..800), "ret");
    let body: String = y.iter().enumerate().map(|(t, y)| format!("{y},{}\n", t % 5)).collect();
    desk.write("named.csv", &format!("ret,x\n{body}"));
    desk.write("other.csv", &format!("ret,day\n{body}"));
    let fit = desk.json("fit named.csv -m garch-x");
    assert_eq!(fit["parameters"], desk.json("fit other.csv -m garch-x --input x=day")["parameters"]);
    assert_eq!(desk.run("fit other.csv -m garch-x -c ret").status, 1);

    let missing = desk.run("forecast named.csv -m garch-x -H 2");
    assert!(missing.status == 1 && missing.err.contains("`x`"), "{}", missing.err);
    desk.write("future.csv", "x\n7\n");
    let variances = field(&desk.json("forecast named.csv -m garch-x -H 2 --future future.csv")["forecast"], "variance");
    let [_, omega, varpi, alpha, beta] = estimates(&fit)[..] else { panic!() };
    assert_close(&variances[1..], &[omega + varpi * 7.0 + (alpha + beta) * variances[0]], 1e-12);
}

#[test]
fn a_bad_column_of_a_wide_file_fails_alone() {
    let desk = Desk::new();
    let y = column(&rows(&desk, "data/dem_gbp.csv", 0..1800), "ret");
    let body: String = (0..900).map(|t| format!("{},1,{}\n", y[t], y[900 + t])).collect();
    desk.write("wide.csv", &format!("early,flat,late\n{body}"));
    let ran = desk.run("fit wide.csv --each --json");
    let all: Value = ran.out.parse().unwrap();
    assert_eq!((ran.status, &all["failures"][0]["column"]), (1, &json!("flat")));
    for (i, name) in ["early", "late"].into_iter().enumerate() {
        assert_eq!(all["fits"][i]["columns"], json!([name]));
        assert_close(&estimates(&all["fits"][i]), &estimates(&desk.json(&format!("fit wide.csv -c {name}"))), 1e-5);
    }
    assert_eq!(column(&desk.ok("fit wide.csv --each -c late,early --format csv"), "observations"), [900.0, 900.0]);
}

#[test]
fn compare_crosses_models_with_estimators_and_densities() {
    let desk = Desk::new();
    let all = desk.json("compare data/dem_gbp.csv -m garch,gjr -e qmle,mle -d t,ged");
    assert_eq!(all["fits"].as_array().unwrap().len(), 6);
    assert_eq!(all["fits"][4], desk.json("fit data/dem_gbp.csv -m gjr -d t"));
    let text = desk.ok("compare data/dem_gbp.csv -e qmle,wopiv");
    assert!(text.lines().any(|line| line.contains("QMLE") && line.contains("WOPIV")), "{text}");
}

#[test]
fn tests_of_a_restriction_follow_from_the_two_fits() {
    let desk = Desk::new();
    let tested = desk.json("test data/dem_gbp.csv -m gjr -d normal --null gamma=0");
    let restricted = desk.json("fit data/dem_gbp.csv -m garch -d normal");
    let gain = tested["log_likelihood"].as_f64().unwrap() - restricted["log_likelihood"].as_f64().unwrap();
    let statistic = |test: &str| tested["hypothesis"][test]["statistic"].as_f64().unwrap();
    let t_ratio = field(&tested["parameters"], "t_ratio")[3];
    assert_close(&[statistic("likelihood_ratio"), statistic("wald")], &[2.0 * gain, t_ratio * t_ratio], 1e-4);
    assert!(desk.json("test data/dem_gbp.csv -e wopiv --null mu=0")["hypothesis"]["likelihood_ratio"].is_null());
}

#[test]
fn diagnostics_are_of_the_residuals_that_filter_writes() {
    let desk = Desk::new();
    let z = column(&desk.ok("filter data/dem_gbp.csv"), "z");
    let (n, mean) = (z.len() as f64, z.iter().sum::<f64>() / z.len() as f64);
    let moment = |power: i32| z.iter().map(|z| (z - mean).powi(power)).sum::<f64>() / n;
    let jarque_bera =
        n / 6.0 * (moment(3).powi(2) / moment(2).powi(3) + (moment(4) / moment(2).powi(2) - 3.0).powi(2) / 4.0);
    let report = desk.json("diagnose data/dem_gbp.csv");
    assert_close(&[*field(&report["diagnostics"][0]["tests"], "statistic").last().unwrap()], &[jarque_bera], 1e-9);
    let forgetting = report["conditions"]["invertibility"]["exponent"].as_f64().unwrap();
    assert_close(&[forgetting], &[estimates(&report)[3].ln()], 1e-2);
}

#[test]
fn intervals_and_bootstrap_errors_come_when_asked_for() {
    let fit = Desk::new().json("fit data/dem_gbp.csv --interval 0.9 --bootstrap 50");
    let (mu, error) = (estimates(&fit)[0], field(&fit["parameters"], "std_error")[0]);
    assert_close(&field(&fit["intervals"]["parameters"], "upper")[..1], &[mu + 1.644853627 * error], 1e-8);
    assert_eq!(fit["bootstrap"]["replications"], 50);
    assert_close(&field(&fit["bootstrap"]["parameters"], "std_error")[..1], &[error], 0.35);
}
