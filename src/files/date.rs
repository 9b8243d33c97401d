//! What one cell can mean as a date. The column decides the order of day, month and year.

use std::str::FromStr;

use garch_runtime::Error;
use jiff::civil::{Date, ISOWeekDate, Time, Weekday};

use super::number::to_ascii_forms;

/// The order of the parts of a date such as `01/02/03`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    Dmy,
    /// Month, day, year.
    Mdy,
    /// Year, month, day.
    Ymd,
}

/// Reads `dmy`, `mdy` or `ymd`.
impl FromStr for DateOrder {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.to_lowercase().as_str() {
            "dmy" => Ok(Self::Dmy),
            "mdy" => Ok(Self::Mdy),
            "ymd" => Ok(Self::Ymd),
            _ => Err(Error::usage("the date order is dmy, mdy or ymd")),
        }
    }
}

/// The length of the period that a date names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Period {
    Year,
    Quarter,
    Month,
    Day,
}

/// How much of the order of a date's parts is still open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// The parts are year, month and day.
    Known(Period),
    /// `01/02/2024`, `01-02-24`: the parts are as written.
    Open,
    /// `01.02.2024`: as `Open`, but by custom the day comes before the month.
    Dotted,
}

/// A date as written. A year below 100 lacks its century.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stamp {
    pub parts: [i16; 3],
    pub form: Form,
    pub time: Time,
    /// Minutes east of Greenwich.
    pub offset: i16,
}

impl Stamp {
    pub fn known(period: Period, year: i16, month: i16, day: i16) -> Option<Self> {
        let stamp = Self { parts: [year, month, day], form: Form::Known(period), time: Time::midnight(), offset: 0 };
        stamp.is_valid(DateOrder::Ymd).then_some(stamp)
    }

    pub fn period(&self) -> Period {
        if let Form::Known(period) = self.form { period } else { Period::Day }
    }

    /// Year, month and day under an order, which a known form ignores.
    pub fn ymd(&self, order: DateOrder) -> [i16; 3] {
        let [a, b, c] = self.parts;
        match (self.form, order) {
            (Form::Known(_), _) | (_, DateOrder::Ymd) => [a, b, c],
            (_, DateOrder::Dmy) => [c, b, a],
            (_, DateOrder::Mdy) => [c, a, b],
        }
    }

    pub fn is_valid(&self, order: DateOrder) -> bool {
        civil_date(self.ymd(order)).is_some()
    }
}

pub(super) fn civil_date([year, month, day]: [i16; 3]) -> Option<Date> {
    Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()
}

/// English, German, French, Spanish, Italian, Portuguese and Dutch. A word may be cut to three letters or more.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz mrz maerz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
];

/// Words that may stand in a date and add nothing.
const FILLERS: &str = "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag \
                       freitag samstag sonntag st nd rd th of de at t 年 月 日 년 월 일";

#[rustfmt::skip]
const ZONE_HOURS: [(&str, i16); 17] = [
    ("z", 0), ("utc", 0), ("gmt", 0), ("bst", 1), ("cet", 1), ("cest", 2), ("mez", 1), ("mesz", 2), ("jst", 9),
    ("est", -5), ("edt", -4), ("cst", -6), ("cdt", -5), ("mst", -7), ("mdt", -6), ("pst", -8), ("pdt", -7),
];

/// A date that is not a bare number, with any time and zone after it.
pub(super) fn parse(cell: &str) -> Option<Stamp> {
    if cell.len() > 80 {
        return None;
    }
    let cell = to_ascii_forms(cell);
    let (date, clock) = match cell.find(':') {
        Some(colon) => cell.split_at(cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len()),
        None => match cell.split_at_checked(8) {
            Some((date, rest)) if is_digits(date) && rest.starts_with([' ', 'T']) => (date, &rest[1..]),
            _ if is_digits(&cell) => return None,
            _ => (&*cell, ""),
        },
    };
    let stamp = parse_date(date)?;
    let (time, offset) = if clock.is_empty() { (Time::midnight(), 0) } else { parse_clock(clock)? };
    Some(Stamp { time, offset, ..stamp })
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Splits off the longest start whose characters pass the test.
fn take(text: &str, test: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !test(c)).unwrap_or(text.len()))
}

/// The numbers of a date with their counts of digits, and what its words said.
#[derive(Default)]
struct Tokens {
    numbers: [(i16, usize); 3],
    count: usize,
    month: Option<i16>,
    /// The `q`, `m` or `w` of a quarter, month or week.
    letter: Option<char>,
}

fn tokenize(text: &str) -> Option<Tokens> {
    let mut tokens = Tokens::default();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let token;
        if first.is_ascii_digit() {
            (token, rest) = take(rest, |c| c.is_ascii_digit());
            let pieces = if token.len() == 8 { [&token[..4], &token[4..6], &token[6..]] } else { [token, "", ""] };
            for piece in pieces.into_iter().filter(|piece| !piece.is_empty()) {
                *tokens.numbers.get_mut(tokens.count)? = (piece.parse().ok()?, piece.len());
                tokens.count += 1;
            }
        } else if first.is_alphabetic() {
            (token, rest) = take(rest, char::is_alphabetic);
            let word = token.to_lowercase();
            let is_in = |words: &str| words.split(' ').any(|w| w == word || (word.len() >= 3 && w.starts_with(&word)));
            if matches!(word.as_str(), "q" | "m" | "w") {
                tokens.letter = word.chars().next();
            } else if word != "t" && !is_in(FILLERS) {
                let month = MONTHS.into_iter().position(is_in)?;
                tokens.month.replace(month as i16 + 1).is_none().then_some(())?;
            }
        } else {
            rest = rest.strip_prefix(['-', '/', '.', ',', ' ', '\'', '_'])?;
        }
    }
    Some(tokens)
}

