//! One entry of a table, and how it reads.

use std::fmt;

use super::one_line;

const SIGNIFICANT_DIGITS: i32 = 6;

/// Beyond this a double has no more decimals to show.
const MAX_DECIMALS: usize = 17;

/// An entry of a [`Table`](super::Table). A number that is not finite prints as a dash.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// Text, which stays text in every format.
    Text(String),
    /// A number to six significant digits, and at least two decimals.
    Number(f64),
    /// A number with this many decimals.
    Fixed(f64, usize),
    /// A standard error: a [`Number`](Self::Number) in brackets.
    StdError(f64),
    /// A whole number.
    Count(usize),
    /// A probability to four decimals, or `<0.0001`.
    PValue(f64),
    /// Nothing.
    Empty,
}

impl Cell {
    pub(super) fn is_numeric(&self) -> bool {
        !matches!(self, Self::Text(_) | Self::Empty)
    }

    /// The real number in it, unrounded.
    pub(super) fn real(&self) -> Option<f64> {
        match *self {
            Self::Number(x) | Self::Fixed(x, _) | Self::StdError(x) | Self::PValue(x) => Some(x),
            Self::Text(_) | Self::Count(_) | Self::Empty => None,
        }
    }
}

fn significant(x: f64) -> String {
    if x == 0.0 {
        return "0".into();
    }
    // The exponent is read after rounding, which may carry into the next power of ten.
    let scientific = format!("{x:.*e}", SIGNIFICANT_DIGITS as usize - 1);
    match scientific.split_once('e').and_then(|(_, exponent)| exponent.parse::<i32>().ok()) {
        Some(exponent @ -4..9) => format!("{x:.*}", (SIGNIFICANT_DIGITS - 1 - exponent).max(2) as usize),
        _ => scientific,
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match *self {
            _ if self.real().is_some_and(|x| !x.is_finite()) => "-".into(),
            Self::Text(ref text) => one_line(text),
            Self::Fixed(x, decimals) if x.abs() < 1e15 => format!("{x:.*}", decimals.min(MAX_DECIMALS)),
            Self::Number(x) | Self::Fixed(x, _) => significant(x),
            Self::StdError(x) => format!("({})", significant(x)),
            Self::Count(count) => count.to_string(),
            Self::PValue(p) if p < 1e-4 => "<0.0001".into(),
            Self::PValue(p) => format!("{p:.4}"),
            Self::Empty => String::new(),
        })
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Count(count)
    }
}

/// `None` is a figure that does not exist, and prints as a dash.
impl From<Option<f64>> for Cell {
    fn from(number: Option<f64>) -> Self {
        Self::Number(number.unwrap_or(f64::NAN))
    }
}
