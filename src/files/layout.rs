//! Finds the table in a text from its first rows: where it starts, its header and what its columns hold.

use std::collections::BTreeMap;

use garch_runtime::Error;

use super::date::{self, is_digits};
use super::date_column::{Coding, DateColumn};
use super::header::{Header, is_date_name};
use super::limits::COLUMNS;
use super::number::{self, DecimalMark, Spelling, is_gap};
use super::records::{Record, Records, SPACES};
use super::report::{Report, counted, quoted};

const MOST_HEADER_ROWS: usize = 12;

/// What a cell holds, or most cells of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Gap,
    Text,
    Clock,
    Number,
    Date,
}

impl Kind {
    pub fn of(cell: &str) -> Self {
        if is_gap(cell) {
            Self::Gap
        } else if number::parse(cell).is_some() {
            Self::Number
        } else if date::parse(cell).is_some() {
            Self::Date
        } else if cell.contains(':') && date::parse_clock(cell).is_some() {
            Self::Clock
        } else {
            Self::Text
        }
    }

    pub fn is_value(self) -> bool {
        !matches!(self, Self::Gap | Self::Text)
    }
}

pub(super) struct Layout<'a> {
    pub text: &'a str,
    pub delimiter: u8,
    /// The line of the first row of data.
    pub first_line: usize,
    pub header: Header,
    /// The header rows as written, to know them again where files were joined.
    pub header_lines: Vec<&'a str>,
    pub kinds: Vec<Kind>,
    pub dates: Option<DateColumn>,
    /// The decimal mark, if the first rows show one and only one.
    pub decimal: Option<DecimalMark>,
}

impl<'a> Layout<'a> {
    pub fn find(text: &'a str, delimiter: u8, report: &mut Report) -> Result<Self, Error> {
        let mut sample = Records::new(text, delimiter).sample();
        COLUMNS.check(sample.iter().map(|row| row.cells.len()).max().unwrap_or(0))?;
        sample.retain(|row| !row.text.trim_matches('"').starts_with("sep="));
        let mut kinds = column_kinds(&sample);
        let first = first_row(&sample, &kinds).ok_or_else(|| no_table(&sample))?;
        let (above, rows) = sample.split_at(first);
        let header_rows = header_rows(above, &rows[0], kinds.len(), delimiter);
        if let Some(names) = header_rows.last() {
            let width =
                if delimiter == SPACES { kinds.len() } else { names.len().max(rows[0].cells.len().min(kinds.len())) };
            if names.len() < rows[0].filled() || (delimiter == SPACES && names.len() > width.max(rows[0].cells.len())) {
                return Err(misfit(&rows[0], names.len(), delimiter));
            }
            kinds.resize(width.max(names.len()), Kind::Gap);
        }
        let header = Header::new(&header_rows, kinds.len());
        let (notes, header_lines) = above.split_at(above.len() - header_rows.len());
        if !notes.is_empty() {
            report.notices.push(format!("skipped {} above the table", counted(notes.len(), "line")));
        }
        if let [top, .., bottom] = header_lines {
            report.notices.push(format!("read lines {} to {} as the header", top.line, bottom.line));
        }
        Ok(Self {
            text,
            delimiter,
            first_line: rows[0].line,
            dates: DateColumn::find(rows, &kinds, &header),
            decimal: shown_decimal_mark(rows, &kinds),
            header_lines: header_lines.iter().map(|row| row.text).collect(),
            header,
            kinds,
        })
    }

    /// Reads a line again, for a message.
    pub fn record(&self, line: usize) -> Record<'a> {
        let (mut records, mut record) = (Records::new(self.text, self.delimiter), Record::default());
        while records.advance(&mut record) && record.line < line {}
        record
    }

    /// `line 7, column "Close": "abc"`.
    pub fn cite(&self, line: usize, column: usize, cell: &str) -> String {
        format!("line {line}, {}: {}", self.header.describe(column), quoted(cell))
    }
}

