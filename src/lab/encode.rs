//! From a scene or a sequence to a `.dlab` file.

use std::cell::Cell;

use super::{Frames, Options, Target};
use crate::codecs::{self, CodedMap, Goal, Input, Settings, Textures, Tune};
use crate::container::{self, CodedView, Document};
use crate::depth::{Camera, DepthMap, Scene, limits};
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
    Job::new(frames, options, None, false)?.run(progress)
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
    Job::new(scene, options, Some(index), bare)?.run(progress)
}

struct Job<'a> {
    frames: &'a dyn Frames,
    options: &'a Options,
    settings: Settings,
    only_view: Option<usize>,
    bare: bool,
    /// The size of each map of a frame.
    sizes: Vec<(usize, usize)>,
    notices: Vec<String>,
}

impl<'a> Job<'a> {
    fn new(
        frames: &'a dyn Frames,
        options: &'a Options,
        only_view: Option<usize>,
        bare: bool,
    ) -> Result<Self> {
        let settings = options.resolve()?;
        if !(1..=limits::MAX_FRAMES).contains(&frames.count()) {
            let (count, most) = (frames.count(), limits::MAX_FRAMES);
            return Err(Error::Unsupported(format!(
                "there are {count} frames, and a file holds 1 to {most}. Give fewer or more"
            )));
        }
        let mut job =
            Self { frames, options, settings, only_view, bare, sizes: Vec::new(), notices: Vec::new() };
        job.sizes = job.maps(&*frames.frame(0)?).iter().map(|(_, _, map)| map.size()).collect();
        if job.sizes.is_empty() {
            return Err(Error::Mismatch(
                "there is no depth map to code. Add one, or estimate depth from two photos".into(),
            ));
        }
        Ok(job)
    }

    fn run(mut self, progress: &dyn Fn(f32)) -> Result<Encoded> {
        let about = self.settings.about;
        let count = self.frames.count();
        let pixels =
            self.sizes.iter().map(|&(width, height)| (width * height) as u64).sum::<u64>() * count as u64;
        let budget = self.options.budget(pixels);
        let bytes = match (self.options.target, budget) {
            (Target::Quality(quality), _) => self.pass(Goal::Quality(quality / 100.0), progress)?,
            (Target::Lossless, _) => self.pass(Goal::Lossless, progress)?,
            (Target::MaxError(most), _) => self.pass(Goal::MaxError(most), progress)?,
            // Key frames need more bytes than predicted ones, and one quality for all splits them best.
            (_, Some(budget)) if about.predicts && count > 1 && self.options.key_interval > 1 => {
                let done = Cell::new(0.0);
                codecs::search_quality(budget, 0.5, &|share| done.set(share), |quality| {
                    self.pass(Goal::Quality(quality), &|share| {
                        progress(done.get() + 0.3 * share * (1.0 - done.get()))
                    })
                })?
            }
            (_, budget) => self.pass(Goal::Bytes(budget.unwrap_or(0)), progress)?,
        };
        let (name, size, mut notices) = (about.name, bytes.len(), self.notices);
        if let Some(budget) = budget.filter(|&budget| size > budget) {
            notices.push(format!("{budget} bytes is less than {name} can reach here. This is its smallest file, of {size} bytes"));
        }
        if self.settings.tune == Tune::View && !about.tunes_for_view && !about.uses_textures {
            notices.push(format!("{name} cannot be tuned for the view, so it was tuned for depth"));
        }
        Ok(Encoded { bytes, pixels, notices })
    }

    /// The whole file. A `goal` in bytes is for all of it, and what one frame leaves goes to the next.
    fn pass(&mut self, goal: Goal, progress: &dyn Fn(f32)) -> Result<Vec<u8>> {
        let count = self.frames.count();
        let (mut document, mut previous) = (Document::default(), Vec::new());
        let mut spent = if count > 1 { container::SEQUENCE_OVERHEAD } else { 0 };
        for index in 0..count {
            let scene = self.frames.frame(index)?;
            limits::check_views(&scene)?;
            if !self.maps(&scene).iter().map(|(_, _, map)| map.size()).eq(self.sizes.iter().copied()) {
                return Err(Error::Mismatch(format!(
                    "the depth of frame {index} is not of the first frame's size. Give frames of one size"
                )));
            }
            let is_reference = self.settings.about.predicts
                && index + 1 < count
                && (index + 1) % self.options.key_interval != 0;
            let goal = goal.share(spent, 1.0 / (count - index) as f64);
            let views = self
                .frame(&scene, &previous, goal, &|share| progress((index as f32 + share) / count as f32))?;
            let maps = views.iter().flat_map(|view| &view.depth);
            if let Some(map) = maps.clone().next().filter(|_| self.bare) {
                return Ok(map.stream()?.to_vec());
            }
            let decoded =
                maps.enumerate().filter(|_| is_reference).map(|(at, map)| map.decode(previous.get(at), None));
            previous = decoded.collect::<Result<_>>()?;
            spent += container::frame_bytes(&views);
            document.frames.push(views);
        }
        Ok(document.to_bytes())
    }

    fn frame(
        &mut self,
        scene: &Scene,
        previous: &[DepthMap],
        goal: Goal,
        progress: &dyn Fn(f32),
    ) -> Result<Vec<CodedView>> {
        let maps = self.maps(scene);
        let input = |at: usize| Input {
            map: maps[at].2,
            textures: None,
            previous: previous.get(at),
            settings: &self.settings,
        };
        let empty = |at: usize| CodedView {
            camera: maps[at].1,
            depth: Some(CodedMap::empty(input(at))),
            photo: None,
        };
        let mut views: Vec<_> = (0..maps.len()).map(empty).collect();
        let mut spent = match goal {
            Goal::Bytes(budget) if !self.bare => {
                container::header_bytes(&views, self.frames.count() == 1, budget)
            }
            _ => 0,
        };
        let mut pixels: usize = maps.iter().map(|(_, _, map)| map.info().pixels()).sum();
        for (at, &(index, _, map)) in maps.iter().enumerate() {
            let goal = goal.share(spent, map.info().pixels() as f64 / pixels as f64);
            let textures = self.options.uses_photos().then(|| Textures::of(scene, index)).flatten();
            let report = |share| progress((at as f32 + share) / maps.len() as f32);
            let (coded, mut said) =
                CodedMap::encode(Input { textures: textures.as_ref(), ..input(at) }, goal, &report)?;
            report(1.0);
            (spent, pixels) = (spent + coded.data.len(), pixels - map.info().pixels());
            // Every frame of a sequence would say much the same.
            said.retain(|notice| self.notices.len() < 3 && !self.notices.contains(notice));
            self.notices.extend(said);
            views[at].depth = Some(coded);
        }
        Ok(views)
    }

    /// The maps to code, each with its view's index and the camera to store.
    fn maps<'s>(&self, scene: &'s Scene) -> Vec<(usize, Camera, &'s DepthMap)> {
        let views = scene
            .views
            .iter()
            .enumerate()
            .filter(|&(index, _)| self.only_view.is_none_or(|only| only == index));
        let placed = |camera: Camera| {
            if self.only_view.is_some() { Camera { position: 0.0, ..camera } } else { camera }
        };
        views.filter_map(|(index, view)| Some((index, placed(view.camera), view.depth.as_ref()?))).collect()
    }
}
