//! From a scene or a sequence to a `.dlab` file.

use std::cell::Cell;
use std::io::{self, Write};

use super::edit::add_photos;
use super::frame_encoder::FrameEncoder;
use super::{Frames, Options, Target};
use crate::codecs::{self, Goal};
use crate::container::{CodedFrame, Document, Muxer, Version};
use crate::depth::{Scene, limits};
use crate::{Error, Result};

/// A coded file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Encoded {
    /// The file.
    pub bytes: Vec<u8>,
    /// The pixels of all its depth maps.
    pub pixels: u64,
    /// What the user should know about it.
    pub notices: Vec<String>,
}

/// Codes every depth map of a scene or sequence, with its camera and without the photos. `progress` hears of the
/// share done.
///
/// ```
/// use depthlab::{DepthMap, Meaning, NoData, Options, Plane, Scene, Target};
///
/// // A sensor's millimetres, to be kept within 5.
/// let samples = Plane::from_fn(64, 48, |x, y| (1000 + 9 * x + x * y % 7) as u16);
/// let meaning = Meaning::Metric { metres_per_unit: 0.001, baseline: 0.05 };
/// let scene = Scene::from(DepthMap::new(samples, meaning, NoData::Value(0.0))?);
///
/// let options = Options { target: Target::MaxError(5.0), ..Options::default() };
/// let file = depthlab::encode(&scene, &options, &|_| {})?.bytes;
/// assert!(depthlab::score(&scene, &depthlab::decode(&file)?, file.len())?.max_error <= 5.0);
/// # Ok::<(), depthlab::Error>(())
/// ```
pub fn encode(frames: &dyn Frames, options: &Options, progress: &dyn Fn(f32)) -> Result<Encoded> {
    encode_into(frames, options, 0.0, &|| Ok(Vec::new()), progress).map(Written::into_encoded)
}

/// A coded file, wherever it was written.
pub struct Written<Output> {
    /// What it was written to.
    pub output: Output,
    /// Its bytes, without its photos.
    pub depth_bytes: u64,
    /// The pixels of all its depth maps.
    pub pixels: u64,
    /// What the user should know about it.
    pub notices: Vec<String>,
}

impl Written<Vec<u8>> {
    fn into_encoded(self) -> Encoded {
        Encoded { bytes: self.output, pixels: self.pixels, notices: self.notices }
    }
}

/// As [`encode`], a frame at a time, and with the photos at a `photo_quality` above 0. The search for a size may write
/// several files, each to a `fresh` output, and returns the best.
pub fn encode_into<Output: Write>(
    frames: &dyn Frames,
    options: &Options,
    photo_quality: f64,
    fresh: &dyn Fn() -> io::Result<Output>,
    progress: &dyn Fn(f32),
) -> Result<Written<Output>> {
    let (count, most) = (frames.count(), limits::MAX_FRAMES);
    let encoder = FrameEncoder::new(options, None)?;
    if !(1..=most).contains(&count) {
        return Err(Error::Unsupported(format!(
            "there are {count} frames, and a file holds 1 to {most}. Give fewer or more"
        )));
    }
    let pixels = encoder.pixels(&*frames.frame(0)?) * count as u64;
    let budget = options.budget(pixels);
    let pass = |goal, progress: &dyn Fn(f32)| {
        let (mut encoder, mut output) = (encoder.clone(), fresh().map_err(Error::io)?);
        let depth_bytes = write(frames, &mut encoder, goal, photo_quality, &mut output, progress)?;
        Ok(Written { output, depth_bytes, pixels, notices: encoder.notices(depth_bytes, budget) })
    };
    match budget {
        // Key frames need more bytes than predicted ones, and one quality for all splits them best.
        Some(budget) if encoder.predicts() && count > 1 => {
            let done = Cell::new(0.0);
            let report = |share| progress(done.get() + 0.3 * share * (1.0 - done.get()));
            let length = |written: &Written<Output>| written.depth_bytes;
            codecs::search_quality(budget, 0.5, &|share| done.set(share), length, |quality| {
                pass(Goal::Quality(quality), &report)
            })
        }
        _ => pass(goal(options, pixels), progress),
    }
}

/// What `options` ask of maps of `pixels` pixels in all.
pub(super) fn goal(options: &Options, pixels: u64) -> Goal {
    match options.target {
        Target::Quality(quality) => Goal::Quality(quality / 100.0),
        Target::Lossless => Goal::Lossless,
        Target::MaxError(most) => Goal::MaxError(most),
        Target::MaxRelativeError(share) => Goal::MaxRelativeError(share),
        Target::Bytes(_) | Target::Bpp(_) => Goal::Bytes(options.budget(pixels).unwrap_or(0)),
    }
}

/// Writes the whole file, and returns its size without photos. A `goal` in bytes is for that size, and what one
/// frame leaves goes to the next.
fn write(
    frames: &dyn Frames,
    encoder: &mut FrameEncoder,
    goal: Goal,
    photo_quality: f64,
    output: &mut dyn Write,
    progress: &dyn Fn(f32),
) -> Result<u64> {
    let count = frames.count();
    let (mut muxer, mut depth_alone) = (Muxer::default(), Muxer::default());
    let mut put = |bytes: Vec<u8>| output.write_all(&bytes).map_err(Error::io);
    for index in 0..count {
        let (scene, time) = (frames.frame(index)?, frames.frame_time(index)?);
        let version = Version::smallest(count, time);
        let spent = match goal {
            Goal::Bytes(budget) if version == Version::Records => depth_alone.spent(count, budget),
            _ => 0,
        };
        let goal = goal.share(spent, 1.0 / (count - index) as f64);
        let report = |share| progress((index as f32 + share) / count as f32);
        let mut frame = encoder.encode(&scene, time, goal, Some(version), &report)?;
        let photos = |frame: &mut CodedFrame| {
            if photo_quality > 0.0 { add_photos(frame, &scene, photo_quality, usize::MAX) } else { Ok(()) }
        };
        if version == Version::Whole {
            let mut document = Document::still(frame);
            let depth_bytes = document.to_bytes()?.len() as u64;
            photos(&mut document.frames[0])?;
            return put(document.to_bytes()?).map(|()| depth_bytes);
        }
        depth_alone.frame(&frame)?;
        photos(&mut frame)?;
        put(muxer.frame(&frame)?)?;
        encoder.advance(frame);
    }
    put(muxer.finish()?)?;
    Ok(depth_alone.written + depth_alone.finish()?.len() as u64)
}

/// Codes the depth map of view `index` alone. The rest of `scene` only guides the encoder. With `bare`, the result
/// is the codec's stream without the container, which for some codecs is a file of a standard format.
pub fn encode_view(
    scene: &Scene,
    index: usize,
    options: &Options,
    bare: bool,
    progress: &dyn Fn(f32),
) -> Result<Encoded> {
    let mut encoder = FrameEncoder::new(options, Some(index))?;
    let pixels = encoder.pixels(scene);
    let frame =
        encoder.encode(scene, None, goal(options, pixels), (!bare).then_some(Version::Whole), progress)?;
    let stream = frame.maps().next().filter(|_| bare).map(|(_, map)| map.stream().map(<[u8]>::to_vec));
    let bytes = stream.unwrap_or_else(|| Document::still(frame).to_bytes())?;
    let notices = encoder.notices(bytes.len() as u64, options.budget(pixels));
    Ok(Encoded { bytes, pixels, notices })
}
