//! The pictures show the right values, against the right dates.

use garch::files::{Dataset, Reader};
use garch::models::{ArGarch, Dcc, Garch, Gjr};
use garch::plot::Plot;
use garch::prelude::*;
use garch::{Backtest, Outlook};

use crate::read;
use crate::svg::{BLUE, GREY, ORANGE, Picture, assert_heights};

fn oil() -> Dataset {
    Reader::new().prices(true).read("data/wti.csv").unwrap()
}

fn euro() -> Dataset {
    Reader::new().prices(true).column("USD").column("GBP").read("data/euro_rates.csv").unwrap()
}

/// Few enough returns that every one is drawn.
fn short_oil() -> Data {
    oil().data().unwrap().slice(5000..6000).unwrap()
}

/// The model's variances for each period and one more, by its recursion.
fn variances(&Garch { mu, omega, alpha, beta }: &Garch, returns: &[f64]) -> Vec<f64> {
    let mut path = vec![returns.iter().map(|y| (y - mu).powi(2)).sum::<f64>() / returns.len() as f64];
    returns.iter().for_each(|y| path.push(omega + alpha * (y - mu).powi(2) + beta * path[path.len() - 1]));
    path
}

/// Set `GARCH_GALLERY` to a folder to keep the pictures.
#[test]
fn every_kind_is_saved_in_the_format_of_its_extension() {
    let (oil, euro) = (oil(), euro());
    let fit = Gjr::fit(&oil.data().unwrap(), Mle::new(Dist::StudentT)).unwrap();
    let joint = Dcc::fit(&euro.data().unwrap(), Qmle::new()).unwrap();
    let forecast = fit.forecast(Outlook::new(40).quantiles(Plot::FAN)).unwrap();
    let backtest = Garch::backtest(fit.data(), Qmle::new(), &Backtest::rolling(7000).refit_every(500)).unwrap();
    let recent = oil.rows() - 80;
    let scratch = tempfile::tempdir().unwrap();
    let folder = std::env::var_os("GARCH_GALLERY").map_or(scratch.path().to_owned(), Into::into);
    for (name, plot) in [
        ("volatility", Plot::volatility(&fit, 0, oil.dates())),
        ("correlation", Plot::correlation(&joint, [0, 1], euro.dates())),
        ("qq", Plot::qq(&fit, 0)),
        ("autocorrelation", Plot::autocorrelation(&fit, 0, 30)),
        ("news_impact", Plot::news_impact(&fit, 0)),
        ("forecast", Plot::forecast(&forecast, 0, &oil.series()[0].values[recent..])),
        (
            "volatility_forecast",
            Plot::volatility_forecast(&forecast, 0, &fit.filtered().variance().as_slice()[recent..]),
        ),
        ("breaches", Plot::breaches(&backtest, 0, 0.01, oil.dates())),
    ] {
        let (plot, svg, png) = (plot.unwrap(), folder.join(format!("{name}.SVG")), folder.join(format!("{name}.png")));
        plot.save(&svg).and(plot.save(&png)).unwrap();
        let svg = std::fs::read_to_string(svg).unwrap();
        assert!(svg.starts_with(r#"<svg width="900" height="500""#) && svg.trim_end().ends_with("</svg>"));
        let mut image = png::Decoder::new(std::io::Cursor::new(std::fs::read(png).unwrap())).read_info().unwrap();
        let mut pixels = vec![0; 3 * 1800 * 1000];
        assert_eq!(image.next_frame(&mut pixels).unwrap().width, 1800);
        assert!(pixels.chunks(3).filter(|pixel| *pixel == [0, 84, 159]).count() > 1000, "{name} shows no data");
        assert!(plot.save(folder.join("plot.pdf")).unwrap_err().to_string().contains(".svg or .png"));
    }
}

#[test]
fn bands_are_two_deviations_from_the_mean() {
    let data = short_oil();
    let (fit, returns) = (Garch::fit(&data, Qmle::new()).unwrap(), data.column(0).unwrap());
    let picture = Picture::of(Plot::volatility(&fit, 0, None));
    assert_heights(&picture.lines(GREY)[0], returns, 30.0);
    for (line, side) in picture.lines(BLUE).iter().zip([-2.0, 2.0]) {
        let edge: Vec<f64> =
            variances(fit.params(), returns).iter().map(|v| fit.params().mu + side * v.sqrt()).collect();
        assert_heights(line, &edge[..1000], 30.0);
    }
    let lagged = Picture::of(Plot::volatility(&ArGarch::fit(&data, Qmle::new()).unwrap(), 0, None)).lines(GREY);
    assert_heights(&lagged[0], &returns[1..], 30.0);
    assert_eq!(lagged[0][0].0.round(), 2.0);
}

#[test]
fn a_long_series_keeps_its_extremes_at_their_dates() {
    let oil = oil();
    let picture =
        Picture::of(Plot::volatility(&Garch::fit(&oil.data().unwrap(), Qmle::new()).unwrap(), 0, oil.dates()));
    let line = &picture.lines(GREY)[0];
    let (year, fall) = *line.iter().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    // From 32.25 to 21.48 dollars on 17 January 1991.
    assert!((year - 1991.05).abs() < 0.1 && (fall - 100.0 * (21.48_f64 / 32.25).ln()).abs() < 0.05, "{year} {fall}");
    assert!(line.len() < oil.rows() / 2);
}

#[test]
fn ticks_follow_the_calendar() {
    let returns = short_oil();
    for (span, format, expected) in [("P1M", "%Y-%m", "2025"), ("P1D", "%F", "12 Feb 2024"), ("PT1M", "%F %R", "10:00")]
    {
        let moments = jiff::civil::date(2024, 1, 2).at(9, 30, 0, 0).series(span.parse().unwrap());
        let rows =
            moments.zip(&returns.column(0).unwrap()[..100]).map(|(at, y)| format!("{},{y}\n", at.strftime(format)));
        let file = read(Reader::new(), rows.collect::<String>());
        let picture =
            Picture::of(Plot::volatility(&Garch::fit(&file.data().unwrap(), Qmle::new()).unwrap(), 0, file.dates()));
        assert!(picture.labels("middle").iter().any(|label| label.0 == expected), "{:?}", picture.labels("middle"));
    }
}

#[test]
fn residual_plots_and_news_impact_have_their_values() {
    let data = short_oil();
    let (fit, returns) = (Garch::fit(&data, Qmle::new()).unwrap(), data.column(0).unwrap());
    let Garch { mu, alpha, .. } = *fit.params();
    let z: Vec<f64> = returns.iter().zip(variances(fit.params(), returns)).map(|(y, v)| (y - mu) / v.sqrt()).collect();
    // The lowest of 1,000 stands at the normal's quantile of 0.0005.
    let lowest = Picture::of(Plot::qq(&fit, 0)).dots(BLUE)[0];
    assert!((lowest.0 + 3.2905).abs() < 0.01 && (lowest.1 - z.iter().copied().fold(0.0, f64::min)).abs() < 0.01);

    let mean = z.iter().sum::<f64>() / 1000.0;
    let product = |lag: usize| (lag..1000).map(|t| (z[t] - mean) * (z[t - lag] - mean)).sum::<f64>();
    let areas = Picture::of(Plot::autocorrelation(&fit, 0, 3)).areas();
    let tops: Vec<_> = areas[1..5].iter().map(|area| area[2]).collect();
    let expected = [1.96 / 1000_f64.sqrt(), product(1) / product(0), product(2) / product(0), product(3) / product(0)];
    assert_heights(&tops, &expected, 0.15);

    let curve = &Picture::of(Plot::news_impact(&fit, 0)).lines(BLUE)[0];
    assert_heights(curve, &curve.iter().map(|(e, _)| curve[200].1 + alpha * e * e).collect::<Vec<_>>(), 20.0);
}

#[test]
fn the_qq_plot_takes_the_fitted_density() {
    let fit = Garch::fit(&short_oil(), Mle::new(Dist::StudentT)).unwrap();
    let nu = fit.parameter("nu").unwrap().estimate;
    assert!((fit.density().unwrap().shapes()[0] - nu).abs() < 1e-9 * nu);
    assert!(Picture::of(Plot::qq(&fit, 0)).0.contains(&format!("Student t, ν = {nu:.1}")));
    assert_eq!(Garch::fit(&short_oil(), Qmle::new()).unwrap().density(), None);
}

#[test]
fn fans_follow_the_closed_form() {
    let data = short_oil();
    let fit = Garch::fit(&data, Mle::new(Dist::Normal)).unwrap();
    let Garch { mu, omega, alpha, beta } = *fit.params();
    let next = variances(fit.params(), data.column(0).unwrap())[1000];
    let expected = std::iter::successors(Some(next), |v| Some(omega + (alpha + beta) * v)).map(f64::sqrt);
    let volatility = Picture::of(Plot::volatility_forecast(&fit.forecast(20).unwrap(), 0, &[4.0, 9.0, 1.0]));
    assert_heights(&volatility.lines(BLUE)[0], &expected.take(20).collect::<Vec<_>>(), 2.0);
    assert_heights(&volatility.lines(GREY)[0], &[2.0, 3.0, 1.0], 2.0);
    let fan = Picture::of(Plot::forecast(&fit.forecast(Outlook::new(1).quantiles([0.975, 0.025])).unwrap(), 0, &[]));
    assert_heights(&fan.areas()[1][1..3], &[-1.96, 1.96].map(|z| mu + z * next.sqrt()), 8.0);
    assert!(fan.0.contains("95%"));
}

#[test]
fn breaches_are_those_that_the_tests_count() {
    let data = short_oil();
    for horizon in [1, 5] {
        let plan = Backtest::rolling(700).refit_every(300).outlook(Outlook::new(horizon).paths(1000).risk([0.01, 0.1]));
        let backtest = Garch::backtest(&data, Qmle::new(), &plan).unwrap();
        let dots = Picture::of(Plot::breaches(&backtest, 0, 0.1, None)).dots(ORANGE).split_off(1);
        assert!(!dots.is_empty() && dots.len() == backtest.scores()[0].coverage[1].breaches);
        let sum =
            |&(row, _): &(f64, f64)| data.column(0).unwrap()[row.round() as usize - horizon..][..horizon].iter().sum();
        assert_heights(&dots, &dots.iter().map(sum).collect::<Vec<f64>>(), 50.0);
        assert!(Plot::breaches(&backtest, 0, 0.05, None).unwrap_err().to_string().contains("[0.01, 0.1]"));
    }
}

#[test]
fn a_correlation_is_that_of_the_covariance_matrix() {
    let fit = Dcc::fit(&euro().data().unwrap().slice(0..800).unwrap(), Qmle::new()).unwrap();
    let matrices = (0..800).map(|t| fit.filtered().covariance(t).unwrap());
    let expected: Vec<f64> = matrices.map(|v| v[(0, 1)] / (v[(0, 0)] * v[(1, 1)]).sqrt()).collect();
    assert_heights(&Picture::of(Plot::correlation(&fit, [1, 0], None)).lines(BLUE)[0], &expected, 1.0);
}

#[test]
fn text_stays_text_and_small_units_keep_their_power_of_ten() {
    let small = Data::new(short_oil().column(0).unwrap().iter().map(|y| y * 1e-7).collect()).unwrap();
    let plot = Plot::volatility(&Garch::fit(&small, Qmle::new()).unwrap(), 0, None).unwrap();
    let svg = plot.clone().title("S&P <script>\u{1}").y_label("</text>").to_svg().unwrap();
    assert!(svg.contains("S&amp;P &lt;script&gt;") && svg.contains("&lt;/text&gt; (× 10⁻⁶)") && !svg.contains('\u{1}'));
    assert!(plot.title("日本 \u{301}j".repeat(999)).to_png().unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn bad_requests_are_refused() {
    let fit = Garch::fit(&short_oil(), Qmle::new()).unwrap();
    let forecast = fit.forecast(5).unwrap();
    for (plot, cause) in [
        (Plot::volatility(&fit, 1, None), "series 1: the model has 1"),
        (Plot::volatility(&fit, 0, oil().dates()), "1000 rows against"),
        (Plot::correlation(&fit, [0, 0], None), "two different series"),
        (Plot::qq(&fit, usize::MAX), "the model has 1"),
        (Plot::autocorrelation(&fit, 0, 0), "from 1 to 1000"),
        (Plot::autocorrelation(&fit, 0, usize::MAX), "from 1 to 1000"),
        (Plot::forecast(&forecast, 0, &[]), "Plot::FAN"),
        (Plot::volatility_forecast(&forecast, 2, &[]), "series 2"),
        (Plot::volatility_forecast(&forecast, 0, &[1.0, -1.0]), "number 2 of the past values is NaN"),
    ] {
        let error = plot.unwrap_err().to_string();
        assert!(error.contains(cause), "{error} lacks {cause}");
    }
}
