//! The score g′/g of a kernel density, in linear time.

use super::smoothing::{BINS_PER_BANDWIDTH, convolve, gaussian};

/// Shocks beyond this are treated as lying here, which bounds the number of bins.
const FARTHEST: f64 = 100.0;

/// g′/g at each of the shocks, for their Gaussian kernel density g.
///
/// Smoothing adds the squared bandwidth to the variance, so g is narrowed to give that back.
/// Otherwise the score would be too flat.
pub(super) fn scores(shocks: &[f64], bandwidth: f64) -> Vec<f64> {
    let (widening, width) = (bandwidth.hypot(1.0), bandwidth / BINS_PER_BANDWIDTH as f64);
    let bounded = |z: &f64| z.clamp(-FARTHEST, FARTHEST);
    let (least, most) = shocks.iter().map(bounded).fold((0.0, 0.0), |(least, most), z| (z.min(least), z.max(most)));
    // A value's bin, and its share in the next.
    let locate = |z: f64| {
        let position = (z - least * widening) / width;
        (position as usize, position - (position as usize) as f64)
    };
    let mut masses = vec![0.0; locate(most * widening).0 + 2];
    for (bin, share) in shocks.iter().map(bounded).map(locate) {
        masses[bin] += 1.0 - share;
        masses[bin + 1] += share;
    }
    let (density, slope) = (convolve(&masses, gaussian), convolve(&masses, |u| -u * gaussian(u) / bandwidth));
    let score = |z: f64| {
        let (bin, share) = locate(z * widening);
        let between = |values: &[f64]| values[bin] + share * (values[bin + 1] - values[bin]);
        // The floor takes the score to 0 where there are no data to tell it.
        widening * between(&slope) / between(&density).max(1.0)
    };
    shocks.iter().map(bounded).map(score).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_binned_score_matches_the_sum_over_all_pairs() {
        let shocks: Vec<f64> = (0..400).map(|i| f64::from(i).sin() + (1.7 * f64::from(i)).sin().powi(3)).collect();
        let (bandwidth, widening) = (0.3, 1.09_f64.sqrt());
        for (z, score) in shocks.iter().zip(scores(&shocks, bandwidth)) {
            let gaps = || shocks.iter().map(|other| (z * widening - other) / bandwidth);
            let slope: f64 = gaps().map(|u| -u * gaussian(u) / bandwidth).sum();
            let expected = widening * slope / gaps().map(gaussian).sum::<f64>();
            assert!((score - expected).abs() < 0.01 * (1.0 + expected.abs()), "{z}: {score}, not {expected}");
        }
    }
}
