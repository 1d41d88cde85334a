//! From photos without depth to a `.dlab` scene: one photo and its disparity.

use super::{Options, Target, encode, fit, joint, with_photos};
use crate::container::{Document, PhotoFormat};
use crate::depth::{Camera, DepthMap, Meaning, NoData, Photo, Raster, Scene, View, limits};
use crate::{Error, Result, codecs, stereo};

/// A matched map's values in a pixel.
const UNITS: f32 = 8.0;
/// From this quality on, the map is kept within one unit. Coding it better would only keep the matcher's noise.
const FINEST: f64 = 80.0;
/// The share of a size that goes to a matched map.
const DEPTH_SHARE: f64 = 0.15;
/// The most pixels of the photo that is stored.
const MOST_PIXELS: usize = 1 << 22;

/// A scene estimated from photos.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Estimated {
    /// The `.dlab` file: the reference view's photo and disparity, at its camera's position.
    pub bytes: Vec<u8>,
    /// What the user should know about it.
    pub notices: Vec<String>,
    /// The bytes that the disparity takes.
    pub depth_bytes: usize,
    /// The bytes that the photo takes.
    pub photo_bytes: usize,
    /// The lowest and highest disparity that was tried, in pixels between positions 0 and 1.
    pub disparity_range: (f32, f32),
    /// The index in the scene of the reference view: the middle photo, or the left of the middle two.
    pub reference: usize,
}

/// Estimates depth from photos taken side by side, and codes it with one of them. Any depth in `scene` is ignored.
///
/// Two photos are aligned and matched, and `contour` codes the map. The `wavelet` codec's own estimator, which needs
/// rectified photos, takes three or more, and any if `options` name that codec or set one of its parameters.
///
/// The target is for the whole file, in bits for each pixel of one photo as given. Photos that are too large to match
/// are scaled down. `progress` hears of the share done.
pub fn estimate(scene: &Scene, options: &Options, progress: &dyn Fn(f32)) -> Result<Estimated> {
    let (shots, wavelet) = (photos_in_order(scene)?, codecs::find(joint::CODEC)?);
    let is_its_own =
        |(key, _): &(String, String)| wavelet.parameters.iter().any(|parameter| parameter.key == key);
    let budget = options.budget(shots[0].1.0.data().len() as u64);
    let mut estimated =
        if shots.len() > 2 || options.codec == wavelet.name || options.settings.iter().any(is_its_own) {
            joint::estimate(scene, shots, options, progress)?
        } else {
            let options = Options { codec: codecs::default().name.into(), ..options.clone() };
            options.resolve()?;
            coded(matched(scene, &|share| progress(0.6 * share))?, options, budget, &|share| {
                progress(0.6 + 0.4 * share)
            })?
        };
    let length = estimated.bytes.len();
    estimated.notices.extend(budget.filter(|&budget| length > budget).map(|budget| {
        format!("{budget} bytes is less than a photo and its depth take. This is the smallest file, of {length} bytes")
    }));
    progress(1.0);
    Ok(estimated)
}

/// The left one of two photos, with the depth that the matcher found.
pub struct Matched {
    pub scene: Scene,
    pub notices: Vec<String>,
    reference: usize,
    range: (f32, f32),
}

/// Matches the leftmost photo of `scene` with the rightmost.
pub fn matched(scene: &Scene, progress: &dyn Fn(f32)) -> Result<Matched> {
    let shots = photos_in_order(scene)?;
    let [(first, (left, from)), (last, (right, to))] = [shots[0], shots[shots.len() - 1]];
    let stereo::Matched { disparities, range, mirrored, mut notices } =
        stereo::matched([left, right], progress)?;
    notices.extend(mirrored.then(|| joint::REVERSED.into()));
    let (reference, photo) = if mirrored { (last, right) } else { (first, left) };
    let values = disparities.map(|disparity| (UNITS * disparity).round());
    let numbers: Raster =
        if range.0 >= 0.0 { values.map(|value| value as u16).into() } else { values.into() };
    let meaning = Meaning::Disparity { pixels_per_unit: 1.0 / (UNITS * (to - from)) };
    let view = View {
        camera: Camera { position: from, ..scene.views[reference].camera },
        photo: Some(photo.clone()),
        depth: Some(DepthMap::new(numbers, meaning, NoData::None)?),
    };
    let range = (range.0 / (to - from), range.1 / (to - from));
    Ok(Matched { scene: Scene { views: vec![view] }, notices, reference, range })
}

/// The file of a `matched` scene: the map, and then the photo in what that leaves of any `budget`.
fn coded(
    matched: Matched,
    options: Options,
    budget: Option<usize>,
    progress: &dyn Fn(f32),
) -> Result<Estimated> {
    let Matched { scene, notices, reference, range } = matched;
    let target = match (options.target, budget) {
        (_, Some(budget)) => Target::Bytes((DEPTH_SHARE * budget as f64) as usize),
        (Target::Quality(FINEST..), _) => Target::MaxError(1.0),
        (Target::Quality(quality), _) => Target::Quality(0.75 * quality),
        (exact, _) => exact,
    };
    let quality = if let Target::Quality(quality) = options.target { quality.min(95.0) } else { 95.0 };
    let depth = encode(&scene, &Options { target, ..options }, progress)?.bytes;
    let bytes = match budget {
        Some(budget) => fit::add_photos(
            &depth,
            std::slice::from_ref(&scene),
            (budget, MOST_PIXELS, PhotoFormat::Jpeg2000),
            &|_| {},
        )?,
        None => with_photos(&depth, &scene, 25.0 + 0.7 * quality, MOST_PIXELS)?,
    };
    let view = Document::from_bytes(&bytes)?.frames.remove(0).views.remove(0);
    let depth_bytes = view.depth.map_or(0, |map| map.data.len());
    let photo_bytes = view.photo.map_or(0, |photo| photo.data.len());
    Ok(Estimated { bytes, notices, depth_bytes, photo_bytes, disparity_range: range, reference })
}

/// The index of a view, with its photo and its camera's position.
pub(super) type Shot<'a> = (usize, (&'a Photo, f32));

/// The photos from left to right, if they suit estimation.
fn photos_in_order(scene: &Scene) -> Result<Vec<Shot<'_>>> {
    limits::check_views(scene)?;
    let views = scene.views.iter().enumerate();
    let mut shots: Vec<_> = views
        .filter_map(|(index, view)| Some((index, (view.photo.as_ref()?, view.camera.position))))
        .collect();
    shots.sort_by(|(_, a), (_, b)| a.1.total_cmp(&b.1));
    let [(_, (first, _)), _, ..] = shots[..] else {
        let found = if shots.is_empty() { "none" } else { "only one" };
        return Err(Error::Mismatch(format!(
            "estimating depth takes two or more photos, and there is {found}. Add photos taken side by side"
        )));
    };
    let (width, height) = first.size();
    if let Some((other_width, other_height)) =
        shots.iter().map(|(_, (photo, _))| photo.size()).find(|&size| size != first.size())
    {
        return Err(Error::Mismatch(format!(
            "the photos are of different sizes, {width}×{height} and {other_width}×{other_height}. \
            Crop or scale them to one size"
        )));
    }
    limits::check_size("each photo", width, height)?;
    let apart = shots.windows(2).all(|pair| pair[1].1.1 - pair[0].1.1 >= 0.001);
    if !apart || shots.iter().any(|&(index, _)| !scene.views[index].camera.is_sound()) {
        return Err(Error::Mismatch(
            "two cameras stand in one place, or one is out of range. Give each photo its own position".into(),
        ));
    }
    Ok(shots)
}
