//! Layouts, numbers, dates and encodings.

use garch::files::{DateOrder, DecimalMark, Reader};

use crate::{assert_refused, dates, read, values};

#[test]
fn layouts_of_one_series() {
    for text in [
        "1.5\n-2.25\n3\n",
        "ret\r1,5\r-2,25\r3\r",
        "Returns of 2024\n\nret\n(%)\n1.5\nNA\n\n-2.25\n3\n\nSource: table 1.2\n",
        "# ret\n1.5e0\n# a comment\n-2.25e0\n3e0\n",
        ",0\n0,1.5\n1,-2.25\n2,3\n",
        "\"x\"\n\"1\" 1.5\n\"2\" -2.25\n\"3\" 3\n",
        "time,ret\n09:02,3\n09:01,-2.25\n09:00,1.5\n",
        "t,ret\n1,1.5\n2,-2.25\n3,3\nTotal,2.25\n",
        "Date        Log return\n2024-01-02   1.5\n2024-01-03  -2.25\n2024-01-04   3\n",
        "date ret\n2024-01-02 09:00 1.5\n2024-01-02 11:00 3\n2024-01-02 10:00 -2.25\n",
        "| date | ret |\n|---|---|\n| 2024-01-02 | 1.5 |\n| 2024-01-03 | -2.25 |\n| 2024-01-04 | 3 |\n",
        "sep=;\nDate;\"Log\nreturn\"\n2024-01-02;1,5 €\n2024-01-03;(2,25 €)\n2024-01-04;3 €\n;2,25\n",
        "Rows,3\nExported,2024-02-01\n\nDate,7203\n20240104,3%\n20240103,−2.25%\n20240102,+1.5%\n",
        "\"An open quote\ndate,ret,note\n2024-01-02, \"1.5\",\"\n2024-01-03,2.25-,\"\n2024-01-04,３,\"a, b\"\n",
        "date,ret\n2024-01-02,1.5\ndate,ret\n2024-01-03,-2.25\n2024-01-04,3\n2024-01-05\n",
        "Year,Month,ret\n2023,12,1.5\n2024,2,3\n2024,1,-2.25\n",
        "Date,Time,ret\n2024.01.02,10:00,3\n2024.01.02,09:30,-2.25\n2024.01.02,09:00,1.5\n",
        "<DATE>;<TIME>;<RET>\n20240102;100000;3\n20240102;093000;-2.25\n20240102;090000;1.5\n",
        ",Mkt\n192607,1.5\n192608,-2.25\n192609,3\n\nAnnual factors\n,Mkt\n1927,29.47\n",
        "date,ret\n2024-11-03 01:30-04:00,1.5\n2024-11-03 01:30-05:00,3\n2024-11-03 01:00-05:00,-2.25\n",
        "ticker,date,ret\nA,2024-01-02,1.5\nA,2024-01-03,-2.25\nA,,\nA,2024-01-04,3\n",
    ] {
        assert_eq!(values(&read(Reader::new(), text)), [1.5, -2.25, 3.0], "{text:?}");
    }
}

#[test]
fn number_formats_are_settled_for_the_column() {
    for (text, expected) in [
        ("p\n1.234\n987,5", [1234.0, 987.5]),
        ("p\n1,234\n987.5", [1234.0, 987.5]),
        ("p\n1,234\n0,5", [1.234, 0.5]),
        ("p\n998\n1,020", [998.0, 1020.0]),
        ("p\n1\u{202F}234,5\n1 234 567", [1234.5, 1_234_567.0]),
        ("p\nCHF 1'234.5\nCHF 2", [1234.5, 2.0]),
        ("p\n\"₹1,23,456.5\"\n-₹2", [123_456.5, -2.0]),
        ("t,count\n1,5\n2,7", [5.0, 7.0]),
        ("month,count\nJan 2024,15\nFeb 2024,17", [15.0, 17.0]),
        ("date,p\n2024-01-02,1.179\n2024-01-03,1.181", [1.179, 1.181]),
    ] {
        assert_eq!(values(&read(Reader::new(), text)), expected, "{text:?}");
    }
    let text = "date;p\n2024-01-02;1.234\n2024-01-03;2.345";
    assert_refused(Reader::new(), text, "--decimal point or --decimal comma");
    assert_eq!(values(&read(Reader::new().decimal(DecimalMark::Comma), text)), [1234.0, 2345.0]);
    assert_eq!(values(&read(Reader::new().decimal(DecimalMark::Point), text)), [1.234, 2.345]);
    assert_eq!(values(&read(Reader::new().delimiter(',').column("2"), "1,5\n2,7")), [5.0, 7.0]);
}

