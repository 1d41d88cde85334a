//! A whole scene, photos and depth, in a given number of bytes.

use super::{Encoded, Options, Target, decode, encode};
use crate::codecs::{self, PhotoCoder};
use crate::container::{CodedPhoto, Document, PhotoFormat, Version, cameras};
use crate::depth::{DepthMap, MapInfo, Photo, Scene, View, limits};
use crate::render::{Pose, Renderer};
use crate::{Error, Result, Tune, measure};

/// Depth that is coded already may stay as it is while it takes no more than this share of the bytes.
const KEPT_DEPTH_SHARE: f64 = 0.4;
/// The shares of the bytes that are tried for a still's depth. Others take the first.
const DEPTH_SHARES: [f64; 4] = [0.15, 0.08, 0.23, 0.32];
/// It stays unless another share makes the view better by so many decibels.
const KEPT_UNLESS: f64 = 0.15;
/// Shares are judged with JPEG 2000, which is quick, and needs this many times the bytes. It has at most so many pixels.
const STAND_IN: (f64, usize) = (1.6, 400_000);
/// The most for cameras, unless they have pictures.
const CAMERA_SHARE: f64 = 0.04;
/// With fewer bytes than this for each, one sharp view or frame is worth more than several blurred ones.
const LEAST_VIEW_BYTES: usize = 6000;
const LEAST_FRAME_BYTES: usize = 1000;
/// Pictures are scaled down until they have a byte for this many pixels: 0.1 bpp, and 0.05 for depth.
const PHOTO_PIXELS_PER_BYTE: usize = 80;
const DEPTH_PIXELS_PER_BYTE: usize = 160;
/// The page renders no more while the camera moves.
const MOST_PIXELS: usize = 1_000_000;
/// What a photo adds to a file besides its stream, at most.
const PHOTO_OVERHEAD: usize = 12;

/// How photos and depth share the bytes.
#[derive(Clone, Copy, PartialEq)]
pub enum Fitting {
    /// As gives the best view, with the photos in blocks.
    ForView,
    /// By a fixed share, with JPEG 2000. The benchmark measures against it.
    Plain,
}

/// The best `.dlab` file of at most `bytes` that shows `frames`. `coded` is their depth, if that is coded already.
/// Where bytes are short, only the frame `shown` and its first view stay. The notices say what was given up.
pub fn fit(
    (frames, shown): (&[Scene], usize),
    coded: Option<&[u8]>,
    (bytes, fitting): (usize, Fitting),
    progress: &dyn Fn(f32),
) -> Result<Encoded> {
    let Some(first) = frames.get(shown) else {
        return Err(Error::Setting(format!("there is no frame {shown}. Choose an earlier one")));
    };
    let has_photos = first.depth_views().any(|(view, _)| view.photo.is_some());
    let share = |share: f64| if has_photos { (bytes as f64 * share) as usize } else { bytes };
    let mut coded = coded.filter(|file| file.len() <= share(KEPT_DEPTH_SHARE));
    let (mut frames, mut views, mut notices) = (frames, first.depth_views().count(), Vec::new());
    if has_photos || coded.is_none() {
        if frames.len() > 1 && bytes / frames.len() < LEAST_FRAME_BYTES {
            (frames, coded) = (std::slice::from_ref(first), None);
            notices.push("only this frame is kept".to_owned());
        }
        if views > 1 && bytes / frames.len() / views < LEAST_VIEW_BYTES {
            (views, coded) = (1, None);
            notices.push("only the left view is kept".to_owned());
        }
    }
    let is_searched = fitting == Fitting::ForView && has_photos && frames.len() == 1;
    let keep_viewpoints = cameras::write(first).len() <= (bytes as f64 * CAMERA_SHARE) as usize;
    let mut choices = Vec::from_iter(coded.map(<[u8]>::to_vec));
    let sizes = DEPTH_SHARES[..if is_searched { 4 } else { 1 }].iter().map(|&part| share(part));
    for size in sizes.filter(|&size| coded.is_none_or(|file| is_searched && 5 * size < 4 * file.len())) {
        let tune = if is_searched { Tune::View } else { Tune::Depth };
        choices.push(small_depth(frames, (views, keep_viewpoints), (size, tune))?);
        progress(0.04 * choices.len() as f32);
    }
    let mut scores = if choices.len() > 1 { view_scores(first, views, &choices, bytes)? } else { vec![0.0] };
    scores[0] += if coded.is_some() { KEPT_UNLESS } else { 0.0 };
    let best = (0..scores.len()).max_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0);
    if coded.is_none() || best > 0 {
        notices.push("the depth is compressed further".to_owned());
        notices.extend((!keep_viewpoints).then(|| "cameras without pictures are left out".to_owned()));
    }
    let (depth, count) = (&choices[best], frames.len() * views);
    let (format, pixels) = match fitting {
        Fitting::ForView => (PhotoFormat::Blocks, MOST_PIXELS / count.max(1)),
        Fitting::Plain => (PhotoFormat::Jpeg2000, MOST_PIXELS),
    };
    let file = add_photos(depth, frames, (bytes, pixels, format), &|share| progress(0.25 + 0.75 * share))?;
    if file.len() > bytes {
        return Err(Error::Setting("this scene does not fit in so few bytes. Allow more".into()));
    }
    let frames = Document::from_bytes(&file)?.frames;
    let photo = frames[0].views.iter().find_map(|view| view.photo.as_ref());
    notices
        .extend(photo.map(|photo| format!("the photo is compressed at {}×{}", photo.size.0, photo.size.1)));
    let pixels = frames.iter().flat_map(|frame| frame.maps()).map(|(_, map)| map.info.pixels() as u64).sum();
    Ok(Encoded { bytes: file, pixels, notices })
}

