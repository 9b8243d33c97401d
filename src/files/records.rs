//! Splits text into rows and cells without copying it.
//!
//! A strict CSV parser does not serve here: runs of spaces separate cells, quotes follow padding,
//! and a stray quote in a note must not swallow the table.

/// The delimiter that stands for any run of spaces and tabs.
pub(super) const SPACES: u8 = b' ';

/// One row, with its cells trimmed and unquoted.
#[derive(Clone, Debug, Default)]
pub(super) struct Record<'a> {
    /// Counted from 1.
    pub line: usize,
    pub text: &'a str,
    pub cells: Vec<&'a str>,
}

impl<'a> Record<'a> {
    /// A cell, which is empty past the end of the row.
    pub fn cell(&self, column: usize) -> &'a str {
        self.cells.get(column).copied().unwrap_or("")
    }

    /// The number of cells up to the last that is not empty.
    pub fn filled(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// Whether the row is empty, a drawn rule or a code fence.
    pub fn is_blank(&self) -> bool {
        let is_rule = |cell: &str| cell.len() >= 3 && cell.bytes().all(|byte| b"-=:+_ ".contains(&byte));
        self.text.starts_with("```") || self.cells.iter().all(|cell| cell.is_empty() || is_rule(cell))
    }
}

/// A cursor over the rows of a text.
#[derive(Clone)]
pub(super) struct Records<'a> {
    rest: &'a str,
    delimiter: u8,
    line: usize,
}

impl<'a> Records<'a> {
    /// `delimiter` is an ASCII character.
    pub fn new(text: &'a str, delimiter: u8) -> Self {
        Self { rest: text, delimiter, line: 1 }
    }

    /// Puts the next row in `record`, reusing its memory. False at the end.
    pub fn advance(&mut self, record: &mut Record<'a>) -> bool {
        if self.rest.is_empty() {
            return false;
        }
        let start = self.rest;
        record.line = self.line;
        record.cells.clear();
        loop {
            self.rest = self.skip_padding(self.rest);
            if self.delimiter == SPACES && ends_line(self.rest) {
                break;
            }
            let cell = self.quoted_cell().unwrap_or_else(|| self.plain_cell());
            record.cells.push(trim(cell));
            if ends_line(self.rest) {
                break;
            }
            self.rest = &self.rest[1..];
        }
        record.text = &start[..start.len() - self.rest.len()];
        self.rest = self.rest.strip_prefix('\r').unwrap_or(self.rest);
        self.rest = self.rest.strip_prefix('\n').unwrap_or(self.rest);
        self.line += 1;
        true
    }

    /// The first rows that are not blank: enough to tell the layout, and few enough to try several.
    pub fn sample(self) -> Vec<Record<'a>> {
        let mut bytes = 0;
        let within_budget = |record: &Record| {
            let before = bytes;
            bytes += record.text.len().min(1 << 19);
            before < 1 << 21
        };
        self.filter(|record| !record.is_blank()).take(2000).take_while(within_budget).collect()
    }

    fn skip_padding(&self, text: &'a str) -> &'a str {
        let padding = text.bytes().take_while(|&byte| byte == b' ' || (byte == b'\t' && self.delimiter != b'\t'));
        &text[padding.count()..]
    }

    fn ends_cell(&self, byte: u8) -> bool {
        byte == self.delimiter || byte == b'\n' || byte == b'\r' || (byte == b'\t' && self.delimiter == SPACES)
    }

    fn plain_cell(&mut self) -> &'a str {
        let end = self.rest.bytes().position(|byte| self.ends_cell(byte)).unwrap_or(self.rest.len());
        let cell;
        (cell, self.rest) = self.rest.split_at(end);
        cell
    }

    /// None unless the cell is properly quoted. Doubled quotes stay doubled.
    fn quoted_cell(&mut self) -> Option<&'a str> {
        // `="007"` keeps a spreadsheet from converting the cell.
        let inside = self.rest.strip_prefix('=').unwrap_or(self.rest).strip_prefix('"')?;
        let mut end = inside.find('"')?;
        while inside[end + 1..].starts_with('"') {
            end += 2 + inside[end + 2..].find('"')?;
        }
        let (cell, after) = (&inside[..end], &inside[end + 1..]);
        let after = if self.delimiter == SPACES { after } else { self.skip_padding(after) };
        let is_row =
            |line: &str| line.starts_with(|c: char| c.is_ascii_digit()) && line.contains(self.delimiter as char);
        if after.bytes().next().is_some_and(|byte| !self.ends_cell(byte)) {
            return None;
        }
        if cell.bytes().any(|byte| byte == b'\n' || byte == b'\r') {
            // Two stray quotes would hide the rows between them.
            if cell.split(['\n', '\r']).skip(1).any(is_row) {
                return None;
            }
            self.line += cell.matches('\n').count().max(cell.matches('\r').count());
        }
        self.rest = after;
        Some(cell)
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Record<'a>;

    fn next(&mut self) -> Option<Record<'a>> {
        let mut record = Record::default();
        self.advance(&mut record).then_some(record)
    }
}

fn ends_line(text: &str) -> bool {
    matches!(text.as_bytes().first(), None | Some(b'\n' | b'\r'))
}

/// Also drops what cannot be seen: byte-order marks, zero-width and direction marks, the DOS end of file.
fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}'..='\u{200F}' | '\u{1A}'))
}
