//! How far a decoded map or a rendered view is from the truth.

mod bjontegaard;
mod ssim;

use serde::Serialize;

pub use bjontegaard::rate_delta;
pub use ssim::view_ssim;

use crate::depth::{DepthMap, Meaning, Photo};
use crate::{Error, Result};

/// The error of a decoded map, over the pixels that have data.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct DepthError {
    /// Peak signal-to-noise ratio in dB, infinite for an exact copy. The peak is 255 for 8-bit maps, and the
    /// width of the span for deeper ones, which seldom use all their range.
    pub psnr: f64,
    /// The largest error, in the map's own units.
    pub max_error: f64,
    /// For distances, the mean of each error over its true value, where none counts for more than 1. It shows a
    /// ruined foreground, which a far sky hides from the PSNR.
    pub relative_error: Option<f64>,
}

/// Compares `decoded` with `original`.
pub fn depth_error(original: &DepthMap, decoded: &DepthMap) -> Result<DepthError> {
    same_size(original.size(), decoded.size())?;
    let info = original.info();
    let (mut sum, mut count, mut max_error) = (0.0, 0.0, 0f64);
    let mut shares = 0.0;
    for y in 0..info.height {
        for x in 0..info.width {
            if let (Some(a), Some(b)) = (original.value(x, y), decoded.value(x, y)) {
                (sum, count, max_error) =
                    (sum + (a - b) * (a - b), count + 1.0, max_error.max((a - b).abs()));
                shares += if a == b { 0.0 } else { ((a - b) / a).abs().min(1.0) };
            }
        }
    }
    let (low, high) = info.span;
    let peak =
        if info.bits == 8 || low == high { info.peak().into() } else { info.value(high) - info.value(low) };
    let relative_error =
        matches!(info.meaning, Meaning::Metric { .. }).then(|| shares / f64::max(count, 1.0));
    Ok(DepthError { relative_error, psnr: psnr(sum / f64::max(count, 1.0), peak), max_error })
}

/// The peak signal-to-noise ratio of two pictures' brightness in dB, infinite if they are the same.
pub fn view_psnr(a: &Photo, b: &Photo) -> Result<f64> {
    same_size(a.size(), b.size())?;
    let (a, b) = (a.luma(), b.luma());
    let sum: f64 = a.data().iter().zip(b.data()).map(|(a, b)| f64::from((a - b) * (a - b))).sum();
    Ok(psnr(sum / a.data().len() as f64, 255.0))
}

fn psnr(mean_squared_error: f64, peak: f64) -> f64 {
    10.0 * libm::log10(peak * peak / mean_squared_error)
}

fn same_size(a: (usize, usize), b: (usize, usize)) -> Result<()> {
    let fault =
        || format!("a {}×{} picture cannot be compared with a {}×{} one. Resize one", a.0, a.1, b.0, b.1);
    if a == b { Ok(()) } else { Err(Error::Mismatch(fault())) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::depth::{NoData, Plane};

    #[test]
    fn an_error_of_one_level_is_48_db_and_missing_pixels_do_not_count() {
        let map = |row: [u8; 3]| {
            DepthMap::new(Plane::new(3, 1, row.into()), Meaning::default(), NoData::Value(0.0)).unwrap()
        };
        let error = depth_error(&map([10, 0, 30]), &map([11, 200, 29])).unwrap();
        assert!((error.psnr - 48.1308).abs() < 1e-4);
        assert_eq!(error.max_error, 1.0);
        let grey = |level| Photo::filled(2, 2, [level, level, level, 255]);
        assert!((view_psnr(&grey(7), &grey(8)).unwrap() - 48.1308).abs() < 1e-3);
    }
}