/// How good the first `views` of `scene` look from two sides, in decibels, with each of some `depths` and photos in
/// what that leaves of `bytes`.
fn view_scores(scene: &Scene, views: usize, depths: &[Vec<u8>], bytes: usize) -> Result<Vec<f64>> {
    let kept =
        Scene { views: scene.depth_views().take(views).map(|(view, _)| view.reduced(STAND_IN.1)).collect() };
    let cameras = scene.cameras().map(|cameras| cameras.for_views(&kept, false).into());
    let (kept, pixels) = (kept.with_cameras(cameras), bytes / views * PHOTO_PIXELS_PER_BYTE);
    let [left, right] = [0, views - 1].map(|at| kept.views[at].camera.position);
    let poses = if views == 1 {
        [left - 0.4, left + 0.4]
    } else {
        [0.3, 0.7].map(|share| left + share * (right - left))
    };
    let pictures = |scene: &Scene| {
        let mut renderer = Renderer::new(scene, None)?;
        Ok::<_, Error>(poses.map(|x| renderer.render(&Pose::at(x)).clone()))
    };
    let coder = |photo: &Photo| {
        let size @ (width, height) = limits::fit_within(photo.size(), Some(pixels));
        (PhotoCoder::new(&photo.resized(width, height)), size, photo.size())
    };
    let (real, coders) =
        (pictures(&kept)?, Vec::from_iter(kept.views.iter().map(|view| view.photo.as_ref().map(coder))));
    let score = |depth: &Vec<u8>| {
        let (mut sent, each) =
            (decode(depth)?, STAND_IN.0 * bytes.saturating_sub(depth.len()) as f64 / views as f64);
        for (view, coder) in sent.views.iter_mut().zip(&coders) {
            let Some((coder, size, (width, height))) = coder else { continue };
            view.photo = Some(
                codecs::photo_from_jpeg2000(&coder.within(each as usize), *size)?.resized(*width, *height),
            );
        }
        pictures(&sent)?
            .iter()
            .zip(&real)
            .map(|(sent, real)| {
                Ok(measure::view_psnr(&sent.resized(real.width(), real.height()), real)? / 2.0)
            })
            .sum()
    };
    depths.iter().map(score).collect()
}

/// The first `views` maps of each frame in about `bytes`, scaled down until the default codec gets there.
fn small_depth(
    frames: &[Scene],
    (views, keep_viewpoints): (usize, bool),
    (bytes, tune): (usize, Tune),
) -> Result<Vec<u8>> {
    let options = Options { target: Target::Bytes(bytes), tune, ..Options::default() };
    let each = bytes / (frames.len() * views).max(1);
    let mut pixels = each.saturating_mul(DEPTH_PIXELS_PER_BYTE).min(MOST_PIXELS);
    loop {
        let shrink = |(view, map): (&View, &DepthMap)| {
            let (width, height) = limits::fit_within(map.size(), Some(pixels));
            // A mask can cost more than the depth, and the renderer would fill it anyway.
            let filled = map.changed_perceptually(|map| {
                DepthMap::assemble(
                    MapInfo { no_data: None, ..*map.info() },
                    map.filled_from_background(),
                    None,
                )
            });
            let photo =
                view.photo.as_ref().filter(|_| tune == Tune::View).map(|photo| photo.resized(width, height));
            View { camera: view.camera, photo, depth: Some(filled.resized(width, height)) }
        };
        let scene = |scene: &Scene| {
            let small = Scene { views: scene.depth_views().take(views).map(shrink).collect() };
            let cameras = scene.cameras().map(|cameras| cameras.for_views(&small, keep_viewpoints).into());
            small.with_cameras(cameras)
        };
        let file = encode(&frames.iter().map(scene).collect::<Vec<_>>(), &options, &|_| {})?.bytes;
        pixels /= 4;
        if file.len() <= bytes || pixels < 256 {
            return Ok(file);
        }
    }
}

/// Shares what `depth` leaves of `bytes` among the photos. What one does not use goes to the next.
pub(super) fn add_photos(
    depth: &[u8],
    frames: &[Scene],
    (bytes, max_pixels, format): (usize, usize, PhotoFormat),
    progress: &dyn Fn(f32),
) -> Result<Vec<u8>> {
    let mut document = Document::from_bytes(depth)?;
    // With a photo, a frame no longer takes its headers from the one before.
    let alone = |frame| Version::Records.overhead(std::slice::from_ref(frame), None, 0);
    let headers = document.frames.iter().map(alone).sum::<usize>()
        - Version::Records.overhead(&document.frames, None, 0);
    let places: Vec<_> = (document.frames.iter_mut().zip(frames))
        .flat_map(|(coded, scene)| coded.views.iter_mut().zip(scene.depth_views()))
        .filter_map(|(coded, (view, _))| Some((coded, view.photo.as_ref()?)))
        .collect();
    let count = places.len();
    let mut left = bytes.saturating_sub(depth.len() + headers + (count + 1) * PHOTO_OVERHEAD);
    let pixels = (left / count.max(1)).saturating_mul(PHOTO_PIXELS_PER_BYTE).min(max_pixels);
    for (done, (coded, photo)) in places.into_iter().enumerate() {
        let size @ (width, height) = limits::fit_within(photo.size(), Some(pixels));
        let (photo, own) = (photo.resized(width, height), left / (count - done));
        let data = match format {
            PhotoFormat::Blocks => {
                codecs::photo_to_blocks(&photo, own, &|share| progress((done as f32 + share) / count as f32))?
            }
            _ => PhotoCoder::new(&photo).within(own),
        };
        left = left.saturating_sub(data.len());
        coded.photo = Some(CodedPhoto { format, size, data });
    }
    document.to_bytes()
}
