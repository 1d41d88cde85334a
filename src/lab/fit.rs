//! A whole scene, photos and depth, in a given number of bytes.

use super::{Encoded, Options, Target, encode};
use crate::codecs::PhotoCoder;
use crate::container::{CodedPhoto, Document, PhotoFormat, Version, cameras};
use crate::depth::{DepthMap, MapInfo, Scene, View, limits};
use crate::{Error, Result};

/// Depth that is coded already stays as it is while it takes no more than this share of the bytes.
const KEPT_DEPTH_SHARE: f64 = 0.4;
/// The share of the bytes for depth that is coded again. The photo is what people look at.
const DEPTH_SHARE: f64 = 0.15;
/// The most for cameras, unless they have pictures.
const CAMERA_SHARE: f64 = 0.04;
/// With fewer bytes than this for each, one sharp view or frame is worth more than several blurred ones.
const LEAST_VIEW_BYTES: usize = 6000;
const LEAST_FRAME_BYTES: usize = 1000;
/// Pictures are scaled down until they have a byte for this many pixels: 0.1 bpp, and 0.05 for depth.
const PHOTO_PIXELS_PER_BYTE: usize = 80;
const DEPTH_PIXELS_PER_BYTE: usize = 160;
/// The page renders no more.
const MOST_PIXELS: usize = 1_000_000;
/// What a photo adds to a file besides its codestream, at most.
const PHOTO_OVERHEAD: usize = 12;

/// The best `.dlab` file of at most `bytes` that shows `frames`. `coded` is their depth, if that is coded already.
/// Where bytes are short, only the frame `shown` and its first view stay. The notices say what was given up.
pub fn fit(frames: &[Scene], shown: usize, coded: Option<&[u8]>, bytes: usize) -> Result<Encoded> {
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
    let depth = match coded {
        Some(file) => file.to_vec(),
        None => {
            notices.push("the depth is compressed further".to_owned());
            let keep_viewpoints = cameras::write(first).len() <= (bytes as f64 * CAMERA_SHARE) as usize;
            notices.extend((!keep_viewpoints).then(|| "cameras without pictures are left out".to_owned()));
            small_depth(frames, views, share(DEPTH_SHARE), keep_viewpoints)?
        }
    };
    let file = add_photos(&depth, frames, bytes, MOST_PIXELS)?;
    if file.len() > bytes {
        return Err(Error::Setting("this scene does not fit in so few bytes. Allow more".into()));
    }
    let frames = Document::from_bytes(&depth)?.frames;
    let pixels = frames.iter().flat_map(|frame| &frame.views).map(|view| view.pixels() as u64).sum();
    Ok(Encoded { bytes: file, pixels, notices })
}

/// The first `views` maps of each frame in about `bytes`, scaled down until the default codec gets there.
fn small_depth(frames: &[Scene], views: usize, bytes: usize, keep_viewpoints: bool) -> Result<Vec<u8>> {
    let options = Options { target: Target::Bytes(bytes), ..Options::default() };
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
            View { camera: view.camera, photo: None, depth: Some(filled.resized(width, height)) }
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
pub(super) fn add_photos(depth: &[u8], frames: &[Scene], bytes: usize, max_pixels: usize) -> Result<Vec<u8>> {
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
        let data = PhotoCoder::new(&photo.resized(width, height)).within(left / (count - done));
        left = left.saturating_sub(data.len());
        coded.photo = Some(CodedPhoto { format: PhotoFormat::Jpeg2000, size, data });
    }
    document.to_bytes()
}
