//! Coded disparity from photos alone.

use super::errors::MOST_LABELS;
use super::matching::Matching;
use super::range::disparity_range;
use super::stream::Tuning;
use super::transform::Steps;
use super::{ABOUT, stream};
use crate::Result;
use crate::codecs::{CodedMap, Settings};
use crate::depth::{MapInfo, Meaning, NumberType, Photo, Quantisation};

/// Disparities move the farthest view by half pixels if that takes no more labels than this.
const MOST_HALF_PIXELS: f32 = 64.0;
/// If the largest disparity is under this share of the size of the most negative one, left and right are swapped.
const SWAPPED_BELOW: f32 = 0.1;
/// Large details are charged well over their bits, since most are false matches, which tear the rendered view.
/// Against the true 1.5 bits, this gained 0.9 dB on Teddy and 0.1 dB on Cones.
const TUNING: Tuning = Tuning { steps: Steps::FINEST, bits_per_doubling: 8.0 };
/// Below about this λ, further bits for the disparity fit the photos' noise, and Middlebury views get worse.
const LEAST_LAMBDA: f64 = 50.0;

/// Finds the reference view's disparity, and codes it, at any slope.
pub struct Estimator<'a> {
    /// The index of the reference among the photos: the middle one, or the left of the middle two.
    pub reference: usize,
    /// Whether the photos were in order from right to left. The disparity is that of the true order.
    pub mirrored: bool,
    /// The lowest and highest disparity tried, in pixels for one baseline.
    pub range: (f32, f32),
    info: MapInfo,
    matching: Matching,
    settings: &'a Settings,
}

impl<'a> Estimator<'a> {
    /// `photos` are two or more of one size, with their cameras' positions, which rise.
    pub fn new(photos: &[(&Photo, f32)], settings: &'a Settings) -> Result<Self> {
        let middle = (photos.len() - 1) / 2;
        let away = |index: usize| photos[index].1 - photos[middle].1;
        let farthest = if -away(0) > away(photos.len() - 1) { 0 } else { photos.len() - 1 };
        let [seen, range] = disparity_range(photos[middle].0, photos[farthest].0)?.map(|(low, high)| {
            let (a, b) = (low / away(farthest), high / away(farthest));
            (a.min(b), a.max(b))
        });
        let mirrored = seen.0 < 0.0 && seen.1 < SWAPPED_BELOW * -seen.0;
        let (reference, direction, (low, high)) = if mirrored {
            (photos.len() - 1 - middle, -1.0, (-range.1, -range.0))
        } else {
            (middle, 1.0, range)
        };

        let pixel = 1.0 / away(farthest).abs();
        let pixels = (high - low) / pixel;
        // Rounding both ends outwards adds up to two labels to the one of the range's start.
        let step = pixel
            * if 2.0 * pixels <= MOST_HALF_PIXELS {
                0.5
            } else {
                (pixels / (MOST_LABELS - 3) as f32).max(1.0)
            };
        let (first, last) = ((low / step).floor() as i32, (high / step).ceil() as i32);
        let disparities: Vec<_> = (first..=last).map(|count| count as f32 * step).collect();

        let (own, position) = photos[reference];
        let others = photos.iter().filter(|other| other.1 != position);
        let others: Vec<_> = others.map(|&(photo, at)| (photo, direction * (at - position))).collect();
        Ok(Self {
            reference,
            mirrored,
            range: (first as f32 * step, last as f32 * step),
            info: describe(own.size(), (first, last), step),
            matching: Matching::new(own, &others, &disparities, settings.number("outlier") as f32),
            settings,
        })
    }

    /// A map whose data is still empty, to measure headers by.
    pub fn empty(&self) -> CodedMap {
        CodedMap {
            codec: ABOUT.id,
            info: self.info,
            predicted: false,
            tracks_mask: false,
            has_numbers: false,
            companding: None,
            data: Vec::new(),
        }
    }

    /// The map with the least D + λR (eq. 8), where `reference` is that photo as the decoder will have it.
    pub fn at_slope(&mut self, reference: &Photo, lambda: f64, progress: &dyn Fn(f32)) -> CodedMap {
        self.matching.set_reference(reference);
        let lambda = if self.settings.is_paper() { lambda } else { lambda.max(LEAST_LAMBDA) };
        let data = stream::write(&self.matching, self.settings, lambda as f32, TUNING, progress);
        CodedMap { data, ..self.empty() }
    }
}

/// A map whose values count `step` pixels, from `first` to `last`.
fn describe((width, height): (usize, usize), (first, last): (i32, i32), step: f32) -> MapInfo {
    let (span, quantisation) = match (u16::try_from(first), u16::try_from(last)) {
        (Ok(low), Ok(high)) => ((low, high), None),
        _ => {
            let signed = Quantisation { number_type: NumberType::F32, offset: (first - 1).into(), step: 1.0 };
            ((1, (last - first + 1) as u16), Some(signed))
        }
    };
    let bits = if quantisation.is_none() && span.1 <= 255 { 8 } else { 16 };
    let meaning = Meaning::Disparity { pixels_per_unit: step };
    MapInfo { width, height, bits, span, meaning, quantisation, no_data: None, scale: None }
}
