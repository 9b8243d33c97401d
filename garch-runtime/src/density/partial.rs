//! The share of the variance that lies below zero.

use super::Density;

impl Density {
    /// E z²·1(z < 0)
    pub(crate) fn lower_second_moment(&self) -> f64 {
        if self.lambda == 0.0 {
            return 0.5;
        }
        // On the side of 0 away from the mode, ±z = (stretch·x − |shift|)/scale for x beyond `edge`.
        let (stretch, shift) = (1.0 + self.lambda.abs(), self.shift.abs());
        let edge = shift / stretch;
        let (mass, first) = (self.base.tail(edge), self.base.partial_mean(edge));
        // By parts, since ∫ s·f(s) ds beyond x is f(x)(ν − 2 + x²)/(ν − 1).
        let second = mass + edge * first * (1.0 + 1.0 / (self.nu - 2.0));
        let far = stretch * (stretch * stretch * second - 2.0 * stretch * shift * first + shift * shift * mass);
        let far = far / (self.scale * self.scale);
        if self.lambda < 0.0 { far } else { 1.0 - far }
    }
}
