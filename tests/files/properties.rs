//! Whatever is written in a known layout reads back exactly.

use garch::files::{CsvTable, Reader};
use proptest::prelude::*;

use crate::fuzz::seeded;
use crate::{dates, read, values};

proptest! {
    #![proptest_config(seeded(1))]

    #[test]
    fn written_numbers_read_back_exactly(numbers in prop::collection::vec(prop::num::f64::NORMAL, 2..30)) {
        let text = CsvTable::new().numbers("x", &numbers).to_csv().unwrap();
        let data = read(Reader::new().column("x"), text);
        prop_assert_eq!(values(&data), numbers);
    }

    #[test]
    fn any_layout_reads_back(
        cents in prop::collection::vec(1..900_000_000_u32, 20..40),
        delimiter in prop::sample::select(&[",", ";", "\t", "|", " ", ", "][..]),
        marks in prop::sample::select(&[("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("'", ".")][..]),
        format in prop::sample::select(&["%F", "%d/%m/%Y", "%-m/%-d/%Y", "%d.%m.%Y", "%Y%m%d", "%b %d, %Y"][..]),
        ending in prop::sample::select(&["\n", "\r\n", "\r"][..]),
        [header, notes, reversed, quote_all] in any::<[bool; 4]>(),
    ) {
        let days: Vec<_> = jiff::civil::date(2023, 12, 20).series(jiff::Span::new().days(1)).take(cents.len()).collect();
        let cell = |text: String| if quote_all || text.contains(&delimiter[..1]) { format!("\"{text}\"") } else { text };
        let spell = |cents: u32| {
            let mut whole = (cents / 100).to_string();
            (1..whole.len()).rev().skip(2).step_by(3).for_each(|place| whole.insert_str(place, marks.0));
            format!("{whole}{}{:02}", marks.1, cents % 100)
        };
        let row = |(day, &cents): (&jiff::civil::Date, &u32)| [day.strftime(format).to_string(), spell(cents)].map(cell).join(delimiter);
        let mut lines: Vec<String> = days.iter().zip(&cents).map(row).collect();
        if reversed {
            lines.reverse();
        }
        if header {
            lines.insert(0, ["Date", "Price"].join(delimiter));
        }
        if notes {
            lines.splice(0..0, ["Prices for 2024, in euros".into(), String::new()]);
            lines.extend([String::new(), "Source: the exchange, 2024".into()]);
        }
        let data = read(Reader::new(), lines.join(ending));
        prop_assert_eq!(values(&data), cents.iter().map(|&cents| f64::from(cents) / 100.0).collect::<Vec<_>>());
        prop_assert_eq!(dates(&data), days.iter().map(ToString::to_string).collect::<Vec<_>>());
    }
}
