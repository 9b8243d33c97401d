//! Writes files whole, and series as CSV.

use std::borrow::Cow;
use std::fs;
use std::io::{self, Write};
use std::path::Path;

use garch_runtime::Error;

use super::report::quoted;

/// Writes a file so that it has either its old content or all of the new, whatever happens meanwhile.
///
/// A symbolic link is followed, permissions are kept, and a device or pipe is written directly.
///
/// # Errors
/// If the file is read-only, its folder does not exist, or the system refuses.
pub fn write_whole(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<(), Error> {
    let path = path.as_ref();
    replace(path, bytes.as_ref()).map_err(|error| Error::data(format!("cannot write {}: {error}", path.display())))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    match &existing {
        Some(metadata) if !metadata.is_file() => return fs::write(path, bytes),
        Some(metadata) if metadata.permissions().readonly() => return Err(io::Error::other("the file is read-only")),
        _ => {}
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(io::Error::other("its folder does not exist"));
    }
    // Opened like any new file, since a temporary file's own permissions are private.
    let mut file = tempfile::Builder::new().prefix(".garch-").make_in(folder, |path| fs::File::create_new(path))?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Columns of labels and numbers, to be written as CSV.
///
/// Numbers read back exactly, and those that are not finite become empty cells. Text that a spreadsheet
/// would run as a formula gets a leading apostrophe.
///
/// ```
/// use garch::files::CsvTable;
///
/// let table = CsvTable::new().labels("date", ["2024-01-02", "2024-01-03"]).numbers("variance", vec![0.1, 2.0]);
/// assert_eq!(table.to_csv()?, "date,variance\n2024-01-02,0.1\n2024-01-03,2\n");
/// # Ok::<(), garch::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct CsvTable<'a> {
    columns: Vec<(String, Cells<'a>)>,
}

#[derive(Clone, Debug)]
enum Cells<'a> {
    /// All labels joined, and where each ends.
    Labels(String, Vec<usize>),
    Numbers(Cow<'a, [f64]>),
}

impl Cells<'_> {
    fn len(&self) -> usize {
        match self {
            Self::Labels(_, ends) => ends.len(),
            Self::Numbers(values) => values.len(),
        }
    }

    fn text(&self, row: usize) -> Cow<'_, str> {
        match self {
            Self::Labels(text, ends) => inert(&text[row.checked_sub(1).map_or(0, |above| ends[above])..ends[row]]),
            Self::Numbers(values) => match values[row] {
                value if !value.is_finite() => "".into(),
                value if value == 0.0 || (1e-5..1e16).contains(&value.abs()) => value.to_string().into(),
                value => format!("{value:e}").into(),
            },
        }
    }
}

impl<'a> CsvTable<'a> {
    /// A table without columns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column of text, such as dates.
    pub fn labels(mut self, name: impl Into<String>, labels: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let (mut text, mut ends) = (String::new(), Vec::new());
        for label in labels {
            text.push_str(label.as_ref());
            ends.push(text.len());
        }
        self.columns.push((name.into(), Cells::Labels(text, ends)));
        self
    }

    /// Adds a column of numbers, from a slice or a vector.
    pub fn numbers(mut self, name: impl Into<String>, values: impl Into<Cow<'a, [f64]>>) -> Self {
        self.columns.push((name.into(), Cells::Numbers(values.into())));
        self
    }

    /// The table as text.
    ///
    /// # Errors
    /// If there are no columns or they differ in length.
    pub fn to_csv(&self) -> Result<String, Error> {
        let Some((first, rows)) = self.columns.first().map(|(name, cells)| (name, cells.len())) else {
            return Err(Error::usage("a table needs at least one column"));
        };
        if let Some((name, cells)) = self.columns.iter().find(|(_, cells)| cells.len() != rows) {
            let (name, first) = (quoted(name), quoted(first));
            return Err(Error::usage(format!("column {name} has {} rows but column {first} has {rows}", cells.len())));
        }
        let mut writer = csv::Writer::from_writer(Vec::new());
        let mut write_row = |cells: &mut dyn Iterator<Item = Cow<str>>| {
            for cell in cells {
                writer.write_field(cell.as_bytes()).map_err(unwritable)?;
            }
            writer.write_record(None::<&[u8]>).map_err(unwritable)
        };
        write_row(&mut self.columns.iter().map(|(name, _)| inert(name)))?;
        for row in 0..rows {
            write_row(&mut self.columns.iter().map(|(_, cells)| cells.text(row)))?;
        }
        String::from_utf8(writer.into_inner().map_err(unwritable)?).map_err(unwritable)
    }

    /// Writes the table to a file, whole or not at all.
    ///
    /// # Errors
    /// As [`to_csv`](Self::to_csv) and [`write_whole`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_whole(path, self.to_csv()?)
    }
}

fn unwritable(cause: impl std::fmt::Display) -> Error {
    Error::data(format!("cannot write the table as CSV: {cause}"))
}

fn inert(text: &str) -> Cow<'_, str> {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
    if is_formula { format!("'{text}").into() } else { text.into() }
}
