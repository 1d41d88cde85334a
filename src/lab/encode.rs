//! From a scene or a sequence to a `.dlab` file.

use std::cell::{Cell, RefCell};
use std::io::{self, Write};
use std::ops::Range;

use super::edit::add_photos;
use super::frame_encoder::FrameEncoder;
use super::runs::Runs;
use super::{Frames, Options, Target};
use crate::codecs::{self, Goal};
use crate::container::{CodedFrame, Document, Muxer, Version};
use crate::depth::{Scene, limits};
use crate::edition::{IS_WHOLE, left_out};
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
    encode_into(frames, options, (0.0, 1), &|| Ok(Vec::new()), progress).map(Written::into_encoded)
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

/// As [`encode`], a few frames at a time on so many `threads`, and with the photos at a `photo_quality` above 0. The
/// search for a size may write several files, each to a `fresh` output, and returns the best.
pub fn encode_into<Output: Write>(
    frames: &dyn Frames,
    options: &Options,
    (photo_quality, threads): (f64, usize),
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
    let (first, version) = (frames.frame(0)?, Version::smallest(count, frames.frame_time(0)?));
    let pixels = encoder.pixels(&first) * count as u64;
    let budget = options.budget(pixels);
    let pass = |goal, progress: &dyn Fn(f32)| {
        let (mut encoder, mut output) = (encoder.clone(), fresh().map_err(Error::io)?);
        let job = &mut Job(&mut output, photo_quality);
        let depth_bytes = match version {
            Version::Whole => write_still(&first, &mut encoder, goal, job, progress)?,
            Version::Records if !IS_WHOLE => return Err(left_out()),
            Version::Records => write_runs(
                &Runs::new(frames, &first, &encoder, goal, threads),
                count,
                &mut encoder,
                goal,
                job,
                progress,
            )?,
        };
        Ok(Written { output, depth_bytes, pixels, notices: encoder.notices(depth_bytes, budget) })
    };
    match budget {
        // Key frames need more bytes than predicted ones, and one quality for all splits them best.
        Some(budget) if encoder.predicts() && !encoder.codes_runs() && count > 1 => {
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

/// Writes the file of a lone `scene`, and returns its size without photos.
fn write_still(
    scene: &Scene,
    encoder: &mut FrameEncoder,
    goal: Goal,
    job: &mut Job,
    progress: &dyn Fn(f32),
) -> Result<u64> {
    let mut document = Document::still(encoder.encode(scene, None, goal, Some(Version::Whole), progress)?);
    let depth_bytes = document.to_bytes()?.len() as u64;
    job.add_photos(&mut document.frames[0], scene)?;
    job.put(&document.to_bytes()?).map(|()| depth_bytes)
}

/// Writes a recording of `count` frames, and returns its size without photos. A `goal` in bytes is for that size.
fn write_runs(
    runs: &Runs,
    count: usize,
    encoder: &mut FrameEncoder,
    goal: Goal,
    job: &mut Job,
    progress: &dyn Fn(f32),
) -> Result<u64> {
    let (mut muxer, depth_alone) = (Muxer::default(), RefCell::new(Muxer::default()));
    let spent = |budget| depth_alone.borrow().spent(count, budget);
    let shares = match goal {
        Goal::Bytes(budget) if encoder.codes_runs() => {
            runs.shares(encoder, budget.saturating_sub(spent(budget)), &|share| progress(0.25 * share))?
        }
        _ => Vec::new(),
    };
    let goal = |run: Range<usize>| match (goal, shares.binary_search_by_key(&run.start, |share| share.0)) {
        (_, Ok(at)) => Goal::Bytes(shares[at].1),
        (Goal::Bytes(budget), _) => goal.share(spent(budget), run.len() as f64 / (count - run.start) as f64),
        _ => goal,
    };
    let report = |share: f32| progress(if shares.len() > 1 { 0.25 + 0.75 * share } else { share });
    runs.encode(encoder, &goal, &report, &mut |scenes, frames| {
        scenes.iter().zip(frames).try_for_each(|((scene, _), mut frame)| {
            depth_alone.borrow_mut().frame(&frame)?;
            job.add_photos(&mut frame, scene)?;
            job.put(&muxer.frame(&frame)?)
        })
    })?;
    job.put(&muxer.finish()?)?;
    let depth_alone = depth_alone.take();
    Ok(depth_alone.written + depth_alone.finish()?.len() as u64)
}

/// Where a file goes, and the quality of its photos.
struct Job<'a>(&'a mut dyn Write, f64);

impl Job<'_> {
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.0.write_all(bytes).map_err(Error::io)
    }

    fn add_photos(&self, frame: &mut CodedFrame, scene: &Scene) -> Result<()> {
        if self.1 > 0.0 { add_photos(frame, scene, self.1, usize::MAX) } else { Ok(()) }
    }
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
