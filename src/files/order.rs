//! The order of the rows in a table whose dates, if it has any, are in no known format.

use garch_runtime::Error;
use jiff::civil::Time;

use super::clock::parse_clock;
use super::header::is_date_name;
use super::layout::{Kind, Layout};
use super::number::{self, is_gap};
use super::records::{Record, Records};
use super::report::Report;

/// The rows on these lines from the oldest to the newest. A column that seems to tell the time can reverse them.
pub(super) fn without_dates(
    layout: &Layout,
    lines: &[u32],
    modelled: &[usize],
    report: &mut Report,
) -> Result<Vec<u32>, Error> {
    let mut order: Vec<u32> = (0..lines.len() as u32).collect();
    let first = layout.record(layout.first_line);
    let is_named = |column: usize| is_date_name(&layout.header.plain_name(column));
    let tells_time = |&column: &usize| match layout.kinds[column] {
        Kind::Number => is_named(column) && !modelled.contains(&column),
        Kind::Text => is_named(column) || year_in(first.cell(column)).is_some(),
        kind => kind == Kind::Clock,
    };
    let Some(column) = (0..layout.kinds.len()).find(tells_time) else { return Ok(order) };
    let cell = layout.cite(first.line, column, first.cell(column));
    let key = |cell: &str| match layout.kinds[column] {
        Kind::Number => number::parse(cell).map(|number| number.value),
        Kind::Clock => parse_clock(cell).map(|(time, _)| time.duration_since(Time::midnight()).as_secs_f64()),
        _ => year_in(cell),
    };
    let keys: Vec<f64> = cells(layout, lines, column).filter(|cell| !is_gap(cell)).filter_map(key).collect();
    let falls = keys.is_sorted_by(|a, b| a >= b) && keys.first() > keys.last();
    let rises = keys.is_sorted() && keys.first() < keys.last();
    match layout.kinds[column] {
        Kind::Number | Kind::Clock if rises => {}
        Kind::Number | Kind::Clock if falls => {
            order.reverse();
            report.notices.push(format!("{} counts down, so the rows were reversed", layout.header.describe(column)));
        }
        // In English "data" are not dates.
        Kind::Number if layout.header.plain_name(column) == "data" => {}
        _ if falls => {
            return Err(Error::data(format!(
                "{cell} is not a date in a known format, and the years run backwards; write dates as 2024-01-31"
            )));
        }
        Kind::Text if !is_named(column) && keys.first() == keys.last() && is_constant(layout, lines, column) => {}
        _ => report
            .warnings
            .push(format!("{cell} is not a date in a known format, so the first row is taken as the oldest")),
    }
    Ok(order)
}

fn cells<'a>(layout: &Layout<'a>, lines: &[u32], column: usize) -> impl Iterator<Item = &'a str> {
    let (mut records, mut record) = (Records::new(layout.text, layout.delimiter), Record::default());
    lines.iter().map(move |&line| {
        while records.advance(&mut record) && record.line < line as usize {}
        record.cell(column)
    })
}

/// A name such as "Russell 2000" is no date.
fn is_constant(layout: &Layout, lines: &[u32], column: usize) -> bool {
    let mut cells = cells(layout, lines, column);
    cells.next().is_none_or(|first| cells.all(|cell| cell == first))
}

fn year_in(cell: &str) -> Option<f64> {
    let runs = cell.split(|c: char| !c.is_ascii_digit()).filter(|run| run.len() == 4);
    runs.filter_map(|run| run.parse().ok()).find(|year| (1800.0..2100.0).contains(year))
}