#[test]
fn date_formats() {
    for (older, newer, label) in [
        ("12/01/2024", "13/01/2024", "2024-01-12"),
        ("1/12/24 4:00 PM", "1/13/24 4:00 PM", "2024-01-12T16:00:00"),
        ("01.02.2024", "02.02.2024", "2024-02-01"),
        ("31-Dec-68", "02-Jan-69", "1968-12-31"),
        ("31DEC1999", "03JAN2000", "1999-12-31"),
        ("\"Friday, March 1st, 2024\"", "\"Mon Mar 4, 2024\"", "2024-03-01"),
        ("1. März 2024", "2. Mai 2024", "2024-03-01"),
        ("2024年1月9日", "2024年1月10日", "2024-01-09"),
        ("2024-01-02T00:00:00.000Z", "2024-01-03T00:00:00.000Z", "2024-01-02"),
        ("2024-01-02 00:00:00-05:00", "2024-07-02 00:00:00-04:00", "2024-01-02"),
        ("2023M12", "2024M01", "2023-12"),
        ("Dec-99", "Jan-00", "1999-12"),
        ("Q4 2023", "Q1 2024", "2023Q4"),
        ("2024-W01", "2024-W02", "2024-01-01"),
        ("1999", "2000", "1999"),
        ("04JAN2021:09:30:00", "05JAN2021:09:30:00", "2021-01-04T09:30:00"),
        ("13/01/2021 16.00.00", "14/01/2021 16.00.00", "2021-01-13T16:00:00"),
        ("13/01/2021 4:00:00 p. m.", "14/01/2021 4:00:00 p. m.", "2021-01-13T16:00:00"),
        ("mar. 5 janv. 2021", "lundi 1er février 2021", "2021-01-05"),
        ("04.янв.21", "01.фев.21", "2021-01-04"),
        ("2021年1月4日(月)", "2021年1月5日(火)", "2021-01-04"),
        ("2021. 1. 4.", "2021. 1. 5.", "2021-01-04"),
        ("X2021.01.04", "X2021.01.05", "2021-01-04"),
        ("2021-01-04/2021-01-10", "2021-01-11/2021-01-17", "2021-01-10"),
        ("20210104.0", "20210105.0", "2021-01-04"),
        ("31122020", "04012021", "2020-12-31"),
        ("45292", "45293", "2024-01-01"),
        ("1704067200", "1704153600", "2024-01-01"),
        ("1704067200500", "1704067201000", "2024-01-01T00:00:00.5"),
    ] {
        let data = read(Reader::new(), format!("date,ret\n{newer},2.5\n{older},1.5\n"));
        assert_eq!((values(&data), dates(&data)[0].as_str()), (&[1.5, 2.5][..], label), "{older}");
    }
    let text = "date,ret\n01/02/2024,1.5\n02/01/2024,2.5\n";
    assert_refused(Reader::new(), text, "--date-order dmy or --date-order mdy");
    assert_eq!(dates(&read(Reader::new().date_order(DateOrder::Dmy), text)), ["2024-01-02", "2024-02-01"]);
    assert_eq!(values(&read(Reader::new().date_order(DateOrder::Mdy), text)), [1.5, 2.5]);
}

#[test]
fn months_above_a_table_of_years_keep_their_dates() {
    let data = read(Reader::new(), ",Mkt\n192607,1.5\n192608,2.5\n\n Annual Factors\n,Mkt\n  1927,29.47\n  1928,3.5");
    assert_eq!(dates(&data), ["1926-07", "1926-08"]);
}

#[test]
fn the_numbers_that_pandas_gives_columns_are_not_data() {
    assert_eq!(values(&read(Reader::new().column("0"), "0,1\n0.5,1.5\n2.5,3.5")), [0.5, 2.5]);
    assert!(read(Reader::new(), "0\n0.5\n2.5").notices()[0].starts_with("line 1 is read as data"));
}

#[test]
fn first_days_of_months_are_not_ambiguous() {
    for spell in [|year, month| format!("{month}/1/{year}"), |year, month| format!("1/{month}/{year}")] {
        let rows: Vec<String> = (0..14).map(|i| format!("{},{i}.5", spell(2020 + i / 12, i % 12 + 1))).collect();
        assert_eq!(dates(&read(Reader::new(), rows.join("\n")))[13], "2021-02-01");
        assert_refused(Reader::new(), rows[..12].join("\n"), "--date-order");
    }
}

#[test]
fn numbers_named_as_time_put_rows_in_order() {
    // Stata's days, Matlab's days and R's fractions of a year.
    for [a, b, c] in [["22284", "22285", "22288"], ["738160", "738161", "738164"], ["2021", "2021.25", "2021.5"]] {
        for reader in [Reader::new(), Reader::new().column("r")] {
            let data = read(reader, format!("date,r\n{c},3.5\n{b},0.5\n{a},1.5"));
            assert_eq!((values(&data), data.dates().is_none()), (&[1.5, 0.5, 3.5][..], true), "{a}");
        }
    }
}

#[test]
fn encodings() {
    let text = "Дата;Цена закрытия\n2024-01-02;1,5\n2024-01-03;2,5\n";
    let utf16 =
        |order: fn(u16) -> [u8; 2], mark: &str| format!("{mark}{text}").encode_utf16().flat_map(order).collect();
    let legacy = encoding_rs::WINDOWS_1251.encode(text).0.into_owned();
    for bytes in [utf16(u16::to_le_bytes, "\u{FEFF}"), utf16(u16::to_be_bytes, ""), legacy.clone()] {
        assert_eq!(values(&read(Reader::new().column("цена закрытия"), bytes)), [1.5, 2.5]);
    }
    assert_eq!(read(Reader::new().encoding("latin-1"), legacy).series()[0].name, "Öåíà çàêðûòèÿ");
    assert_eq!(values(&read(Reader::new(), b"p\n\xA31.5\n\xA32.5")), [1.5, 2.5]);
}
