//! What one cell can mean as a number. The column decides between the readings.

use std::borrow::Cow;
use std::str::FromStr;

use garch_runtime::Error;

/// The character between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

impl DecimalMark {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }

    pub(super) fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }

    fn symbol(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }
}

/// Reads `point` or `comma`.
impl FromStr for DecimalMark {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.to_lowercase().as_str() {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(Error::usage("the decimal mark is point or comma")),
        }
    }
}

/// What a number's spelling says about the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Spelling {
    /// No mark: `1234`.
    Whole,
    /// A number only with this decimal mark: `1.5`, `1,234,567`.
    Needs(DecimalMark),
    /// `1.234` or `1,234`: the value takes the mark as decimal, and is a thousand times more if it is not.
    Either(DecimalMark),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Number {
    /// Can be infinite.
    pub value: f64,
    pub spelling: Spelling,
    /// A percent sign or a currency.
    pub unit: Option<&'static str>,
}

#[rustfmt::skip]
const GAPS: [&str; 39] = [
    "", ".", "..", "...", "-", "--", "---", "–", "—", "−", "?", ":", "na", "n/a", "n.a.", "n.a", "<na>", "nan", "-nan",
    "nat", "null", "none", "nil", "missing", "nd", "n.d.", "n/d", "nc", "\\n", "k.a.", "#na", "#nv", "#n/a", "#n/d",
    "#n/b", "#Н/Д", "#i/t", "#yok", "@na",
];

/// Longer units come before those they contain.
#[rustfmt::skip]
const UNITS: [&str; 51] = [
    "%", "US$", "HK$", "NZ$", "R$", "A$", "C$", "S$", "$", "€", "£", "¥", "￥", "₹", "₩", "₽", "₺", "₪", "₿", "¢", "円",
    "元", "zł", "Kč", "kr.", "kr", "Fr.", "USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "CNY", "HKD", "INR", "SEK",
    "NOK", "DKK", "PLN", "BRL", "RUB", "Ft", "TL", "lei", "Rs.", "Rs", "руб.", "р.", "원",
];

/// Whether the cell is a usual mark for a missing value, one of Stata's (`.a`) or a spreadsheet's error.
pub(super) fn is_gap(cell: &str) -> bool {
    if cell.starts_with(|c: char| c.is_ascii_digit()) {
        return false;
    }
    let is_error = |name: &str| {
        name.starts_with("N/A ")
            || (name.ends_with(['!', '?']) && !name.contains(|c: char| c == ' ' || c.is_lowercase()))
    };
    // The accounting format shows zero as a dash beside the currency.
    let is_dash = |rest: &str| UNITS[1..].contains(&rest.trim());
    GAPS.iter().any(|gap| gap.eq_ignore_ascii_case(cell))
        || matches!(cell.as_bytes(), [b'.', b'a'..=b'z'])
        || cell.strip_prefix('-').or(cell.strip_suffix('-')).is_some_and(is_dash)
        || cell.strip_prefix('#').is_some_and(is_error)
}

pub(super) fn parse(cell: &str) -> Option<Number> {
    if let Some(number) = parse_plain(cell) {
        return Some(number);
    }
    let cell = to_ascii_forms(cell);
    let (digits, negative, unit) = strip_signs(&cell)?;
    let (value, spelling) = if ["inf", "infinity", "∞", "1.#inf"].iter().any(|word| word.eq_ignore_ascii_case(digits))
    {
        (f64::INFINITY, Spelling::Whole)
    } else {
        parse_marked(digits)?
    };
    Some(Number { value: if negative { -value } else { value }, spelling, unit })
}

/// The common case, a number as a program prints it, without allocating.
fn parse_plain(cell: &str) -> Option<Number> {
    let value = cell.parse::<f64>().ok().filter(|value| !value.is_nan())?;
    let spelling = match cell.bytes().position(|byte| byte == b'.') {
        None => Spelling::Whole,
        Some(point) if cell.len() - point == 4 && is_grouped(cell.trim_start_matches(['-', '+']), '.') => {
            Spelling::Either(DecimalMark::Point)
        }
        Some(_) => Spelling::Needs(DecimalMark::Point),
    };
    Some(Number { value, spelling, unit: None })
}

