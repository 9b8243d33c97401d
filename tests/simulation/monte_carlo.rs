//! Studies against the exact distribution of a sample mean, and their reproducibility.

use std::process::Command;
use std::sync::{Arc, Mutex};

use garch::prelude::*;
use garch::{Measured, Study};

use crate::models::*;
use crate::{assert_near, assert_refused, mean};

fn design() -> MonteCarlo {
    MonteCarlo::new(&GARCH).sample_sizes([150, 300]).estimator(Qmle::new()).seed(5).replications(150)
}

/// QMLE's `mu` is the sample mean, which is normal with standard deviation 2/√100.
#[test]
fn figures_and_their_errors_match_the_normal_s() {
    let design = MonteCarlo::new(&NOISE).sample_sizes([100]).burn_in(0).estimator(Qmle::new()).replications(4000);
    let study = design.run().unwrap();
    let (s, root) = (study.summary(100, "QMLE", "mu").unwrap(), 4000.0_f64.sqrt());
    assert_eq!((s.truth, s.used, s.failed, s.unconverged), (Some(1.0), 4000, 0, 0));
    // (figure, its value, √replications × its error). The coverage is that of Student's t with 99 degrees.
    let expected = [
        (s.bias, 0.0, 0.2),
        (s.rmse, 0.2, 0.2 / 2.0_f64.sqrt()),
        (s.std_deviation, 0.2, 0.2 / 2.0_f64.sqrt()),
        (s.median_error, 0.0, 0.2 * 1.2533),
        (s.median_absolute_error, 0.2 * 0.6745, 0.2 * 0.7867),
        (s.decile_range, 0.2 * 2.5631, 0.2 * 2.2792),
        (s.coverage, 0.946, 0.226),
    ];
    for (figure, value, error) in expected {
        assert_near(figure.value, value, 3.5 * error / root);
        assert_near(figure.error * root / error, 1.0, 0.25);
    }
    let bias = study.summary(100, "QMLE", "v").unwrap().bias;
    assert_near(bias.value, -4.0 / 100.0, 3.5 * bias.error);
}

#[test]
fn a_replication_is_the_fit_of_its_own_simulation() {
    let study = design().range(9..14).run().unwrap();
    let fit = Garch::fit(&draw(&GARCH, Simulation::new(300).seed(5).replication(12)), Qmle::new()).unwrap();
    let replication = &study.replications(300, "QMLE").unwrap()[3];
    assert_eq!(replication.index, 12);
    replication.estimates.iter().zip(fit.params().to_values()).for_each(|(got, alone)| assert_near(*got, alone, 1e-6));
    assert_eq!(study.parameter_names(300, "QMLE").unwrap(), ["mu", "omega", "alpha", "beta"]);
}

#[test]
fn saved_ranges_merge_into_the_same_bytes() {
    let part = |range| Study::from_json(&design().range(range).run().unwrap().to_json()).unwrap();
    let merged = Study::merge([part(37..150), part(0..3), part(3..37)]).unwrap();
    assert_eq!(merged.to_json(), design().run().unwrap().to_json());
    assert_refused(Study::merge([part(0..2), part(3..4)]), "exactly once");
    assert_refused(Study::merge([part(0..2), part(1..4)]), "exactly once");
    assert_refused(Study::merge([part(0..2), design().seed(6).range(2..4).run().unwrap()]), "differ");
    assert_refused(Study::merge([]), "nothing to merge");
    let text = part(0..2).to_json();
    for damaged in
        [&text[..text.len() - 5], &text.replace("\"end\":2", "\"end\":3"), &text.replace("es\":[0", "es\":[1,0")]
    {
        assert_refused(Study::from_json(damaged), "not a saved study");
    }
}

/// The number of threads is fixed for a process, so the test runs itself twice.
#[test]
fn one_thread_and_two_give_the_same_bytes() {
    if std::env::var_os("GARCH_PRINT_STUDY").is_some() {
        let data = draw(&GARCH, Simulation::new(300));
        let refits = Bootstrap::residual().replications(70).run(Garch::model(), &data, &Qmle::new()).unwrap();
        println!("\nstudy {} {:?}", design().run().unwrap().to_json(), refits.replications());
        return;
    }
    let [one, two] = ["1", "2"].map(|threads| {
        let output = Command::new(std::env::current_exe().unwrap())
            .args(["one_thread_and_two_give_the_same_bytes", "--nocapture"])
            .envs([("GARCH_PRINT_STUDY", "1"), ("RAYON_NUM_THREADS", threads)])
            .output();
        let text = String::from_utf8(output.unwrap().stdout).unwrap();
        text.lines().find(|line| line.starts_with("study ")).unwrap().to_owned()
    });
    assert!(one == two && one.len() > 50_000);
}

