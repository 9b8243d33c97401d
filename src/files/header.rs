//! The names of the columns, from one header row, several or none.

use std::collections::{HashMap, HashSet};

use garch_runtime::Error;

use super::report::{listed, quoted};

#[rustfmt::skip]
const DATE_WORDS: [&str; 31] = [
    "date", "dates", "datum", "data", "fecha", "datetime", "timestamp", "time", "day", "week", "month", "quarter",
    "year", "period", "yyyymm", "yyyymmdd", "caldt", "datadate", "dt", "jahr", "zeit", "日付", "日期", "дата",
    "날짜", "일자", "tarih", "dato", "dátum", "time_period", "time period",
];

/// Whether a lower-case name is that of dates: `date`, `trade_date`, but not `1 day return`.
pub(super) fn is_date_name(name: &str) -> bool {
    let mut words = name.split(|c: char| !c.is_alphanumeric());
    DATE_WORDS.contains(&name) || words.any(|word| ["date", "datum", "timestamp"].contains(&word))
}

pub(super) struct Header {
    /// What each column is called in results; `column 3` if the file does not name it.
    names: Vec<String>,
    /// Every header row, all of the table's width.
    rows: Vec<Vec<String>>,
    named: Vec<bool>,
}

impl Header {
    pub fn new(rows: &[Vec<&str>], width: usize) -> Self {
        let tidy = |cell: Option<&&str>| {
            cell.unwrap_or(&"")
                .replace("\"\"", "\"")
                .split(|c: char| c.is_whitespace() || c.is_control())
                .filter(|word| !word.is_empty())
                .collect::<Vec<_>>()
                .join(" ")
        };
        let rows: Vec<Vec<String>> =
            rows.iter().map(|row| (0..width).map(|column| tidy(row.get(column))).collect()).collect();
        let main = rows.iter().max_by_key(|row| naming_merit(row)).cloned().unwrap_or(vec![String::new(); width]);
        let mut uses = HashMap::new();
        main.iter().for_each(|name| *uses.entry(name).or_insert(0) += 1);
        let name_of = |(column, name): (usize, &String)| match name.as_str() {
            _ if !name.is_empty() && uses[name] == 1 => name.clone(),
            _ => joined(&rows, column),
        };
        let mut names: Vec<String> = main.iter().enumerate().map(name_of).collect();
        let named = names.iter().map(|name| !name.is_empty()).collect();
        for (column, name) in names.iter_mut().enumerate().filter(|(_, name)| name.is_empty()) {
            *name = format!("column {}", column + 1);
        }
        Self { names, rows, named }
    }

    pub fn name(&self, column: usize) -> &str {
        &self.names[column]
    }

    /// `column "Close"` or `column 2`, for a message.
    pub fn describe(&self, column: usize) -> String {
        if self.named[column] { format!("column {}", quoted(self.name(column))) } else { self.names[column].clone() }
    }

    /// The name in lower case without brackets; empty if the file gives none.
    pub fn plain_name(&self, column: usize) -> String {
        if self.named[column] { self.names[column].trim_matches(['<', '>']).to_lowercase() } else { String::new() }
    }

    /// Whether two columns have one name in the lowest header row, but for a number that pandas or R added.
    pub fn are_namesakes(&self, a: usize, b: usize) -> bool {
        let stem =
            |row: &[String], column: usize| row[column].trim_end_matches(|c: char| !c.is_alphabetic()).to_lowercase();
        self.rows.last().is_none_or(|row| stem(row, a) == stem(row, b))
    }

    /// The column with this name, in any case and from any header row, or at this position counted from 1.
    pub fn find(&self, asked: &str) -> Result<usize, Error> {
        let (asked, width) = (asked.trim(), self.names.len());
        let (lower, loose) = (asked.to_lowercase(), letters_and_digits(asked));
        let position = asked.parse::<usize>().ok();
        let tests: [&dyn Fn(usize) -> bool; 5] = [
            &|column| self.names[column] == asked,
            &|column| self.names[column].to_lowercase() == lower,
            &|column| position == Some(column + 1),
            &|column| !lower.is_empty() && self.rows.iter().any(|row| row[column].to_lowercase() == lower),
            &|column| {
                let spellings = [self.names[column].clone(), joined(&self.rows, column)];
                !loose.is_empty() && spellings.iter().any(|name| letters_and_digits(name) == loose)
            },
        ];
        for test in tests {
            match (0..width).filter(|&column| test(column)).collect::<Vec<_>>()[..] {
                [] => {}
                [column] => return Ok(column),
                ref several => {
                    return Err(Error::data(format!(
                        "{} fits several columns ({}); give a full name, or a position such as {}",
                        quoted(asked),
                        listed(several.iter().map(|&column| self.name(column))),
                        several[0] + 1
                    )));
                }
            }
        }
        let hint = self.nearest(&lower).map(|name| format!(" (did you mean {}?)", quoted(name))).unwrap_or_default();
        let names = listed(self.names.iter().map(String::as_str));
        Err(Error::data(format!("there is no column {}{hint}; the columns are {names}", quoted(asked))))
    }

    fn nearest(&self, asked: &str) -> Option<&str> {
        let names = self.names.iter().filter(|name| name.len() < 200);
        let scored = names.map(|name| (strsim::jaro_winkler(asked, &name.to_lowercase()), name.as_str()));
        scored.filter(|(score, _)| *score > 0.75).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name)
    }
}

/// Names differ from each other and are not units; groups and tickers repeat. The lowest row wins a tie.
fn naming_merit(row: &[String]) -> (usize, bool) {
    let is_unit = |cell: &str| cell.starts_with(['(', '[']) || !cell.contains(char::is_alphanumeric);
    let distinct: HashSet<&String> = row.iter().filter(|cell| !is_unit(cell)).collect();
    (distinct.len(), row.iter().any(|cell| is_date_name(&cell.to_lowercase())))
}

fn joined(rows: &[Vec<String>], column: usize) -> String {
    rows.iter().map(|row| row[column].as_str()).filter(|cell| !cell.is_empty()).collect::<Vec<_>>().join(" ")
}

fn letters_and_digits(name: &str) -> String {
    name.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}
