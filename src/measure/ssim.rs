//! Wang, Bovik, Sheikh and Simoncelli, "Image quality assessment: from error visibility to structural similarity".

use std::collections::VecDeque;

use crate::Result;
use crate::depth::Photo;

/// The paper's window: a Gaussian of this deviation in pixels, cut to this side.
const DEVIATION: f64 = 1.5;
const WINDOW: usize = 11;
/// The paper's C1 and C2, which steady the ratios in dark and in flat parts.
const DARK: f64 = (0.01 * 255.0) * (0.01 * 255.0);
const FLAT: f64 = (0.03 * 255.0) * (0.03 * 255.0);

/// Weighted means of a, b, a² + b² and ab.
type Moments = [f64; 4];

/// The structural similarity of two pictures' brightness: the mean over every window that lies inside them.
/// It is 1 if they are the same.
pub fn view_ssim(a: &Photo, b: &Photo) -> Result<f64> {
    super::same_size(a.size(), b.size())?;
    let (a, b) = (a.luma(), b.luma());
    let (across, down) = (weights(a.width()), weights(a.height()));
    let mut rows = VecDeque::<Vec<Moments>>::new();
    let (mut sum, mut count) = (0.0, 0.0);
    for y in 0..a.height() {
        let pairs = a.row(y).iter().zip(b.row(y)).map(|(&a, &b)| (f64::from(a), f64::from(b)));
        let pixels: Vec<Moments> = pairs.map(|(a, b)| [a, b, a * a + b * b, a * b]).collect();
        rows.push_back(pixels.windows(across.len()).map(|run| weighted(run.iter(), &across)).collect());
        if rows.len() == down.len() {
            for x in 0..rows[0].len() {
                sum += similarity(weighted(rows.iter().map(|row| &row[x]), &down));
                count += 1.0;
            }
            rows.pop_front();
        }
    }
    Ok(sum / count)
}

/// The window along a side of `pixels`, cut shorter if it would not fit.
fn weights(pixels: usize) -> Vec<f64> {
    let length = WINDOW.min(pixels);
    let distance = |at: usize| (at as f64 - (length - 1) as f64 / 2.0) / DEVIATION;
    let bell: Vec<f64> = (0..length).map(|at| libm::exp(-0.5 * distance(at) * distance(at))).collect();
    let sum: f64 = bell.iter().sum();
    bell.iter().map(|weight| weight / sum).collect()
}

fn weighted<'a>(moments: impl Iterator<Item = &'a Moments>, weights: &[f64]) -> Moments {
    moments
        .zip(weights)
        .fold([0.0; 4], |sum, (each, weight)| std::array::from_fn(|i| sum[i] + weight * each[i]))
}

/// The paper's equation 13.
fn similarity([a, b, squares, product]: Moments) -> f64 {
    let (variances, covariance) = (squares - (a * a + b * b), product - a * b);
    (2.0 * a * b + DARK) * (2.0 * covariance + FLAT) / ((a * a + b * b + DARK) * (variances + FLAT))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grey(width: usize, height: usize, level: impl Fn(usize, usize) -> usize) -> Photo {
        Photo::from_fn(width, height, |x, y| [level(x, y) as u8, level(x, y) as u8, level(x, y) as u8, 255])
    }

    #[test]
    fn flat_pictures_and_opposite_chequers_give_their_closed_forms() {
        for (width, height) in [(1, 1), (4, 30), (20, 13)] {
            let ssim = view_ssim(&grey(width, height, |_, _| 100), &grey(width, height, |_, _| 50)).unwrap();
            assert!((ssim - (10_000.0 + DARK) / (12_500.0 + DARK)).abs() < 1e-6);
        }
        // Both have a mean of 110 and a variance of 100, and their covariance is -100.
        let chequers = |phase| grey(24, 17, |x, y| 100 + 20 * ((x + y + phase) % 2));
        assert!(
            (view_ssim(&chequers(0), &chequers(1)).unwrap() - (FLAT - 200.0) / (FLAT + 200.0)).abs() < 1e-5
        );
        assert_eq!(view_ssim(&chequers(0), &chequers(0)).unwrap(), 1.0);
    }
}