/// Replaces full-width characters, typographic minus signs and special spaces.
pub(super) fn to_ascii_forms(cell: &str) -> Cow<'_, str> {
    if cell.is_ascii() {
        return cell.into();
    }
    let replace = |c: char| match c {
        '！'..='～' => char::from((c as u32 - 0xFEE0) as u8),
        '−' | '\u{2010}'..='\u{2014}' => '-',
        '’' => '\'',
        _ if c.is_whitespace() => ' ',
        _ => c,
    };
    cell.chars().map(replace).collect()
}

/// Peels one sign (`-1`, `1-` or `(1)`) and one unit, in any order. Gives the rest, its sign and the unit.
fn strip_signs(cell: &str) -> Option<(&str, bool, Option<&'static str>)> {
    // A leading apostrophe is how spreadsheets mark a number kept as text.
    let mut rest = cell.strip_prefix('\'').unwrap_or(cell);
    let (mut negative, mut unit) = (None, None);
    let is_digit = |c: char| c.is_ascii_digit();
    while !(rest.starts_with(is_digit) && rest.ends_with(is_digit)) {
        let bracketed = rest.strip_prefix('(').and_then(|inner| inner.strip_suffix(')'));
        let without = |unit: &'static str| Some((unit, rest.strip_prefix(unit).or(rest.strip_suffix(unit))?));
        let (inner, repeated) = if let Some(inner) = bracketed.or(rest.strip_prefix('-')).or(rest.strip_suffix('-')) {
            (inner, negative.replace(true).is_some())
        } else if let Some(inner) = rest.strip_prefix('+') {
            (inner, negative.replace(false).is_some())
        } else if let Some((found, inner)) = UNITS.into_iter().find_map(without) {
            (inner, unit.replace(found).is_some())
        } else {
            break;
        };
        if repeated {
            return None;
        }
        rest = inner.trim();
    }
    Some((rest, negative == Some(true), unit))
}

fn parse_marked(digits: &str) -> Option<(f64, Spelling)> {
    use DecimalMark::{Comma, Point};
    Some(match (parse_with(digits, Point), parse_with(digits, Comma)) {
        (Some(point), Some(comma)) if point == comma => (point, Spelling::Whole),
        (Some(point), Some(comma)) if point < comma => (point, Spelling::Either(Point)),
        (Some(_), Some(comma)) => (comma, Spelling::Either(Comma)),
        (Some(point), None) => (point, Spelling::Needs(Point)),
        (None, Some(comma)) => (comma, Spelling::Needs(Comma)),
        (None, None) => return None,
    })
}

fn parse_with(digits: &str, mark: DecimalMark) -> Option<f64> {
    let whole_end = digits.find([mark.symbol(), 'e', 'E']).unwrap_or(digits.len());
    let (whole, rest) = digits.split_at(whole_end);
    if let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) {
        let separates = [mark.other().symbol(), ' ', '\''].contains(&separator);
        if !separates || !is_grouped(whole, separator) || rest.contains(['e', 'E']) {
            return None;
        }
    }
    if rest.contains(mark.other().symbol()) {
        return None;
    }
    let rest = rest.chars().map(|c| if c == ',' { '.' } else { c });
    whole.chars().filter(char::is_ascii_digit).chain(rest).collect::<String>().parse().ok()
}

/// Whether digits stand in groups of three, or in Indian groups (12,34,567).
fn is_grouped(whole: &str, separator: char) -> bool {
    let has_digits = |group: &str, count: usize| group.len() == count && group.bytes().all(|b| b.is_ascii_digit());
    let Some((front, last)) = whole.rsplit_once(separator) else { return false };
    let in_groups_of = |size: usize| {
        let mut groups = front.split(separator);
        groups.next().is_some_and(|first| !first.starts_with('0') && (1..=size).any(|count| has_digits(first, count)))
            && groups.all(|group| has_digits(group, size))
    };
    has_digits(last, 3) && (in_groups_of(3) || (separator == ',' && in_groups_of(2)))
}