fn no_table(sample: &[Record]) -> Error {
    Error::data(match sample {
        [] => "the file is empty".to_owned(),
        [only] => format!("the file has no rows of data, only the line {}", quoted(only.text)),
        [.., last] => format!(
            "the file has no rows of numbers (line {} is {}); if it is a table, name its separator with --delimiter",
            last.line,
            quoted(last.text)
        ),
    })
}

/// The refusal of a row whose cells cannot be matched with the columns.
pub(super) fn misfit(row: &Record, width: usize, delimiter: u8) -> Error {
    let remedy = match delimiter {
        SPACES => "write NA in gaps, and put names with spaces in quotes",
        b',' => "put numbers that contain commas in quotes, and name every column",
        _ => "name every column, or give the right separator with --delimiter",
    };
    let cells = counted(row.filled(), "cell");
    Error::data(format!("line {} has {cells} but the table has {width}: {}; {remedy}", row.line, quoted(row.text)))
}

/// The commonest kind in each column, over the rows that have the commonest length.
fn column_kinds(sample: &[Record]) -> Vec<Kind> {
    let rows: Vec<&Record> =
        sample.iter().filter(|row| row.cells.iter().any(|cell| Kind::of(cell).is_value())).collect();
    let mut lengths = BTreeMap::new();
    rows.iter().for_each(|row| *lengths.entry(row.cells.len()).or_insert(0) += 1);
    let width = lengths.into_iter().max_by_key(|&(_, count)| count).map_or(0, |(length, _)| length);
    let rows: Vec<&Record> = rows.into_iter().filter(|row| row.cells.len() == width).collect();
    let kind_of = |column: usize| {
        let cells: Vec<Kind> = rows.iter().map(|row| Kind::of(row.cell(column))).collect();
        let count = |kind: Kind| cells.iter().filter(|&&cell| cell == kind).count();
        let kind = [Kind::Text, Kind::Clock, Kind::Number, Kind::Date].into_iter().max_by_key(|&kind| count(kind));
        let compact_dates = rows.iter().filter(|row| Coding::Compact.parse(row.cell(column)).is_some()).count();
        match kind.filter(|&kind| count(kind) > 0) {
            Some(Kind::Number) if 10 * compact_dates > 9 * count(Kind::Number) => Kind::Date,
            kind => kind.unwrap_or(Kind::Gap),
        }
    };
    (0..width).map(kind_of).collect()
}

/// The first row that looks like those below it, or a damaged row just above, which must not pass for a header.
fn first_row(sample: &[Record], kinds: &[Kind]) -> Option<usize> {
    let dates = kinds.iter().position(|&kind| kind == Kind::Date);
    let numbers = |row: &Record<'_>| {
        let cells = row.cells.iter().zip(kinds).filter(|(_, kind)| **kind == Kind::Number);
        cells.map(|(cell, _)| Kind::of(cell)).collect::<Vec<_>>()
    };
    let fits = |row: &Record| {
        let numbers = numbers(row);
        let has_date = dates.map(|column| Coding::Text.parse(row.cell(column)).is_some());
        let is_whole = row.cells.len() >= kinds.len().min(2) && !is_numbered_header(row);
        is_whole && has_date.unwrap_or(numbers.contains(&Kind::Number)) && !numbers.contains(&Kind::Text)
    };
    let is_damaged = |index: usize| {
        let (row, numbers) = (&sample[index], numbers(&sample[index]));
        let hides_number =
            index > 0 && row.cells.iter().zip(kinds).any(|(cell, &kind)| kind == Kind::Number && has_fraction(cell));
        match dates {
            _ if is_numbered_header(row) || row.text.starts_with("# ") => false,
            Some(column) => {
                let starts_as_date = row.cell(column).starts_with(|c: char| c.is_ascii_digit()) && row.filled() > 1;
                starts_as_date || Kind::of(row.cell(column)) == Kind::Date && index > 0 || hides_number
            }
            None => {
                hides_number
                    || numbers.contains(&Kind::Number)
                    || row.cells.iter().all(|cell| is_gap(cell)) && index > 0
            }
        }
    };
    let has_number = |row: &Record| numbers(row).contains(&Kind::Number);
    let mut first = sample.iter().position(fits).or_else(|| sample.iter().position(has_number))?;
    while first > 0 && is_damaged(first - 1) {
        first -= 1;
    }
    Some(first)
}

