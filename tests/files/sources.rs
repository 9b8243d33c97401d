//! The layouts that vendors, central banks and programs save.

use std::fs;

use garch::files::Reader;
use jiff::ToSpan;

use crate::{FIXTURES, dates, fixture, read, values};

#[test]
fn common_sources_give_the_same_returns() {
    let text = fs::read_to_string(fixture("bare.csv")).unwrap();
    let prices: Vec<f64> = text.lines().map(|line| line.parse().unwrap()).collect();
    for (file, column) in FIXTURES {
        let data = Reader::new().prices(true).column(column).read(fixture(file)).unwrap();
        assert_eq!((data.rows(), data.warnings()), (675, &[][..]), "{file}");
        for (value, pair) in values(&data).iter().zip(prices.windows(2)) {
            assert!((value - 100.0 * (pair[1] / pair[0]).ln()).abs() < 1e-12, "{file}");
        }
        assert_eq!(data.dates().map(|dates| dates.label(0)), (file != "bare.csv").then(|| "2009-01-05".into()));
    }
}

/// The lines above the data, a row with `strftime`'s codes and `{}` for the value, the lines below, and the column.
#[rustfmt::skip]
pub const LAYOUTS: [[&str; 4]; 22] = [
    // Stooq, MetaTrader
    ["<TICKER>,<PER>,<DATE>,<TIME>,<CLOSE>,<VOL>", "AAPL.US,D,%Y%m%d,000000,{},12", "", "close"],
    ["<DATE>\t<TIME>\t<CLOSE>", "%Y.%m.%d\t00:00:00\t{}", "", "close"],
    // FRED
    ["Title:   Crude oil, Cushing\nDate Range:   1986-01-02 to 2021-03-26\n\nDATE          VALUE\n2021-01-01   .",
        "%F   {}", "", "value"],
    ["sasdate,RPI,OIL\nfactors,0,1\ntransform,5,5", "%-m/%-d/%Y,3.5,{}", ",,", "oil"],
    // Bloomberg
    ["Security,SPX Index,\nStart Date,1/4/2021 0:00,\nPeriod,D,\n,,\nDate,PX_LAST,PX_VOLUME",
        "%-m/%-d/%Y,{},#N/A N/A", "", "px_last"],
    ["Start Date,1/4/2021,\n,,\n,SPX Index,CL1 Comdty\nDates,PX_LAST,PX_LAST", "%D,{},3.5", "", "SPX Index"],
    // Refinitiv, Datastream
    ["AAPL.O History,,\nHigh,\"3,573.60\",04-Jan-2021\nAvg,\"1,900.10\",\n,,\nExchange Date,Close,Net",
        "%d-%b-%Y,{},+1.20", "", "close"],
    ["Start,04/01/2021,\nName,S&P 500,#ERROR\nCode,S&PCOMP(PI),\nCURRENCY,U$,",
        "%d/%m/%Y,{},\"$$ER: E100,NO DATA\"", "", "S&PCOMP(PI)"],
    // Kenneth French's library
    ["Made from the 202312 database.\n\n          Mkt-RF     SMB", "%Y%m%d   {}   -2.56", "\nCopyright 2023", "mkt-rf"],
    // The ECB, the Federal Reserve, and the banks of England, Canada, Australia and Japan
    ["DATE,TIME PERIOD,US dollar/Euro", "\"%F\",\"%d %b %Y\",\"{}\"", "", "3"],
    ["KEY,TIME_PERIOD,OBS_VALUE,DECIMALS,TITLE", "EXR.D.USD,%F,{},4,\"Rate, 2:15 pm\"", "", "obs_value"],
    ["Series Description,Euro,Pound\nMultiplier:,1,1\nTime Period,RXI.EU,RXI.UK\n2021-01-01,ND,ND",
        "%F,{},1.5", "", "RXI.EU"],
    ["\"Date\",\"Spot rate   [a]   XUDLUSS\"", "\"%d %b %y\",\"{}\"", "", "2"],
    ["\"SERIES\"\nid,label\nFXUSDCAD,USD/CAD\n\n\"OBSERVATIONS\"\ndate,FXUSDCAD", "%F,{}", "\n\"ERRORS\"", "fxusdcad"],
    ["F11.1,,\nTitle,A$1=USD,May 1970 = 100\n,,\nPublished,26-Mar-2021,26-Mar-2021\nSeries ID,FXRUSD,FXRTWI",
        "%d-%b-%Y,{},61.5", "", "fxrusd"],
    ["Series code,FXERD04\nStart,1998/01/05\nLast update,2021/03/29\n2021/01/03,NA", "%Y/%m/%d,{}", "", "2"],
    // A yield curve, and Yahoo's web page
    ["Spot curve,,\nyears:,0.5,1.0", "%F,{},1.5", "", "0.5"],
    ["Date\tOpen\tClose\tVolume", "%b %-d, %Y\t1.50\t{}\t1,234,500", "Jan 5, 2021\t0.205 Dividend", "close"],
    // R's zoo, Stata, and Excel's text cells and accounting format
    ["\"Index\" \"GSPC.Close\"", "%F {}", "", "gspc.close"],
    ["date,price\n01jan2021,.a", "%d%b%Y,{}", "", "price"],
    ["Date,Price", "=\"%F\",=\"{}\"", "", "price"],
    ["Date, Price \n1/1/2021, $-   ", "%-m/%-d/%Y,\" ${} \"", "", "price"],
];

#[test]
fn vendors_layouts_read_in_either_order() {
    let days: Vec<_> = jiff::civil::date(2021, 1, 4).series(1.day()).take(40).collect();
    let prices: Vec<f64> = (0..40).map(|day| 100.25 + f64::from(day * 7 % 11)).collect();
    for [above, row, below, column] in LAYOUTS {
        let spell =
            |(day, price): (&jiff::civil::Date, &f64)| day.strftime(row).to_string().replace("{}", &price.to_string());
        let mut rows: Vec<String> = days.iter().zip(&prices).map(spell).collect();
        for _ in 0..2 {
            let data = read(Reader::new().column(column), [above, &rows.join("\n"), below].join("\n"));
            assert_eq!(values(&data), prices, "{above}");
            assert_eq!(dates(&data), days.iter().map(ToString::to_string).collect::<Vec<_>>(), "{above}");
            rows.reverse();
        }
    }
}
