//! Axes: their range, and round numbers along them.

use garch_runtime::Error;

pub(super) const MOST_TICKS: usize = 9;

#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub label: String,
    /// The power of ten that the ticks leave out.
    power: i32,
    pub low: f64,
    pub high: f64,
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// An axis over a range, widened at both ends by the share `margin`.
    pub fn numbers(label: &str, range: (f64, f64), margin: f64) -> Result<Self, Error> {
        Self::with_least_step(label, range, margin, 0.0)
    }

    /// An axis of periods or lags, with ticks at whole numbers only.
    pub fn counts(label: &str, range: (f64, f64)) -> Result<Self, Error> {
        Self::with_least_step(label, range, 0.0, 1.0)
    }

    fn with_least_step(label: &str, (low, high): (f64, f64), margin: f64, least_step: f64) -> Result<Self, Error> {
        let size = low.abs().max(high.abs());
        if !(size == 0.0 || (1e-280..1e280).contains(&size)) {
            return Err(Error::data(format!("cannot plot values of size {size:e}; rescale the data")));
        }
        let pad = match high - low {
            span if span > 1e-11 * size => margin * span,
            _ if size > 0.0 => 0.1 * size,
            _ => 1.0,
        };
        let (low, high) = (low - pad, high + pad);
        let rough = ((high - low) / (MOST_TICKS - 1) as f64).max(least_step);
        let decade = 10_f64.powf(rough.log10().floor());
        let step = decade * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= rough).unwrap_or(10.0);
        // Very large and very small values share a power of ten, which goes in the label.
        let power = match low.abs().max(high.abs()).log10().floor() as i32 {
            -3..=5 => 0,
            power => power,
        };
        let decimals = (power - (step.log10() + 1e-9).floor() as i32).max(0) as usize;
        let tick = |index: i64| {
            let value = index as f64 * step;
            (value, format!("{:.decimals$}", value / 10_f64.powi(power)).replace('-', "−"))
        };
        let ticks = ((low / step).ceil() as i64..=(high / step).floor() as i64).map(tick).collect();
        Ok(Self { label: label.into(), power, low, high, ticks })
    }

    /// The same range with other ticks.
    pub fn relabelled(self, label: String, ticks: Vec<(f64, String)>) -> Self {
        Self { label, ticks, power: 0, ..self }
    }

    /// The label, with any power of ten.
    pub fn caption(&self) -> String {
        if self.power == 0 { self.label.clone() } else { format!("{} (× 10{})", self.label, superscript(self.power)) }
    }

    /// Where a value lies, from 0 at the low end to 1 at the high end.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }
}

fn superscript(power: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    power.to_string().chars().map(|c| c.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize])).collect()
}
