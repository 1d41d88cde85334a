//! Which numbers of a file mean that there is no depth.

use super::survey::{self, OUTLIERS, Survey};
use crate::depth::{NoData, Plane, Raster};

/// What programs write for "unknown": nines, the bottom of 16 bits, and the error codes just above that.
const LOW_MARKERS: [f32; 9] =
    [-1.0, -99.0, -999.0, -9999.0, -99999.0, -999_999.0, -32766.0, -32767.0, -32768.0];
/// What they write for "too far": Kinect's raw 11 bits, nines, the top of a number type, Blender's and Sintel's sky.
const HIGH_MARKERS: [f32; 10] =
    [2047.0, 9999.0, 99999.0, 32767.0, 65504.0, 65535.0, i32::MAX as f32, u32::MAX as f32, 1e10, 1e11];
/// No depth is as large as this, in any unit. Such a value is a marker if it is frequent.
const HUGE: f64 = 1e9;
/// From here on it need not be: these are the ends of the floats, and netCDF's fill value.
const ABSURD: f64 = 1e30;
/// The most markers that one map is searched for.
const MOST: usize = 8;

/// The values that look like markers, the lowest first. A marker lies beyond the depths and stands apart from them:
/// a map that fades to zero, such as a sky, has values just above it.
pub fn markers(raster: &Raster) -> Vec<f64> {
    let (size, suspects) = (raster.size(), suspects(raster));
    if suspects.is_empty() {
        return suspects;
    }
    let is_rest = |value: &f64| value.is_finite() && !suspects.contains(value);
    let rest = Survey::of(size, |x, y| Some(raster.value(y * size.0 + x)).filter(is_rest));
    let (low, high) = rest.range();
    if !raster.values().any(|value| is_rest(&value)) {
        // Something must be left as depth.
        return suspects
            .iter()
            .copied()
            .filter(|&value| value == 0.0 && suspects[0] == 0.0 && suspects.len() > 1)
            .collect();
    }
    let reach = if low < 0.0 { 0.02 * (high - low) } else { (0.02 * high).min(0.2 * rest.foreground(0.5)) };
    let is_marker = |&value: &f64| {
        // Whole numbers that count through a negative value are depths, however few they are.
        let reach = if value < 0.0 && !raster.number_type().is_float() { reach.max(1.5) } else { reach };
        let is_depth = |other: f64| other.abs() <= 1.0 && low < 0.0 || is_rest(&other);
        let tally = Tally::of(raster, value, |other| (other - value).abs() < reach && is_depth(other));
        let (is_lone, is_frequent) = (100.0 * tally.beside < tally.same, tally.same > OUTLIERS);
        let is_apart = is_lone || (tally.beside < OUTLIERS && tally.fading < 0.1);
        match value {
            0.0 => {
                let is_sky = tally.fading > 0.5 && 1000.0 * tally.beside > tally.same;
                low >= 0.0 && is_apart && !(is_sky && raster.number_type().bytes() == 1)
            }
            ..0.0 if value < low => is_apart,
            ..0.0 => is_lone && is_frequent,
            // In millimetres, the lower ones are also distances.
            ..65504.0 => is_lone && (is_frequent || tally.above == 0.0),
            _ => is_apart,
        }
    };
    suspects.iter().copied().filter(|&value| value <= 0.0 || value > high).filter(is_marker).collect()
}

/// The values in `raster` that programs use as markers, in rising order.
fn suspects(raster: &Raster) -> Vec<f64> {
    let width = raster.size().0;
    let mut probes: Vec<_> =
        survey::places(raster.size()).map(|(x, y)| raster.value(y * width + x)).collect();
    let often = OUTLIERS * probes.len() as f64;
    probes.retain(|value| value.is_finite());
    probes.sort_unstable_by(f64::total_cmp);
    let usual = survey::quantile(&probes, 1.0 - OUTLIERS).abs().max(100.0);
    let frequent = probes.chunk_by(|a, b| a == b).filter(|run| run.len() as f64 > often).map(|run| run[0]);
    let mut found: Vec<_> = frequent.filter(|&value| value.abs() >= HUGE || value < -10.0 * usual).collect();
    let (mut lowest, mut highest_negative) = (0.0, f64::MIN);
    for value in raster.values().filter(|&value| value.is_finite() && !(0.0 < value && value < 2047.0)) {
        if value < 0.0 {
            (lowest, highest_negative) = (value.min(lowest), value.max(highest_negative));
        }
        let listed: &[f32] = if value < 0.0 { &LOW_MARKERS } else { &HIGH_MARKERS };
        let is_suspect = value == 0.0 || value.abs() >= ABSURD || listed.contains(&(value as f32));
        if is_suspect && found.len() < MOST && !found.contains(&value) {
            found.push(value);
        }
    }
    found.truncate(MOST);
    found.extend((lowest == highest_negative).then_some(lowest));
    found.sort_by(f64::total_cmp);
    found.dedup();
    found
}

/// How a value occurs in a map.
struct Tally {
    /// The shares of pixels that hold it, that hold a depth close to it, and that hold more.
    same: f64,
    beside: f64,
    above: f64,
    /// The share of its outline where the map runs into it. Holes begin with a jump.
    fading: f64,
}

impl Tally {
    fn of(raster: &Raster, marker: f64, is_close: impl Fn(f64) -> bool) -> Self {
        let (width, height) = raster.size();
        let [mut same, mut beside, mut above, mut outline, mut fading] = [0usize; 5];
        for (index, value) in raster.values().enumerate() {
            if value != marker {
                beside += usize::from(is_close(value));
                above += usize::from(value > marker && value.is_finite());
                continue;
            }
            same += 1;
            let (x, y) = (index % width, index / width);
            for (across, down) in [(-1, 0), (1, 0), (0, -1), (0, 1)] {
                let at = |steps: isize| {
                    let x = x.saturating_add_signed(across * steps).min(width - 1);
                    raster.value(y.saturating_add_signed(down * steps).min(height - 1) * width + x)
                };
                if at(1) != marker {
                    let is_ramp = (at(1) - marker).abs() < 0.7 * (at(2) - marker).abs();
                    outline += 1;
                    fading += usize::from(is_ramp || is_close(at(1)));
                }
            }
        }
        let [same, beside, above] = [same, beside, above].map(|count| count as f64 / (width * height) as f64);
        Self { same, beside, above, fading: fading as f64 / outline.max(1) as f64 }
    }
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
    if let [others @ .., last] = markers
        && !others.is_empty()
    {
        let name = |value: &f64| {
            if value.abs() < HUGE { format!("{value}") } else { format!("{:e}", *value as f32) }
        };
        let (others, last, marker) =
            (others.iter().map(name).collect::<Vec<_>>().join(", "), name(last), name(&marker));
        notices.push(match markers.len() {
            2 => format!("Both {others} and {last} are taken for no data, and both become {marker}"),
            _ => format!("{others} and {last} are taken for no data, and all become {marker}"),
        });
    }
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
