//! Coding at a fraction of the size. Estimated depth is often an enlarged small map, whose contours are then
//! needlessly long.

use crate::depth::Plane;

/// `small` enlarged `factor` times by Catmull and Rom's cubic, down and then across, and cut to `size`.
pub fn enlarged(small: &Plane<f32>, factor: usize, (width, height): (usize, usize)) -> Plane<f32> {
    let (columns, rows) = (taps(width, small.width(), factor), taps(height, small.height(), factor));
    let mut line = vec![0.0; small.width()];
    let mut large = Plane::filled(width, height, 0.0);
    for (y, rows) in rows.iter().enumerate() {
        line.fill(0.0);
        for &(row, weight) in rows {
            line.iter_mut().zip(small.row(row)).for_each(|(sum, value)| *sum += weight * value);
        }
        let across = |taps: &[(usize, f32); 4]| {
            taps.iter().fold(0.0, |sum, &(column, weight)| sum + weight * line[column])
        };
        large.row_mut(y).iter_mut().zip(&columns).for_each(|(value, taps)| *value = across(taps));
    }
    large
}

fn taps(large: usize, small: usize, factor: usize) -> Vec<[(usize, f32); 4]> {
    let tap = |at: usize| {
        // The centre lies `t` past small pixel `whole - 1`.
        let (whole, part) = ((2 * at + 1 + factor) / (2 * factor), (2 * at + 1 + factor) % (2 * factor));
        let t = part as f32 / (2 * factor) as f32;
        let weights = [
            t * (t * (2.0 - t) - 1.0),
            t * t * (3.0 * t - 5.0) + 2.0,
            t * (t * (4.0 - 3.0 * t) + 1.0),
            t * t * (t - 1.0),
        ];
        std::array::from_fn(|tap| ((whole + tap).saturating_sub(2).min(small - 1), weights[tap] / 2.0))
    };
    (0..large).map(tap).collect()
}

/// The mean of each block of `factor` × `factor` pixels.
pub fn means(large: &Plane<f32>, factor: usize) -> Plane<f32> {
    let (width, height) = large.size();
    Plane::from_fn(width.div_ceil(factor), height.div_ceil(factor), |x, y| {
        let (xs, ys) = (x * factor..width.min((x + 1) * factor), y * factor..height.min((y + 1) * factor));
        ys.clone().map(|y| large.row(y)[xs.clone()].iter().sum::<f32>()).sum::<f32>()
            / (xs.len() * ys.len()) as f32
    })
}

/// A small map that enlarges to nearly `large`, and the mean squared error of that.
pub fn shrunk(large: &Plane<f32>, factor: usize) -> (Plane<f32>, f32) {
    let mut small = means(large, factor);
    let mut missed = enlarged(&small, factor, large.size());
    missed.data_mut().iter_mut().zip(large.data()).for_each(|(missed, value)| *missed = value - *missed);
    small
        .data_mut()
        .iter_mut()
        .zip(means(&missed, factor).data())
        .for_each(|(value, missed)| *value += missed);
    (
        small,
        (missed.data().iter().map(|&missed| f64::from(missed * missed)).sum::<f64>()
            / missed.data().len() as f64) as f32,
    )
}
