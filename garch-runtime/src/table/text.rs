//! The plain-text layout.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::{Table, one_line};

const GAP: &str = "  ";

/// A column's header and cells, all of one width, with the decimal points in line.
fn set_column(table: &Table, index: usize) -> Vec<String> {
    let cells: Vec<_> = table.column(index).map(|cell| (cell.is_numeric(), cell.to_string())).collect();
    let fraction = |text: &str| text.find(['.', ')']).map_or(0, |point| text.len() - point);
    let longest = cells.iter().filter(|cell| cell.0).map(|cell| fraction(&cell.1)).max().unwrap_or(0);
    let aligned = |(numeric, text): (bool, String)| {
        let fill = if numeric { longest - fraction(&text) } else { 0 };
        text + &" ".repeat(fill)
    };
    let lines: Vec<_> = [one_line(&table.headers[index])].into_iter().chain(cells.into_iter().map(aligned)).collect();
    let width = lines.iter().map(|line| line.width()).max().unwrap_or(0);
    let to_right = table.is_numeric(index);
    let pad = |line: String| {
        let fill = " ".repeat(width - line.width());
        if to_right { fill + &line } else { line + &fill }
    };
    lines.into_iter().map(pad).collect()
}

/// There is no line break after the last line.
impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns: Vec<_> = (0..self.headers.len()).map(|index| set_column(self, index)).collect();
        let line = |index: usize| columns.iter().map(|column| &*column[index]).collect::<Vec<_>>().join(GAP);
        let rule = "-".repeat(line(0).width());

        let mut lines = Vec::new();
        if !self.title.is_empty() {
            lines.push(one_line(&self.title));
        }
        lines.push(rule.clone());
        if self.has_headers() {
            lines.extend([line(0), rule.clone()]);
        }
        for row in 0..self.rows.len() {
            if self.has_rule_above(row) {
                lines.push(rule.clone());
            }
            lines.push(line(row + 1));
        }
        lines.push(rule);
        lines.extend(self.notes.iter().map(|note| one_line(note)));
        f.write_str(&lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n"))
    }
}
