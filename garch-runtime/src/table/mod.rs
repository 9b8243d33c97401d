//! Tables of results, as plain text, Markdown, LaTeX, JSON and CSV.

mod cell;
mod export;
#[cfg(test)]
mod tests;
mod text;

pub use cell::Cell;
pub(crate) use export::latex_text;

/// A table of results. It prints as aligned plain text.
///
/// ```
/// # use garch_runtime::{Cell, Table};
/// let mut table = Table::new("Estimates", ["parameter", "estimate"]);
/// table.row(vec!["beta".into(), Cell::Number(0.805974)]).note("1974 observations.");
/// assert_eq!(table.to_csv(), "parameter,estimate\nbeta,0.805974\n");
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    title: String,
    headers: Vec<String>,
    /// Each as long as `headers`.
    rows: Vec<Vec<Cell>>,
    /// The rows that have a rule above them.
    rules: Vec<usize>,
    notes: Vec<String>,
}

impl Table {
    /// A table with no rows. An empty title is not printed, nor are headers that are all empty.
    pub fn new(title: impl Into<String>, headers: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let headers = headers.into_iter().map(Into::into).collect();
        Self { title: title.into(), headers, rows: Vec::new(), rules: Vec::new(), notes: Vec::new() }
    }

    /// Adds a row. A short one is filled with empty cells, and a long one widens the table.
    pub fn row(&mut self, mut cells: Vec<Cell>) -> &mut Self {
        if cells.len() > self.headers.len() {
            self.headers.resize(cells.len(), String::new());
            self.rows.iter_mut().for_each(|row| row.resize(cells.len(), Cell::Empty));
        }
        cells.resize(self.headers.len(), Cell::Empty);
        self.rows.push(cells);
        self
    }

    /// Draws a line above the next row, in plain text and LaTeX.
    pub fn rule(&mut self) -> &mut Self {
        self.rules.push(self.rows.len());
        self
    }

    /// Adds a note below the table.
    pub fn note(&mut self, text: impl Into<String>) -> &mut Self {
        self.notes.push(text.into());
        self
    }

    fn has_headers(&self) -> bool {
        self.headers.iter().any(|header| !header.is_empty())
    }

    fn has_rule_above(&self, row: usize) -> bool {
        row > 0 && self.rules.contains(&row)
    }

    fn column(&self, index: usize) -> impl Iterator<Item = &Cell> {
        self.rows.iter().map(move |row| &row[index])
    }

    /// A column with a number in it is set to the right.
    fn is_numeric(&self, column: usize) -> bool {
        self.column(column).any(Cell::is_numeric)
    }
}

/// Text without the line breaks and control characters that would upset a layout or a terminal.
fn one_line(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'), " ")
}
