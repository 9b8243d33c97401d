//! What is refused or doubted, with its cause and place.

use std::fs;

use garch::files::Reader;

use crate::{assert_refused, fixture, read};

#[test]
fn faults_are_refused_with_their_place() {
    for (text, cause) in [
        ("ret\n1.5\nabc\n2.5", "line 3, column \"ret\": \"abc\" is not a number"),
        ("ret\nabout 1.5\n2.5\n3.5", "line 2, column \"ret\": \"about 1.5\""),
        ("d,r\n2024-01-02,x\n2024-01-03,1.5\n2024-01-04,2.5", "line 2, column \"r\": \"x\" is not a number"),
        ("ret\n1.5\n-Inf\n2.5", "line 3, column \"ret\": \"-Inf\" is infinite"),
        ("1.5\n1e999\n2.5", "line 2, column 1: \"1e999\" is infinite"),
        ("d;r\n2024-01-02;1.5\n2024-01-03;2,5", "\"2,5\" does not fit the decimal point of \"1.5\" on line 2"),
        ("r\n1.5%\n0.025", "has no percent sign"),
        ("p\n$1.5\n€2.5", "another unit"),
        ("1,5\n2,7", "line 1: \"1,5\" is one number or two; settle it with --decimal comma"),
        (
            "d;p\n2024-01-02;1.234\n2024-01-03;2.345",
            "line 2, column \"p\": \"1.234\" has a decimal mark or a thousands",
        ),
        ("d,r\n01/02/2024,1.5\n02/01/2024,2.5", "line 2, column \"d\": \"01/02/2024\" is ambiguous"),
        ("d,r\n2. tammikuuta 2024,1.5\n1. joulukuuta 2023,2.5", "the years run backwards"),
        ("0.5,1.5,2.5,0.25", "all on one line"),
        ("", "the file is empty"),
        ("date,p\n2024-01-02,999.5\n2024-01-03,998.5\n2024-01-04,1,001.5", "line 4 has 3 cells but the table has 2"),
        ("date,p\n2024-01-02,1,846.5\n2024-01-03,1,900.5", "put numbers that contain commas in quotes"),
        ("d,r\n2024-01-02,1.5\n2024-01-03,2.5\n2024-01-02,3.5", "line 4, column \"d\": \"2024-01-02\" repeats"),
        ("d,r\n2024-02-30,1.5\n2024-03-01,2.5\n2024-03-02,3.5", "line 2, column \"d\": \"2024-02-30\" is not a date"),
        ("d,r\n2024-01-02,1.5\n,2.5\n2024-01-04,3.5", "line 3"),
        (
            "d,r\n13/01/2024,1.5\n14/01/2024,1.5\n01/15/2024,2.5",
            "line 4, column \"d\": \"01/15/2024\" is not day-month",
        ),
        ("ret\n0.5\n0.5\n0.5", "column \"ret\" is constant"),
        ("date,ret\n2024-01-02,\n2024-01-03,", "column \"ret\" is empty"),
        ("ret\n0.5", "too few rows"),
        ("a,b\n0.5,1.5\n1.5,0.5", "several numeric columns: \"a\", \"b\"; pick one with --column"),
        ("date,ret\n", "no rows of data"),
        ("\u{FEFF} \n", "empty"),
        ("\n<!DOCTYPE html>\n<html>1\n2", "web page"),
        ("{\"Error\": 429}", "JSON"),
    ] {
        assert_refused(Reader::new(), text, cause);
    }
    assert_refused(Reader::new().prices(true), "p\n1.5\n0\n2.5", "line 3, column \"p\": the price 0 is not positive");
    assert_refused(Reader::new().column("clse"), "open,close\n1.5,2.5\n", "did you mean \"close\"?");
    assert_refused(Reader::new(), &fs::read(fixture("workbook.xlsx")).unwrap()[..3000], "cut short");
    assert!(Reader::new().read("absent.csv").unwrap_err().to_string().starts_with("absent.csv: cannot read"));
}

#[test]
fn doubts_are_warnings() {
    for (text, doubt) in [
        ("r\n1.5\n-99.99\n2.5", "line 3, column \"r\": -99.99 looks like a code"),
        ("r\n1.5\n9999\n2.5", "9999 looks like a code"),
        ("d,r\n2024-01-02,1.5\n2024-01-05,2.5\n2024-01-03,3.5", "out of order"),
        ("date,r\nday one,1.5\nday two,2.5", "not a date in a known format"),
        ("ret\n2.5\n3.5\n1.5\nabc", "skipped 1 line below the table, from line 5: \"abc\""),
        ("t,r\n3,1.5\n2,2.5\n1,0.5", "counts down"),
    ] {
        assert!(read(Reader::new(), text).warnings().concat().contains(doubt), "{text:?}");
    }
    assert!(read(Reader::new(), "p\n998.5\n999\n999.99\n997").warnings().is_empty());
}

#[test]
fn limits_are_refused() {
    assert_refused(Reader::new(), vec![b'1'; 5 << 20], "limit of 4 MiB");
    assert_refused(Reader::new(), vec![b'\n'; 50_000_001], "limit of 50 million lines");
    assert_refused(Reader::new(), "1.5,".repeat(100_001), "limit of 100,000 columns");
    let mut workbook = fs::read(fixture("workbook.xlsx")).unwrap();
    let directory = workbook.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    workbook[directory + 24..directory + 28].copy_from_slice(&(1_u32 << 30).to_le_bytes());
    assert_refused(Reader::new(), workbook, "limit of 512 MiB");
}
