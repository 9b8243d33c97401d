//! Turns a sheet of an xlsx workbook into tab-separated text, one line for each of its rows.

use std::fmt::{Display, Write};
use std::io::{self, Cursor, Read};
use std::panic;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use garch_runtime::Error;
use zip::ZipArchive;

use super::limits::{COLUMNS, LINES, WORKBOOK_BYTES};
use super::report::{Report, listed, quoted};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// A sheet with fewer rows of figures is taken for a cover or notes, if another has this many.
const ROWS_OF_A_TABLE: usize = 20;

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// The sheet asked for by name or number, or else the first that holds a table.
pub(super) fn sheet_text(bytes: &[u8], asked: Option<&str>, report: &mut Report) -> Result<String, Error> {
    check_archive(bytes)?;
    // calamine indexes and adds with numbers from the file, which a damaged one can put out of range.
    let (text, notice) =
        panic::catch_unwind(|| choose_sheet(bytes, asked)).unwrap_or_else(|_| Err(damaged("it is malformed")))?;
    report.notices.extend(notice);
    if text.trim().is_empty() { Err(Error::data("the sheet is empty")) } else { Ok(text) }
}

fn damaged(cause: impl Display) -> Error {
    Error::data(format!("the workbook is damaged or cut short ({cause}); save it again as xlsx or CSV"))
}

/// Unpacks everything once without keeping it, because the sizes that an archive declares can be false.
fn check_archive(bytes: &[u8]) -> Result<(), Error> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut unpacked = 0_usize;
    let mut has_workbook = false;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        has_workbook |= entry.name_raw().to_ascii_lowercase().ends_with(b"workbook.xml");
        WORKBOOK_BYTES.check(unpacked.saturating_add(usize::try_from(entry.size()).unwrap_or(usize::MAX)))?;
        let room = (WORKBOOK_BYTES.most - unpacked) as u64;
        unpacked += io::copy(&mut entry.take(room + 1), &mut io::sink()).map_err(damaged)? as usize;
        WORKBOOK_BYTES.check(unpacked)?;
    }
    if has_workbook {
        return Ok(());
    }
    Err(Error::data("the file is a zip archive but no xlsx workbook; unpack it, or save the table as xlsx or CSV"))
}

fn choose_sheet(bytes: &[u8], asked: Option<&str>) -> Result<(String, Option<String>), Error> {
    let mut workbook = Workbook::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().to_vec();
    let names = listed(sheets.iter().map(|sheet| sheet.name.as_str()));
    if let Some(asked) = asked {
        let by_name = sheets.iter().find(|sheet| sheet.name.trim().to_lowercase() == asked.trim().to_lowercase());
        let sheet = by_name.or_else(|| sheets.get(asked.parse::<usize>().ok()?.checked_sub(1)?));
        let sheet =
            sheet.ok_or_else(|| Error::data(format!("there is no sheet {}; there are {names}", quoted(asked))))?;
        return Ok((to_text(&mut workbook, &sheet.name)?, None));
    }
    let mut best: Option<(usize, &str, String)> = None;
    let shown =
        sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    for sheet in shown.take(20) {
        let text = to_text(&mut workbook, &sheet.name)?;
        let rows = text.lines().filter(|line| line.contains(|c: char| c.is_ascii_digit())).count();
        if best.as_ref().is_none_or(|(most, ..)| rows > *most) {
            best = Some((rows, &sheet.name, text));
        }
        if rows >= ROWS_OF_A_TABLE {
            break;
        }
    }
    let (_, name, text) = best.ok_or_else(|| Error::data("the workbook shows no sheet; name one with --sheet"))?;
    Ok((text, (sheets.len() > 1).then(|| format!("read sheet {} of {names} (--sheet picks another)", quoted(name)))))
}

fn to_text(workbook: &mut Workbook, name: &str) -> Result<String, Error> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut text = String::new();
    let (mut row, mut column, mut last_column) = (0, 0, 0);
    let mut previous = None;
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        if matches!(cell.get_value(), DataRef::Empty) {
            continue;
        }
        let position = cell.get_position();
        if previous.replace(position) >= Some(position) {
            return Err(damaged("its cells are out of order"));
        }
        let (next_row, next_column) = (position.0 as usize, position.1 as usize);
        LINES.check(next_row)?;
        COLUMNS.check(next_column)?;
        if next_row > row {
            text.extend(std::iter::repeat_n('\n', next_row - row));
            column = 0;
        }
        text.extend(std::iter::repeat_n('\t', next_column - column));
        (row, column, last_column) = (next_row, next_column, last_column.max(next_column));
        write_cell(&mut text, cell.get_value()).map_err(damaged)?;
        WORKBOOK_BYTES.check(text.len())?;
    }
    // Rows of one length let a missing last cell read as a gap.
    WORKBOOK_BYTES.check(text.len().saturating_add(row.saturating_mul(last_column)))?;
    let mut padded = String::with_capacity(text.len());
    for line in text.lines() {
        padded.push_str(line);
        padded.extend(std::iter::repeat_n('\t', last_column - line.matches('\t').count()));
        padded.push('\n');
    }
    Ok(padded)
}

fn write_cell(text: &mut String, value: &DataRef) -> std::fmt::Result {
    let mut write_text =
        |cell: &str| write!(text, "\"{}\"", cell.replace(['\t', '\n', '\r'], " ").replace('"', "\"\""));
    match value {
        DataRef::String(cell) | DataRef::DateTimeIso(cell) | DataRef::DurationIso(cell) => write_text(cell),
        DataRef::SharedString(cell) => write_text(cell),
        DataRef::Int(number) => write!(text, "{number}"),
        DataRef::Float(number) if number.fract() == 0.0 => write!(text, "{number}"),
        // With an exponent, 1.234 cannot be taken for a thousand and more.
        DataRef::Float(number) => write!(text, "{number:e}"),
        DataRef::Bool(flag) => write!(text, "{}", u8::from(*flag)),
        DataRef::DateTime(moment) if (0.0..3e6).contains(&moment.as_f64()) => {
            let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
            if moment.as_f64() >= 1.0 {
                write!(text, "{year:04}-{month:02}-{day:02} ")?;
            }
            write!(text, "{hour:02}:{minute:02}:{second:02}.{milli:03}")
        }
        DataRef::DateTime(moment) => write!(text, "{:e}", moment.as_f64()),
        DataRef::Error(_) | DataRef::Empty => write!(text, "#N/A"),
    }
}