fn parse_date(text: &str) -> Option<Stamp> {
    let Tokens { numbers, count, month, letter } = tokenize(text)?;
    // 2024.01 and 1,2024 are numbers.
    let joins_two = text.contains(['-', '/', '年', '년']) && !text.starts_with('-') && !text.contains(['.', ',']);
    match (&numbers[..count], month, letter) {
        (&[(year, 4), (part, 1 | 2)] | &[(part, 1 | 2), (year, 4)], None, _) => match letter {
            Some('q') => Stamp::known(Period::Quarter, year, 3 * part - 2, 1),
            Some('w') => {
                let monday = ISOWeekDate::new(year, part as i8, Weekday::Monday).ok()?.date();
                Stamp::known(Period::Day, monday.year(), monday.month().into(), monday.day().into())
            }
            None if !joins_two => None,
            _ => Stamp::known(Period::Month, year, part, 1),
        },
        (&[(year, 2 | 4)], Some(month), None) => Stamp::known(Period::Month, year, month, 1),
        (&[(year, 4), (day, 1 | 2)] | &[(day, 1 | 2), (year, 2 | 4)], Some(month), None) => {
            Stamp::known(Period::Day, year, month, day)
        }
        _ if text.trim_end_matches([',', ' ']).contains(',') && !text.contains(char::is_alphabetic) => None,
        (&[(year, 4), (month, 1 | 2), (day, 1 | 2)], None, None) => Stamp::known(Period::Day, year, month, day),
        (&[(a, 1 | 2), (b, 1 | 2), (c, 2 | 4)], None, None) if text.trim_end().contains(['/', '-', '.']) => {
            let form = if text.contains('.') { Form::Dotted } else { Form::Open };
            let stamp = Stamp { parts: [a, b, c], form, time: Time::midnight(), offset: 0 };
            [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd].iter().any(|&order| stamp.is_valid(order)).then_some(stamp)
        }
        _ => None,
    }
}

/// `9:30`, `09:30:00.25`, `093000` or `4:00 PM`, then any zone. Gives the time and the zone's offset in minutes.
pub(super) fn parse_clock(text: &str) -> Option<(Time, i16)> {
    let (clock, rest) = take(text, |c| c.is_ascii_digit() || c == ':');
    let mut fields = [0_i8; 3];
    if clock.contains(':') {
        for (index, field) in clock.split(':').enumerate() {
            *fields.get_mut(index)? = field.parse().ok()?;
        }
    } else if matches!(clock.len(), 4 | 6) {
        for (index, field) in fields.iter_mut().enumerate().take(clock.len() / 2) {
            *field = clock[2 * index..2 * index + 2].parse().ok()?;
        }
    } else {
        return None;
    }
    let (fraction, rest) = rest.strip_prefix('.').map_or(("", rest), |rest| take(rest, |c| c.is_ascii_digit()));
    let digits = fraction.bytes().chain(std::iter::repeat(b'0')).take(9);
    let nanoseconds = digits.fold(0, |sum, digit| 10 * sum + i32::from(digit - b'0'));
    let rest = rest.trim().to_ascii_lowercase();
    let (hour, zone) = match (rest.strip_prefix("am"), rest.strip_prefix("pm")) {
        (Some(zone), _) if fields[0] <= 12 => (fields[0] % 12, zone),
        (_, Some(zone)) if fields[0] <= 12 => (fields[0] % 12 + 12, zone),
        _ => (fields[0], rest.as_str()),
    };
    Some((Time::new(hour, fields[1], fields[2], nanoseconds).ok()?, parse_zone(zone.trim())?))
}

/// A zone's name, its offset or both. A name without a known offset counts as local time.
fn parse_zone(text: &str) -> Option<i16> {
    let (name, rest) = take(text, |c| c.is_ascii_alphabetic() || c == '/' || c == '_' || c == ' ');
    let Some(unsigned) = rest.strip_prefix(['+', '-']) else {
        let hours = ZONE_HOURS.iter().find(|(zone, _)| *zone == name).map_or(0, |(_, hours)| *hours);
        return rest.is_empty().then_some(60 * hours);
    };
    let (offset, after) = take(unsigned, |c| c.is_ascii_digit() || c == ':');
    let (hours, minutes) = offset.split_once(':').unwrap_or(offset.split_at(offset.len().min(2)));
    let minutes = if minutes.is_empty() { 0 } else { minutes.parse::<u8>().ok()? };
    let east = 60 * i16::from(hours.parse::<u8>().ok()?) + i16::from(minutes);
    let only_a_name_follows = !after.contains(|c: char| c.is_ascii_digit());
    only_a_name_follows.then_some(if rest.starts_with('-') { -east } else { east })
}
