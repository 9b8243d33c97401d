//! The options for reading, and the steps from bytes to a dataset.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use garch_runtime::Error;

use super::assemble::{Rows, Values};
use super::column::Column;
use super::dataset::{Dataset, Panel};
use super::date::DateOrder;
use super::header::is_date_name;
use super::layout::{Kind, Layout};
use super::limits::TextMeter;
use super::number::DecimalMark;
use super::report::{Report, listed};
use super::table::Table;
use super::timeline::Stamps;
use super::{delimiter, order, source, workbook};

/// Reads series from CSV, text or xlsx. Whatever is not set is worked out from the file, or refused if ambiguous.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {
    columns: Vec<String>,
    inputs: Vec<(String, String)>,
    prices: bool,
    date_order: Option<DateOrder>,
    decimal: Option<DecimalMark>,
    delimiter: Option<char>,
    encoding: Option<String>,
    sheet: Option<String>,
}

/// The wanted columns of a file, before any is checked.
struct Scan<'a> {
    rows: Rows<'a>,
    series: Vec<usize>,
    inputs: Vec<usize>,
    columns: BTreeMap<usize, Column<'a>>,
    report: Report,
}

impl Reader {
    /// A reader that takes a file's only numeric column as returns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a series, by the column's name in any case or by its position in the file, counted from 1.
    pub fn column(mut self, column: impl Into<String>) -> Self {
        self.columns.push(column.into());
        self
    }

    /// Binds a model's input to a column, in place of any earlier binding. Inputs are never differenced.
    pub fn input(mut self, name: impl Into<String>, column: impl Into<String>) -> Self {
        let name = name.into();
        self.inputs.retain(|(bound, _)| *bound != name);
        self.inputs.push((name, column.into()));
        self
    }

    /// Whether the series are prices, to be turned into 100 × log differences.
    pub fn prices(mut self, prices: bool) -> Self {
        self.prices = prices;
        self
    }