/// Whether some word of the cell is a number with a fraction, as in `about 1.5`.
pub(super) fn has_fraction(cell: &str) -> bool {
    let mut words = cell.split_whitespace().map(|word| word.trim_matches(|c: char| !c.is_ascii_digit()));
    cell.split_whitespace().count() <= 3
        && words.any(|word| number::parse(word).is_some_and(|number| number.spelling != Spelling::Whole))
}

/// pandas calls unnamed columns `0`, `1`, … after an unnamed index.
fn is_numbered_header(row: &Record) -> bool {
    let names = || row.cells.iter().skip(1).enumerate();
    row.cells.len() > 1 && row.cell(0).is_empty() && names().all(|(index, name)| name.parse() == Ok(index))
}

/// The rows just above the data that have a cell for each column.
fn header_rows<'a>(above: &[Record<'a>], first: &Record, width: usize, delimiter: u8) -> Vec<Vec<&'a str>> {
    let Some(lowest) = above.last() else { return Vec::new() };
    let names = header_cells(lowest, first, width, delimiter);
    let is_note = names.len() < first.filled()
        && (names.len() == 1 && delimiter != b',' || lowest.line + 1 < first.line)
        || names.len() == 1 && first.filled() > 2 && lowest.text.contains(' ')
        || delimiter == SPACES
            && names.len() != width
            && (lowest.text.starts_with('#') || lowest.line + 1 < first.line);
    if is_note {
        return Vec::new();
    }
    let mut rows = vec![names];
    for pair in above.windows(2).rev().take(MOST_HEADER_ROWS - 1) {
        let names = header_cells(&pair[0], first, width, delimiter);
        if pair[0].line + 1 < pair[1].line || names.len() < first.filled() || names.len() > rows[0].len().max(width) {
            break;
        }
        rows.insert(0, names);
    }
    rows
}

fn header_cells<'a>(row: &Record<'a>, first: &Record, width: usize, delimiter: u8) -> Vec<&'a str> {
    let mut names = row.cells.clone();
    if let Some(name) = names.first().and_then(|name| name.strip_prefix('#')).filter(|_| names.len() > 1 || width == 1)
    {
        if name.is_empty() && delimiter == SPACES {
            names.remove(0);
        } else if !name.is_empty() {
            names[0] = name.trim();
        }
    }
    if delimiter == SPACES && names.len() > width {
        // In aligned columns a single space is part of a name.
        let spaced: Vec<&str> = row.text.split("  ").map(str::trim).filter(|name| !name.is_empty()).collect();
        if spaced.len() == width || spaced.len() + 1 == width && width > 2 {
            names = spaced;
        }
    }
    if names.len() + 1 == first.filled() {
        let has_label = Kind::of(first.cell(0)) != Kind::Number || ["0", "1"].contains(&first.cell(0));
        let splits_number =
            |pair: &[&str]| is_digits(pair[0].trim_start_matches('-')) && Kind::of(pair[1]) == Kind::Number;
        let may_be_split = delimiter == b',' && first.cells[1..].windows(2).any(splits_number);
        if Kind::of(first.cell(1)) == Kind::Clock && !names.is_empty() {
            // A space has parted the time from its date.
            names.insert(1, "");
        } else if has_label
            && !may_be_split
            && names
                .first()
                .is_some_and(|name| !is_date_name(&name.to_lowercase()) || Kind::of(first.cell(1)) == Kind::Date)
        {
            // R gives the column of row names no header.
            names.insert(0, "");
        }
    }
    names
}

fn shown_decimal_mark(rows: &[Record], kinds: &[Kind]) -> Option<DecimalMark> {
    let cells = rows.iter().flat_map(|row| row.cells.iter().zip(kinds)).filter(|(_, kind)| **kind == Kind::Number);
    let mut marks = cells.filter_map(|(cell, _)| match number::parse(cell)?.spelling {
        Spelling::Needs(mark) => Some(mark),
        _ => None,
    });
    marks.next().filter(|&first| marks.all(|mark| mark == first))
}
