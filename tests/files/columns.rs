//! Choosing columns and lining them up.

use std::fs;

use garch::files::{Dataset, Reader};

use crate::{assert_refused, dates, fixture, read, saved, values};

const WIDE: &str = "date,a,b,x,bad\n2024-01-01,1,8,0.1,1\n2024-01-02,2,,0.2,oops\n2024-01-03,4,4,0.3,2\n\
                    2024-01-04,2,1,0.4,3\n";

#[test]
fn prices_are_aligned_before_they_are_differenced() {
    let data = read(Reader::new().column("a").column("B").input("news", "x").prices(true), WIDE);
    let doublings =
        |series: usize| data.series()[series].values.iter().map(|r| (r / 2_f64.ln()).round()).collect::<Vec<_>>();
    assert_eq!((doublings(0), doublings(1)), (vec![200.0, -100.0], vec![-100.0, -200.0]));
    assert_eq!((data.inputs()[0].name.as_str(), &data.inputs()[0].values), ("news", &vec![0.3, 0.4]));
    assert_eq!(dates(&data), ["2024-01-03", "2024-01-04"]);
    assert!(data.notices().concat().contains("left out 1 row"));
}

#[test]
fn each_column_of_a_wide_file_stands_alone() {
    let panel = Reader::new().input("x", "x").read_each(saved(WIDE)).unwrap();
    let rows: Vec<_> =
        panel.columns.iter().map(|(name, data)| (&**name, data.as_ref().ok().map(Dataset::rows))).collect();
    assert_eq!(rows, [("a", Some(4)), ("b", Some(3)), ("bad", None)]);
    assert_eq!(panel.columns[1].1.as_ref().unwrap().inputs()[0].values, [0.1, 0.3, 0.4]);
}

#[test]
fn future_inputs_may_be_short_and_constant() {
    let reader = Reader::new().column("absent").prices(true).input("x", "vix");
    assert_eq!(reader.read_inputs(saved("vix\n0\n0\n")).unwrap().inputs()[0].values, [0.0, 0.0]);
    assert_eq!(reader.read_inputs(saved("date,vix\n2024-01-02,1.5")).unwrap().inputs()[0].values, [1.5]);
}

#[test]
fn stacked_headers_and_sheets_are_named() {
    let text = "Price,Close,Close,Open,Open\nTicker,A,B,A,B\nDate,,,,\n2024-01-02,1.5,2.5,1,1\n2024-01-03,3.5,4.5,1,1";
    assert_eq!(values(&read(Reader::new().column("close b"), text)), [2.5, 4.5]);
    assert_refused(Reader::new().column("Close"), text, "\"Close A\", \"Close B\"");
    let workbook = fs::read(fixture("workbook.xlsx")).unwrap();
    assert_eq!(values(&read(Reader::new().sheet("prices").column("Rate"), &workbook))[..2], [1.375, 1.125]);
    assert_refused(Reader::new().sheet("3"), &workbook, "there are \"Notes\", \"Prices\"");
}

#[test]
fn a_series_takes_the_dates_on_its_left() {
    let text = "A,,,B,\nDate,PX_LAST,,Date,PX_LAST\n2024-01-02,1.5,,2024-01-02,7.5\n2024-01-03,2.5,,2024-01-04,8.5";
    assert_eq!(dates(&read(Reader::new().column("2"), text)), ["2024-01-02", "2024-01-03"]);
    assert_eq!(dates(&read(Reader::new().column("5"), text)), ["2024-01-02", "2024-01-04"]);
    assert_refused(Reader::new().column("2").column("5"), text, "\"2024-01-04\" is not the date in column 1");
    assert_eq!(read(Reader::new().column("2").column("5"), text.replace("01-04", "01-03")).series().len(), 2);
    let options = "date,expiry_date,price\n2024-01-02,2024-06-21,1.5\n2024-01-03,2024-06-21,2.5";
    assert_eq!(dates(&read(Reader::new(), options)), ["2024-01-02", "2024-01-03"]);
}

#[test]
fn a_dataset_becomes_data_with_its_inputs() {
    let data = read(Reader::new().column("b").input("news", "x"), WIDE).data().unwrap();
    assert_eq!((data.column(0), data.input("news")), (Some(&[8.0, 4.0, 1.0][..]), Some(&[0.1, 0.3, 0.4][..])));
}
