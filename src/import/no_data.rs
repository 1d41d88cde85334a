//! Which numbers of a file mean that there is no depth.

use crate::depth::{NoData, Plane, Raster};

/// What sensors write for "too far": Kinect's raw 11 bits, the largest half float, and 16 bits.
const HIGH_MARKERS: [f64; 3] = [2047.0, 65504.0, 65535.0];

/// The values that look like markers, the low one first. A marker lies at an end of the range and stands apart: a map
/// that fades to zero, such as a sky, has values just above it.
pub fn markers(raster: &Raster) -> Vec<f64> {
    let ends = |keep: &dyn Fn(f64) -> bool| {
        raster
            .values()
            .filter(|&value| value.is_finite() && keep(value))
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
    };
    let (low, high) = ends(&|_| true);
    let (next_low, next_high) = ends(&|value| value > low && value < high);
    let is_high = HIGH_MARKERS.contains(&high) || (next_high > 0.0 && high > 1000.0 * next_high);
    let is_low = low == 0.0 || (low < 0.0 && next_low > 0.0);
    let reach = 0.02 * if is_high && next_low <= next_high { next_high } else { high };
    let stands_apart = |marker: f64| {
        let count = |(same, beside): (u64, u64), value: f64| {
            (same + u64::from(value == marker), beside + u64::from((value - marker).abs() < reach))
        };
        let (same, near) = raster.values().fold((0, 0), count);
        100 * near.saturating_sub(same) < same
    };
    // Something must be left as depth.
    let candidates =
        [(is_low && low < high).then_some(low), (is_high && next_low <= next_high).then_some(high)];
    candidates.into_iter().flatten().filter(|&marker| stands_apart(marker)).collect()
}

/// `raster` with one marker for all `markers` and for its `transparent` pixels, and that marker.
pub fn unified(
    raster: Raster,
    markers: &[f64],
    transparent: Option<&Plane<bool>>,
    notices: &mut Vec<String>,
) -> (Raster, NoData) {
    let is_clear = |index: usize| transparent.is_some_and(|clear| clear.data()[index]);
    let kind = raster.number_type();
    let top = if kind.bytes() == 1 { 255.0 } else { 65535.0 };
    let is_free =
        |marker: &f64| raster.values().enumerate().all(|(index, value)| value != *marker || is_clear(index));
    let spare = || if kind.is_float() { Some(f64::NAN) } else { [0.0, top].into_iter().find(is_free) };
    let Some(marker) = markers.first().copied().or_else(|| transparent.and_then(|_| spare())) else {
        return (raster, NoData::None);
    };
    notices.extend(
        markers.get(1).map(|other| {
            format!("Both {marker} and {other} are taken for no data, and both become {marker}")
        }),
    );
    notices.extend(transparent.map(|_| "Transparent pixels are taken for no data".into()));
    if markers.len() < 2 && transparent.is_none() {
        return (raster, NoData::Value(marker));
    }
    let value = |index| {
        Some(raster.value(index))
            .filter(|value| !is_clear(index) && !markers.contains(value))
            .unwrap_or(marker)
    };
    (Raster::from_values(kind, raster.size(), value), NoData::Value(marker))
}
