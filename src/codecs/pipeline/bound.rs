//! From an error bound in a map's own units to one on its samples.

use crate::depth::{DepthMap, NumberType, Raster};

/// What a codec may do to the samples.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SampleBound {
    /// The most that a sample may be off.
    pub bound: u16,
    /// The sample whose value marks missing pixels, which no pixel with data may get.
    pub reserved: Option<u16>,
}

/// The bound that keeps every decoded value within `max_error` of the number read, and off the value that marks
/// missing pixels. `None` if even exact samples would not.
pub fn sample_bound(map: &DepthMap, max_error: f64) -> Option<SampleBound> {
    let info = map.info();
    let Some(quantisation) = info.quantisation else {
        return Some(SampleBound {
            bound: max_error as u16,
            reserved: info.no_data.map(|_| info.missing_sample()),
        });
    };
    let (low, high) = info.span;
    let ideal = |sample: usize| info.value(sample as u16);
    let written = Raster::from_values(quantisation.number_type, (usize::from(high) + 1, 1), ideal);
    let span = usize::from(low)..=usize::from(high);
    let mut markers = span.clone().filter(|&sample| Some(written.value(sample)) == info.no_data);
    let reserved = markers.next().map(|sample| sample as u16);
    if markers.next().is_some() || map.known_samples().any(|sample| Some(sample) == reserved) {
        return None;
    }
    let known = || map.samples().data().iter().enumerate().filter(|&(index, _)| !map.is_missing(index));
    let error = known().map(|(index, &sample)| (map.number(index) - written.value(sample.into())).abs());
    let spare = max_error - error.fold(0.0, f64::max);
    // Rounding to the number type makes the steps uneven, so each bound is tried on the values themselves.
    let values: Vec<f64> = span.map(|sample| written.value(sample)).collect();
    let margin = if quantisation.number_type == NumberType::F64 { 1.0 - 1e-9 } else { 1.0 };
    let holds = |bound: u16| {
        values.iter().zip(values.iter().skip(bound.into())).all(|(a, b)| b - a <= spare * margin)
    };
    let bounds: Vec<u16> = (1..=high - low).collect();
    (spare >= 0.0)
        .then(|| SampleBound { bound: bounds.partition_point(|&bound| holds(bound)) as u16, reserved })
}
