//! The wavelet paper's estimator: one photo and its disparity, found and coded at one slope λ.

use super::estimate::{Estimated, Shot};
use super::{Options, Target};
use crate::Result;
use crate::codecs::{self, CodedMap, Estimator, PhotoCoder};
use crate::container::{CodedFrame, CodedPhoto, CodedView, Document, PhotoFormat, Version};
use crate::depth::{Camera, Scene, limits};

pub const REVERSED: &str = "The photos run from right to left, so their order was reversed";
pub const CODEC: &str = "wavelet";
/// The most pixels in all the photos together. Each takes 12 bytes while they are matched.
const MOST_PIXELS: usize = 1 << 25;
/// λ at qualities 0 and 1, in squared grey levels a bit. The paper's Fig. 4 is at 293.
const LAMBDAS: (f64, f64) = (20_000.0, 0.25);
/// The disparity's share of the bytes, until a pass tells better.
const USUAL_SHARE: f64 = 0.1;
/// The slopes of photo and disparity agree when their qualities are this close: within 20 % of λ. The total
/// is flat around the best split, so closer is not worth a pass.
const SAME_QUALITY: f64 = 0.016;
/// Passes for the disparity, unless it does not fit at all.
const MOST_PASSES: usize = 4;

pub fn estimate(
    scene: &Scene,
    shots: Vec<Shot>,
    options: &Options,
    progress: &dyn Fn(f32),
) -> Result<Estimated> {
    let settings = Options { codec: CODEC.into(), ..options.clone() }.resolve()?;
    let (indices, mut photos): (Vec<_>, Vec<_>) = shots.into_iter().unzip();
    let mut notices = Vec::new();
    let given @ (width, height) = photos[0].0.size();
    let limit = codecs::find(CODEC)?.max_pixels.min(MOST_PIXELS / photos.len());
    let size @ (columns, rows) = limits::fit_within(given, Some(limit));
    let smaller: Vec<_>;
    if size != given {
        smaller = photos.iter().map(|(photo, _)| photo.resized(columns, rows)).collect();
        photos.iter_mut().zip(&smaller).for_each(|((photo, _), smaller)| *photo = smaller);
        notices.push(format!(
            "The photos were scaled down from {width}×{height} to {columns}×{rows}, the most that can be matched"
        ));
    }
    let estimator = Estimator::new(&photos, &settings)?;
    let (reference, disparity_range) = (indices[estimator.reference], estimator.range);
    let (photo, mut camera) = (photos[estimator.reference].0, scene.views[reference].camera);
    if estimator.mirrored {
        camera.position = photos[0].1 + photos[photos.len() - 1].1 - camera.position;
        notices.push(REVERSED.into());
    }
    let mut joint = Joint { estimator, photo: PhotoCoder::new(photo), size, camera };
    let budget = options.budget((width * height) as u64);
    let (depth, photo) = match (options.target, budget) {
        (Target::Quality(quality), _) => joint.at_quality(quality / 100.0, progress)?,
        (_, budget) => joint.within(budget.unwrap_or(0), progress)?,
    };
    let (depth_bytes, photo_bytes) = (depth.data.len(), photo.len());
    let bytes = Document::still(joint.frame(depth, photo)).to_bytes()?;
    Ok(Estimated { bytes, notices, depth_bytes, photo_bytes, disparity_range, reference })
}

/// The two coders, and what they need to make a file.
struct Joint<'a> {
    estimator: Estimator<'a>,
    photo: PhotoCoder,
    size: (usize, usize),
    camera: Camera,
}

impl Joint<'_> {
    /// The disparity and the photo at one λ, the photo first since the disparity is to suit it (section 3.1).
    fn at_quality(&mut self, quality: f64, progress: &dyn Fn(f32)) -> Result<(CodedMap, Vec<u8>)> {
        let photo = self.photo.at_slope(lambda(quality));
        let decoded = codecs::photo_from_jpeg2000(&photo, self.size)?;
        Ok((self.estimator.at_slope(&decoded, lambda(quality), progress), photo))
    }

    /// The split of `budget` at which both parts have one λ. The photo is cheap to code again and the disparity
    /// is not, so each pass for the disparity is at the λ where the photo leaves it its last share.
    fn within(&mut self, budget: usize, progress: &dyn Fn(f32)) -> Result<(CodedMap, Vec<u8>)> {
        let empty = self.frame(self.estimator.empty(), Vec::new());
        let room = budget.saturating_sub(Version::Whole.overhead(std::slice::from_ref(&empty), None, budget));
        let mut quality = self.quality_of_photo((1.0 - USUAL_SHARE) * room as f64);
        let mut passes = 0;
        loop {
            let report = |share: f32| progress(1.0 - libm::powf(0.5, passes as f32) * (1.0 - share / 2.0));
            let (depth, photo) = self.at_quality(quality, &report)?;
            passes += 1;
            let share = photo.len() as f64 / (photo.len() + depth.data.len()) as f64;
            let next = self.quality_of_photo(share * room as f64);
            let rest = room.saturating_sub(depth.data.len());
            if (next - quality).abs() > SAME_QUALITY && passes < MOST_PASSES {
                quality = next;
                continue;
            }
            let photo = self.photo.within(rest);
            if photo.len() <= rest || quality == 0.0 {
                return Ok((depth, photo));
            }
            (quality, passes) = (0.0, MOST_PASSES);
        }
    }

    /// The quality at which the photo takes about `bytes`.
    fn quality_of_photo(&self, bytes: f64) -> f64 {
        let (mut low, mut high) = (0.0, 1.0);
        while high - low > SAME_QUALITY / 2.0 {
            let middle = f64::midpoint(low, high);
            if self.photo.at_slope(lambda(middle)).len() as f64 <= bytes {
                low = middle
            } else {
                high = middle
            }
        }
        low
    }

    fn frame(&self, depth: CodedMap, data: Vec<u8>) -> CodedFrame {
        let photo = CodedPhoto { format: PhotoFormat::Jpeg2000, size: self.size, data };
        CodedFrame {
            time: None,
            cameras: Vec::new(),
            views: vec![CodedView { camera: self.camera, depth: Some(depth), photo: Some(photo) }],
        }
    }
}

fn lambda(quality: f64) -> f64 {
    LAMBDAS.0 * libm::pow(LAMBDAS.1 / LAMBDAS.0, quality)
}
