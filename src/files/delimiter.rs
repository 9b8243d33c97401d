//! Finds the character that separates cells.

use garch_runtime::Error;

use super::date::is_digits;
use super::layout::Kind;
use super::number::DecimalMark;
use super::records::{Record, Records, SPACES};
use super::report::quoted;

/// Earlier ones win a tie: commas and spaces also occur inside numbers and dates.
const CANDIDATES: [u8; 5] = [b'\t', b';', b'|', b',', SPACES];

/// A delimiter that is in no table, for files of one column.
const NONE: u8 = 0x1F;

pub(super) fn from_option(delimiter: char) -> Result<u8, Error> {
    let usable = delimiter.is_ascii() && !delimiter.is_ascii_alphanumeric() && !"\"\r\n".contains(delimiter);
    let refusal = || Error::usage(format!("--delimiter {delimiter:?} cannot separate cells; use one such as , ; or |"));
    usable.then_some(delimiter as u8).ok_or_else(refusal)
}

/// The delimiter that Excel's `sep=` line names, or else the one under which most digits become numbers and dates.
pub(super) fn detect(text: &str, decimal: Option<DecimalMark>) -> Result<u8, Error> {
    let lines = Records::new(text, NONE).sample();
    let declared = lines.first().and_then(|line| line.text.trim_matches('"').strip_prefix("sep="));
    if let Some(&[delimiter]) = declared.map(str::as_bytes) {
        return from_option(delimiter as char).map_err(|_| Error::data("the sep= line names no usable delimiter"));
    }
    let explained = |delimiter: u8| lines.iter().map(|line| explained_digits(line.text, delimiter)).collect::<Vec<_>>();
    let (mut best, mut best_digits) = (NONE, explained(NONE));
    for candidate in CANDIDATES.into_iter().filter(|&c| lines.iter().any(|line| line.text.contains(c as char))) {
        let digits = explained(candidate);
        let pairs = || digits.iter().zip(&best_digits);
        let wins = pairs().filter(|(new, old)| new > old).count();
        let with_values = pairs().filter(|(new, old)| **new + **old > 0).count();
        if 2 * wins > with_values || (wins > 1 && 2 * wins == with_values) {
            (best, best_digits) = (candidate, digits);
        }
    }
    if best == NONE && commas_separate(&lines, decimal)? { Ok(b',') } else { Ok(best) }
}

fn explained_digits(line: &str, delimiter: u8) -> usize {
    let cells = Records::new(line, delimiter).next().unwrap_or_default().cells;
    // `Jan 2024,15` would pass for one date.
    let is_value = |cell: &&str| match Kind::of(cell) {
        Kind::Date => cell.matches(',').count() == cell.matches(", ").count(),
        kind => kind.is_value(),
    };
    let values = cells.into_iter().take(200).filter(is_value);
    values.map(|cell| cell.bytes().filter(u8::is_ascii_digit).count()).sum()
}

/// Lines such as `12,5` are one number or two. The header tells, or a zero that no whole number would have.
fn commas_separate(lines: &[Record], decimal: Option<DecimalMark>) -> Result<bool, Error> {
    let is_number = |line: &&Record| Kind::of(line.cell(0)) == Kind::Number;
    let numbers: Vec<&Record> = lines.iter().filter(is_number).collect();
    let split: Vec<_> =
        numbers.iter().filter(|line| !line.text.contains('"')).filter_map(|line| line.text.split_once(',')).collect();
    let Some(first) = numbers.iter().find(|line| line.text.contains(',')).filter(|_| !split.is_empty()) else {
        return Ok(false);
    };
    let is_one_number = |&(left, right): &(&str, &str)| {
        left.trim() == "-0" || (right.starts_with('0') && right.get(..2).is_some_and(is_digits))
    };
    if decimal == Some(DecimalMark::Comma) || split.len() < numbers.len() || split.iter().any(is_one_number) {
        return Ok(false);
    }
    match lines.iter().take_while(|line| !is_number(line)).last() {
        Some(header) => Ok(Records::new(header.text, b',').next().is_some_and(|names| names.cells.len() > 1)),
        None => Err(Error::data(format!(
            "line {}: {} is one number or two; settle it with --decimal comma for a decimal comma, \
             --delimiter , for two columns, or --delimiter ';' --decimal point for a thousands mark",
            first.line,
            quoted(first.text)
        ))),
    }
}
