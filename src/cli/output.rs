//! Results to standard output or a file, and notices to standard error.

use std::fmt::Display;
use std::io::{self, Write};

use crate::Error;

/// A line on standard error. If that is closed there is nobody to tell.
pub(super) fn tell(label: &str, message: impl Display) {
    let _ = writeln!(io::stderr(), "{label}: {message}");
}

/// A reader that stops early, like `head`, is not an error.
pub(super) fn print(text: &str) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    match writeln!(out, "{}", text.trim_end_matches('\n')).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::data(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}