    /// Sets the order of dates such as `01/02/2024`.
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.date_order = Some(order);
        self
    }

    /// Sets the decimal mark.
    pub fn decimal(mut self, mark: DecimalMark) -> Self {
        self.decimal = Some(mark);
        self
    }

    /// Sets the character between cells. A space stands for any run of spaces and tabs.
    pub fn delimiter(mut self, delimiter: char) -> Self {
        self.delimiter = Some(delimiter);
        self
    }

    /// Sets the encoding of text without a byte-order mark, by a name such as `windows-1251` or `shift_jis`.
    pub fn encoding(mut self, name: impl Into<String>) -> Self {
        self.encoding = Some(name.into());
        self
    }

    /// Picks a workbook's sheet, by name or by position counted from 1.
    pub fn sheet(mut self, sheet: impl Into<String>) -> Self {
        self.sheet = Some(sheet.into());
        self
    }

    /// Reads the series and inputs from a file, or from standard input if the path is `-`.
    ///
    /// # Errors
    /// If the file cannot be read, is ambiguous or past a limit, or holds no usable series.
    /// The message names the line and the cell where there is one.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Dataset, Error> {
        with_content(path.as_ref(), |bytes| self.scan(bytes, true, |scan| self.together(scan)))
    }

    /// Reads the series and inputs from the content of a file.
    ///
    /// # Errors
    /// As [`read`](Self::read).
    pub fn read_bytes(&self, bytes: &[u8]) -> Result<Dataset, Error> {
        TextMeter::default().add(bytes)?;
        self.scan(bytes, true, |scan| self.together(scan))
    }

    /// Reads each column asked for, or else every numeric one, as a dataset of its own with the inputs.
    /// A column that cannot be used fails alone.
    ///
    /// # Errors
    /// If the file as a whole, its dates or an input cannot be used.
    pub fn read_each(&self, path: impl AsRef<Path>) -> Result<Panel, Error> {
        with_content(path.as_ref(), |bytes| self.scan(bytes, true, |scan| self.apart(scan)))
    }

    /// Reads only the inputs, such as their future values for a forecast. They may be constant, and one row is enough.
    ///
    /// # Errors
    /// As [`read`](Self::read), or if no input is bound.
    pub fn read_inputs(&self, path: impl AsRef<Path>) -> Result<Dataset, Error> {
        if self.inputs.is_empty() {
            return Err(Error::usage("there are no inputs to read; bind one with --input NAME=COLUMN"));
        }
        with_content(path.as_ref(), |bytes| self.scan(bytes, false, |scan| self.together(scan)))
    }

    fn scan<T>(
        &self,
        bytes: &[u8],
        with_series: bool,
        finish: impl FnOnce(Scan) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut report = Report::default();
        let (text, delimiter) = self.text(bytes, &mut report)?;
        let mut layout = Layout::find(&text, delimiter, &mut report)?;
        let is_date = |column: usize| layout.dates.as_ref().is_some_and(|dates| dates.covers(column));
        let find = |name: &String| layout.header.find(name);
        let inputs = self.inputs.iter().map(|(_, column)| find(column)).collect::<Result<Vec<_>, _>>()?;
        let mut series = self.columns.iter().filter(|_| with_series).map(find).collect::<Result<Vec<_>, _>>()?;
        if let Some(&column) = series.iter().chain(&inputs).find(|&&column| is_date(column)) {
            return Err(Error::data(format!(
                "{} holds the dates; pick a column of numbers",
                layout.header.describe(column)
            )));
        }
        let must_choose = with_series && series.is_empty();
        if must_choose {
            let may_be_series =
                |column: &usize| !is_date(*column) && !inputs.contains(column) && layout.kinds[*column] != Kind::Date;
            series = (0..layout.kinds.len()).filter(may_be_series).collect();
        }
        let mut wanted = [series.as_slice(), &inputs].concat();
        wanted.sort_unstable();
        wanted.dedup();
        layout.take_dates_of(&wanted);
        let Table { lines, stamps, columns } = Table::read(&layout, &wanted, &mut report)?;
        let columns: BTreeMap<usize, Column> = columns.into_iter().map(|column| (column.index, column)).collect();
        if must_choose {
            // A lone column stays even without numbers, so that its own fault is reported.
            let is_alone = series.len() == 1;
            series.retain(|column| {
                is_series(&layout, &columns[column], &mut report) || (is_alone && !columns[column].is_numeric())
            });
            if series.is_empty() {
                let names = listed((0..layout.kinds.len()).map(|column| layout.header.name(column)));
                return Err(Error::data(format!(
                    "there is no column of numbers to model among {names}; name one with --column"
                )));
            }
        }
        let (timeline, order) = match &layout.dates {
            Some(source) => {
                let dates = Stamps { layout: &layout, source, stamps: &stamps, lines: &lines };
                let (timeline, order) = dates.settle(self.date_order, &mut report)?;
                (Some(Arc::new(timeline)), order)
            }
            None => (None, order::without_dates(&layout, &lines, &[series.as_slice(), &inputs].concat(), &mut report)?),
        };
        drop(stamps);
        finish(Scan { rows: Rows { layout: &layout, lines, order, timeline }, series, inputs, columns, report })
    }

    fn text<'a>(&self, bytes: &'a [u8], report: &mut Report) -> Result<(Cow<'a, str>, u8), Error> {
        if workbook::is_workbook(bytes) {
            return Ok((workbook::sheet_text(bytes, self.sheet.as_deref(), report)?.into(), b'\t'));
        }
        if self.sheet.is_some() {
            report.notices.push("--sheet has no effect, as the file is not a workbook".into());
        }
        let text = source::decode(bytes, self.encoding.as_deref(), report)?;
        let delimiter =
            self.delimiter.map_or_else(|| delimiter::detect(&text, self.decimal), delimiter::from_option)?;
        Ok((text, delimiter))
    }

    fn together(&self, Scan { rows, series, inputs, mut columns, mut report }: Scan) -> Result<Dataset, Error> {
        if self.columns.is_empty() && series.len() > 1 {
            if rows.lines.len() == 1 {
                return Err(Error::data(
                    "too few rows: the numbers are all on one line; write one period on each line",
                ));
            }
            let names = listed(series.iter().map(|&column| rows.layout.header.name(column)));
            return Err(Error::data(format!("the file has several numeric columns: {names}; pick one with --column")));
        }
        let values = self.finish(&rows, series.iter().chain(&inputs), &mut columns, &mut report)?;
        let name = |column: usize| rows.layout.header.name(column);
        let series: Vec<_> =
            series.iter().map(|&column| Values { name: name(column), column, values: &values[&column] }).collect();
        rows.assemble(&series, &self.bound(&inputs, &values), self.prices && !series.is_empty(), report)
    }

    fn apart(&self, Scan { rows, series, inputs, mut columns, mut report }: Scan) -> Result<Panel, Error> {
        let shared = self.finish(&rows, inputs.iter(), &mut columns, &mut report)?;
        let inputs = self.bound(&inputs, &shared);
        let mut results = Vec::new();
        for &column in &series {
            let (name, mut report) = (rows.layout.header.name(column), Report::default());
            let dataset = self.finish(&rows, [&column], &mut columns, &mut report).and_then(|own| {
                let values = own.get(&column).or(shared.get(&column));
                let values = values.ok_or_else(|| {
                    Error::usage(format!("{} is asked for twice", rows.layout.header.describe(column)))
                })?;
                rows.assemble(&[Values { name, column, values }], &inputs, self.prices, report)
            });
            results.push((name.to_owned(), dataset));
        }
        Ok(Panel { columns: results, notices: report.notices, warnings: report.warnings })
    }

    /// Takes the wanted columns out of `columns` and settles their values.
    fn finish<'a>(
        &self,
        rows: &Rows,
        wanted: impl IntoIterator<Item = &'a usize>,
        columns: &mut BTreeMap<usize, Column>,
        report: &mut Report,
    ) -> Result<BTreeMap<usize, Vec<f64>>, Error> {
        let taken = wanted.into_iter().filter_map(|index| columns.remove(index));
        taken.map(|column| Ok((column.index, column.finish(rows.layout, self.decimal, report)?))).collect()
    }

    fn bound<'a>(&'a self, columns: &[usize], values: &'a BTreeMap<usize, Vec<f64>>) -> Vec<Values<'a>> {
        let bindings = self.inputs.iter().zip(columns);
        bindings.map(|((name, _), &column)| Values { name, column, values: &values[&column] }).collect()
    }
}

/// Runs `read` on a file's content, and names the file in any refusal.
fn with_content<T>(path: &Path, read: impl FnOnce(&[u8]) -> Result<T, Error>) -> Result<T, Error> {
    source::load(path).and_then(|bytes| read(&bytes)).map_err(|error| match error.kind() {
        garch_runtime::ErrorKind::Data if path == Path::new("-") => Error::data(format!("standard input: {error}")),
        garch_runtime::ErrorKind::Data => Error::data(format!("{}: {error}", path.display())),
        _ => error,
    })
}

fn is_series(layout: &Layout, column: &Column, report: &mut Report) -> bool {
    let (name, shown) = (layout.header.plain_name(column.index), layout.header.describe(column.index));
    if !column.is_numeric() || !column.is_counter(&name, is_date_name(&name)) {
        return column.is_numeric();
    }
    if layout.dates.is_none() && column.runs_backwards() && !is_date_name(&name) {
        report.warnings.push(format!("{shown} counts down, but without dates the first row is taken as the oldest"));
    } else {
        report.notices.push(format!("{shown} numbers the rows, so it is not data"));
    }
    false
}