#[test]
fn failures_are_counted_and_spare_their_neighbours() {
    // Nelson's condition fails, and paths pass the largest scale that can be fitted at different times.
    let truth = Garch { alpha: 3.0, beta: 0.5, ..GARCH };
    let design = MonteCarlo::new(&truth).state("var", 1.0).replications(24);
    let study = design.clone().sample_sizes([5, 260]).estimator_of("mean", Noise::model(), Qmle::new()).run().unwrap();
    let s = study.summary(260, "mean", "mu").unwrap();
    assert!(s.failed > 0 && s.used > 0 && s.used + s.failed + s.unconverged == 24, "{s:?}");
    assert!(study.to_string().contains(&format!("mean, n = 260: {} failed", s.failed)), "{study}");
    assert_refused(study.summary(5, "mean", "mu"), "too few rows");

    let paths = design.sample_sizes([980]).map(|_, path| Ok(path.data().clone())).unwrap().remove(0);
    assert!(paths.iter().any(Result::is_ok) && paths.iter().any(Result::is_err));
    for (index, path) in paths.into_iter().enumerate() {
        let alone = truth.simulate(&Simulation::new(980).state("var", 1.0).replication(index));
        assert_eq!(path, alone.map(|path| path.data().clone()));
    }
}

#[test]
fn unconverged_fits_are_counted_and_can_be_included() {
    let saved = design().sample_sizes([300]).replications(4).run().unwrap().to_json();
    let study = Study::from_json(&saved.replacen("\"converged\":true", "\"converged\":false", 1)).unwrap();
    let estimates: Vec<f64> = study.replications(300, "QMLE").unwrap().iter().map(|r| r.estimates[0]).collect();
    let s = study.summary(300, "QMLE", "mu").unwrap();
    assert_eq!((s.used, s.unconverged), (3, 1));
    assert_near(s.mean.value, mean(estimates[1..].to_vec()), 1e-15);
    assert!(study.to_string().contains("0 failed and 1 did not converge"));
    assert_near(study.including_unconverged().summary(300, "QMLE", "mu").unwrap().mean.value, mean(estimates), 1e-15);
}

#[test]
fn another_model_and_a_density_s_shapes_find_their_true_values() {
    let study = design()
        .sample_sizes([300])
        .shocks(Density::student_t(6.0).unwrap())
        .estimator(Mle::new(Dist::StudentT))
        .estimator(Mle::new(Dist::Ged))
        .estimator_of("constant", Noise::model(), Qmle::new())
        .true_value("v", 1.5)
        .replications(3)
        .run()
        .unwrap();
    let truth = |estimator, parameter| study.summary(300, estimator, parameter).unwrap().truth;
    assert_eq!([truth("MLE (t)", "nu"), truth("MLE (ged)", "nu")], [Some(6.0), None]);
    assert_eq!([truth("constant", "mu"), truth("constant", "v")], [Some(0.1), Some(1.5)]);
}

#[test]
fn a_closure_measures_a_test_s_level_with_progress() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&seen);
    let design = MonteCarlo::new(&NOISE).sample_sizes([4]).burn_in(0).replications(3000);
    let design = design.progress(move |done, total| log.lock().unwrap().push((done, total)));
    let results = design.map(|_, path| Ok(path.shocks().sum().abs() / 2.0 > 1.645)).unwrap();
    let level = Measured::mean(results[0].iter().map(|rejects| f64::from(*rejects.as_ref().unwrap())));
    assert_near(level.value, 0.1, 3.5 * level.error);
    assert!(seen.lock().unwrap().iter().copied().eq((0..=3000).map(|done| (done, 3000))));
}

#[test]
fn bad_designs_name_the_remedy() {
    assert_refused(MonteCarlo::new(&GARCH).sample_sizes([100]).run(), "no estimator");
    assert_refused(design().sample_sizes([]).run(), "sample sizes");
    assert_refused(design().sample_sizes(1..usize::MAX).run(), "sample sizes");
    assert_refused(design().sample_sizes([0]).run(), "at least 1");
    assert_refused(design().replications(0).run(), "at least 1");
    assert_refused(design().replications(usize::MAX).run(), "at most");
    assert_refused(design().estimator(Qmle::new()).run(), "estimator_of");
    assert_refused(design().true_value("gamma", 0.0).run(), "`gamma`");
    assert_refused(design().estimator(Mle::new(Dist::Normal).fix("gamma", 0.0)).run(), "no parameter `gamma`");
    assert_refused(design().replications(1).run().unwrap().summary(7, "QMLE", "mu"), "QMLE at 150");
}
